"""`check` refutes the claims that proofs rest on, and passes those that are true."""

import types

import attrs
import numpy as np
import pytest

import polarfw
from polarfw import Profile
from polarfw.coding import Decision, Decoded, Figure, Figures, Message
from polarfw.testing import assert_contract, check_plugin
from polarfw_polar import Polar
from polarfw_wiretap import Wiretap


def failures(plugin, **parameters):
    outcomes = check_plugin(plugin, **parameters)
    return {each.name: each.detail for each in outcomes if not each.passed}


def channel_like(spec, **changes):
    true = polarfw.channel(spec)
    members = ("inputs", "sample", "log_likelihoods", "degraded", "upgraded")
    return types.SimpleNamespace(**{**{name: getattr(true, name) for name in members}, **changes})


def of(spec, member):
    return getattr(polarfw.channel(spec), member)


AWGN = "awgn:esn0=0"


def flips(pattern):
    """A BSC whose noise is right at each single use."""
    return {"sample": lambda x, rng: x ^ pattern(rng.random(x.shape) < 0.05)}


def drifting(x, rng):
    noise = rng.normal(0, 0.5, x.shape)
    return 1 - 2.0 * x + noise + np.roll(noise, 5, axis=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "changes", "check", "words"),
    [
        (AWGN, {"upgraded": of("awgn:esn0=-1", "upgraded")}, "upgraded", "is worse than"),
        (AWGN, {"upgraded": of("awgn:esn0=-0.01", "upgraded")}, "upgraded", "is worse than"),
        (AWGN, {"upgraded": of(AWGN, "degraded")}, "upgraded", "is worse than"),
        (AWGN, {"upgraded": of("bsc:0.0786", "upgraded")}, "upgraded", "is worse than"),
        (AWGN, {"degraded": of("bsc:0.01", "degraded")}, "degraded", "is better than"),
        ("bsc:0.2", {"sample": of("bsc:0.18", "sample")}, "upgraded", "is worse than"),
        ("adder:variance=1", {"upgraded": of("adder:variance=2", "upgraded")}, "upgraded", "worse"),
        (AWGN, {"log_likelihoods": of("awgn:esn0=1", "log_likelihoods")}, "likelihoods", "expect"),
        (AWGN, {"llr": lambda y: y}, "shortcuts", "`llr` differs"),
        ("bsc:0.1", {"output_is_scaled_llr": True}, "shortcuts", "no such multiple"),
        (
            AWGN,
            {"sample": lambda x, rng: of(AWGN, "sample")(x, np.random.default_rng())},
            "seeding",
            "one seed",
        ),
        (AWGN, {"log_likelihoods": lambda y: y}, "shapes", "is shaped"),
        ("bsc:0", {"sample": lambda x, rng: np.subtract(1, x, out=x)}, "shapes", "a new array"),
        ("bsc:0.05", flips(lambda e: e[0]), "memory", "uses 0 apart"),
        ("bsc:0.05", flips(lambda e: e[:, ::2].repeat(2, axis=1)), "memory", "uses 1 apart"),
        (AWGN, {"sample": drifting}, "memory", "uses 5 apart, in frames 0 apart"),
    ],
)
def test_a_false_channel_fails(spec, changes, check, words):
    assert words in failures(channel_like(spec, **changes))[check]


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec", [AWGN, "adder:variance=1", "bsc:0", "bsc:0.05", "bsc:0.1", "bsc:0.2"]
)
def test_the_same_channels_pass_unchanged(spec):
    assert failures(channel_like(spec)) == {}


@pytest.mark.parametrize("spec", ["bsc:0.0001", "bsc:0.005", "bsc:0.5", "bec:1", "z:0.999"])
def test_rare_and_certain_events_are_not_taken_for_memory(spec):
    assert failures(spec) == {}


def test_two_close_figures_are_printed_apart():
    close = {"upgraded": of("bsc:0.100001", "upgraded")}
    assert "0.100001 of the time by the one, and 0.1 by" in str(
        failures(channel_like("bsc:0.1", **close))
    )


