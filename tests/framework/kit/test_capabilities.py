"""polarfw reads only the capabilities that a plugin states, and says which one is wrong."""

import pickle

import attrs
import numpy as np
import pytest

import polarfw
from polarfw import InputError
from polarfw.channels import ChannelCapabilities, PolarizerCapabilities
from polarfw.coding import Decision, DecoderCapabilities, list_decoding
from polarfw.testing import check_plugin

PROTOCOLS = {
    "channel": ("inputs", "sample", "log_likelihoods", "degraded", "upgraded"),
    "polarizer": ("polarize",),
    "decoder": ("decode",),
}
VALUES = {
    "channel": ChannelCapabilities,
    "polarizer": PolarizerCapabilities,
    "decoder": DecoderCapabilities,
}
INNOCENT = [
    *("axes", "fading", "size", "rule", "split", "symmetric", "adaptive", "frames", "components"),
    *("level_llr", "shared_state", "remark", "list_sizes", "is_degraded_form_of", "effort"),
    *("with_list", "never_erases", "capabilities", "_capabilities"),
]


def never(*_):
    raise AssertionError("an innocent member was used")


FORMS = {"number": 3, "flag": True, "text": "minsum", "method": never, "property": property(never)}
each_form = pytest.mark.parametrize("form", FORMS)


def stranger(kind, spec, **members):
    """A class of its own that works as the built-in does, with only the protocol and `members`."""
    inner = getattr(polarfw, kind)(spec)
    return type(
        "Stranger", (), {name: getattr(inner, name) for name in PROTOCOLS[kind]} | members
    )()


def innocent(form, but=()):
    return {name: FORMS[form] for name in INNOCENT if name not in but}


def subclass(built_in, **members):
    values = attrs.asdict(built_in, recurse=False)
    return type(type(built_in).__name__, (type(built_in),), members)(**values)


def declaring(kind, spec, members=None, **stated):
    method = polarfw.declares(lambda self: VALUES[kind](**stated))
    return stranger(kind, spec, capabilities=method, **members or {})


def results(scheme="polar", decoder="sc", **parameters):
    code = polarfw.design(scheme, **parameters)
    errors = polarfw.simulate(code, frames=300, seed=3, decoder=decoder, workers=1).errors
    assert errors > 0
    return code.sets, code.figures.fer, errors


def failures(plugin):
    return {each.name: each.detail for each in check_plugin(plugin) if not each.passed}


@each_form
@pytest.mark.parametrize("spec", ["awgn:esn0=-1", "pam:4,esn0=4"])
def test_innocent_members_of_a_channel_change_nothing(spec, form):
    plain, odd = stranger("channel", spec), stranger("channel", spec, **innocent(form))
    assert results(n=64, k=40, channel=odd) == results(n=64, k=40, channel=plain)
    assert (
        polarfw.limits("polar", channel=odd).rates == polarfw.limits("polar", channel=plain).rates
    )


@each_form
def test_innocent_members_of_a_polarizer_change_nothing(form):
    plain, odd = (
        stranger("polarizer", "gaussian"),
        stranger("polarizer", "gaussian", **innocent(form)),
    )
    assert results(n=64, k=44, polarizer=odd) == results(n=64, k=44, polarizer=plain)


@each_form
@pytest.mark.parametrize(
    ("scheme", "parameters"),
    [("polar", {"n": 64, "k": 44}), ("sopc-siso", {"n": 16, "snr": 0, "attack": "search"})],
)
def test_innocent_members_of_a_decoder_change_nothing(scheme, parameters, form):
    def counts(decoder):
        code = polarfw.design(scheme, **parameters)
        result = polarfw.simulate(code, frames=100, seed=3, decoder=decoder, workers=1)
        return {name: each.fer for name, each in result.receivers.items()}

    assert counts(stranger("decoder", "sc", **innocent(form))) == counts(stranger("decoder", "sc"))


def test_a_fit_does_not_resize_a_decoder_that_merely_has_a_size():
    @attrs.frozen
    class Plain:
        handles, list_sizes = ("joint",), (4,)

        def decode(self, block, llr):
            return Decision(list_decoding(block, llr, 4))

    @attrs.frozen
    class Odd(Plain):
        size: str = "large"
        adaptive: bool = False

        def __attrs_post_init__(self):
            assert self.size == "large"

    scheme = polarfw.scheme("polar", n=32, fer=0.1, crc=6, channel="bsc:0.02")
    plain, odd = (polarfw.fit(scheme, each, workers=1) for each in (Plain(), Odd()))
    assert odd.sets == plain.sets


@pytest.mark.parametrize("form", ["number", "property"])
@pytest.mark.parametrize(
    ("kind", "spec"), [("channel", "bsc:0.1"), ("polarizer", "erasure"), ("decoder", "sc")]
)
def test_innocent_members_change_no_check(kind, spec, form):
    odd = stranger(kind, spec, **innocent(form))
    assert check_plugin(odd) == check_plugin(stranger(kind, spec))


