"""The search for changes that would mend a refused secrecy design, within a fixed amount of work.

Work is counted, not timed, so a refusal reads the same on every machine. Its unit is what the
default polarizer spends on one index of one layer: about 25 microseconds.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from polarfw._base.errors import DesignError
from polarfw.core.parties import Receiver
from polarfw.core.protocols import Polarizer

Changes: TypeAlias = Mapping[str, object]

HASHED: Changes = {"rule": "hash", "start": "public", "delta": None}
LONGEST_TRIAL = 1 << 16
WORK_ON_LENGTHS = 180_000
WORK_ON_OTHERS = 40_000
"""For each of the mends that keep the length, and so need no new profiles."""
ANY_LENGTH = 8
"""How much more a length costs that is no power of two, and so tries several patterns."""
JOINT_TABLES = 12_000
"""What a layer that is read jointly with another spends on its tables, at any length."""
_STEPS = [float(f"{m}e{e}") for e in range(-12, 5) for m in (1, 2, 5)]


class Refusal(DesignError):
    """A refusal with its two halves apart, for a scheme that has the refused one as a part."""

    cause: str
    mends: Sequence[Changes]


@attrs.frozen
class MendSearch:
    """Only changes that were tried, and worked, are offered."""

    values: Mapping[str, Any]
    works: Callable[[Changes], bool]
    lengthened: Callable[[int], Changes]

    def refusal(self, cause: str, polarizer: Polarizer, receivers: Iterable[Receiver]) -> Refusal:
        """The error to raise."""
        own, readings = self.values, [each for r in receivers for each in r.readings]
        layers = len({layer for reading in readings for layer in reading.layers})
        tables = JOINT_TABLES * any(len(reading.layers) > 1 for reading in readings)
        trials = WORK_ON_OTHERS // (layers * own["n"] // 16 + own["blocks"] + 1)
        hashed = {k: v for k, v in HASHED.items() if own[k] != v}
        rule = hashed if hashed and own["delta"] is None and self.works(hashed) else None
        keyed = {} if own["start"] == "key" or not hashed else {"start": "key"}
        chains = [keyed] * bool(keyed) + [
            {**keyed, "blocks": b} for b in (4, 1) if b != own["blocks"]
        ]
        chain = next(filter(self.works, chains[:trials]), None)
        effort = _effort(polarizer) * (ANY_LENGTH if own["n"] & (own["n"] - 1) else 1)
        lengths = _affordable(own["n"], lambda n: layers * (n * effort + tables))
        extras = [{}, keyed] if keyed and chain != keyed else [{}]
        longer = ({**self.lengthened(n), **more} for n in lengths for more in extras)
        length = next(filter(self.works, longer), None)
        leakages = [s for s in _STEPS if own["leakage"] < s <= own["n"] / 100]
        leakage = self._least("leakage", leakages * (own["rule"] != "paper"), trials)
        fer = self._least("fer", [s for s in _STEPS[::3] if own["fer"] < s <= 0.1], trials)
        mends = [mend for mend in (rule, chain, length, leakage, fer) if mend]

        advice = [f"Any one of these would do: {', or '.join(map(_text, mends))}."] * bool(mends)
        if not mends:
            tried = f" (none that was tried, up to {lengths[-1]}, does)" if lengths else ""
            advice.append(f"A larger n{' with start=key' * bool(keyed)} may do{tried}.")
        elif lengths and not length:
            advice.append(f"A larger n alone does not (tried up to {lengths[-1]}).")
        error = Refusal(" ".join([f"{cause}.", *advice]))
        error.cause, error.mends = cause, mends
        return error

    def _least(self, name: str, steps: list[float], trials: int) -> Changes | None:
        """The smallest budget that works, by bisection from the largest."""
        found, place = None, len(steps) - 1
        for _ in range(trials):
            if not steps:
                break
            if self.works({name: steps[place]}):
                found, steps = {name: steps[place]}, steps[:place]
            else:
                steps = steps[place + 1 :]
            place = len(steps) // 2
        return found


def _affordable(n: int, work: Callable[[int], float]) -> list[int]:
    """The lengths above n that the work allows. Every other one is skipped if that goes further."""
    longer = [n << k for k in range(1, 17) if n << k <= LONGEST_TRIAL]
    options = []
    for lengths in (longer, longer[1::2], longer[::2]):
        while sum(map(work, lengths)) > WORK_ON_LENGTHS:
            lengths = lengths[:-1]
        options.append(lengths)
    return max(options, key=lambda lengths: lengths[-1:])


def _effort(polarizer: Polarizer) -> float:
    """The work for one index: it grows with a polarizer's components, or with its frames."""
    components, frames = getattr(polarizer, "components", 16), getattr(polarizer, "frames", 0)
    return max(1, (components / 16) ** 2, frames / 250)


def _text(changes: Changes) -> str:
    return " ".join(
        f"{k}={v:g}" if isinstance(v, float) else f"{k}={v}" for k, v in changes.items()
    )
