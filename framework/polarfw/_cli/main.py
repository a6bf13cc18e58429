"""The entry point: it gathers the commands, and turns every failure into an exit status."""

import importlib
import os
import sys
from collections.abc import Sequence

import click

from polarfw._api import instruction_set
from polarfw._base.errors import PolarError, RunError, printable, unknown
from polarfw._version import __version__


def _version(context: click.Context, _: object, asked: bool) -> None:
    if asked:
        click.echo(f"polarfw {__version__} ({instruction_set()})")
        context.exit()


_MODULES = {
    "catalogue": ("list", "show"),
    "studies": ("limits", "design", "run"),
    "results": ("plot", "export"),
    "files": ("encode", "transmit", "decode"),
    "kit": ("new", "check"),
}


class _Commands(click.Group):
    """Imports only the module of the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _MODULES.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module, names in _MODULES.items():
            if cmd_name in names:
                commands = importlib.import_module(f"polarfw._cli.{module}").COMMANDS
                return next(command for command in commands if command.name == cmd_name)  # type: ignore[no-any-return]
        raise unknown("command", cmd_name, self.list_commands(ctx))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_version,
    help="Show the version and the instruction set in use.",
)
def cli() -> None:
    """Design and simulate polar codes for secrecy and multi-user channels.

    Start with `polarfw list`, and then `polarfw run SCHEME`.
    """
    instruction_set()


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    try:
        status = cli.main(arguments, "polarfw", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except PolarError as error:
        return _fail(str(error), 1 if isinstance(error, RunError) else 2)
    except (KeyboardInterrupt, click.Abort):
        return _fail("interrupted", 130)
    except BrokenPipeError:  # the reader has gone, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except MemoryError:
        return _fail("out of memory; try a smaller n, or --workers 1", 1)
    except OSError as error:
        return _fail(str(error), 1)
    return status if isinstance(status, int) else 0


def _fail(message: str, status: int) -> int:
    click.echo(f"error: {printable(message)}", err=True)
    return status