def scaled(worse, better, kind="bound", past=0):
    def polarize(source, n):
        true = polarfw.polarizer("tal-vardy").polarize(source, n)
        low, high = (
            np.array([true.error.upper, true.bhattacharyya.upper, true.capacity.lower]),
            np.array([true.error.lower, true.bhattacharyya.lower, true.capacity.upper]),
        )
        if n > past:
            low, high = low * np.c_[worse], high * np.c_[better]
        return Profile(n, kind, lambda: low, lambda: high)

    return types.SimpleNamespace(polarize=polarize)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("polarizer", "words"),
    [
        (scaled([0.5, 1, 1], [0.5, 1, 1]), "`error.upper` is no bound"),
        (scaled([0.5, 1, 1], [0.5, 1, 1], past=64), "at n=512, `error.upper` is no bound"),
        (scaled([1, 0.99, 1], [1, 1, 1]), "`bhattacharyya.upper` is no bound"),
        (scaled([1, 1, 1], [1, 1, 0.99]), "`capacity.upper` is no bound"),
        (scaled([1, 1, 1], [1, 1, 1], "exact"), "two sides of an exact"),
    ],
)
def test_a_polarizer_whose_bounds_are_none_fails(polarizer, words):
    assert words in failures(polarizer)["brackets"]


@pytest.mark.slow
def test_looser_bounds_and_estimates_pass_but_a_ranking_that_is_upside_down_does_not():
    assert failures(scaled([1, 1, 0.5], [0.5, 0.5, 1])) == {}
    assert failures(scaled([0.5, 1, 1], [0.5, 1, 1], "estimate")) == {}
    upward = types.SimpleNamespace(polarize=lambda source, n: Profile.ranked(range(n)))
    assert list(failures(upward)) == ["ranking"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("worse", "better"),
    [("degraded", "degraded"), ("upgraded", "upgraded"), ("upgraded", "degraded")],
)
def test_a_polarizer_must_take_each_side_from_its_own_table(worse, better):
    def polarize(source, n):
        tables = {"degraded": getattr(source, worse), "upgraded": getattr(source, better)}
        return polarfw.polarizer("tal-vardy").polarize(types.SimpleNamespace(**tables), n)

    assert "with a loose" in failures(types.SimpleNamespace(polarize=polarize))["brackets"]


@pytest.mark.parametrize(
    "slip",
    [np.argsort, lambda o: np.sort(o)[::-1], lambda o: polarfw.sets.bit_reversal(len(o))[o]],
)
def test_a_ranking_in_another_convention_fails(slip):
    def polarize(source, n):
        return Profile.ranked(slip(polarfw.polarizer("beta").polarize(source, n).ranking))

    assert list(failures(types.SimpleNamespace(polarize=polarize))) == ["ranking"]


def hard(block, llr):
    return Decision(polarfw.coding.transform(llr < 0)[:, block.plan.columns[1]])


def now_and_then(block, llr):
    bits = polarfw.decoder("sc").decode(block, llr).bits
    bits[200::400] ^= 1
    return Decision(bits)


def hasty_when_long(block, llr):
    return polarfw.decoder("sc").decode(block, np.sign(llr) if llr.shape[1] > 1024 else llr)


def careless_of_the_crc(block, llr):
    bits = polarfw.decoder("sc").decode(block, llr).bits
    bits[100:, -1] ^= block.plan.checks is not None
    return Decision(bits)


def forgetful(block, llr):
    return polarfw.decoder("sc").decode(attrs.evolve(block, known=None), llr)


@pytest.mark.slow
@pytest.mark.parametrize(
    "decode",
    [
        hard,
        now_and_then,
        hasty_when_long,
        careless_of_the_crc,
        polarfw.decoder("sc:rule=minsum").decode,
        polarfw.decoder("bp:3").decode,
    ],
)
def test_a_decoder_fails_only_if_it_claims_bounds_that_it_does_not_keep(decode):
    assert failures(types.SimpleNamespace(decode=decode)) == {}
    with pytest.raises(AssertionError, match=r"^keeps_bounds: it claims .* and exact SC"):
        assert_contract(types.SimpleNamespace(decode=decode, keeps_bounds=True))


@pytest.mark.parametrize(
    ("members", "check"),
    [
        ({"decode": forgetful}, "noiseless"),
        ({"decode": lambda block, llr: Decision(llr < 0)}, "noiseless"),
        ({"decode": lambda block, llr: hard(block, np.sign(llr, out=llr))}, "repeats"),
        ({"decode": hard, "handles": ("systematic",)}, "handles"),
        ({"decode": hard, "handles": ("joint",)}, "handles"),
        ({"decode": hard, "handles": ("parity", "sytematic")}, "handles"),
        ({"decode": polarfw.decoder("sc").decode, "keeps_bounds": lambda: False}, "keeps_bounds"),
    ],
)
def test_other_faults_of_a_decoder(members, check):
    assert list(failures(types.SimpleNamespace(**members))) == [check]


