"""Finds plugins by entry point. One that is broken is set aside with its reason."""

import contextlib
import functools
import re
import sys
import traceback
from collections.abc import Callable, Iterable
from typing import Any

import attrs
import pluggy

from polarfw._base.errors import InputError, brief, unknown
from polarfw._params import hooks
from polarfw._params.arguments import check_class
from polarfw._params.distributions import Plugin, installed_plugins
from polarfw._params.kinds import KINDS

_LIBRARIES = {
    "polarfw",
    "polarfw_kernels",
    "attr",
    "numpy",
    "scipy",
    "pluggy",
    *sys.stdlib_module_names,
}


def origin(error: BaseException) -> str:
    """The last line of a plugin's own code that an error passed, or "" if it passed none."""
    places = [
        f"{frame.f_code.co_filename}, line {line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in _LIBRARIES
        and not frame.f_code.co_filename.startswith("<")
    ]
    return places[-1] if places else ""


@attrs.frozen
class Entry:
    """A class that a plugin offers."""

    cls: type[Any]
    distribution: str


@attrs.define
class Registry:
    """The classes of each kind by name, and the plugins that failed."""

    entries: dict[str, dict[str, Entry]] = attrs.Factory(lambda: {kind: {} for kind in KINDS})
    broken: list[tuple[str, str]] = attrs.Factory(list)
    commands: dict[str, Callable[[], Iterable[object] | None]] = attrs.Factory(dict)
    """The hook of each plugin that adds commands."""
    product_channel: Callable[..., object] | None = None
    """The hook that makes the channel `A+B`."""
    plugins: list[Plugin] = attrs.Factory(list)
    """The entry points that were found."""

    def add(self, name: str, distribution: str, load: Callable[[], object]) -> None:
        """Take all of a plugin's classes, or none."""
        try:
            # What a plugin prints must not end up among the results on stdout.
            with contextlib.redirect_stdout(sys.stderr):
                manager = _manager(load())
                offered = self._offers(manager)
                makes_products = bool(manager.hook.polarfw_product_channel.get_hookimpls())
                if makes_products and self.product_channel is not None:
                    raise InputError("another plugin has the hook polarfw_product_channel")
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a plugin may even call sys.exit
            place = f" ({origin(error)})" if origin(error) else ""
            self.broken.append((name, brief(f"{type(error).__name__}: {error}", 400) + place))
            return
        for (kind, taken), cls in offered.items():
            self.entries[kind][taken] = Entry(cls, distribution)
        if makes_products:
            self.product_channel = manager.hook.polarfw_product_channel
        if (hook := manager.hook.polarfw_commands).get_hookimpls():
            self.commands[name] = lambda: [command for commands in hook() for command in commands]

    def find(self, kind: str, name: str) -> type[Any]:
        """The class of that kind and name."""
        if name in self.entries[kind]:
            return self.entries[kind][name].cls
        for plugin, reason in self.broken:
            if plugin == name:
                raise InputError(f"the plugin {name!r} is broken ({reason}); mend or reinstall it")
        error = unknown(kind, name, sorted(self.entries[kind]))
        if self.broken:
            plugins = ", ".join(plugin for plugin, _ in self.broken)
            raise InputError(
                f"{error}. It may be in a broken plugin ({plugins}): see `polarfw list`"
            )
        raise error

    def _offers(self, manager: pluggy.PluginManager) -> dict[tuple[str, str], type]:
        offered: dict[tuple[str, str], type] = {}
        for kind in KINDS:
            for classes in getattr(manager.hook, f"polarfw_{kind}s")():
                if isinstance(classes, str) or not isinstance(classes, Iterable):
                    name = getattr(classes, "__name__", "TheClass")
                    raise InputError(f"polarfw_{kind}s must return a list, as in [{name}]")
                for cls in classes:
                    name = _checked_name(kind, cls)
                    owner = self.entries[kind].get(name)
                    if owner is not None or (kind, name) in offered:
                        holder = owner.distribution if owner else "this plugin"
                        raise InputError(f"the {kind} name {name!r} is in use by {holder}")
                    offered[kind, name] = cls
        return offered


def _manager(plugin: object) -> pluggy.PluginManager:
    """The hooks of one plugin. An unknown one is an error, unless it is marked as optional."""
    manager = pluggy.PluginManager("polarfw")
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    known = [f"polarfw_{kind}s" for kind in (*KINDS, "command")]
    callers = {caller.name: caller for caller in manager.get_hookcallers(plugin) or ()}
    for hook, caller in callers.items():
        is_optional = all(each.optionalhook for each in caller.get_hookimpls())
        if not caller.has_spec() and not is_optional:
            raise unknown("hook", hook, known)
    for hook in known:
        if callable(getattr(plugin, hook, None)) and not manager.parse_hookimpl_opts(plugin, hook):
            raise InputError(f"{hook} is not marked; put @polarfw.hookimpl above it")
    if not callers:
        raise InputError(f"it has no hook; mark one of {known} with @polarfw.hookimpl")
    return manager


def _checked_name(kind: str, cls: object) -> str:
    if not isinstance(cls, type):
        raise InputError(f"polarfw_{kind}s must return classes, not {brief(cls)}")
    name = getattr(cls, "name", None)
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_-]*", name):
        raise InputError(f"{cls.__name__} needs a class variable `name`, in lower case")
    check_class(cls)
    abstract = getattr(cls, "__abstractmethods__", ())
    missing = [*abstract, *(member for member in KINDS[kind] if not hasattr(cls, member))]
    if missing:
        raise InputError(f"the {kind} {name!r} lacks {', '.join(sorted(missing))}")
    return name


@functools.cache
def registry() -> Registry:
    """Everything installed. polarfw's own plugins load first, so they keep their names."""
    plugins, damaged = installed_plugins()
    found = Registry(broken=damaged, plugins=plugins)
    for plugin in plugins:
        found.add(plugin.point.name, plugin.owner, plugin.point.load)
    return found
