"""A file gives the cells that were saved in it, or a refusal that says what to do."""

import base64
import bz2
import gzip
import io
import json
import lzma
import pickle
import re
import shutil
import subprocess
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from polarfw import InputError
from polarfw_keys.readings import FORMATS, read_readings, read_together

SHARES = [0.5, 0.02, 0.98]


def reading(seed=1, p1=0.5, size=512):
    return np.packbits(np.random.default_rng(seed).random(8 * size) < p1).tobytes()


def cells(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "reading"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_readings(str(path), **options)

    return read


def rows(data, line, width=16):
    return "".join(line(at, data[at : at + width]) + "\n" for at in range(0, len(data), width))


def starred(data, line, end):
    """As od and hexdump print it, with a star for each run of repeated lines."""
    lines = []
    for at in range(0, len(data), 16):
        if at == 0 or data[at : at + 16] != data[at - 16 : at]:
            lines.append(line(at, data[at : at + 16]))
        elif lines[-1] != "*":
            lines.append("*")
    return "\n".join([*lines, format(len(data), end)]) + "\n"


def shown(part):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in part)


def each(values, spec, between=" "):
    return between.join(spec.format(value) for value in values)


def words(part, size):
    return [int.from_bytes(part[at : at + size], "little") for at in range(0, len(part), size)]


def saved(save, *values, **options):
    file = io.BytesIO()
    save(file, *values, **options)
    return file.getvalue()


def table(header, values, spec):
    return header + "\n" + "".join(spec.format(k, value) + "\n" for k, value in enumerate(values))


def xxd(data):
    return rows(data, lambda at, p: f"{at:08x}: {p.hex(' ', -2):39}  {shown(p)}")


def xxd_include(data):
    body = rows(data, lambda _, p: "  " + each(p, "0x{:02x}", ", ") + ",", 12)[:-2]
    return f"unsigned char sram[] = {{\n{body}\n}};\nunsigned int sram_len = {len(data)};\n"


def spaced(data):
    return rows(data, lambda _, p: p.hex(" ").upper())


def gdb(data, size, spec, width):
    def line(at, part):
        symbol = f"sram+{at}" if at else "sram"
        return f"{0x4020 + at:#x} <{symbol}>:\t" + each(words(part, size), spec, "\t")

    return rows(data, line, width)


# Each key is a command, and its value writes what that command does.
TOOLS = {
    "xxd": xxd,
    "xxd -i": xxd_include,
    "xxd -p": lambda d: rows(d, lambda _, p: p.hex(), 30),
    "xxd -b": lambda d: rows(d, lambda at, p: f"{at:08x}: {each(p, '{:08b}'):53}  {shown(p)}", 6),
    "xxd -g1": lambda d: rows(d, lambda at, p: f"{at:08x}: {p.hex(' '):47}  {shown(p)}"),
    "hexdump -C": lambda d: starred(
        d, lambda at, p: f"{at:08x}  {p[:8].hex(' '):23}  {p[8:].hex(' '):23}  |{shown(p)}|", "08x"
    ),
    "hexdump": lambda d: starred(
        d, lambda at, p: f"{at:07x} {each(words(p, 2), '{:04x}'):39}", "07x"
    ),
    "od": lambda d: starred(d, lambda at, p: f"{at:07o} {each(words(p, 2), '{:06o}')}", "07o"),
    "od -x": lambda d: starred(d, lambda at, p: f"{at:07o} {each(words(p, 2), '{:04x}')}", "07o"),
    "od -b": lambda d: starred(d, lambda at, p: f"{at:07o} {each(p, '{:03o}')}", "07o"),
    "od -tu1": lambda d: starred(d, lambda at, p: f"{at:07o} {each(p, '{:3}')}", "07o"),
    "od -Ax -tx1z": lambda d: starred(
        d, lambda at, p: f"{at:06x} {p.hex(' '):47}  >{shown(p)}<", "06x"
    ),
    "od -v -An -tx1": lambda d: rows(d, lambda _, p: " " + p.hex(" ")),
}
BANNER = "ets Jun  8 2016 00:22:57\nrst:0x1 (POWERON_RESET),boot:0x13\n\n=== SRAM dump ===\n"

