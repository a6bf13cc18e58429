"""A code makes a sampler, and the simulator knows no more of it than that."""

import ast
import inspect
from pathlib import Path

import attrs
import numpy as np
import pytest

import polarfw
from polarfw._engine import layered
from polarfw._simulation.jobs import batch_frames
from polarfw.coding import (
    Agreed,
    AgreementCode,
    Block,
    BlockPlan,
    Decoded,
    Figures,
    LayeredCode,
    Message,
    Private,
    Sample,
    Sampler,
    WrappedCode,
    run_decoder,
)
from polarfw.experiments import Counts
from polarfw_decoders import ListDecoder

BASE = polarfw.design("polar", n=64, k=32, channel="bsc:0.1")
UNCODED = Block(BlockPlan.deciding([True] * 64))


def class_tests(source):
    """The lines that test the class of a code, or compare methods."""

    def is_call(node, *names):
        return isinstance(node, ast.Call) and ast.unparse(node.func) in names

    def names_a_code(node):
        words = (ast.unparse(each).rpartition(".")[2] for each in ast.walk(node))
        return any(w in ("code", "LeakageProbe") or w.endswith("Code") for w in words)

    for node in ast.walk(ast.parse(source)):
        if is_call(node, "isinstance", "issubclass", "hasattr", "type"):
            found = names_a_code(node)
        elif isinstance(node, ast.Compare):
            found = any("Code" in ast.unparse(each) for each in (node.left, *node.comparators))
        elif isinstance(node, ast.MatchClass):
            found = names_a_code(node.cls)
        else:
            found = isinstance(node, ast.Attribute) and node.attr in ("__class__", "__func__")
        if found:
            yield node.lineno


@pytest.mark.parametrize(
    "line",
    [
        "isinstance(part, LayeredCode)",
        "isinstance(result.code, kind)",
        "type(code) is kind",
        "hasattr(self.code, 'results')",
        "kind.receive is LayeredCode.receive",
        "part.send.__func__ is usual",
        "match part:\n case AgreementCode(): pass",
    ],
)
def test_each_form_of_a_class_test_is_found(line):
    assert list(class_tests(line))


@pytest.mark.parametrize("folder", ["_simulation", "_fitting", "_experiments"])
def test_the_simulator_and_the_fit_test_no_codes_class(folder):
    paths = sorted((Path(inspect.getfile(polarfw)).parent / folder).rglob("*.py"))
    assert len(paths) > 3
    assert [(p.name, line) for p in paths for line in class_tests(p.read_text())] == []


class Uncoded(polarfw.Code):
    """Sends its bits as they are. `touch(reception, llr)` is all that it does besides."""

    def __init__(self, touch=lambda reception, llr: None):
        parties = [polarfw.Receiver("bob", "w")]
        super().__init__(BASE.scheme, BASE.sets, 64, {"w": Message(64)}, parties)
        self.touch = touch

    def assess(self):
        return Figures()

    def send(self, messages, keys, public, private, state):
        return {"x": messages["w"]}

    def receive(self, reception):
        llr = reception.heard.llrs(self.scheme.channel)
        self.touch(reception, llr)
        return Decoded({"w": (llr < 0).view(np.uint8)})


class Same(WrappedCode):
    def __init__(self, inner):
        super().__init__(inner.scheme, inner, inner.messages)

    def wrap(self, messages, public, private):
        return messages

    def unwrap(self, decoded, reception):
        return decoded


def credited(code, decoder="scl:2", **options):
    options = {"frames": 16, "workers": 1} | options
    return polarfw.simulate(code, decoder=decoder, **options).summary()["run"]["decoder"]


class AlwaysSc(Same):
    def receive(self, reception):
        return super().receive(attrs.evolve(reception, decoder=polarfw.decoder("sc")))


@pytest.mark.parametrize("wrap", [lambda code: code, Same])
@pytest.mark.parametrize(
    "code",
    [
        Uncoded(),
        Uncoded(lambda reception, llr: repr(reception)),
        Uncoded(lambda reception, llr: run_decoder(polarfw.decoder("scl:2"), UNCODED, llr)),
        Uncoded(lambda reception, llr: Uncoded().receive(attrs.evolve(reception, state=None))),
        AlwaysSc(BASE),
    ],
    ids=["ignores", "prints", "runs an equal one", "asks a code that ignores it", "replaces it"],
)
def test_a_decoder_that_is_not_used_gets_no_credit(code, wrap):
    with pytest.warns(UserWarning, match="scl:2 does not run"):
        assert credited(wrap(code), ListDecoder(size=2)) == "none"


