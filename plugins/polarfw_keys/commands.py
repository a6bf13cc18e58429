"""`polarfw key enroll`, `reconstruct` and `measure`."""

import contextlib
import shlex
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import cast

import attrs
import click
import numpy as np

from polarfw import DesignError, FiniteChannel, InputError, RunError
from polarfw.commands import (
    check_apart,
    check_suffix,
    guarding,
    named_values,
    power_text,
    print_json,
    print_table,
    print_text,
    replacing,
    replacing_together,
    rounded,
    warn,
)
from polarfw.typing import Bits, Record
from polarfw_keys.code import LEAST_CHECK, KeyCode
from polarfw_keys.digest import DIGEST_BITS
from polarfw_keys.helper_files import (
    Enrolment,
    backup_name,
    check_not_swapped,
    is_helper,
    read_enrolment,
)
from polarfw_keys.measurement import measure_source
from polarfw_keys.readings import FORMATS, Readings, read_readings, read_together
from polarfw_keys.scheme import SecretKey

_STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")
_ROW = click.option("--row", type=click.IntRange(0), metavar="N", help="A row of an array, from 0.")
_FORMAT = click.option(
    "--format", type=click.Choice(FORMATS), help="How to read a file that could mean two things."
)
_COLUMN = click.option(
    "--column",
    metavar="NAME_OR_NUMBER",
    help="A table's column by its name or number from 0, a range such as 1-8, or all.",
)
_JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@click.group()
def key() -> None:
    """Make a secret key from a noisy reading, and get it back.

    A READING is raw bytes, a hex dump, text of 0 and 1, a table, or a .npy array.
    """


