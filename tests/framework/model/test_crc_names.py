"""CRCs as catalogues name and write them."""

import re
import zlib

import numpy as np
import pytest

import polarfw
from polarfw.sets import crc_polynomial, crc_width
from reference import twins


def design(crc):
    return polarfw.design("polar", n=128, k=72, crc=crc, channel="bec:0.1")


def check_value(crc, bits):
    code = design(crc)
    u = twins.transform(code.encode({"w": bits[None]})["x"])[0]
    return u[code.sets["x"].blocks[0]["crc"].indices]


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("crc-8/smbus", 0xF4),
        ("CRC-8/DVB-S2", 0xBC),
        ("CRC-16/XMODEM", 0x31C3),
        ("crc_16_umts", 0xFEE8),
        ("crc-16/t10-dif", 0xD0DB),
        ("crc-24/lte-a", 0xCDE703),
        ("CRC-32Q", 0x3010BF7F),
    ],
)
def test_a_plain_crc_gives_its_published_check_value(name, published):
    bits = check_value(name, np.unpackbits(np.frombuffer(b"123456789", "u1")))
    assert int("".join(map(str, bits)), 2) == published
    assert not design(name).figures.notes


@pytest.mark.parametrize("name", ["CRC-32/ISO-HDLC", "crc32"])
def test_only_the_polynomial_is_taken_and_a_note_says_so(rng, name):
    data = rng.bytes(9)
    bits = check_value(name, np.unpackbits(np.frombuffer(data, "u1"), bitorder="little"))
    linear_part = zlib.crc32(data) ^ zlib.crc32(bytes(9))
    assert int("".join(map(str, bits[::-1])), 2) == linear_part
    assert "only the polynomial" in design(name).figures.notes[0]


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("0x8005", "crc-16/modbus"),
        ("0xA001", "crc-16/arc"),
        ("0xC002", "crc-16/usb"),
        ("0x31", "crc-8/maxim"),
        ("0x82F63B78", "crc-32c"),
        ("0x1EDC6F41", "crc-32/iscsi"),
        ("0xB2B117", "crc24c"),
        ("0x621", "crc11"),
        (0x3D65, "crc-16/dnp"),
    ],
)
def test_another_notation_gets_advice_that_gives_the_crc_meant(written, name):
    try:
        (advice,) = design(written).figures.notes
    except polarfw.InputError as error:
        advice = str(error)
    else:
        assert crc_polynomial(written) == int(written, 16)
        assert f"has {crc_width(int(written, 16))} check bits" in advice
    assert crc_polynomial(re.findall(r"give crc=(\w+)", advice)[0]) == crc_polynomial(name)


@pytest.mark.parametrize("crc", [8, 32, "crc24c", "0x107", "0x1A2EB", 0x18005])
def test_a_width_or_a_whole_polynomial_needs_no_note(crc):
    assert not design(crc).figures.notes