@pytest.mark.parametrize("wrap", [lambda code: code, Same])
@pytest.mark.parametrize(
    "touch",
    [
        lambda reception, llr: run_decoder(reception.decoder, UNCODED, llr),
        lambda reception, llr: reception.decoder.decode(UNCODED, llr),
        lambda reception, llr: attrs.evolve(reception.decoder, rule="minsum").decode(UNCODED, llr),
        lambda reception, llr: BASE.decode_llr("bob", llr, decoder=reception.decoder),
    ],
    ids=["run_decoder", "decode", "a variant", "an inner code"],
)
def test_a_decoder_that_is_used_is_credited_in_every_run(touch, wrap):
    code = wrap(Uncoded(touch))
    BASE.decode_llr("bob", np.ones((2, 64), np.float32), decoder="scl:2")
    assert [credited(code), credited(code)] == ["scl:2", "scl:2"]


@pytest.mark.parametrize(
    ("scheme", "settings"),
    [
        ("mac-monotone", {"n": 256, "split": 77}),
        ("mac-bases", {"n": 256}),
        ("time-sharing", {}),
        ("wiretap-hashed", {"n": 1024}),
        ("secret-key", {"n": 256}),
    ],
)
@pytest.mark.parametrize("decoder", ["sc", "scl:2"])
@pytest.mark.slow
def test_the_built_in_codes_credit_their_decoder(scheme, settings, decoder):
    code = polarfw.design(scheme, **settings)
    assert [credited(code, decoder, frames=2), credited(code, decoder, frames=2)] == [decoder] * 2


def test_a_decode_of_a_codes_own_is_run_and_credited():
    class Inverting(Uncoded):
        def decode(self, receiver, y, *, decoder, **options):
            decoder.decode(UNCODED, np.ones(y.shape, np.float32))
            return super().decode(receiver, 1 - y, **options)

    result = polarfw.simulate(Inverting(), decoder="scl:2", frames=200, workers=1)
    assert result.receivers["bob"].ber == pytest.approx(0.9, abs=0.011)  # four standard deviations
    assert result.decoder_used == "scl:2"


def test_a_code_is_given_the_users_decoder_itself_and_only_the_counted_frames():
    real, seen = ListDecoder(size=2), []
    credited(Uncoded(lambda reception, llr: seen.append((reception.decoder, len(llr)))), real)
    assert [(decoder is real, frames) for decoder, frames in seen] == [(True, 16)]


def test_a_simulation_prepares_each_receiver_once(monkeypatch):
    prepare, prepared = layered.prepare_receiver, []

    def noting(layers, party, *arguments, **options):
        prepared.append(party.name)
        return prepare(layers, party, *arguments, **options)

    monkeypatch.setattr(layered, "prepare_receiver", noting)
    code = polarfw.design("wiretap", n=64, bob="bec:0.01", eve="bec:0.95")
    polarfw.simulate(code, frames=3 * batch_frames(code), workers=1)
    assert sorted(prepared) == ["bob", "eve"]


@pytest.mark.parametrize("method", ["carry", "apply_channels", "view"])
def test_the_screen_skips_no_method_of_a_subclass(method):
    calls = []

    def noting(self, *arguments):
        calls.append(method)
        return getattr(LayeredCode, method)(self, *arguments)

    quiet = polarfw.design("polar", n=256, k=8, channel="bec:0.1")
    assert quiet.make_sampler({"bob": polarfw.decoder("sc")}) is not None
    code = type("Own", (LayeredCode,), {method: noting})(quiet.scheme, quiet.sets)
    polarfw.simulate(code, frames=16, workers=1)
    assert calls == [method]


def test_a_use_in_earlier_frames_still_counts_after_resuming(tmp_path):
    def touch(reception, llr):
        if len(llr) == 16:
            reception.decoder.decode(UNCODED, llr)

    for frames in (16, 16, 19):
        assert credited(Uncoded(touch), frames=frames, out=tmp_path / "r.jsonl") == "scl:2"


