"""`polarfw encode`, `transmit` and `decode`."""

import contextlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from polarfw._base import defaults
from polarfw._base.errors import InputError, brief
from polarfw._channels.channel_set import simulated_members
from polarfw._cli.arguments import named_values
from polarfw._cli.targets import WHOLE_NUMBER, F
from polarfw._cli.terminal import print_text, printing_apart_from, progress_bar, warn
from polarfw._cli.transfers import (
    print_label_order,
    print_raw_secrecy,
    print_transfer,
    warn_of_transfer,
)
from polarfw._design.saved import load
from polarfw._io.outputs import all_or_none, check_apart, guarding, is_stdout, replacing
from polarfw._io.text import PathLike
from polarfw._transfer.arguments import (
    Files,
    by_message,
    key_files,
    key_paths,
    receiver_and_message,
)
from polarfw._transfer.planning import plan_for_frames
from polarfw._transfer.receiving import decode_array, decode_file
from polarfw._transfer.seeds import read_seed
from polarfw._transfer.sending import encode_array, encode_file, transmit_file
from polarfw.core.code import Code
from polarfw.core.reports import simulated_text

_CODE = click.argument("saved", metavar="CODE.json")
_SETTINGS = click.argument("settings", nargs=-1, metavar="[CHANNEL=SPEC]...")
_KEY = click.option("--key", multiple=True, metavar="[MESSAGE=]FILE", help="Shared random bytes.")
_RAW = click.option(
    "--raw", is_flag=True, help="Plain .npy arrays, a row a frame, with no framing."
)
_FIRST_FRAME = click.option(
    "--first-frame",
    type=WHOLE_NUMBER,
    metavar="N",
    help="With --raw, the first row's number.  [default: 0]",
)
_PUBLIC_SEED = click.option(
    "--public-seed", metavar="SEED.bin", help="With --raw, the public seed of the frames."
)


def _out(metavar: str) -> Callable[[F], F]:
    return click.option("--out", required=True, metavar=metavar, help="The file to write, or -.")


@click.command()
@_CODE
@click.argument("sources", nargs=-1, required=True, metavar="[MESSAGE=]FILE...")
@_out("SENT.npy")
@_KEY
@click.option("--pad-to", metavar="SIZE", help="Make as many frames as a file of this size does.")
@click.option("--label", metavar="LABEL.json", help="Also write the transfer's public facts here.")
@_RAW
@_FIRST_FRAME
@_PUBLIC_SEED
@click.option(
    "--new-public-seed",
    metavar="SEED.bin",
    help="With --raw, draw a public seed and write it here.",
)
def encode(
    saved: str,
    sources: Sequence[str],
    out: str,
    key: Sequence[str],
    pad_to: str | None,
    label: str | None,
    raw: bool,
    first_frame: int | None,
    public_seed: str | None,
    new_public_seed: str | None,
) -> None:
    """Encode a file, or one for each message."""
    seeds = {"--public-seed": public_seed, "--new-public-seed": new_public_seed}
    _check_raw_options(
        raw, {"--first-frame": first_frame, **seeds}, {"--pad-to": pad_to, "--label": label}
    )
    with guarding(out, label, new_public_seed), progress_bar("encoding"):
        code = load(saved)
        given = _files_by_message(sources) or {}
        keys = _files_by_message(key)
        if raw:
            key_names = list(by_message(code, given, list(code.messages)))
            kept = key_paths(key_files(code, keys, key_names))
            with _senders_seed(code, public_seed, new_public_seed, out, kept) as seed:
                frames = encode_array(
                    code, given, out, key=keys, first_frame=first_frame or 0, public_seed=seed
                )
        else:
            frames = encode_file(code, given, out, key=keys, pad_to=pad_to, label=label).frames
    for note in code.figures.notes:
        warn(note)
    with printing_apart_from(out, label, new_public_seed):
        print_text(f"{frames} frames of {code.channel_uses} channel uses")
        if not raw:
            plan = plan_for_frames(code, frames)
            print_transfer(code, plan, pad_to)
            print_label_order(code, label)
            warn_of_transfer(code, plan)
        elif code.figures.leakage:
            print_raw_secrecy(has_seed=seed is not None)
            if keys:
                print_text(f"Go on in the key with --first-frame {(first_frame or 0) + frames}.")
    if any(party.eavesdrops for party in code.receivers.values()):
        warn(
            "send this signal only once, since an eavesdropper who hears it twice learns far more; "
            "to send again, encode again"
        )


