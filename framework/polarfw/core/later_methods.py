"""Calling the methods that `Scheme` and `Code` have gained since a release.

A released subclass may use such a name for something of its own, such as a parameter
`own_encoder`. polarfw passes that member over, and calls the method that it hides.
"""

import functools
import inspect
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Concatenate, ParamSpec, TypeVar

from polarfw.core.declarations import IgnoredMemberWarning

P = ParamSpec("P")
R = TypeVar("R")


def later_method(plugin: object, usual: Callable[Concatenate[Any, P], R]) -> Callable[P, R]:
    """A plugin's nearest override of a base class's method `usual`, or else that method."""
    return next(overrides(plugin, usual))


def overrides(plugin: object, usual: Callable[Concatenate[Any, P], R]) -> Iterator[Callable[P, R]]:
    """Each method of a plugin with the name and the arguments of `usual`, the nearest first."""
    name = usual.__name__
    for cls in type(plugin).__mro__:
        member: Any = vars(cls).get(name)
        if isinstance(member, functools.cached_property) or not _is_method(member):
            continue
        bound = member.__get__(plugin, type(plugin))
        if member is usual or _takes(bound, _arguments(usual)):
            yield bound
        else:
            warnings.warn(
                f"`{name}` of {cls.__name__} is ignored; "
                f"to override polarfw's, it must take ({', '.join(('self', *_arguments(usual)))})",
                IgnoredMemberWarning,
                stacklevel=1,
            )


def _is_method(member: object) -> bool:
    return inspect.isfunction(member) or inspect.ismethoddescriptor(member)


@functools.cache
def _arguments(usual: Callable[..., object]) -> tuple[str, ...]:
    return tuple(inspect.signature(usual).parameters)[1:]


def _takes(method: Callable[..., object], arguments: tuple[str, ...]) -> bool:
    try:
        inspect.signature(method).bind(*arguments)
    except TypeError:
        return False
    return True
