"""`polarfw key enroll`, `reconstruct` and `measure`."""

import contextlib
import sys
import warnings
from collections.abc import Sequence
from typing import cast

import attrs
import click
import numpy as np

from polarfw import DesignError, FiniteChannel, InputError, RunError
from polarfw.coding import Figures
from polarfw.commands import (
    check_apart,
    guarding,
    named_values,
    print_json,
    print_table,
    print_text,
    replacing,
    rounded,
    warn,
)
from polarfw.typing import Bits
from polarfw_keys.code import LEAST_CHECK, SURPRISE, KeyCode
from polarfw_keys.helper_files import Enrolment, keep_former, read_enrolment
from polarfw_keys.measuring import dependence, measured
from polarfw_keys.readings import read_readings
from polarfw_keys.scheme import SecretKey

_ROW = click.option("--row", type=click.IntRange(0), metavar="N", help="A row of an array, from 0.")
_JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@click.group()
def key() -> None:
    """Make a secret key from a noisy reading, and get it back.

    A READING is raw bytes, a hex dump, text of 0 and 1, or a .npy array of bits or bytes.
    """


@key.command()
@click.argument("reading")
@click.argument("settings", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--helper", required=True, metavar="HELPER.json", help="Write the public helper.")
@click.option("--out", required=True, metavar="KEY", help="Write the key, as raw bytes.")
@_ROW
@_JSON
def enroll(
    reading: str, settings: Sequence[str], helper: str, out: str, row: int | None, as_json: bool
) -> None:
    """Make a key and its helper file. `polarfw show secret-key` lists the parameters."""
    for output in (helper, out):
        check_apart(output, reading)
    with guarding(helper, out):
        bits = _one_reading(reading, row)
        scheme = SecretKey.create({"n": bits.size, **named_values(settings)})
        _check_scheme(scheme, reading, bits.size)
        code = _whole_bytes(cast(KeyCode, scheme.design()))
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always", UserWarning)
            secret, public = code.enroll(bits[:, : scheme.n])
        figures = code.figures
        notes = [str(each.message) for each in doubts if each.category is UserWarning]
        if scheme.entropy is None and (
            note := dependence(bits[0, : scheme.n], code.spare_bits, SURPRISE)
        ):
            notes.insert(0, note)
        if notes:
            leakage = {"eve": attrs.evolve(figures.leakage["eve"], kind="estimate")}
            figures = code.figures = Figures(figures.fer, leakage, (*figures.notes, *notes))
        kept = keep_former(helper)
        # The key is the last to take its place, so that there is never one without its helper.
        with replacing(out, private=True) as key_file, replacing(helper) as helper_file:
            key_file.write(np.packbits(secret).tobytes())
            helper_file.write(Enrolment(code, public, bits.size).text().encode())
    for note in figures.notes:
        warn(note)
    with contextlib.redirect_stdout(sys.stderr if "-" in (out, helper) else sys.stdout):
        if as_json:
            print_json(code.summary())
            return
        print_text(f"A key of {secret.size} bits, from {scheme.n} cells.")
        if kept:
            print_text(f"{helper} was the helper of another key, and is kept as {kept}.")
        rows = [
            ("chance that a later reading fails", figures.fer["bob"]),
            ("leakage, in bits", figures.leakage["eve"]),
        ]
        cells = [[name, f"{rounded(each.value):.3g}", each.kind] for name, each in rows]
        cells[1][2] += ", only if the warning is a false alarm" * bool(notes)
        print_table(["figure", "value", "kind"], cells)


@key.command()
@click.argument("reading")
@click.option("--helper", required=True, metavar="HELPER.json", help="The file from `enroll`.")
@click.option("--out", required=True, metavar="KEY", help="Write the key, as raw bytes.")
@click.option("--decoder", metavar="SPEC", help="The decoder.  [default: sc, and then a list]")
@_ROW
def reconstruct(reading: str, helper: str, out: str, decoder: str | None, row: int | None) -> None:
    """Get the key back from a later reading. If it does not fit, the exit status is 1."""
    check_apart(out, reading, helper)
    enrolment, bits = read_enrolment(helper), _one_reading(reading, row)
    code, n = enrolment.code, enrolment.code.channel_uses
    if bits.size not in (n, enrolment.reading_bits):
        raise InputError(
            f"{reading} has the wrong length: {bits.size} bits, "
            f"where {enrolment.reading_bits} were enrolled"
        )
    size = min(8, (1 << 26) // code.sets["x"].n)
    found = code.reconstruct(
        bits[:, :n], enrolment.helper, decoder=decoder or f"scl:{size},adaptive=true"
    )
    if found.ok is None or not found.ok.all():
        raise RunError(
            f"{reading} does not fit {helper}: it is another source's, or has too many errors. "
            "No key was written"
        )
    with replacing(out, private=True) as file:
        file.write(np.packbits(found["key"]).tobytes())


@key.command()
@click.argument("readings", nargs=-1, required=True, metavar="READING READING...")
@_JSON
def measure(readings: Sequence[str], as_json: bool) -> None:
    """Give the noise, bias and correlation of readings of one source, against the first."""
    arrays = [read_readings(path).cells for path in readings]
    for path, each in zip(readings, arrays, strict=True):
        if each.shape[1] != arrays[0].shape[1]:
            raise InputError(
                f"{path} has the wrong length: {each.shape[1]} bits, "
                f"where {readings[0]} has {arrays[0].shape[1]}"
            )
    if sum(map(len, arrays)) < 2:
        raise InputError("noise shows only between readings; give two or more")
    found = measured(np.vstack(arrays))
    for note in found["notes"]:
        warn(note)
    if as_json:
        print_json(found)
        return
    lag, chance = found["correlation_lag"], found["correlation_by_chance"]
    rows = [
        ("readings, and cells in each", f"{found['readings']}, {found['cells']}"),
        (
            "noise: cells that differ from the first",
            f"{found['noise']:.4f}, at worst {found['worst_noise']:.4f}",
        ),
        ("bias: the share of ones, p1", f"{found['p1']:.4f}"),
        (
            "strongest correlation",
            f"{found['correlation']:.4f} at lag {lag}; chance gives up to {chance:.4f}",
        ),
        ("suggested", " ".join(f"{name}={value}" for name, value in found["suggested"].items())),
    ]
    print_table(["quantity", "value"], rows)


def _one_reading(path: str, row: int | None) -> Bits:
    rows = read_readings(path).cells
    if (row is None and len(rows) > 1) or (row or 0) >= len(rows):
        raise InputError(f"{path} holds {len(rows)} readings; choose --row 0 to {len(rows) - 1}")
    return rows[row or 0, None]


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
    if not isinstance(scheme.bob, FiniteChannel) or scheme.bob.table.shape[1] < 2:
        raise InputError("a reading from a file is bits; give a channel such as bob=bsc:0.06")


def _whole_bytes(code: KeyCode) -> KeyCode:
    if (bits := code.messages["key"].bits) < 8:
        raise DesignError(f"this source is too poor for a whole byte of key: it gives {bits} bits")
    scheme = cast(SecretKey, code.scheme)
    return cast(KeyCode, scheme.sharing(bits=bits // 8 * 8).build(code.sets))
