"""The exceptions of polarfw, and help with putting values into words."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

Changes: TypeAlias = Mapping[str, object]
"""New values of a scheme's parameters, by name."""


class PolarError(Exception):
    """A request that polarfw cannot meet. The message gives the cause and the mend.

    Example:
        >>> import polarfw
        >>> try:
        ...     polarfw.design("wiretap", bob="bsc:0.3", eve="bsc:0.1")
        ... except polarfw.PolarError as error:
        ...     print(type(error).__name__)
        DesignError
    """


class InputError(PolarError, ValueError):
    """A parameter, array or file is not valid.

    Example:
        >>> import polarfw
        >>> polarfw.channel("bsc:2")  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        polarfw._base.errors.InputError: in bsc:2, p=2 is out of range; give a value ...
    """


class DesignError(PolarError):
    """The parameters are valid, but no code meets them. The message is the cause and the advice.

    Args:
        cause: Why there is no code.
        advice: What to do: a clause, such as "try a larger n", or sentences that end in a stop.
        changes: Changes of the parameters that were tried, and of which any one gives a code. It
            is None if none were looked for.

    Example:
        >>> import polarfw
        >>> try:
        ...     polarfw.design("wiretap-hashed", n=16)
        ... except polarfw.DesignError as error:
        ...     print(error.changes)
        [{'n': 256}]
    """

    def __init__(
        self,
        cause: object = "",
        *args: object,
        advice: str = "",
        changes: Sequence[Changes] | None = None,
    ) -> None:
        if not advice:
            super().__init__(cause, *args)
        elif advice.endswith("."):
            super().__init__(f"{cause}. {advice}", *args)
        else:
            super().__init__(f"{cause}; {advice}", *args)
        self.cause, self.advice, self.changes = str(cause), advice, changes


class RunError(PolarError):
    """The request was valid, but the work failed: a full disk, a lost cluster, a damaged file.

    Example:
        >>> import polarfw
        >>> issubclass(polarfw.files.DamagedError, polarfw.RunError)
        True
    """


def brief(value: object, width: int = 60) -> str:
    """A user's value, short enough for a message."""
    text = " ".join(str(value).split())
    return text if len(text) <= width else text[: width - 3] + "..."


def short_repr(self: Any) -> str:
    """A `__repr__` for attrs classes, which cuts the longest fields to stay under 1000 letters."""
    with np.printoptions(threshold=12, edgeitems=2, precision=4):
        fields = {f.alias: repr(getattr(self, f.name)) for f in self.__attrs_attrs__ if f.repr}
    for width in (400, 150, 50):
        text = ", ".join(f"{name}={brief(value, width)}" for name, value in fields.items())
        if len(text) < 900:
            return f"{type(self).__name__}({text})"
    return f"{type(self).__name__}(...)"


def unknown(what: str, name: object, choices: Iterable[str], where: str = "") -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(choices)
    nearest = difflib.get_close_matches(str(name)[:100].lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? Choose" if nearest else "choose"
    mend = f"{hint} from: {', '.join(names)}" if names else "there are none"
    return InputError(f"unknown {what} {brief(name)!r}{where}; {mend}")