CERTAIN = {
    **TOOLS,
    "raw": lambda d: d,
    "a byte for each cell": lambda d: cells(d).tobytes(),
    "a signed byte for each cell": lambda d: (1 - 2 * cells(d).astype(np.int8)).tobytes(),
    "xxd of a byte for each cell": lambda d: xxd(cells(d).tobytes()),
    "hex of a byte for each cell": lambda d: cells(d).tobytes().hex(),
    "array of bytes": lambda d: saved(np.save, np.frombuffer(d, np.uint8)),
    "array of bytes as floats": lambda d: saved(np.save, np.array(list(d), float)),
    "array of booleans": lambda d: saved(np.save, cells(d) > 0),
    "array of signs": lambda d: saved(np.save, 1.0 - 2 * cells(d)),
    "hex": lambda d: d.hex(),
    "dashed": lambda d: d.hex("-"),
    "colons": lambda d: d.hex(":"),
    "escapes": lambda d: each(d, "\\x{:02x}", ""),
    "bytes literal": repr,
    "windows": lambda d: spaced(d).replace("\n", "\r\n"),
    "old mac": lambda d: spaced(d).replace("\n", "\r"),
    "utf-16": lambda d: xxd(d).encode("utf-16"),
    "utf-16 without a mark": lambda d: spaced(d).encode("utf-16-be"),
    "utf-32": lambda d: d.hex().encode("utf-32"),
    "c": lambda d: "// cells\n{" + each(d, "0x{:02x}", ", ") + "};",
    "c with comments": lambda d: (
        "#include <stdint.h>\nconst uint8_t sram[512] = { /* 1 of 2 */\n"
        + rows(d, lambda at, p: f"  {each(p, '{:#x}', ', ')}, // {at}")
        + "};\n"
    ),
    "0b": lambda d: each(d, "0b{:08b}", ", "),
    "0b without zeros": lambda d: each(d, "{:#b}", "\n"),
    "binary without zeros": lambda d: rows(d, lambda _, p: each(p, "{:b}")),
    "binary": lambda d: each(d, "{:08b}"),
    "decimal": lambda d: each(d, "{}", ", "),
    "decimal column": lambda d: each(d, "{}", "\n"),
    "json": lambda d: json.dumps(list(d), indent=2),
    "json booleans": lambda d: json.dumps((cells(d) > 0).tolist()),
    "yaml": lambda d: each(d, "- {}", "\n"),
    "bits": lambda d: each(d, "{:08b}", ""),
    "bits in lines": lambda d: rows(d, lambda _, p: each(p, "{:08b}", ""), 10),
    "bits in a column": lambda d: "\ufeff" + each(cells(d), "{}", "\n"),
    "bits in a grid": lambda d: saved(np.savetxt, cells(d).reshape(-1, 4), "%d", ","),
    "savetxt": lambda d: saved(np.savetxt, cells(d)),
    "exponents": lambda d: each(cells(d), "{:.0E}", ","),
    "signs": lambda d: each(1 - 2 * cells(d).astype(int), "{:+d}", "\n"),
    "signs in a row": lambda d: each(1.0 - 2 * cells(d), "{}", ","),
    "addresses": lambda d: rows(d, lambda at, p: f"{at + 256:04X} {p.hex(' ')}"),
    "numbered": lambda d: rows(d, lambda at, p: f"{at // 16},{p.hex(',')}"),
    "unpadded text column": lambda d: rows(
        d, lambda at, p: f"{at:04x}: {p.hex(' ')}  {shown(p)}", 24
    ),
    "hex editor": lambda d: (
        f"Offset(h) {each(range(16), '{:02X}')}\n\n"
        + rows(d, lambda at, p: f"{at:08X}  {p.hex(' ').upper():47}  {shown(p)}")
    ),
    "j-link mem8": lambda d: (
        "J-Link>mem8 0x20000000, 0x200\n"
        + rows(
            d,
            lambda at, p: (
                f"{0x20000000 + at:08X} = {each(p[:8], '{:02X}')}  {each(p[8:], '{:02X}')}"
                f"  {shown(p)}"
            ),
        )
        + "J-Link>exit\n"
    ),
    "openocd mdb": lambda d: (
        "> mdb 0x20000000 512\n" + rows(d, lambda at, p: f"{0x20000000 + at:#x}: {p.hex(' ')} ", 32)
    ),
    "gdb x/xb": lambda d: "(gdb) x/512xb sram\n" + gdb(d, 1, "0x{:02x}", 8) + "(gdb) quit\n",
    "gdb x/tb": lambda d: gdb(d, 1, "{:08b}", 8),
    "gdb x/ub": lambda d: gdb(d, 1, "{}", 8),
    "serial log": lambda d: BANNER + spaced(d) + "Done.\n",
    "serial log with a label": lambda d: f"Booting\nSRAM: {d.hex(' ')}\nDone\n",
    "serial monitor": lambda d: re.sub(r"(?m)^(?=.)", "12:03:44.120 -> ", BANNER + spaced(d)),
    "esp-idf": lambda d: rows(d, lambda at, p: f"\x1b[0;32mI ({at}) puf: {p.hex(' ')}\x1b[0m"),
    "csv with a header": lambda d: table("bit", cells(d), "{1}"),
    "csv with a header like hex": lambda d: table("A", cells(d), "{1}"),
    "csv with an index": lambda d: table("address,value", d, "{},{}"),
    "csv from pandas": lambda d: table(",0", cells(d), "{},{}"),
    "csv with a title": lambda d: (
        "Chip,,,\n" + saved(np.savetxt, cells(d).reshape(-1, 4), "%d", ",").decode()
    ),
    "csv from r": lambda d: table('"","x"', cells(d), '"{}",{}'),
    "csv with a name for each bit": lambda d: (
        each(range(8), "b{}", ",") + "\n" + rows(d, lambda _, p: each(cells(p), "{}", ","), 1)
    ),
    "csv with a number for each byte": lambda d: (
        each(range(16), "{}", ",") + "\n" + rows(d, lambda _, p: each(p, "{}", ","))
    ),
    "csv with decimal commas": lambda d: table("Nr;Zelle", cells(d), "{};{},0"),
}

