"""The short ways into the library."""

from typing import cast

from numpy.typing import ArrayLike

from polarfw._model import specs
from polarfw._model.law import Law
from polarfw._model.registry import registry
from polarfw._model.values import MismatchError, coerce
from polarfw.core.code import Code
from polarfw.core.errors import InputError, brief
from polarfw.core.limits import Limits
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Polarizer
from polarfw.core.scheme import Scheme
from polarfw.core.sizes import check_length
from polarfw_kernels import UnsupportedError
from polarfw_kernels import instruction_set as _instruction_set


def scheme(name: str | type[Scheme], /, **parameters: object) -> Scheme:
    """An installed scheme, or a scheme class, with its parameters set and checked."""
    instruction_set()
    if isinstance(name, type) and issubclass(name, Scheme):
        return name.create(parameters)
    if not isinstance(name, str):
        raise InputError(f"{brief(name)} is no scheme; give a name that `polarfw list` shows")
    return cast(Scheme, registry().find("scheme", name).create(parameters))


def design(name: str | type[Scheme], /, **parameters: object) -> Code:
    """Design a code of an installed scheme, or of a scheme class, with these parameters."""
    return scheme(name, **parameters).design()


def limits(name: str | type[Scheme], /, **parameters: object) -> Limits:
    """A scheme's capacity or rate region, and its best input law."""
    return scheme(name, **parameters).limits()


def polarize(
    channel: str | Channel | ArrayLike,
    n: int,
    *,
    p1: float = 0.5,
    polarizer: str | Polarizer = "tal-vardy",
) -> Profile:
    """The profile of a channel's n bit-channels, when its input is 1 with probability `p1`.

    >>> polarize("bec:0.5", n=4).bhattacharyya.upper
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
    """The vector instructions in use: `baseline`, `avx2` or `avx512`."""
    try:
        return _instruction_set()
    except UnsupportedError as error:
        raise InputError(str(error)) from None