@click.command()
@_CODE
@click.argument("signal", metavar="SENT.npy")
@_SETTINGS
@_out("HEARD.npy")
@click.option("--receiver", metavar="NAME", help="Whose channel to use.  [default: the first]")
@click.option("--seed", type=WHOLE_NUMBER, metavar="N", help="Makes the noise repeatable.")
def transmit(
    saved: str,
    signal: str,
    settings: Sequence[str],
    out: str,
    receiver: str | None,
    seed: int | None,
) -> None:
    """Pass an encoded file through one receiver's channel."""
    with guarding(out), progress_bar("transmitting"):
        code = load(saved).on(**named_values(settings))
        transmit_file(code, signal, out, receiver=receiver, rng=seed)
    party, _ = receiver_and_message(code, receiver)
    if member := simulated_members(code).get(party.hears):
        with printing_apart_from(out):
            print_text(simulated_text({party.hears: member}))


@click.command()
@_CODE
@click.argument("signal", metavar="HEARD.npy")
@_SETTINGS
@_out("FILE")
@_KEY
@click.option(
    "--receiver",
    metavar="NAME",
    help="Who decodes.  [default: as in `transmit`, or else the first]",
)
@click.option("--message", metavar="NAME", help="Which message.  [default: the receiver's first]")
@click.option(
    "--decoder", default=defaults.DECODER, show_default=True, metavar="SPEC", help="The decoder."
)
@click.option("--label", metavar="LABEL.json", help="The sender's label, for bare samples.")
@click.option("--like", metavar="SENT.npy", help="Take the label from this signal file.")
@click.option("--llr", is_flag=True, help="The samples are LLRs, ln P(y|0)/P(y|1).")
@_RAW
@_FIRST_FRAME
@_PUBLIC_SEED
def decode(
    saved: str,
    signal: str,
    settings: Sequence[str],
    out: str,
    key: Sequence[str],
    label: str | None,
    like: str | None,
    raw: bool,
    first_frame: int | None,
    public_seed: str | None,
    **options: Any,
) -> None:
    """Decode and check a file. A damaged one gets exit status 1, and its failed frames."""
    raw_options = {"--first-frame": first_frame, "--public-seed": public_seed}
    _check_raw_options(raw, raw_options, {"--label": label, "--like": like})
    with guarding(out), progress_bar("decoding"):
        code = load(saved).on(**named_values(settings))
        options["key"] = _files_by_message(key)
        if raw:
            seed = _given_seed(code, public_seed, "--public-seed SEED.bin, with the sender's file")
            frames, failed = decode_array(
                code, signal, out, first_frame=first_frame or 0, public_seed=seed, **options
            )
        else:
            failed = decode_file(code, signal, out, like=like, label=label, **options)
    if raw:
        if failed:
            warn(f"{len(failed)} of {frames} frames failed their CRC: {brief(failed, 200)}")
    else:
        with printing_apart_from(out):
            name = "the file" if is_stdout(out) else out
            print_text(f"{name} is whole: its SHA-256 matches the sender's")
            if failed:
                print_text(f"frames lost, and made up for by the outer code: {len(failed)}")


def _files_by_message(given: Sequence[str]) -> Files | None:
    """The files of MESSAGE=FILE arguments. A lone file needs no message's name."""
    if len(given) == 1 and not re.match(r"w\d*=", given[0]):
        return given[0]
    return named_values(given) or None


def _given_seed(code: Code, path: str | None, option: str) -> bytes | None:
    """The public seed in a user's file. `option` mends the lack of one that the code needs."""
    if path is not None:
        return read_seed(code, path)
    if code.needs_public_seed:
        raise InputError(
            "this code was designed with advantage, which holds only with a true public seed; "
            f"add {option}"
        )
    return None


@contextlib.contextmanager
def _senders_seed(
    code: Code, given: str | None, new: str | None, out: str, inputs: Sequence[PathLike]
) -> Iterator[bytes | None]:
    """The public seed of an array. A new one is written with the signal `out`, and after it."""
    if new is None:
        yield _given_seed(code, given, "--new-public-seed SEED.bin, and give Bob that file")
        return
    if given is not None:
        raise InputError("--public-seed and --new-public-seed both give the seed; keep one")
    check_apart(new, *inputs)
    if Path(new).is_file() and Path(new).stat().st_size and not Path(out).exists():
        raise InputError(
            f"{new} may be the seed of another signal, which is lost without it; "
            "give the new seed another name"
        )
    seed = code.new_public_seed()
    with all_or_none(out, new):
        yield seed
        with replacing(new) as file:
            file.write(seed)


def _check_raw_options(
    raw: bool, raw_options: Mapping[str, object], file_options: Mapping[str, object]
) -> None:
    for flag, value in raw_options.items():
        if value is not None and not raw:
            raise InputError(f"{flag} goes with --raw; a file's label selects its public bits")
    for flag, value in file_options.items():
        if raw and value is not None:
            raise InputError(f"{flag} is for files, and --raw arrays have no framing; drop one")


COMMANDS = (encode, transmit, decode)