# These may be refused, with the option that reads them.
DOUBTFUL = {
    "hex without zeros": (lambda d: rows(d, lambda _, p: each(p, "{:X}")), "--format hex"),
    "hex in pairs": (lambda d: d.hex(" ", 2), "--format hex"),
    "xxd -g4": (
        lambda d: rows(d, lambda at, p: f"{at:08x}: {p.hex(' ', -4):35}  {shown(p)}"),
        "--format hex",
    ),
    "xxd -e": (
        lambda d: rows(d, lambda at, p: f"{at:08x}: {each(words(p, 4), '{:08x}')}  {shown(p)}"),
        "--format hex-le",
    ),
    "od -v -An": (lambda d: each(words(d, 2), "{:06o}"), "--format octal-le"),
    "od -v -An -b": (lambda d: each(d, "{:03o}"), "--format octal"),
    "od -d": (
        lambda d: starred(d, lambda at, p: f"{at:07o} {each(words(p, 2), '{:5}')}", "07o"),
        "--format uint16-le",
    ),
    "j-link mem32": (
        lambda d: rows(d, lambda at, p: f"{0x20000000 + at:X} = {each(words(p, 4), '{:08X}')} "),
        "--format hex-le",
    ),
    "openocd mdh": (
        lambda d: rows(d, lambda at, p: f"{at:#010x}: {each(words(p, 2), '{:04x}')} ", 32),
        "--format hex-le",
    ),
    "openocd mdw": (
        lambda d: rows(d, lambda at, p: f"{at:#010x}: {each(words(p, 4), '{:08x}')} ", 32),
        "--format hex-le",
    ),
    "gdb x/xw": (lambda d: gdb(d, 4, "0x{:08x}", 16), "--format hex-le"),
    "gdb x/xg": (lambda d: gdb(d, 8, "0x{:016x}", 16), "--format hex-le"),
    "gdb x/tw": (lambda d: gdb(d, 4, "{:032b}", 16), "--format binary-le"),
    "c words": (lambda d: each(words(d, 4), "{:#x}", ", "), "--format hex-le"),
    "decimal words": (lambda d: each(words(d, 4), "{}", "\n"), "--format uint32-le"),
    "uint16": (lambda d: saved(np.save, np.frombuffer(d, "<u2")), "--format uint16-le"),
    "uint16 big": (lambda d: saved(np.save, np.frombuffer(d, ">u2")), "--format uint16-be"),
    "uint32": (lambda d: saved(np.save, np.frombuffer(d, "<u4")), "--format uint32-le"),
    "uint64": (lambda d: saved(np.save, np.frombuffer(d, "<u8")), "--format uint64-le"),
    "two columns": (lambda d: table("bit,volts", cells(d), "{1},3.3"), "--column bit"),
    "a column of text": (lambda d: table("chip;value", d, "left;{1}"), "--column value"),
    "a column of times": (lambda d: table("", d, "12:00:07,{1}"), "--column 1"),
    "a constant column": (lambda d: table("", d, "7,{1}"), "--column 1"),
}