class EveryFourth(Sampler):
    """Frame 0, 4, 8, ... has three wrong bits."""

    def sample(self, batch):
        numbers = batch.number * batch.size + np.arange(batch.size)[batch.rows]
        wrong = np.where(numbers % 4 == 0, 3, 0)
        counts = Counts.from_bit_errors(wrong, frames=batch.counted, bits=64 * batch.counted)
        return Sample({"bob": attrs.evolve(counts, tallies={"tries": 2 * batch.counted})}, ["bob"])

    def facts(self, means):
        return {"half the tries": means["tries"] / 2}


def with_sampler(sampler):
    class Sampled(Uncoded):
        def make_sampler(self, decoders):
            return sampler

    return Sampled()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_codes_own_sampler_gives_the_counts_and_resumes(tmp_path, workers):
    options = {"decoder": "scl:2", "workers": workers, "out": tmp_path / "r.jsonl"}
    polarfw.simulate(with_sampler(EveryFourth()), frames=1001, **options)
    result = polarfw.simulate(with_sampler(EveryFourth()), frames=12_000, **options)
    expected = Counts(12_000, 3000, 768_000, 9000, 27_000, tallies={"tries": 24_000})
    assert result.receivers["bob"] == expected
    assert (result.facts, result.decoder_used) == ({"half the tries": 1.0}, "scl:2")


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"bob": Counts(5)}, "must return a Sample"),
        (Sample({"eve": Counts(5)}), r"counts for just \['bob'\]"),
        (Sample({"bob": Counts(4096)}), "count only the frames in batch.rows"),
    ],
)
def test_a_sampler_that_breaks_its_contract_is_told_how(answer, message):
    class Faulty(Sampler):
        def sample(self, batch):
            return answer

    with pytest.raises(polarfw.InputError, match=message):
        polarfw.simulate(with_sampler(Faulty()), frames=5)


@pytest.mark.parametrize("word", ["transcript", "genie"])
def test_an_agreement_code_hands_over_its_transcript_under_either_name(word):
    class Parity(AgreementCode):
        """The key is Alice's first bit. Bob's guess of her second, and their sum, give it."""

        def assess(self):
            return Figures()

        def draw_state(self, frames, rng=None):
            return {"alice": np.random.default_rng(rng).integers(0, 2, (frames, 64), np.uint8)}

        def send(self, messages, keys, public, private, state):
            return {"x": state, "sum": state[:, :1] ^ state[:, 1:2]}

        def results(self, sent):
            return {"key": sent["x"][:, :1]}

        def apply_channels(self, signals, rng, state):
            y = self.scheme.channel.sample(signals["x"], rng)
            return {"bob": {"y": y, word: signals["sum"]}}

        def receive(self, reception):
            key = reception.heard.output[:, 1:2] ^ getattr(reception.heard, word)
            ones = np.ones(len(key), int)
            return Agreed({"key": key}, None, {"key": ones}, {"disclosed": ones})

    code = Parity(BASE.scheme, BASE.sets, 64, {"key": Message(1)}, [polarfw.Receiver("bob", "key")])
    result = polarfw.simulate(code, frames=10_000, workers=1)
    assert result.receivers["bob"].fer == pytest.approx(0.1, abs=0.012)  # four standard deviations
    assert (result.facts, result.decoder_used) == ({"disclosed": 1.0}, "none")


def test_a_keys_transcript_also_answers_to_its_released_name(rng):
    code = polarfw.design("secret-key", n=256, bob="bsc:0.001")
    sent = code.send({}, {}, code.public(0, 3), Private(3, rng), code.draw_state(3, rng)["alice"])
    heard = code.transmit(sent, rng=rng)["bob"]
    assert list(heard) == ["y", "transcript"]
    for given in (heard, {"y": heard["y"], "genie": heard["genie"]}):
        assert np.array_equal(code.decode("bob", given)["key"], code.results(sent)["key"])


@pytest.mark.parametrize("function", [polarfw.simulate, polarfw.measure_leakage])
def test_a_scheme_in_place_of_a_code_is_refused(function):
    with pytest.raises(polarfw.InputError, match=f"{function.__name__} takes a code"):
        function(polarfw.scheme("wiretap"))