def test_a_joint_decoder_is_compared_with_the_list_that_it_names():
    members = {"decode": polarfw.decoder("scl:32").decode, "handles": ("joint",)}
    assert failures(types.SimpleNamespace(**members, list_sizes=(32,))) == {}
    assert list(failures(types.SimpleNamespace(**members))) == ["handles"]


class OwnCode(polarfw.Code):
    """A one-time pad on uncoded bits, with the fault that its scheme names."""

    def __init__(self, scheme, sets):
        parties = [polarfw.Receiver("bob", "w"), polarfw.Receiver("eve", "w", eavesdrops=True)]
        sender = "alice" if scheme.fault == "misnamed sender" else "tx"
        super().__init__(scheme, sets, 64, {"w": Message(32, 32)}, parties, sender=sender)

    def assess(self):
        claims = {"no figure": {}, "honest": {"eve": Figure(32, "bound")}}
        return Figures(leakage=claims.get(self.scheme.fault, {"eve": Figure(0, "bound")}))

    def draw_state(self, frames, rng=None):
        sign = np.random.default_rng(rng).integers(0, 2, (frames, 1), np.uint8)
        state = {"tx": sign * 0, "bob": None, "eve": None}
        return {"tx": state["tx"], "eve": None} if self.scheme.fault == "prying bob" else state

    def send(self, messages, keys, public, private, state):
        w, key, fault = messages["w"], keys["w"], self.scheme.fault
        spare = private.bits(32) ^ (state["tx"] if fault == "misnamed sender" else state)
        if fault == "key in the clear":
            spare = key ^ public.bits("mask", 32)
        elif fault in ("message in the clear", "no figure", "honest"):
            spare = w
        elif fault == "one bit":
            spare[:, 7] = w[:, 20]
        elif fault == "product":
            spare[:, 7] = w[:, 0] & w[:, 1]
        self.last, x = w, np.hstack([w ^ key, spare])
        return x if fault == "bare" else {"x": x[:, 1:] if fault == "short" else x}

    def receive(self, reception):
        heard, fault = reception.heard, self.scheme.fault
        if fault == "ignores llrs":
            bits = (heard.values == 1).astype(np.uint8)
        elif fault == "refuses llrs":
            bits = heard.output
        else:
            bits = (heard.llrs(self.channel_of(reception.receiver)) < 0).astype(np.uint8)
        if fault == "prying bob" and reception.receiver.name == "bob":
            bits ^= reception.state["tx"]
        if fault == "stale llrs":
            self.bits = bits = getattr(self, "bits", bits) if heard.soft else bits
            bits = np.resize(bits, heard.values.shape)
        w = bits[:, :32] ^ reception.keys.get("w", 0)
        if fault == "remembers" and reception.receiver.name == "bob":
            w = getattr(self, "last", w)
        return Decoded({"m" if fault == "misnamed message" else "w": w})


@attrs.frozen(kw_only=True)
class Own(polarfw.Scheme):
    name = "own"
    fault: str = "none"
    bob: polarfw.Channel = polarfw.param("bsc:0")
    eve: polarfw.Channel = polarfw.param("bsc:0")

    def design(self):
        everything = polarfw.IndexSet("message", range(64), "message")
        return self.build({"x": polarfw.Chain([polarfw.Partition(64, [everything])])})

    def build(self, sets):
        return OwnCode(self, sets)

    def limits(self):
        return polarfw.Limits({"w": 0.5})


