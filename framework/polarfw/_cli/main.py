"""The entry point: it gathers the commands, and turns every failure into an exit status."""

import contextlib
import errno
import importlib
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

import click

from polarfw._base.errors import PolarError, RunError, brief, unknown
from polarfw._base.wording import printable
from polarfw._cli.arguments import check_flags, join_settings
from polarfw._cli.terminal import warn
from polarfw._design.api import instruction_set
from polarfw._params.registry import registry
from polarfw._version import __version__


def _print_version(context: click.Context, _: object, asked: bool) -> None:
    if asked:
        from polarfw._params.builds import own_digest  # no other command needs it to start

        click.echo(f"polarfw {__version__} ({instruction_set()}), build {own_digest()}")
        context.exit()


_MODULES = {
    "catalogue": ("list", "show"),
    "limits": ("limits",),
    "design": ("design",),
    "run": ("run",),
    "results": ("plot", "export"),
    "files": ("encode", "transmit", "decode"),
    "kit": ("new", "check"),
}
"""The built-in commands, by the module of this package whose `COMMANDS` holds them."""


def _plugin_commands() -> dict[str, click.Command]:
    """The commands of plugins. The first keeps a name, and a broken hook is set aside."""
    found: dict[str, click.Command] = {}
    for plugin, hook in registry().commands.items():
        try:
            commands: list[Any] = list(hook() or ())
            if not all(isinstance(each, click.Command) and each.name for each in commands):
                raise TypeError("polarfw_commands must return a list of click commands")
        except Exception as error:
            warnings.warn(
                f"the commands of {plugin!r} are broken: {brief(error, 200)}", stacklevel=1
            )
        else:
            own = {command.name: command for command in commands}
            found = own | found
    return found


class _LazyGroup(click.Group):
    """Imports only the module of the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        built_in = [name for names in _MODULES.values() for name in names]
        return built_in + [name for name in _plugin_commands() if name not in built_in]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module, names in _MODULES.items():
            if cmd_name in names:
                commands = importlib.import_module(f"polarfw._cli.{module}").COMMANDS
                return next(command for command in commands if command.name == cmd_name)  # type: ignore[no-any-return]
        added = _plugin_commands()
        if cmd_name in added:
            return added[cmd_name]
        raise unknown("command", cmd_name, self.list_commands(ctx))

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and any(each.name == "settings" for each in command.params):
            rest = join_settings(rest)
            check_flags(command, rest)
        return name, command, rest


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version, the instruction set in use, and a digest of the code.",
)
def cli() -> None:
    """Design and simulate polar codes for secrecy and multi-user channels.

    Start with `polarfw list`, and then `polarfw run SCHEME`.
    """
    instruction_set()  # This refuses a bad POLARFW_SIMD before any command starts.


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    try:
        with _plain_warnings():
            status = cli.main(arguments, "polarfw", standalone_mode=False)
        if sys.stdout is not None:
            sys.stdout.flush()
    except click.ClickException as error:
        with contextlib.suppress(OSError):
            error.show()
        return error.exit_code
    except PolarError as error:
        return _fail(str(error), 1 if isinstance(error, RunError) else 2)
    except (KeyboardInterrupt, click.Abort):
        return _fail("interrupted", 130)
    except BrokenPipeError:  # the reader has gone, as `head` does
        return 1
    except MemoryError:
        return _fail("out of memory; try a smaller n, or --workers 1", 1)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EBADF) and error.filename is None:
            return _fail(f"cannot write the output: {error.strerror}", 1)
        return _fail(str(error), 1)
    finally:
        _flush_or_discard(sys.stdout)
        _flush_or_discard(sys.stderr)
    return status if isinstance(status, int) else 0


@contextlib.contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each warning that is meant for users once, as the commands' own are printed."""
    seen: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, UserWarning):
            usual(message, category, *place, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            warn(str(message))

    with warnings.catch_warnings():
        warnings.filterwarnings("always", category=UserWarning, module="polarfw")
        warnings.showwarning = show
        yield


def _flush_or_discard(stream: TextIO | None) -> None:
    """Flush a stream. One that fails is sent to /dev/null, or it would fail again at exit."""
    if stream is not None:
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _fail(message: str, status: int) -> int:
    with contextlib.suppress(OSError):
        click.echo(f"error: {printable(message)}", err=True)
    return status
