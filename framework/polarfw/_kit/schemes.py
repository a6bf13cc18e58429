"""The checks of a scheme."""

import concurrent.futures
import functools
import multiprocessing
import pickle
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Mask
from polarfw._base.errors import InputError
from polarfw._design.saved import load_as
from polarfw._experiments.campaign import simulate
from polarfw._kit.attacks import check_leakage
from polarfw._kit.declarations import scheme_declaration_faults
from polarfw._kit.exchange import Exchange
from polarfw._kit.outcomes import BreachError, Outcome, attempt_all, errs_more, same
from polarfw._kit.own_parts import own_part_outcomes
from polarfw._simulation.jobs import batch_frames
from polarfw.core.chain import Chain
from polarfw.core.code import Code, Scheme
from polarfw.core.inputs import view_of
from polarfw.core.parties import Arrays, Heard, Receiver, State
from polarfw.core.randomness import Private

_MENDS = {
    "sets": "put every index of a block in exactly one IndexSet",
    "shapes": "let `send` give a dict of channel inputs shaped (frames, uses), and `receive` a "
    "Decoded of its messages shaped (frames, bits)",
    "round_trip": "make each receiver read the variable that carries its message, by the true law",
    "seeding": "take all randomness from the `public`, `private` and `rng` arguments",
    "saving": "define the classes at the top of a module, and let `build` need only the sets",
    "rates": "correct the asymptotic rates, or choose fewer message indices",
    "error_bound": "call the figure an estimate, or make the code follow the law it assumes",
    "own_output": "keep nothing from `send` or the channels; a receiver has only its `Reception`",
    "own_state": "give each party an entry in `draw_state`, and name the sender's by `sender=`",
    "soft_input": "use `reception.heard.llrs(channel)` in full, or `.output` to refuse LLRs",
    "leakage": "hide the message behind private random bits or a key, and correct the figure",
}


def scheme_outcomes(scheme: Scheme) -> list[Outcome]:
    """Design a code, and try each part of the contract on it."""
    if faults := scheme_declaration_faults(scheme):
        return faults
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as worker:
        trial = _Trial(scheme, worker)
        outcomes = attempt_all(trial, _MENDS)
    has_code = outcomes[0].passed
    return outcomes + own_part_outcomes(trial.code) if has_code else outcomes


