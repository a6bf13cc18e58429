"""Choosing the block length with which a file takes the fewest channel uses.

A longer frame has a higher rate, but the last one is padded, and each parity frame costs more.
"""

from collections.abc import Callable

from polarfw._base.errors import DesignError, InputError
from polarfw._design.advice import changed
from polarfw._params.parameters import parameter_fields
from polarfw._transfer.planning import plan_transfer
from polarfw.core.code import Code, Scheme
from polarfw.core.scheme_capabilities import SchemeCapabilities

LONGEST_FRAME = 1 << 18
"""In channel uses. Four times that adds some 2% to the rate, and takes four times as long."""
LONGEST_FITTED_FRAME = 1 << 13
"""A fit must simulate many frames."""
SHORTEST_BLOCK = 64
USUAL_FRAMES = 32
"""The search starts where a file would fill about this many frames, at one bit a use."""


def has_default_length(scheme: Scheme) -> bool:
    """Whether a scheme's `n` is the one that it has if none is given."""
    defaults = {field.name: field.default for field in parameter_fields(type(scheme))}
    return "n" in defaults and SchemeCapabilities.of(scheme).n == defaults["n"]


def at_best_length(
    scheme: Scheme, size: int, design: Callable[[Scheme], Code], longest_frame: int
) -> Code:
    """The code from `design` at a power of two that neither of its neighbours beats."""
    own = SchemeCapabilities.of(scheme)
    blocks = own.blocks or 1
    longest = _power_of_two_under(max(longest_frame // blocks, SHORTEST_BLOCK))
    guess = _power_of_two_under(max(8 * size // USUAL_FRAMES // blocks, SHORTEST_BLOCK))

    def design_at(n: int) -> Code:
        return design(changed(scheme, own.lengthened(n)))

    def uses(code: Code) -> int:
        return plan_transfer(code, size).frames * code.channel_uses

    start, best = _first_with_code(design_at, min(guess, longest), longest)
    for factor in (2, 0.5):
        n, at_start = start, best
        while SHORTEST_BLOCK <= (n := int(n * factor)) <= longest:
            try:
                trial = design_at(n)
            except (DesignError, InputError):
                break
            if uses(trial) >= uses(best):
                break
            best = trial
        if best is not at_start:
            break
    return best


def _first_with_code(design_at: Callable[[int], Code], n: int, longest: int) -> tuple[int, Code]:
    """The least of n, 2n, 4n and so on that has a code, and that code."""
    while n < longest:
        try:
            return n, design_at(n)
        except (DesignError, InputError):  # Some parameters, such as a CRC, need a longer block.
            n *= 2
    try:
        return n, design_at(n)
    except DesignError as error:
        raise DesignError(f"with n up to {n}, {error.cause}") from None


def _power_of_two_under(limit: int) -> int:
    return 1 << (limit.bit_length() - 1)