@pytest.mark.parametrize("p1", SHARES)
@pytest.mark.parametrize("form", CERTAIN)
def test_a_certain_form_gives_the_cells(read, form, p1):
    data = reading(1, p1)
    found = read(CERTAIN[form](data))
    assert found.cells.dtype == np.uint8
    assert np.array_equal(found.cells, [cells(data)]), found.how


@pytest.mark.parametrize("p1", SHARES)
@pytest.mark.parametrize("form", DOUBTFUL)
def test_a_doubtful_form_is_never_misread_and_the_option_named_reads_it(read, form, p1):
    data, (write, option) = reading(1, p1), DOUBTFUL[form]
    name, value = option.removeprefix("--").split()
    try:
        answer = read(write(data)).cells
    except InputError as error:
        answer = str(error)
    if isinstance(answer, str):
        assert re.search(rf"{option}(?!-)" if name == "format" else "--column", answer), answer
    else:
        assert np.array_equal(answer, [cells(data)])
    assert np.array_equal(read(write(data), **{name: value}).cells, [cells(data)])


@pytest.mark.parametrize("command", TOOLS)
def test_the_imitations_are_what_the_real_tools_write(read, tmp_path, command):
    if not shutil.which(command.split()[0]):
        pytest.skip("the tool is not installed")
    data = reading(2, size=40) + bytes(70) + b"\xff" * 50 + reading(3, size=21)
    (tmp_path / "sram").write_bytes(data)
    real = subprocess.run([*command.split(), "sram"], cwd=tmp_path, capture_output=True, check=True)
    assert real.stdout.decode().split() == TOOLS[command](data).split()
    assert np.array_equal(read(real.stdout).cells, [cells(data)])


@pytest.mark.parametrize("form", ["hexdump", "hexdump -C", "od"])
def test_a_star_stands_for_repeated_lines_and_an_odd_byte_is_not_padded(read, form):
    data = reading(2, size=32) + b"\x20" * 160 + reading(3, size=7)
    assert "*" in TOOLS[form](data).split("\n")
    assert np.array_equal(read(TOOLS[form](data)).cells, [cells(data)])


def test_hex_of_sparse_cells_may_have_no_letter(read):
    data = bytes([0x40, 0, 0, 0x08, 0, 0, 0x01, 0, 0x80, 0, 0, 0, 0x20, 0, 0, 0] * 6)
    for text in (data.hex(), data.hex(" "), TOOLS["xxd -p"](data)):
        assert np.array_equal(read(text).cells, [cells(data)])


