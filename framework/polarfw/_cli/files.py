"""`polarfw encode`, `transmit` and `decode`."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import click

from polarfw._cli.targets import F, named_values
from polarfw._cli.terminal import print_text, progress_bar, warn
from polarfw._files.codes import load
from polarfw._files.outputs import check_apart
from polarfw._transfer.files import Files, decode_file, encode_file, transmit_file
from polarfw._transfer.signals import SignalFile

_CODE = click.argument("saved", metavar="CODE.json")
_SETTINGS = click.argument("settings", nargs=-1, metavar="[CHANNEL=SPEC]...")
_KEY = click.option("--key", multiple=True, metavar="[MESSAGE=]FILE", help="Shared random bytes.")


def _out(metavar: str) -> Callable[[F], F]:
    return click.option("--out", required=True, metavar=metavar, help="The file to write.")


def _files(given: Sequence[str]) -> Files | None:
    if len(given) == 1 and not re.match(r"w\d*=", given[0]):
        return given[0]
    return named_values(given) or None


@click.command()
@_CODE
@click.argument("sources", nargs=-1, required=True, metavar="[MESSAGE=]FILE...")
@_out("SENT.npy")
@_KEY
def encode(saved: str, sources: Sequence[str], out: str, key: Sequence[str]) -> None:
    """Encode a file, or one for each message."""
    code = load(saved)
    check_apart(out, saved)
    with progress_bar("encoding"):
        encode_file(code, _files(sources) or {}, out, key=_files(key))
    frames, figures = SignalFile(out).shape[0], code.figures
    print_text(f"{frames} frames of {code.channel_uses} channel uses")
    for name, figure in figures.leakage.items():
        print_text(
            f"leakage to {name} over all of them: {frames * figure.value:.3g} bits ({figure.kind})"
        )
    for note in figures.notes:
        warn(note)
    if (risk := frames * sum(figure.value for figure in figures.fer.values())) > 0.05:
        warn(
            f"about {min(risk, frames):.2g} frames may fail under sc; "
            f"for a safe transfer, design with fer={0.001 / frames:.0e}"
        )


@click.command()
@_CODE
@click.argument("signal", metavar="SENT.npy")
@_SETTINGS
@_out("HEARD.npy")
@click.option("--receiver", metavar="NAME", help="Whose channel to use.  [default: the first]")
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="Makes the noise repeatable.")
def transmit(
    saved: str,
    signal: str,
    settings: Sequence[str],
    out: str,
    receiver: str | None,
    seed: int | None,
) -> None:
    """Pass an encoded file through one receiver's channel."""
    check_apart(out, saved)
    with progress_bar("transmitting"):
        transmit_file(
            load(saved).on(**named_values(settings)), signal, out, receiver=receiver, rng=seed
        )


@click.command()
@_CODE
@click.argument("signal", metavar="HEARD.npy")
@_SETTINGS
@_out("FILE")
@_KEY
@click.option("--receiver", metavar="NAME", help="Who decodes.  [default: who heard it]")
@click.option("--message", metavar="NAME", help="Which message.  [default: the receiver's first]")
@click.option("--decoder", default="sc", show_default=True, metavar="SPEC", help="The decoder.")
@click.option("--like", metavar="SENT.npy", help="Take the frame numbers from this file.")
def decode(
    saved: str, signal: str, settings: Sequence[str], out: str, key: Sequence[str], **options: Any
) -> None:
    """Decode and check a file. A damaged one gets exit status 1, and its failed frames."""
    check_apart(out, saved)
    with progress_bar("decoding"):
        decode_file(
            load(saved).on(**named_values(settings)), signal, out, key=_files(key), **options
        )
    print_text(f"{out} is whole: its SHA-256 matches the sender's")


COMMANDS = (encode, transmit, decode)
