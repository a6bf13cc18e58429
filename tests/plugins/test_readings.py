import gzip
from pathlib import Path

import numpy as np
import pytest


def reading(seed, noise=0.0, p1=0.5, cells=4096):
    bits = np.random.default_rng(seed).random(cells) < p1
    return np.packbits(bits ^ (np.random.default_rng(seed + 100).random(cells) < noise)).tobytes()


def rows(data, line):
    return "".join(line(at, data[at : at + 16]) + "\n" for at in range(0, len(data), 16))


def shown(part):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in part)


def swapped(part):
    return np.frombuffer(part, "<u2").astype(">u2").tobytes()


FORMS = {
    "hex": lambda data: data.hex(),
    "spaced": lambda data: rows(data, lambda _, part: part.hex(" ").upper()).replace("\n", "\r\n"),
    "c": lambda data: "// cells\n{" + ", ".join(f"0x{byte:02x}" for byte in data) + "};",
    "xxd": lambda data: rows(data, lambda at, part: f"{at:08x}: {part.hex(' ', 2)}  {shown(part)}"),
    "hexdump -C": lambda data: (
        rows(
            data,
            lambda at, part: f"{at:08x}  {part[:8].hex(' ')}  {part[8:].hex(' ')}  |{shown(part)}|",
        )
        + f"{len(data):08x}\n"
    ),
    "hexdump": lambda data: (
        rows(data, lambda at, part: f"{at:07x} {swapped(part).hex(' ', 2)}") + f"{len(data):07x}\n"
    ),
    "addresses": lambda data: rows(data, lambda at, part: f"{at + 256:04X} {part.hex(' ')}"),
    "numbered": lambda data: rows(data, lambda at, part: f"{at // 16},{part.hex(',')}"),
    "xxd -b": lambda data: rows(
        data, lambda at, part: f"{at:08x}: {' '.join(f'{b:08b}' for b in part)}  {shown(part)}"
    ),
    "unpadded": lambda data: rows(data, lambda _, part: " ".join(f"{b:X}" for b in part)),
    "dashed": lambda data: data.hex("-"),
    "exponents": lambda data: ",".join(f"{int(c):.0E}" for b in data for c in f"{b:08b}"),
    "decimal": lambda data: ", ".join(map(str, data)),
    "savetxt": lambda data: "\n".join(f"{int(c):.18e}" for b in data for c in f"{b:08b}"),
    "bits": lambda data: "".join(f"{byte:08b}" for byte in data),
    "column": lambda data: "\ufeff" + "\n".join("".join(f"{byte:08b}" for byte in data)),
}


@pytest.fixture
def enrolled(cli):
    Path("first.bin").write_bytes(reading(1))
    outcome = cli("key enroll first.bin bob=bsc:0.05 fer=1e-6 --helper helper.json --out key")
    assert outcome.status == 0, outcome.err
    return Path("key").read_bytes()


@pytest.mark.parametrize("form", [*FORMS, "bytes.npy", "bits.npy", "utf-16"])
def test_every_form_of_a_reading_is_the_same(cli, enrolled, form):
    data = reading(1, 0.03)
    with Path("later").open("wb") as file:
        if form in FORMS:
            file.write(FORMS[form](data).encode())
        elif form == "utf-16":
            file.write(data.hex().encode(form))
        else:
            array = np.frombuffer(data, np.uint8)
            np.save(file, array if form == "bytes.npy" else np.unpackbits(array) > 0)
    outcome = cli("key reconstruct later --helper helper.json --out again")
    assert outcome.status == 0, outcome.err
    assert Path("again").read_bytes() == enrolled


@pytest.mark.parametrize("turned", [False, True])
def test_a_table_of_readings_is_not_one_long_reading(cli, turned):
    table = np.unpackbits([np.frombuffer(reading(1, noise), np.uint8) for noise in (0, 0.03)], 1)
    np.savetxt("both.csv", table.T if turned else table, "%d", ",")
    assert "holds 2 readings" in cli("key enroll both.csv --helper h --out k").err
    assert cli("key measure both.csv --json").record["noise"] == pytest.approx(0.03, abs=0.01)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(reading(1)), "archive"),
        (b":10010000" + reading(1).hex().encode()[:34] + b"\n:00000001FF\n", "Intel HEX"),
        (b"\xfe\x00\xc3" + reading(1).hex(" ").encode(), "line 1"),
        (b"0,1,1\n#N/A,0,1\n", "line"),
    ],
    ids=["gzip", "intel", "stray bytes", "error cell"],
)
def test_what_is_not_cells_is_refused(cli, data, words):
    Path("file").write_bytes(data)
    assert words in cli("key enroll file --helper h --out k").err
    assert not Path("k").exists()