def test_it_says_how_it_read(read):
    data = reading(size=256)
    assert read(xxd(data)).how.startswith("a hex dump of 256 bytes, highest bit first")
    assert "lowest byte first" in read(TOOLS["od"](data)).how
    assert "+1 as 0" in read(CERTAIN["signs"](data)).how
    assert "without 4 lines of text" in read(CERTAIN["serial log"](data)).how
    assert "column 'value'" in read(CERTAIN["csv with an index"](data)).how


@pytest.mark.parametrize("p1", SHARES)
@pytest.mark.parametrize(
    "write",
    [
        lambda both: saved(np.savetxt, both, "%d", ","),
        lambda both: saved(np.savetxt, both.T, "%d", ","),
        lambda both: saved(np.savetxt, np.packbits(both, 1).T, "%d", ","),
        lambda both: json.dumps(both.tolist(), indent=1),
        lambda both: "\n".join(np.packbits(row).tobytes().hex() for row in both),
        lambda both: saved(np.save, both),
    ],
    ids=["rows", "columns", "columns of bytes", "json", "hex", "array"],
)
def test_a_table_of_readings_is_not_one_long_reading(read, write, p1):
    first = cells(reading(1, p1))
    both = np.array([first, first ^ cells(reading(2, 0.02))])
    assert np.array_equal(read(write(both)).cells, both)


def test_sparse_lines_are_not_taken_for_copies_of_each_other(read):
    data = bytes(
        byte & 0x7F if at % 16 == 0 else byte for at, byte in enumerate(reading(1, 0.02, 4096))
    )
    assert np.array_equal(read(spaced(data)).cells, [cells(data)])


def test_columns_are_picked_by_name_number_or_range(read):
    first = cells(reading())
    both = np.array([first, first ^ cells(reading(2, 0.02))])
    text = 'Chip 7\n\n"time, UTC",cold,Hot\n' + each(both.T, "2024-05-01 10:00,{0[0]},{0[1]}", "\n")
    for column, expected in (("cold", both[:1]), ("hot", both[1:]), ("2", both[1:]), ("1-2", both)):
        assert np.array_equal(read(text, column=column).cells, expected)
    assert np.array_equal(read(saved(np.save, both.T), column="1").cells, both[1:])
    for column in ("warm", "3", "2-1"):
        with pytest.raises(InputError, match=r"'cold', 'Hot'.*from 0 to 2"):
            read(text, column=column)
    with pytest.raises(InputError, match="only counts the rows"):
        read(table("k,bit", first, "{},{}"), column="0")
    with pytest.raises(InputError, match="drop --column"):
        read(reading(), column="0")


LEVELS = np.random.default_rng(5).integers(40, 100, 600)


@pytest.mark.parametrize(
    "content",
    [
        each(-LEVELS, "{}", "\n"),
        each([*-LEVELS, -101], "{}", "\n"),
        each(-LEVELS, "{}", ","),
        each(-LEVELS, "{}", "\n").replace("-", "\u2212"),
        each(LEVELS, "{}", "\n"),
        each(LEVELS + 30, "{}", "\n"),
        each(LEVELS * 9, "{}", "\n"),
        each(LEVELS / 7, "{:.3e}", "\n"),
        table("time,rssi", -LEVELS, "{},{}"),
        saved(np.save, -LEVELS),
        saved(np.save, LEVELS),
        saved(np.save, LEVELS / 7),
    ],
    ids=range(12),
)
def test_measurements_are_not_bytes(read, content):
    with pytest.raises(InputError, match="measurements"):
        read(content)


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "raw"])
def test_no_format_drops_a_sign(read, format):
    with pytest.raises(InputError):
        read(each(-LEVELS, "{}", "\n"), format=format)


@pytest.mark.parametrize("protocol", range(6))
def test_a_pickle_is_refused_whatever_the_format(read, protocol):
    for value in (reading(), list(reading()), cells(reading()), reading().hex(), {"a": 1}):
        for format in (None, *FORMATS):
            with pytest.raises(InputError, match="pickle, which is never read"):
                read(pickle.dumps(value, protocol), format=format)


def zipped(name):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, reading())
    return file.getvalue()