@pytest.mark.parametrize("form", ["number", "text", "method"])
@pytest.mark.parametrize("spec", ["awgn:esn0=-1", "qam:16,esn0=-3", "bsc:0.1"])
def test_innocent_members_hide_nothing_that_a_built_in_declares(spec, form):
    plain = polarfw.channel(spec)
    odd = subclass(plain, **innocent(form, but=("fading", "_capabilities")))
    assert results(n=64, k=40, channel=odd) == results(n=64, k=40, channel=plain)


def test_a_released_plugin_may_keep_its_own_attribute_named_capabilities():
    class Own(polarfw.FiniteChannel):
        table = np.array([[0.9, 0.1], [0.1, 0.9]])

        def __init__(self):
            self.capabilities = {"axes": 2}

    assert results(n=64, k=40, channel=Own()) == results(n=64, k=40, channel="bsc:0.1")


def test_rule_counts_only_beside_joint():
    members = {"rule": "minsum", "list_sizes": [1, 4]}
    alone = DecoderCapabilities.of(stranger("decoder", "sc", handles="shaped", **members))
    joint = DecoderCapabilities.of(stranger("decoder", "sc", handles=["joint"], **members))
    assert (alone.handles, alone.rule, alone.list_sizes) == (("shaped",), "exact", (1,))
    assert (joint.handles, joint.rule, joint.list_sizes) == (("joint",), "minsum", (1, 4))


def test_released_members_work_as_declared_ones_do():
    each = polarfw.polarizer("gaussian").polarize_each
    wanted = results(n=48, k=34, polarizer="gaussian", matching="shorten")
    for make in (stranger, declaring):
        polarizer = make("polarizer", "gaussian", polarize_each=each)
        assert results(n=48, k=34, polarizer=polarizer, matching="shorten") == wanted
        channel = make("channel", "pam:4,esn0=4", natural_order=[2, 0, 3, 1])
        law = polarfw.channels.input_law("x", channel)
        assert law.joint(["x_1", "x_0", "x"]).argmax(axis=2).ravel().tolist() == [2, 0, 3, 1]


def test_a_subclass_inherits_what_it_does_not_name():
    method = polarfw.declares(lambda self: DecoderCapabilities(first_pass=None))
    offers = DecoderCapabilities.of(subclass(polarfw.decoder("sc"), mine=method))
    assert (offers.first_pass, offers.keeps_bounds) == (None, True)
    assert not DecoderCapabilities.of(subclass(polarfw.decoder("sc"), keeps_bounds=0)).keeps_bounds


def test_a_subclass_with_its_own_decode_inherits_no_bound():
    sc = polarfw.decoder("sc")
    coarse = subclass(sc, decode=lambda self, block, llr: sc.decode(block, np.sign(llr)))
    code = polarfw.design("polar", n=64, channel="awgn:esn0=0")
    kinds = [
        polarfw.simulate(code, frames=16, decoder=each).summary()["fer"]["bob"]["kind"]
        for each in (sc, coarse)
    ]
    assert kinds == ["bound", "estimate"]


@pytest.mark.filterwarnings("ignore:A BOUND IS FALSE")
@pytest.mark.parametrize("method", ["sample", "llr"])
@pytest.mark.parametrize("decoder", ["sc", "sc:rule=minsum"])
def test_no_fast_path_passes_over_a_replaced_method_of_a_channel(method, decoder):
    plain = polarfw.channel("awgn:esn0=6")
    code = polarfw.design("polar", n=256, k=64, channel=plain)
    contrary = subclass(plain, **{method: lambda self, *given: -getattr(plain, method)(*given)})
    for channel, errors in ((plain, 0), (contrary, 64)):
        own = polarfw.scheme("polar", n=256, k=64, channel=channel).build(code.sets)
        assert polarfw.simulate(own, frames=64, decoder=decoder, workers=1).errors == errors


def test_a_replaced_decode_gets_true_llrs_every_time():
    plain, seen = polarfw.decoder("sc:rule=minsum"), []

    def decode(self, block, llr):
        seen.append(llr)
        return plain.decode(block, llr)

    code = polarfw.design("polar", n=8, k=2, channel="awgn:variance=0.5")
    for _ in range(2):
        code.decode("bob", np.ones((1, 8), np.float32), decoder=subclass(plain, decode=decode))
    assert np.array_equal(seen, np.full((2, 1, 8), 4))


def test_a_replaced_table_is_not_passed_over_for_those_of_the_axes():
    revealing = subclass(polarfw.channel("qam:4,esn0=-9"), upgraded=lambda self, size: np.eye(4))
    law = polarfw.channels.input_law("x", revealing).observe("y", revealing, "x")
    assert law.source("x_0", "y").upgraded().min(axis=0).sum() == 0


def test_a_plugin_that_changes_is_read_anew_and_one_that_was_read_still_pickles():
    decoder = stranger("decoder", "sc")
    assert not DecoderCapabilities.of(decoder).keeps_bounds
    decoder.keeps_bounds = True
    assert DecoderCapabilities.of(decoder).keeps_bounds
    ChannelCapabilities.of(channel := polarfw.channel("qam:16,esn0=5"))
    assert pickle.loads(pickle.dumps(channel)) == channel


