"""The interface that a plugin implements."""

import abc
from collections.abc import Mapping
from typing import ClassVar, Self, cast

import attrs

from polarfw.core.chain import Sets
from polarfw.core.code import Code
from polarfw.core.errors import InputError, unknown
from polarfw.core.limits import Limits
from polarfw.core.parameters import Component, Record, annotations, create, parameter_fields, plain
from polarfw.core.protocols import Channel, at_rate
from polarfw.core.services import services
from polarfw.core.sizes import MAX_N, check_frame, check_length


class Scheme(Component, abc.ABC):
    """A family of codes: a frozen attrs class whose fields are its parameters.

    `design` makes the choices, and `build` makes a code of them. A saved code is the
    parameters and the sets, so `build` must choose nothing and read no file.
    """

    __slots__ = ()
    name: ClassVar[str]
    paper: ClassVar[str] = ""
    any_length: ClassVar[bool] = False
    """Whether its `n` may be any number of channel uses, and not only a power of two."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if isinstance(n := getattr(self, "n", None), int):
            if n > 0 and n & (n - 1) and not self.any_length:
                check_length(n, mend=f", since {self.name} needs one. polar takes any length")
            check_length(n if n < 1 or n > MAX_N else 1)
            check_frame(n, getattr(self, "blocks", None) or 1)

    @abc.abstractmethod
    def design(self) -> Code:
        """Choose the index sets, or raise `DesignError` with the mend."""

    @abc.abstractmethod
    def build(self, sets: Sets) -> Code:
        """The code that has these sets."""

    @abc.abstractmethod
    def limits(self) -> Limits:
        """What the channels allow as the length grows."""

    @classmethod
    def create(cls, values: Mapping[str, object]) -> Self:
        """An instance from values as users give them, dotted names included."""
        defaults = {field.name: field.default for field in parameter_fields(cls)}
        return create(cls, services().expand(values, defaults))

    def parameters(self) -> Record:
        """The parameters as JSON holds them."""
        return {f.name: plain(getattr(self, f.name)) for f in parameter_fields(type(self))}

    def for_each(self, users: int, *names: str) -> None:
        """From `validate`: give tuple parameters one item for each user, repeating a single one."""
        for name in names:
            items = getattr(self, name)
            if len(items) not in (1, users):
                raise InputError(f"{name} has {len(items)} values; give one, or {users}")
            self.settle(**{name: items * (users // len(items))})

    def surroundings(self) -> tuple[str, ...]:
        """The parameters that describe the world and not the code: by default, the channels."""
        kinds = annotations(type(self))
        return tuple(f.name for f in parameter_fields(type(self)) if kinds[f.name] is Channel)

    def with_channels(self, changes: Mapping[str, object], rate: float) -> Self:
        """This scheme in other surroundings, for a code of `rate` message bits a use."""
        current = {f.name: getattr(self, f.name) for f in parameter_fields(type(self))}
        allowed = self.surroundings()
        for dotted in changes:
            if (name := dotted.partition(".")[0]) not in current:
                raise unknown("parameter", name, allowed, " of a designed code")
            if name not in allowed:
                raise InputError(
                    f"{name} is fixed in a designed code, where only {', '.join(allowed)} can "
                    f"change; design it again from the scheme {self.name}"
                )
        values = services().expand(changes, current)
        for name, value in values.items():
            if annotations(type(self))[name] is Channel:
                values[name] = at_rate(
                    cast(Channel, services().convert(type(self), name, value)), rate
                )
        return attrs.evolve(self, **values)  # type: ignore[misc]


def scheme_of(code: Code) -> Scheme:
    """The scheme of a code, which itself knows it only as a `Builder`."""
    return cast(Scheme, code.scheme)