CONTAINERS = {
    "gzip": gzip.compress(reading()),
    "bzip2": bz2.compress(reading()),
    "xz": lzma.compress(reading()),
    "zip": zipped("sram.bin"),
    "tar": tarfile.TarInfo("sram.bin").tobuf() + reading(),
    "workbook": zipped("[Content_Types].xml"),
    "npz": saved(np.savez, cells(reading())),
    "MAT file": saved(scipy.io.savemat, {"x": cells(reading())}),
    "MAT file of version 4": saved(scipy.io.savemat, {"x": cells(reading())}, format="4"),
    "HDF5": b"\x89HDF\r\n\x1a\n" + reading(),
    "ELF": b"\x7fELF\x01\x01\x01" + reading(),
    "UF2": b"UF2\nWQ]\x9e" + reading(),
    "Intel HEX": ":020000042000DA\n:0400000001020304F2\n:00000001FF\n",
    "S-record": "S00600004844521B\nS107000001020304EE\nS9030000FC\n",
    "JSON object": json.dumps({"cells": list(reading())}),
    "base64": base64.b64encode(reading()),
    "base64, ": base64.encodebytes(reading(1, 0.02)),
    "base64, not": base64.encodebytes(reading(1, 0.98)),
    "number of 8 bytes": cells(reading()).astype("<i8").tobytes(),
    "number of 4 bytes": cells(reading()).astype("<f4").tobytes(),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_container_is_named(read, name):
    with pytest.raises(InputError, match=name):
        read(CONTAINERS[name])


@pytest.mark.parametrize("p1", SHARES)
def test_raw_cells_may_start_like_something_else(read, p1):
    for start in (b"\x80\x02", b"\x80\x04", b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf", b"PK", b"("):
        data = start + reading(1, p1) + b"."
        assert np.array_equal(read(data).cells, [cells(data)])
    for start in (b"\x1f\x8b\x08", b"PK\x03\x04", b"\x7fELF", b"\x93NUMPY"):
        data = start + reading(1, p1)
        with pytest.raises(InputError, match="--format raw"):
            read(data)
        assert np.array_equal(read(data, format="raw").cells, [cells(data)])


def changed(text, number, change):
    lines = text.split("\n")
    lines[number - 1] = change(lines[number - 1])
    return "\n".join(lines)


GRID = rows(reading(), lambda _, part: each(cells(part), "{}", ","), 4)
COLUMN = each(cells(reading()), "{}", "\n")
DAMAGED = {
    "first cell": (GRID[1:], "line 1: a cell is empty"),
    "inner cell": (changed(GRID, 9, lambda line: line[:4] + line[5:]), "line 9: a cell is empty"),
    "cell at an end": (changed(GRID, 9, lambda line: line[:-1]), "line 9: a cell is empty"),
    "cell at the first end": (changed(GRID, 1, lambda line: line[:-1]), "line 1: a cell is empty"),
    "last cell": (GRID[:-2], "line 128: a cell is empty"),
    "cell of one row": ("1,0,,1", "line 1: a cell is empty"),
    "first cell of one row": (",1,0,1", "line 1: a cell is empty"),
    "cell of a column": (changed(COLUMN, 70, lambda _: ""), "line 70: a gap"),
    "cell beside an index": (
        changed(table("k,v", reading(), "{},{}"), 7, lambda _: "5,"),
        "line 7",
    ),
    "cell below a header": ("bit\n" + COLUMN[1:], "lost its first"),
    "quoted cell below a header": ('bit\n""' + COLUMN[1:], "line 2"),
    "whole first column": (re.sub(r"(?m)^.", "", GRID), "line 1: a cell is empty"),
    "whole column": (re.sub(r"(?m)^(.,).", r"\1", GRID), "line 1: a cell is empty"),
    "row below a header": (
        changed(table("k,v", reading(), "{},{}"), 2, lambda _: "n/a,45"),
        "line 2",
    ),
    "few numbered rows": (
        f"0,{each(reading(), '{}', ',')}\n1,{each(reading(2), '{}', ',')}",
        "1-512",
    ),
    "error cell": ("0,1,1\n#N/A,0,1\n", "line 2"),
    "first value": (changed(COLUMN, 1, lambda _: "NaN"), "line 1"),
    "last value": (COLUMN + "\n#N/A", "line 4097"),
    "pandas heading": ("0\n" + COLUMN, "line 1: this 0 may be the heading"),
    "typo": ("12 ab\n4g 00\n", "line 2: '4g'"),
    "typo in a long first line": (
        changed(TOOLS["xxd -p"](reading()), 1, lambda line: line[:30] + "abg" + line[33:]),
        "line 1",
    ),
    "typo in a first word": ("12abgf\n" + rows(reading(), lambda _, p: p.hex(), 3), "line 1"),
    "another encoding": ("QZ7X" * 19 + "\n" + "ABCD" * 19, "(line 1|base64)"),
    "stray bytes": (b"\xfe\x00\xc3" + reading().hex(" ").encode(), "line 1"),
    "lost digit": (changed(spaced(reading()), 3, lambda line: line[1:]), "line 3"),
    "lost line": (changed(xxd(reading()), 5, lambda _: ""), "line 6: the addresses"),
    "two dumps": (xxd(reading()) * 2, "line 33: the addresses"),
    "cut array": (xxd_include(reading())[:900], "cut short"),
    "short array": (changed(xxd_include(reading()), 3, lambda _: ""), "declares 512 bytes"),
    "cut utf-16": (spaced(reading()).encode("utf-16")[:-1], "cut short"),
    "star with no addresses": ("00 ff 3a 00\n*\n00 ff 3b 00\n", "line 2.*-v"),
    "banner runs into data": ("Start" + spaced(reading()), "line 1"),
    "count before the data": ("Size\n64\n" + spaced(reading()), "line 2"),
    "text inside the data": (spaced(reading()) + "Rebooting\n" + spaced(reading()), "line 33"),
    "shortened by numpy": (str(cells(reading())), "line 1: '...'"),
    "bits run together": (rows(reading(), lambda _, p: each(p, "{:b}", "")), "--format bits"),
    "lost byte": (changed(spaced(reading()), 7, lambda line: line[3:]), "line 7: .* this has 15"),
    "late start": (spaced(reading())[21:], "line 1: .* this has 9"),
    "count before decimals": ("64\n" + rows(reading(), lambda _, p: each(p, "{}")), "line 1"),
    "checksum after the data": (spaced(reading()) + "3a7f\n", "line 33: '3a7f'"),
    "lost leading zero": (reading().hex()[1:], "leading zero"),
    "nothing": ("\n# cells\n", "holds no reading"),
    "empty": ("", "holds no reading"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_refused_with_its_place(read, name):
    content, cause = DAMAGED[name]
    with pytest.raises(InputError, match=f"reading.*{cause}|{cause}$"):
        read(content)


def test_a_format_gives_the_digits_as_they_are_written(read):
    """Helper files depend on these readings of files that could mean two things."""
    data = reading()
    as_written = np.frombuffer(data, "<u4").astype(">u4").tobytes()
    for content, format, expected in [
        (DOUBTFUL["openocd mdw"][0](data), "hex", as_written),
        (changed(xxd(data), 2, lambda _: ""), "hex", data[:16] + data[32:]),
        (cells(data).tobytes(), "raw", cells(data).tobytes()),
        (each(LEVELS + 30, "{}"), "decimal", bytes((LEVELS + 30).tolist())),
        (saved(np.save, LEVELS), "decimal", bytes(LEVELS.tolist())),
        ("1,0,1,1,0\n0,0,1,,", "bits", b"\xb1"),
    ]:
        assert np.array_equal(read(content, format=format).cells, [cells(expected)])


def test_limits_and_unknown_formats_are_named(read, monkeypatch):
    with pytest.raises(InputError, match="give one of raw, bits"):
        read(reading(), format="hexx")
    with pytest.raises(InputError, match="past the limit"):
        read("0000000 b1f5 2265\n*\nfffffff0\n")
    monkeypatch.setattr("polarfw_keys.readings.text.MAX_TEXT_BYTES", 1000)
    with pytest.raises(InputError, match="past the limit"):
        read(xxd(reading()))


@pytest.mark.slow
@pytest.mark.parametrize("form", ["raw", "xxd", "windows", "bits in a column", "xxd -i"])
def test_memory_is_in_proportion_to_the_file(read, form):
    content = CERTAIN[form](reading(size=1 << 14))
    tracemalloc.start()
    try:
        read(content)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 40 * len(content) + (2 << 20)


def test_a_key_comes_back_from_another_form_of_the_reading(cli):
    later = np.packbits(cells(reading()) ^ cells(reading(2, 0.03))).tobytes()
    Path("first.bin").write_bytes(reading())
    Path("later.txt").write_text(CERTAIN["j-link mem8"](later))
    assert cli("key enroll first.bin bob=bsc:0.05 fer=1e-6 --helper h.json --out key").status == 0
    assert cli("key reconstruct later.txt --helper h.json --out again").status == 0
    assert Path("again").read_bytes() == Path("key").read_bytes()


@pytest.mark.parametrize("p1", [0.5, 0.02, 0.8])
def test_raw_bytes_that_were_changed_on_their_way_are_refused(read, p1):
    data = reading(1, p1, 2048)
    for content, cause in [
        (b"START\r\n" + data, "line of text"),
        (b"2048 bytes of SRAM follow:\n" + data, "line of text"),
        (data + b"\r\nDone.\r\n", "line of text"),
        (data.decode("latin-1").encode(), "saved as UTF-8"),
        (data.decode(errors="replace").encode(), "saved as UTF-8"),
        (data.decode("cp437").encode("utf-16"), "saved as UTF-16"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(content)
        assert np.array_equal(read(content, format="raw").cells, [cells(content)])


@pytest.mark.parametrize("p1", SHARES)
def test_a_literal_of_digits_is_read_as_its_digits(read, p1):
    data = reading(1, p1)
    for text in (data.hex(), data.hex(" ") + "\r\n", each(cells(data), "{}", "")):
        assert np.array_equal(read(repr(text.encode())).cells, [cells(data)])


def test_the_text_of_a_zephyr_dump_is_left_out(read):
    def line(at, part):
        left, right = part[:8], part[8:]
        return f"{at:08X}: {left.hex(' ')}  {right.hex(' ')} |{shown(left)} {shown(right)}|"

    assert np.array_equal(read(rows(reading(), line)).cells, [cells(reading())])


def test_blocks_are_readings_only_if_they_are_near_copies(read):
    later = np.packbits(cells(reading()) ^ cells(reading(2, 0.15))).tobytes()
    found = read(spaced(reading()) + "\n" + spaced(later))
    assert np.array_equal(found.cells, [cells(reading()), cells(later)])
    found = read(spaced(reading()) + "\n" + spaced(reading(2)))
    assert np.array_equal(found.cells, [cells(reading() + reading(2))])


def test_text_is_never_advised_to_be_read_as_raw_bytes(read):
    with pytest.raises(InputError, match="no number") as refusal:
        read(each(reading(), "Value is 0x{:02x}", "\n"))
    assert "--format raw" not in str(refusal.value)


def test_options_go_to_the_files_that_need_them(cli):
    data = reading()
    Path("raw").write_bytes(data)
    Path("xxd").write_text(xxd(data))
    Path("array").write_bytes(saved(np.save, np.frombuffer(data, np.uint8)))
    Path("words").write_text(DOUBTFUL["openocd mdw"][0](data))
    Path("table").write_text(table("celsius,byte", data, "25,{1}"))
    for name, options in (("words", {"format": "hex-le"}), ("table", {"column": "byte"})):
        found = read_together(["raw", name, "xxd", "array"], **options)
        assert np.array_equal([read.cells[0] for read in found], [cells(data)] * 4)
    assert cli("key measure raw words --format hex-le").status == 0
    with pytest.raises(InputError, match="hex-le does not fit"):
        read_together(["raw", "raw"], format="hex-le")