AWGN, PAM, QAM = "awgn:esn0=0", "pam:4,esn0=4", "qam:4,esn0=3"
SPECS = {"channel": PAM, "polarizer": "gaussian", "decoder": "sc"}
BSC = polarfw.channel("bsc:0.1")


@pytest.mark.parametrize(
    ("kind", "stated", "words"),
    [
        ("channel", {"axis": ()}, "unknown capability 'axis'; did you mean 'axes'"),
        ("channel", {"axes": "xy"}, "`axes` of the channel Stranger is 'xy', but must be two"),
        ("channel", {"axes": [(BSC, [0, 1])] * 2}, "`axes` .* each of the 4 symbols"),
        ("channel", {"axes": [(BSC, [0, 0, 1, 1])] * 2}, "`axes` .* no two symbols"),
        ("channel", {"natural_order": [0, 1, 2]}, "`natural_order` .* 4 symbols"),
        ("channel", {"natural_order": [0, 1, 2, 2]}, "`natural_order` .* each symbol once"),
        ("channel", {"llr_mean": 2.0}, "`llr_mean` .* 4 values and not 2"),
        ("channel", {"never_erases": "yes"}, "`never_erases` .* True or False"),
        ("polarizer", {"effort": -1}, "`effort` .* a positive number"),
        ("polarizer", {"average": True}, "`average` .* a function"),
        ("decoder", {"handles": ("shape",)}, "`handles` .* words from systematic"),
        ("decoder", {"first_pass": (True, 0.5)}, "`first_pass`"),
        ("decoder", {"list_sizes": ()}, "`list_sizes`"),
        ("decoder", {"rule": "min-sum"}, "`rule`"),
    ],
)
def test_a_wrong_declaration_is_named_by_check_and_at_first_use(kind, stated, words):
    plugin = declaring(kind, SPECS[kind], **stated)
    with pytest.raises(AssertionError, match=f"^capabilities: .*{words}"):
        polarfw.testing.assert_contract(plugin)
    with pytest.raises(InputError, match=words):
        results(n=16, k=12, **{kind: plugin})


@pytest.mark.parametrize(
    ("member", "words"),
    [
        (polarfw.declares(lambda self: {"keeps_bounds": True}), "returns a dict"),
        (polarfw.declares(lambda self: ChannelCapabilities()), "must return DecoderCapabilities"),
        (DecoderCapabilities(keeps_bounds=True), "@polarfw.declares"),
        (property(lambda self: DecoderCapabilities()), "@polarfw.declares"),
    ],
)
def test_a_declaration_in_another_form_fails(member, words):
    assert words in failures(stranger("decoder", "sc", capabilities=member))["capabilities"]


def test_a_released_member_that_cannot_be_used_is_ignored_with_a_warning():
    decoder = stranger("decoder", "sc", handles=("systematic", "shape"))
    with pytest.warns(UserWarning, match="`handles` of the decoder Stranger .* ignored"):
        results(n=16, k=12, systematic=True, decoder=decoder)


def test_at_rate_must_return_a_channel():
    with pytest.raises(InputError, match=r"`at_rate` .* must return a channel"):
        results(n=16, k=12, channel=declaring("channel", AWGN, at_rate=lambda rate: rate))


def offered(spec):
    return ChannelCapabilities.of(polarfw.channel(spec))


def flawless(sources, kinds):
    return polarfw.Profile.of(*np.repeat([[0.0], [0], [1]], len(kinds), axis=1), "bound")


@pytest.mark.parametrize(
    ("kind", "spec", "name", "true", "false"),
    [
        ("channel", AWGN, "llr_mean", 4.0, 4.4),
        ("channel", "z:0.3", "symmetric", False, True),
        ("channel", "bec:0.1", "never_erases", False, True),
        ("channel", "bsc:0.1", "remark", str, float),
        (
            "channel",
            "bsc:0.1",
            "is_degraded_form_of",
            lambda other: other == BSC,
            lambda other: True,
        ),
        ("channel", PAM, "level_llr", offered(PAM).level_llr, offered("pam:4,esn0=6").level_llr),
        ("channel", QAM, "axes", offered(QAM).axes, offered("qam:4,esn0=2").axes),
        ("decoder", "sc:rule=minsum", "first_pass", (False, None), (True, None)),
        ("decoder", "sc", "takes_raw", lambda heard: heard.soft, lambda heard: True),
        ("decoder", "sc", "with_list", None, lambda size, adaptive: polarfw.decoder("scl:8")),
        ("polarizer", "erasure", "polarize_each", None, flawless),
        ("polarizer", "erasure", "average", None, lambda margins, n: None),
        ("polarizer", "beta", "erasures_only", False, True),
    ],
)
@pytest.mark.slow
def test_check_refutes_a_false_claim(kind, spec, name, true, false):
    assert failures(declaring(kind, spec, **{name: true})) == {}
    assert f"`{name}`" in failures(declaring(kind, spec, **{name: false}))["shortcuts"]
