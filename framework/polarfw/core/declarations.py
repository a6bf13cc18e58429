"""How a plugin's capabilities are found. `capabilities.py` says which there are.

The plugin's classes are searched from its own to its furthest base. For each capability, the first
class that states it decides, whether in a method marked `@declares` or by a released member. If a
class before that one replaces a method that the capability stands in for, it has its default.

A *released member* is what the manual calls a plain member, such as `keeps_bounds = True`.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple, Self

import attrs

from polarfw._base.errors import InputError, brief, unknown
from polarfw._params.parameters import name_of
from polarfw.core.released_members import UNRELATED, Members

_MOST_KEPT = 64
_kept: dict[tuple[type, int], tuple[object, Any]] = {}
"""Frozen plugins and their capabilities, by id. Holding the plugin keeps its id from reuse."""


class IgnoredMemberWarning(UserWarning):
    """A released member of a plugin has a value that cannot be used."""


@attrs.frozen
class Declaration:
    """A method that `declares` has marked."""

    method: Callable[[Any], object]


def declares(method: Callable[[Any], Capabilities]) -> Declaration:
    """Mark the method that returns the capabilities of a channel, a polarizer or a decoder.

    polarfw finds the method by this mark, so it may have any name. It states only the capabilities
    that it names; the others are inherited. Once marked, it cannot be called: read it by `of`.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import Decision, DecoderCapabilities, successive_cancellation
        >>> class Plain:
        ...     def decode(self, block, llr):
        ...         return Decision(successive_cancellation(block, llr))
        ...
        ...     @polarfw.declares
        ...     def capabilities(self):
        ...         return DecoderCapabilities(keeps_bounds=True)
        >>> DecoderCapabilities.of(Plain()).keeps_bounds
        True
    """
    if not callable(method):
        raise InputError(f"@polarfw.declares marks a plain method, not a {type(method).__name__}")
    return Declaration(method)


class Form(NamedTuple):
    """The values that a capability may have: a test for them, and the same in words."""

    fits: Callable[[Any], bool]
    words: str


def capability(default: object, form: Form, stands_in_for: tuple[str, ...] = ()) -> Any:
    """A field of a `Capabilities` class, and the plugin's methods that using it passes over."""
    return attrs.field(default=default, metadata={"form": form, "stands_in_for": stands_in_for})


class Capabilities:
    """The base of the three values in `capabilities.py`."""

    __slots__ = ("_stated",)
    _stated: Mapping[str, object]
    _kind: ClassVar[str]

    def __new__(cls, **stated: object) -> Self:
        """Keep what was named, since a capability that is left out differs from one set to None."""
        known = attrs.fields_dict(cls)  # type: ignore[arg-type]
        for name in stated:
            if name not in known:
                raise unknown("capability", name, known)
        self = super().__new__(cls)
        object.__setattr__(self, "_stated", stated)
        return self

    @classmethod
    def of(cls, plugin: object) -> Self:
        """All the capabilities that hold for a plugin. A wrong declaration raises `InputError`."""
        key = cls, id(plugin)
        if (kept := _kept.get(key)) is not None:
            return kept[1]  # type: ignore[no-any-return]
        found, ignored = cls._read(plugin)
        for fault in ignored.values():
            warnings.warn(f"{fault}. It is ignored", IgnoredMemberWarning, stacklevel=1)
        is_frozen = type(plugin).__setattr__ is cls.__setattr__  # attrs shares that function
        if is_frozen:
            if len(_kept) >= _MOST_KEPT:
                _kept.clear()
            _kept[key] = plugin, found
        return found

    @classmethod
    def _read(cls, plugin: object) -> tuple[Self, dict[str, str]]:
        """The capabilities, and what is wrong with each released member that was ignored."""
        raise NotImplementedError


def ignored_members(kind: type[Capabilities], plugin: object) -> dict[str, str]:
    """What is wrong with each released member of a plugin that cannot be used."""
    return kind._read(plugin)[1]


class Search:
    """One search through a plugin's classes for the capabilities of one kind."""

    def __init__(self, kind: type[Capabilities], plugin: object) -> None:
        self._kind, self._plugin = kind, plugin
        self._fields = attrs.fields_dict(kind)  # type: ignore[arg-type]
        self._classes = [
            (vars(cls), dict(self._stated_by(cls))) for cls in type(plugin).__mro__[:-1]
        ]
        self.values: dict[str, Any] = {}
        self.declared: set[str] = set()
        self.malformed: dict[str, str] = {}
        """For each released member with a wrong value, what is wrong."""
        self.raising: dict[str, str] = {}
        """The same for each one that raises an exception."""

    def run(self, members: Members) -> None:
        """Find each capability that has no value yet."""
        for name in self._fields:
            if name not in self.values:
                self.find(name, members)

    def find(self, name: str, members: Members) -> None:
        """Give one capability its value, if the plugin states it and it still holds."""
        methods = self._fields[name].metadata["stands_in_for"]
        is_released = name in members
        is_on_object = is_released and name in getattr(self._plugin, "__dict__", ())
        if is_on_object and self._adapt(name, members):
            return
        for namespace, stated in self._classes:
            if name in stated:
                self.declared.add(name)
                self._take(name, stated[name])
                return
            if is_released and name in namespace and self._adapt(name, members):
                return
            if not namespace.keys().isdisjoint(methods):
                return
        if is_released:  # a wrapper may pass the member on by `__getattr__`
            self._adapt(name, members)

    def refuse(self, name: str, wanted: str) -> None:
        """Raise for a declared value. A released member is only dropped, since it has worked."""
        value = self.values.pop(name)
        fault = f"`{name}` of {self._label} is {brief(repr(value))}, but must be {wanted}"
        if name in self.declared:
            raise InputError(fault)
        self.malformed[name] = fault

    @property
    def _label(self) -> str:
        return f"the {self._kind._kind} {name_of(type(self._plugin))}"

    def _adapt(self, name: str, members: Members) -> bool:
        """Read a released member, and return whether it speaks of the capability."""
        try:
            value = members[name](getattr(self._plugin, name))
        except AttributeError:
            return False
        except Exception as error:
            self.raising[name] = f"`{name}` of {self._label} raises {brief(repr(error), 120)}"
            return True
        if value is not UNRELATED:
            self._take(name, value)
        return value is not UNRELATED

    def _take(self, name: str, value: object) -> None:
        field = self._fields[name]
        self.values[name] = value
        is_withdrawn = value is None and field.default is None
        if not is_withdrawn and not field.metadata["form"].fits(value):
            self.refuse(name, field.metadata["form"].words)

    def _stated_by(self, cls: type) -> Iterator[tuple[str, object]]:
        for name, member in vars(cls).items():
            if isinstance(member, Capabilities):
                raise InputError(
                    f"`{name}` of {self._label} is not declared; "
                    "return it from a method with @polarfw.declares above it"
                )
            if not isinstance(member, Declaration):
                continue
            try:
                value = member.method(self._plugin)
            except InputError as error:
                raise InputError(f"in `{name}` of {self._label}, {error}") from None
            if not isinstance(value, self._kind):
                raise InputError(
                    f"`{name}` of {self._label} returns a {type(value).__name__}, "
                    f"but must return {self._kind.__name__}"
                )
            yield from value._stated.items()
