"""The checks that every scheme must pass. Each returns what it saw, or raises with the mend."""

import concurrent.futures
import multiprocessing
import pickle
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from polarfw._design.api import scheme as find_scheme
from polarfw._design.saved import load_as
from polarfw._model.registry import origin
from polarfw._studies.batches import batch_frames, draw
from polarfw._studies.campaign import simulate
from polarfw.core.chain import Chain
from polarfw.core.code import Code, view_of
from polarfw.core.errors import DesignError, InputError, brief
from polarfw.core.scheme import Scheme


@attrs.frozen
class Outcome:
    """One check: whether it passed, and what it saw or what to mend."""

    name: str
    passed: bool
    detail: str


class _BreachError(Exception):
    pass


def check_scheme(scheme: str | type[Scheme], /, **parameters: Any) -> list[Outcome]:
    """Design a code with these parameters, and try each part of the contract on it."""
    instance, made = find_scheme(scheme, **parameters), []

    def sets() -> str:
        made.append(instance.design())
        if not made[0].sets or not all(isinstance(c, Chain) for c in made[0].sets.values()):
            raise _BreachError("the code has no chains")
        return "each block's sets are disjoint and cover it"

    outcomes = [_attempt("sets", sets, "put every index of a block in exactly one IndexSet")]
    if outcomes[0].passed:
        context = multiprocessing.get_context("spawn")
        with concurrent.futures.ProcessPoolExecutor(1, context) as worker:
            trial = _Trial(instance, made[0], worker)
            outcomes += [
                _attempt(name, getattr(trial, name), mend) for name, mend in _MENDS.items()
            ]
    return outcomes


_MENDS = {
    "round_trip": "make each receiver read the variable that carries its message, by the true law",
    "seeding": "take all randomness from the `public`, `private` and `rng` arguments",
    "saving": "define the classes at the top of a module, and let `build` need only the sets",
    "rates": "correct the asymptotic rates, or choose fewer message indices",
    "error_bound": "call the figure an estimate, or make the code follow the law it assumes",
    "own_output": "keep nothing from `send` or `carry`; a receiver has only its `Reception`",
}


def _attempt(name: str, check: Callable[[], str], mend: str) -> Outcome:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "A BOUND IS FALSE")  # a check says so itself
            return Outcome(name, True, check())
    except _BreachError as error:
        cause = str(error)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        if isinstance(error, DesignError):
            mend = "give defaults, or NAME=VALUE, that a code can meet"
        elif place := origin(error):
            mend = f"see {place}" + f", and {mend}" * isinstance(error, InputError)
    return Outcome(name, False, f"{brief(cause, 300)}. To mend: {mend}.")


@attrs.frozen
class _Trial:
    scheme: Scheme
    code: Code
    worker: concurrent.futures.Executor

    def round_trip(self) -> str:
        result = simulate(self.code, frames=max(batch_frames(self.code), 64))
        for name, counts in result.receivers.items():
            if not self.code.receivers[name].eavesdrops and counts.fer > 0.5:
                raise _BreachError(f"{name} decodes {counts.fer:.0%} of its frames wrongly")
        return f"{result.errors} errors in {result.frames} frames"

    def seeding(self) -> str:
        if self.scheme.design().sets != self.code.sets:
            raise _BreachError("two designs with the same parameters differ")
        if not _same(self._exchange(self.code, 1), self._exchange(self.code, 1)):
            raise _BreachError("one seed gives different signals or outputs")
        return "one seed gives one design, one signal and one output"

    def saving(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            self.code.save(path := Path(folder, "code.json"))
            loaded = load_as(path, type(self.scheme))
        for twin in (loaded, pickle.loads(pickle.dumps(self.code))):
            if twin.sets != self.code.sets or twin.messages != self.code.messages:
                raise _BreachError("a saved or pickled code comes back with other sets")
        frames = batch_frames(self.code)
        there, here = (
            simulate(loaded, frames=frames, executor=self.worker),
            simulate(self.code, frames=frames),
        )
        if there.receivers != here.receivers:
            raise _BreachError("a saved code gives other counts in another process")
        return "a saved code gives the same counts in another process"

    def rates(self) -> str:
        self.scheme.limits().summary()
        for name, message in self.code.messages.items():
            if message.limit is not None and self.code.rate(name) > message.limit + 1e-9:
                rate = self.code.rate(name)
                raise _BreachError(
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
                raise _BreachError(
                    f"{name} has {errors} errors in {frames} frames, against a bound of {bound:.3g}"
                )
        return f"{result.errors} errors in {frames} frames agree with the bound"

    def own_output(self) -> str:
        """Another process, which never saw the encoder run, must decode alike."""
        code, fresh = self.code, pickle.dumps(self.code)
        first, keys, state, _, heard = self._exchange(code, 3)
        for name, party in code.receivers.items():
            own = {k: key for k, key in keys.items() if k in code.keys_of(party)}
            view, y = view_of(state, name, party.hears), heard[party.hears]
            there = self.worker.submit(_decode, fresh, name, y, first, own, view).result()
            if not _same(
                there, dict(code.decode(name, y, first_frame=first, key=keys, state=state))
            ):
                raise _BreachError(f"{name} decodes differently where the encoder has not run")
        return "each receiver decodes alike in another process"

    @staticmethod
    def _exchange(code: Code, seed: int) -> tuple[Any, ...]:
        first, messages, keys, state, rng = draw(code, seed, 0, 16)
        sent = code.encode(messages, first_frame=first, key=keys, state=state, rng=rng)
        return first, keys, state, sent, code.transmit(sent, state=state, rng=rng)


def _decode(packed: bytes, name: str, y: Any, first: int, key: Any, state: Any) -> dict[str, Any]:
    return dict(pickle.loads(packed).decode(name, y, first_frame=first, key=key, state=state))


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, Mapping):
        return a.keys() == b.keys() and all(_same(a[name], b[name]) for name in a)
    if isinstance(a, tuple):
        return all(map(_same, a, b))
    return bool(np.array_equal(a, b))
