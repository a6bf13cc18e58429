"""The changes that a refused secrecy design tries, within a fixed amount of work.

The unit of work is what the default polarizer spends on one index of one layer: about 25
microseconds.
"""

from collections.abc import Callable, Iterable

from polarfw._base.errors import Changes, DesignError
from polarfw._design.advice import Ladder, as_typed, find_changes, offer
from polarfw._design.layered import LayeredScheme
from polarfw.core.capabilities import PolarizerCapabilities
from polarfw.core.scheme_capabilities import SchemeCapabilities

LONGEST_TRIAL = 1 << 16
WORK_ON_LENGTHS = 180_000
WORK_ON_OTHERS = 40_000
"""For each kind of change that keeps the length, and so needs no new profiles."""
ANY_LENGTH = 8
"""How much more a length costs that is no power of two, and so tries several patterns."""
STATES = 16
"""About how many states a design rates, where a channel has one for a frame."""
JOINT_TABLES = 12_000
"""What a layer that is read jointly with another spends on its tables, at any length."""
SENSIBLE_FERS = tuple(float(f"1e{power}") for power in range(-12, 0))


def refusal_with_advice(
    scheme: LayeredScheme, error: DesignError, attempt: Callable[[Changes], object]
) -> DesignError:
    """The error again, with the changes under which `attempt` succeeds."""
    own = SchemeCapabilities.of(scheme)
    readings = [reading for party in scheme.receivers() for reading in party.readings]
    layers = len({layer for reading in readings for layer in reading.layers})
    tables = JOINT_TABLES if any(len(reading.layers) > 1 for reading in readings) else 0
    effort = PolarizerCapabilities.of(scheme.polarizer).effort
    if scheme.n.bit_count() != 1:
        effort *= ANY_LENGTH
    if own.has_frame_state:
        effort *= STATES
    lengths = _affordable_lengths(scheme.n, lambda n: layers * (n * effort + tables))
    trials = WORK_ON_OTHERS // (layers * scheme.n // 16 + (own.blocks or 1) + 1)

    keys = [{}, own.with_key] if own.with_key else [{}]
    kinds: list[Iterable[Changes] | Ladder] = [
        *(kind[: max(trials, 1)] for kind in own.alternatives),
        ({**own.lengthened(n), **key} for n in lengths for key in keys),
        *(Ladder(steps, trials) for steps in _looser_budgets(own, scheme.n)),
    ]
    found = find_changes(kinds, attempt)

    advice = _advice(found, lengths, own.with_key)
    if error.advice:
        advice = f"{error.advice}. {advice}"
        return DesignError(error.cause, advice=advice[0].upper() + advice[1:], changes=found)
    return DesignError(error.cause, advice=advice, changes=found)


def _looser_budgets(own: SchemeCapabilities, n: int) -> list[list[Changes]]:
    """For each budget that the scheme heeds, the looser values that are worth an offer."""
    ladders: list[list[Changes]] = []
    if not own.heeding_budget:
        for measure, limit in own.budget.secrecy.items():
            ladders.append([{measure.name: x} for x in measure.sensible_budgets(n) if x > limit])
    if own.budget.fer is not None:
        ladders.append([{"fer": fer} for fer in SENSIBLE_FERS if fer > own.budget.fer])
    return ladders


def _advice(found: list[Changes], lengths: list[int], with_key: Changes) -> str:
    if not found:
        key = f" with {as_typed(with_key)}" if with_key else ""
        tried = f" (none that was tried, up to {lengths[-1]}, does)" if lengths else ""
        return f"A larger n{key} may do{tried}."
    if lengths and not any("n" in changes for changes in found):
        return f"{offer(found)} A larger n alone does not (tried up to {lengths[-1]})."
    return offer(found)


def _affordable_lengths(n: int, work: Callable[[int], float]) -> list[int]:
    """The lengths above n that the work allows. Every other one is skipped if that goes further."""
    longer = [n << doublings for doublings in range(1, 17) if n << doublings <= LONGEST_TRIAL]
    options = []
    for lengths in (longer, longer[1::2], longer[::2]):
        while sum(map(work, lengths)) > WORK_ON_LENGTHS:
            lengths = lengths[:-1]
        options.append(lengths)
    return max(options, key=lambda lengths: max(lengths, default=0))
