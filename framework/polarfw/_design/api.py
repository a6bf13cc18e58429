"""The short ways into the library."""

from __future__ import annotations

from typing import cast

from numpy.typing import ArrayLike

from polarfw._base import defaults
from polarfw._base.errors import InputError, brief
from polarfw._base.sizes import check_length
from polarfw._information.law import Law
from polarfw._params.registry import registry
from polarfw._params.values import MismatchError, coerce
from polarfw.core import specs
from polarfw.core.code import Code, Scheme
from polarfw.core.limits import Limits
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Polarizer
from polarfw_kernels import UnsupportedError
from polarfw_kernels import instruction_set as _instruction_set


def scheme(name: str | type[Scheme], /, **parameters: object) -> Scheme:
    """Set and check a scheme's parameters, without designing a code.

    Args:
        name: A name from `polarfw list`, or a subclass of `Scheme`.
        parameters: The scheme's parameters, as `polarfw show` lists them. A channel may be a spec,
            such as "bsc:0.1".

    Returns:
        The scheme. Its `design()` makes the code.

    Example:
        >>> import polarfw
        >>> polarfw.scheme("wiretap", n=1024, eve="bsc:0.3").eve
        Bsc(p=0.3)
    """
    instruction_set()
    if isinstance(name, type) and issubclass(name, Scheme):
        return name.create(parameters)
    if not isinstance(name, str):
        raise InputError(f"{brief(name)} is no scheme; give a name that `polarfw list` shows")
    return cast(Scheme, registry().find("scheme", name).create(parameters))


def design(name: str | type[Scheme], /, **parameters: object) -> Code:
    """Design a code.

    Args:
        name: A scheme's name from `polarfw list`, or a subclass of `Scheme`.
        parameters: The scheme's parameters, as `polarfw show` lists them. A channel may be a spec,
            such as "bsc:0.1".

    Returns:
        The `Code`. A `DesignError` says why no code meets the parameters, and what would help.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("wiretap", n=1024, bob="bsc:0.02", eve="bsc:0.2")
        >>> code.n, code.k, code.figures.leakage["eve"].kind
        (1024, 160, 'bound')
    """
    return scheme(name, **parameters).design()


def limits(name: str | type[Scheme], /, **parameters: object) -> Limits:
    """Find the rates that a scheme's channels allow for very long codes.

    Args:
        name: A scheme's name from `polarfw list`, or a subclass of `Scheme`.
        parameters: The scheme's parameters, as `polarfw show` lists them. A channel may be a spec,
            such as "bsc:0.1".

    Returns:
        The capacity or the rate region, and the best input law.

    Example:
        >>> import polarfw
        >>> round(polarfw.limits("wiretap", bob="bsc:0.05", eve="bsc:0.2").capacity, 4)
        0.4355
    """
    return scheme(name, **parameters).limits()


def polarize(
    channel: str | Channel | ArrayLike,
    n: int,
    *,
    p1: float = 0.5,
    polarizer: str | Polarizer = defaults.POLARIZER,
) -> Profile:
    """Rate every bit-channel of a polar code.

    Args:
        channel: A spec such as "bsc:0.11", a `Channel`, or a transition table.
        n: The block length, a power of two.
        p1: The probability that the channel's input is 1.
        polarizer: A polarizer, or its spec.

    Returns:
        Each index's error probability, Bhattacharyya parameter and capacity, shaped (n,).

    Example:
        >>> import polarfw
        >>> polarfw.polarize("bec:0.5", n=4).bhattacharyya.upper
        array([0.9375, 0.5625, 0.4375, 0.0625])
    """
    try:
        n, p1 = coerce(n, int), coerce(p1, float)
    except MismatchError as error:
        raise InputError(f"n={brief(n)} or p1={brief(p1)} is not valid; give {error}") from None
    check_length(n)
    if not 0 <= p1 <= 1:
        raise InputError(f"p1={p1} is out of range; give a value from 0 to 1")
    law = Law().draw("x", [1 - p1, p1]).observe("channel", specs.channel(channel), "x")
    return law.profile("x", "channel", n, specs.polarizer(polarizer))


def instruction_set() -> str:
    """Name the vector instructions that the kernels use. `POLARFW_SIMD` can force a set.

    Returns:
        "baseline", "avx2" or "avx512".

    Example:
        >>> import polarfw
        >>> polarfw.instruction_set() in ("baseline", "avx2", "avx512")
        True
    """
    try:
        return _instruction_set()
    except UnsupportedError as error:
        raise InputError(str(error)) from None


def require_code(given: object, function: str) -> None:
    """Refuse an argument of `function` that is no code, such as a scheme or its name."""
    if not isinstance(given, Code):
        raise InputError(f"{function} takes a code; make one with polarfw.design or polarfw.load")