@attrs.frozen
class _Trial:
    scheme: Scheme
    worker: concurrent.futures.Executor

    @functools.cached_property
    def code(self) -> Code:
        return self.scheme.design()

    def sets(self) -> str:
        if not self.code.sets or not all(isinstance(c, Chain) for c in self.code.sets.values()):
            raise BreachError("the code has no chains")
        return "each block's sets are disjoint and cover it"

    def shapes(self) -> str:
        exchange = Exchange.of(self.code, 1, 16)
        for name, party in self.code.receivers.items():
            if not isinstance(decoded := exchange.decode(party, exchange.output(party)), Mapping):
                raise BreachError(f"for {name}, `receive` returns a bare {type(decoded).__name__}")
            found = {k: np.shape(w) for k, w in self.code.scored(decoded, exchange.state).items()}
            wanted = {k: exchange.messages[k].shape for k in party.messages}
            if not wanted.items() <= found.items():
                raise BreachError(f"{name} wants the messages {wanted}, but gets {found}")
        return "the signals and the decoded messages have their names and shapes"

    def round_trip(self) -> str:
        result = simulate(self.code, frames=max(batch_frames(self.code), 64))
        for name, counts in result.receivers.items():
            if not self.code.receivers[name].eavesdrops and counts.fer > 0.5:
                raise BreachError(f"{name} decodes {counts.fer:.0%} of its frames wrongly")
        return f"{result.errors} errors in {result.frames} frames"

    def seeding(self) -> str:
        if self.scheme.design().sets != self.code.sets:
            raise BreachError("two designs with the same parameters differ")
        one, two = (Exchange.of(self.code, 1, 16) for _ in range(2))
        if not same((one.state, one.sent, one.heard), (two.state, two.sent, two.heard)):
            raise BreachError("one seed gives different signals or outputs")
        return "one seed gives one design, one signal and one output"

    def saving(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            self.code.save(path := Path(folder, "code.json"))
            loaded = load_as(path, type(self.scheme))
        for twin in (loaded, pickle.loads(pickle.dumps(self.code))):
            if twin.sets != self.code.sets or twin.messages != self.code.messages:
                raise BreachError("a saved or pickled code comes back with other sets")
        frames = batch_frames(self.code)
        there, here = (
            simulate(loaded, frames=frames, executor=self.worker),
            simulate(self.code, frames=frames),
        )
        if there.receivers != here.receivers:
            raise BreachError("a saved code gives other counts in another process")
        return "a saved code gives the same counts in another process"

    def rates(self) -> str:
        self.scheme.limits().summary()
        for name, message in self.code.messages.items():
            if message.limit is not None and self.code.rate(name) > message.limit + 1e-9:
                rate = self.code.rate(name)
                raise BreachError(
                    f"{name} has rate {rate:.4f}, over its limit of {message.limit:.4f}"
                )
        return "each rate is under its limit"

    def error_bound(self) -> str:
        from scipy.special import bdtrc

        bounds = {k: f.value for k, f in self.code.figures.fer.items() if f.kind == "bound"}
        if not bounds:
            return "no bound is claimed"
        frames = min(max((1 << 24) // self.code.channel_uses, 64), 50_000)
        result = simulate(self.code, frames=frames, seed=2)
        for name, bound in bounds.items():
            errors = result.receivers[name].frame_errors
            if errors and bdtrc(errors - 1, frames, min(bound, 1)) < 1e-5:
                raise BreachError(
                    f"{name} has {errors} errors in {frames} frames, against a bound of {bound:.3g}"
                )
        return f"{result.errors} errors in {frames} frames agree with the bound"

    def own_output(self) -> str:
        """Another process, which never saw the encoder run, must decode alike."""
        code, fresh = self.code, pickle.dumps(self.code)
        exchange = Exchange.of(code, 3, 16)
        Exchange.of(code, 4, 16)  # whatever the code keeps of these frames is now wrong
        first = exchange.public.first_frame
        for name, party in code.receivers.items():
            own = {k: key for k, key in exchange.keys.items() if k in code.keys_of(party)}
            view, y = view_of(exchange.state, name, party.hears), exchange.heard[party.hears]
            there = self.worker.submit(_decode, fresh, name, y, first, own, view).result()
            if not same(there, exchange.decode(party, exchange.output(party))):
                raise BreachError(f"{name} decodes differently where the encoder has not run")
        return "each receiver decodes alike in another process"

    def own_state(self) -> str:
        """A party with no entry is handed the whole state, and must then make no use of it."""
        code, exchange = self.code, Exchange.of(self.code, 3, 16)
        if not isinstance(exchange.state, Mapping):
            return "there is no state" if exchange.state is None else "all parties share one state"

        def send(state: State) -> object:
            private = Private(16, np.random.default_rng(0))
            return code.send(exchange.messages, exchange.keys, exchange.public, private, state)

        if code.sender not in exchange.state and _depends(send, exchange.state):
            raise BreachError(
                f"the sender {code.sender!r} has no entry in {list(exchange.state)}, "
                "and reads those"
            )
        for name, party in code.receivers.items():
            receive = functools.partial(exchange.decode, party, exchange.output(party))
            if not {name, party.hears} & exchange.state.keys() and _depends(
                receive, exchange.state
            ):
                raise BreachError(f"{name} has no entry in {list(exchange.state)}, and reads those")
        return "each party uses only its own entry"

    def soft_input(self) -> str:
        reports = set()
        for part in self.code.independent_parts():
            exchange = Exchange.of(part, 3, min(max((1 << 20) // part.channel_uses, 32), 4096))
            reports |= {
                _soft(exchange, each) for each in part.receivers.values() if not each.eavesdrops
            }
        return "; ".join(sorted(reports))

    def leakage(self) -> str:
        return check_leakage(self.code)


def _decode(
    packed: bytes, name: str, y: Array, first: int, key: Arrays, state: State
) -> dict[str, Bits]:
    return dict(pickle.loads(packed).decode(name, y, first_frame=first, key=key, state=state))


def _depends(work: Callable[..., object], state: State) -> bool:
    try:
        return not same(work(state=None), work(state=state))
    except Exception:
        return True


def _soft(exchange: Exchange, party: Receiver) -> str:
    if (soft := exchange.soft(party)) is None:
        return "not tried, since `channel_of` names no channel to take LLRs from"

    def right(heard: Heard) -> Mask:
        decoded = exchange.joined(party, exchange.decode(party, heard))
        return np.asarray((decoded == exchange.joined(party, exchange.messages)).all(axis=1))

    try:
        own = right(soft)  # first, so that it can use nothing that `decode` left behind
    except InputError as error:
        if "LLR" in str(error) and "shape" not in str(error):
            return "the code says that it takes no LLRs"
        raise BreachError(f"`decode_llr` takes LLRs for the channel's output ({error})") from None
    usual = right(exchange.output(party))
    if (lost := (usual & ~own).sum()) > 2 + usual.sum() / 10 or errs_more(own, usual):
        raise BreachError(
            f"from the true LLRs, {party.name} loses {lost} of the {usual.sum()} frames that "
            "it decodes from the channel's output"
        )
    return "`decode_llr` decodes what `decode` does"