@key.command()
@click.argument("reading")
@click.argument("settings", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--helper", required=True, metavar="HELPER.json", help="Write the public helper.")
@click.option("--out", required=True, metavar="KEY", help="Write the key, as raw bytes.")
@_ROW
@_FORMAT
@_COLUMN
@_JSON
def enroll(
    reading: str,
    settings: Sequence[str],
    helper: str,
    out: str,
    row: int | None,
    format: str | None,
    column: str | None,
    as_json: bool,
) -> None:
    """Make a key and its helper file. `polarfw show secret-key` lists the parameters."""
    for output in (helper, out):
        check_apart(output, reading)
    with guarding(helper, out):
        check_not_swapped(helper, out)
        _warn_of_suffix(helper, ".json")
        _warn_of_suffix(out, ".bin")
        read = _one_reading(reading, row, format, column)
        given = named_values(settings)
        scheme = SecretKey.create({"n": read.cells.size, **given})
        _check_scheme(scheme, reading, read.cells.size)
        code = _with_whole_bytes(cast(KeyCode, scheme.design()))
        cells = read.cells[:, : scheme.n]
        try:
            code.figures = code.figures_for(cells)
        except InputError as error:
            raise InputError(f"{reading}, read as {read.how}: {error}") from None
        # The warnings of `enroll` are among the notes of those figures.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            secret, public = code.enroll(cells)
        # The file has a digest of its own, which covers its parameters too.
        enrolment = Enrolment(code, public[:, :-DIGEST_BITS], read.cells.size)
        backup = _save(enrolment, helper, secret, out)
    for note in code.figures.notes:
        warn(note)
    advice = [] if "fer" in given else [_default_fer_note(scheme.fer)]
    with _report_stream(out, helper):
        if as_json:
            notes = [*code.figures.notes, *advice]
            print_json({**code.summary(), "notes": notes, "read": {reading: read.how}})
            return
        print_text(f"Read {reading} as {read.how}.")
        print_text(f"A key of {secret.size} bits, from {scheme.n} cells.")
        if backup:
            print_text(f"{helper} was the helper of another key, and is kept as {backup}.")
        for note in advice:
            print_text(f"Note: {note}.")
        figures = {
            "chance that a later reading fails": code.figures.fer["bob"],
            "leakage, in bits": code.figures.leakage["eve"],
        }
        rows = [[name, f"{rounded(each.value):.3g}", each.kind] for name, each in figures.items()]
        distance = code.figures.advantage["eve"]
        rows.append(["advantage: distance from uniform", power_text(distance.value), distance.kind])
        print_table(["figure", "value", "kind"], rows)


@key.command()
@click.argument("reading")
@click.option("--helper", required=True, metavar="HELPER.json", help="The file from `enroll`.")
@click.option("--out", required=True, metavar="KEY", help="Write the key, as raw bytes.")
@click.option("--decoder", metavar="SPEC", help="The decoder.  [default: sc, and then a list]")
@_ROW
@_FORMAT
@_COLUMN
def reconstruct(
    reading: str,
    helper: str,
    out: str,
    decoder: str | None,
    row: int | None,
    format: str | None,
    column: str | None,
) -> None:
    """Get the key back from a later reading. If it does not fit, the exit status is 1."""
    check_apart(out, reading, helper)
    if is_helper(out):
        raise InputError(f"--out {out} is a helper file, which would be lost; write to another")
    if is_helper(reading) and not is_helper(helper):
        raise InputError(f"{reading} is a helper file; are the reading and --helper swapped?")
    _warn_of_suffix(out, ".bin")
    enrolment, read = read_enrolment(helper), _one_reading(reading, row, format, column)
    code, n = enrolment.code, enrolment.code.channel_uses
    if read.cells.size not in (n, enrolment.reading_bits):
        raise InputError(
            f"{reading}, read as {read.how}, has the wrong length: {read.cells.size} bits, "
            f"where {enrolment.reading_bits} were enrolled"
        )
    # A long reading takes a shorter list, to bound the memory.
    list_size = min(8, (1 << 26) // code.sets["x"].n)
    found = code.reconstruct(
        read.cells[:, :n], enrolment.helper, decoder=decoder or f"scl:{list_size},adaptive=true"
    )
    if found.ok is None or not found.ok.all():
        raise RunError(
            f"{reading}, read as {read.how}, does not fit {helper}: it is another source's, or "
            "has too many errors. No key was written"
        )
    with replacing(out, private=True) as file:
        file.write(np.packbits(found["key"]).tobytes())
    with _report_stream(out):
        print_text(f"Read {reading} as {read.how}.")


@key.command()
@click.argument("readings", nargs=-1, required=True, metavar="READING READING...")
@_FORMAT
@_COLUMN
@_JSON
def measure(readings: Sequence[str], format: str | None, column: str | None, as_json: bool) -> None:
    """Measure readings of one source against the first, and suggest how to enrol that one."""
    files = list(zip(readings, read_together(readings, format=format, column=column), strict=True))
    first_file = files[0][1]
    for path, read in files:
        if read.cells.shape[1] != first_file.cells.shape[1]:
            raise InputError(
                f"{path}, read as {read.how}, has the wrong length: {read.cells.shape[1]} bits, "
                f"where {readings[0]}, read as {first_file.how}, has {first_file.cells.shape[1]}"
            )
    first, *later = (row for _, read in files for row in read.cells)
    if not later:
        raise InputError("noise shows only between readings; give two or more")
    found = measure_source(first, later)
    for note in found["notes"]:
        warn(note)
    if as_json:
        print_json({**found, "read": {path: read.how for path, read in files}})
        return
    for path, read in files:
        print_text(f"Read {path} as {read.how}.")
    settings = [f"{name}={value}" for name, value in found["suggested"].items()]
    print_table(["quantity", "value"], _measured_rows(found))
    click.echo(f"\nSuggested, at {found['confidence']:.1%} confidence: {' '.join(settings)}")
    if any("[" in setting for setting in settings):
        click.echo(f"Quoted for a shell: {shlex.join(settings)}")


def _measured_rows(found: Record) -> list[tuple[str, str]]:
    lag, chance = found["correlation_lag"], found["correlation_by_chance"]
    return [
        ("readings, and cells in each", f"{found['readings']}, {found['cells']}"),
        (
            "noise: cells that differ from the first",
            f"{found['noise']:.4f}, at worst {found['worst_noise']:.4f}",
        ),
        (
            "noise of its zeros, and of its ones",
            f"{found['noise_of_zeros']:.4f}, {found['noise_of_ones']:.4f}",
        ),
        ("bias: its share of ones, p1", f"{found['p1']:.4f}"),
        (
            "strongest correlation",
            f"{found['correlation']:.4f} at lag {lag}; chance gives up to {chance:.4f}",
        ),
    ]


def _one_reading(path: str, row: int | None, format: str | None, column: str | None) -> Readings:
    read = read_readings(path, format=format, column=column)
    count = len(read.cells)
    if (row is None and count > 1) or (row or 0) >= count:
        raise InputError(f"{path} holds {count} readings; choose --row 0 to {count - 1}")
    if count == 1:
        return read
    return attrs.evolve(read, cells=read.cells[row or 0, None], how=f"row {row} of {read.how}")


def _save(enrolment: Enrolment, helper: str, secret: Bits, out: str) -> str | None:
    """Write the helper and the key, or neither. Returns where a former helper is kept."""
    backup = backup_name(helper) if is_helper(helper) else None
    # The key is renamed into place last, so that a key never exists without its helper.
    with replacing_together() as outputs:
        if backup:
            outputs.open(backup).write(Path(helper).read_bytes())
        outputs.open(helper).write(enrolment.text().encode())
        outputs.open(out, private=True).write(np.packbits(secret).tobytes())
    return backup


def _report_stream(*outputs: str) -> contextlib.AbstractContextManager[object]:
    """Sends the report to standard error if an output is on standard output."""
    is_shared = any(out in _STANDARD_OUTPUT for out in outputs)
    return contextlib.redirect_stdout(sys.stderr if is_shared else sys.stdout)


def _warn_of_suffix(out: str, usual: str) -> None:
    try:
        check_suffix(out, usual)
    except InputError as error:
        warn(str(error).removeprefix("cannot write "))


def _default_fer_note(fer: float) -> str:
    return (
        f"with the default fer={fer:g}, up to one later reading in {1 / fer:.0f} may fail; for a "
        "chip that needs its key at every start, give fer=1e-6 or less"
    )


def _check_scheme(scheme: SecretKey, path: str, cells: int) -> None:
    if scheme.n > cells:
        raise InputError(f"{path} has the wrong length: {cells} bits, fewer than n={scheme.n}")
    if scheme.rounds > 1:
        raise InputError("a helper file is one round; for more, use the library's two parties")
    if scheme.check == 0:
        raise InputError("with check=0 a wrong key could not be told from the right one; drop it")
    if scheme.check < LEAST_CHECK:
        warn(f"with check={scheme.check}, a wrong key may be taken for the right one; 32 is safer")
    if (scheme.bits or 0) % 8:
        raise InputError(f"bits={scheme.bits} makes no whole bytes; give a multiple of 8")
    if not isinstance(scheme.bob, FiniteChannel) or scheme.bob.table.shape[1] != 2:
        raise InputError(
            "a reading from a file is bits, so bob must have just two outputs; give a channel "
            "such as bob=bsc:0.06"
        )


def _with_whole_bytes(code: KeyCode) -> KeyCode:
    """The code, with its key shortened to a whole number of bytes."""
    bits = code.messages["key"].bits
    if bits < 8:
        raise DesignError(f"this source is too poor for a whole byte of key: it gives {bits} bits")
    scheme = cast(SecretKey, code.scheme)
    return cast(KeyCode, scheme.sharing(bits=bits // 8 * 8).build(code.sets))