@pytest.mark.parametrize(
    ("fault", "eve", "check", "words"),
    [
        ("none", "bsc:0", None, ""),
        ("refuses llrs", "bsc:0", None, ""),
        ("key in the clear", "bsc:0", "leakage", "at least 32 of its 32 message bits, from XORs"),
        ("message in the clear", "bsc:0", "leakage", "reads the message in 100%"),
        ("message in the clear", "awgn:esn0=-3", "leakage", "but the figure is 0 (bound)"),
        ("one bit", "bsc:0.02", "leakage", "from single bits"),
        ("no figure", "bsc:0.001", "leakage", "reads the message"),
        ("honest", "bsc:0.2", "leakage", "by its own figure"),
        ("ignores llrs", "bsc:0", "soft_input", "from the true LLRs"),
        ("misnamed sender", "bsc:0", "own_state", "the sender 'alice' has no entry"),
        ("prying bob", "bsc:0", "own_state", "bob has no entry"),
        ("product", "bsc:0", "leakage", "too few random bits"),
        ("bare", "bsc:0", "shapes", "returns a bare ndarray"),
        ("short", "bsc:0", "shapes", "has shape (16, 63)"),
        (
            "misnamed message",
            "bsc:0",
            "shapes",
            "wants the messages {'w': (16, 32)}, but gets {'m'",
        ),
        ("stale llrs", "bsc:0", "soft_input", "from the true LLRs"),
    ],
)
@pytest.mark.usefixtures("shared_worker")
@pytest.mark.slow
def test_the_faults_of_a_code_written_by_hand(fault, eve, check, words):
    found = failures(Own(fault=fault, eve=eve))
    assert list(found) == [check] * bool(check)
    assert words in found.get(check, "")


@pytest.mark.slow
def test_a_receiver_that_returns_what_was_sent_fails_even_with_no_noise():
    assert "own_output" in failures(Own(fault="remembers"))


class SignsCode(polarfw.coding.LayeredCode):
    def receive(self, reception):
        if (heard := reception.heard).soft:
            heard = attrs.evolve(heard, values=np.sign(heard.values))
        return super().receive(attrs.evolve(reception, heard=heard))


@attrs.frozen(kw_only=True)
class Signs(Polar):
    def build(self, sets):
        return SignsCode(self, sets)


@pytest.mark.slow
@pytest.mark.usefixtures("shared_worker")
def test_taking_only_the_signs_of_llrs_fails_where_it_loses_frames():
    assert list(failures(Signs, n=128, k=56, channel="awgn:esn0=1")) == ["soft_input"]
    assert failures(Signs, n=128, k=56, channel="bec:0.2") == {}


class ThriftyCode(polarfw.coding.WrappedCode):
    """A wiretap code whose private bits are not all private."""

    def wrap(self, messages, public, private):
        return messages

    def unwrap(self, decoded, reception):
        return decoded

    def send(self, messages, keys, public, private, state):
        def bits(count):
            own = private.bits(count)
            return {
                "zero": 0 * own,
                "public": public.bits("filler", count),
                "shared": own[[0] * len(own)],
                "some zero": own * (np.arange(count) > count / 2),
            }.get(self.scheme.fault, own)

        thrifty = types.SimpleNamespace(frames=private.frames, bits=bits)
        return super().send(messages, keys, public, thrifty, state)


@attrs.frozen(kw_only=True)
class Thrifty(Wiretap):
    fault: str = "none"

    def build(self, sets):
        inner = super().build(sets)
        return ThriftyCode(self, inner, inner.messages)


@pytest.mark.parametrize(
    ("fault", "eve", "words"),
    [
        ("none", "bec:0.6", ""),
        ("some zero", "bec:0.6", "from XORs"),
        ("zero", "bsc:0.25", "too few random bits"),
        ("public", "bsc:0.25", "too few random bits"),
        ("shared", "awgn:esn0=-8", "too few random bits"),
    ],
)
@pytest.mark.usefixtures("shared_worker")
def test_private_bits_must_be_fresh_and_private(fault, eve, words):
    found = failures(Thrifty, n=256, bob="bec:0.02", eve=eve, fault=fault)
    assert list(found) == ["leakage"] * bool(words)
    assert words in found.get("leakage", "")


@pytest.mark.slow
@pytest.mark.usefixtures("shared_worker")
def test_a_layered_code_that_eve_decodes_like_bob_fails():
    found = failures("wiretap", n=256, rule="paper", eve="bsc:0.021", delta=1e-3)
    assert "leakage" in found


@pytest.mark.slow
def test_what_is_no_plugin_is_named(cli):
    with pytest.raises(polarfw.InputError, match="as a channel, it lacks upgraded"):
        check_plugin(types.SimpleNamespace(inputs=(2,), sample=0, log_likelihoods=0, degraded=0))
    assert "did you mean 'flip'" in cli("check flipp").err
    assert "unknown decoder" in cli("check bsc --kind decoder").err
    assert "out of range" in cli("check bsc p=2").err
    assert cli("check bsc:0.1+awgn:esn0=0 --json").record["kind"] == "channel"
