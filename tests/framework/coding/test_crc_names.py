"""CRCs as catalogues name and write them."""

import re
import zlib

import numpy as np
import pytest

import polarfw
from polarfw._coding.crc_catalogue import ALIASES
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


@pytest.mark.parametrize(
    ("name", "own", "theirs"),
    [
        ("CRC-8", 0x19B, 0x107),
        ("crc8", 0x19B, 0x107),
        ("CRC-11", 0xE21, 0xB85),
        ("CRC-16", 0x11021, 0x18005),
        ("crc_24", 0x1B2B117, 0x1864CFB),
    ],
)
def test_a_name_that_the_catalogue_gives_to_another_polynomial_gets_a_note(name, own, theirs):
    code = design(name)
    (note,) = code.figures.notes
    assert code.sets["x"].crc == own
    assert crc_polynomial(note.rpartition("give crc=")[2]) == theirs


@pytest.mark.parametrize("name", [8, "24", "crc11", "CRC16", "crc24c", "CRC-7", "CRC-10", "CRC-15"])
def test_a_width_and_a_name_with_one_meaning_get_no_note(name):
    assert not design(name).figures.notes


@pytest.mark.parametrize(
    ("alias", "polynomial", "is_plain"),
    [
        ("XMODEM", 0x11021, True),
        ("zmodem", 0x11021, True),
        ("KERMIT", 0x11021, False),
        ("X-25", 0x11021, False),
        ("MODBUS", 0x18005, False),
        ("DOW-CRC", 0x131, False),
        ("X-CRC-16", 0x10589, True),
        ("PKZIP", 0x104C11DB7, False),
    ],
)
def test_the_catalogue_s_aliases_work(alias, polynomial, is_plain):
    code = design(alias)
    assert code.sets["x"].crc == polynomial
    assert (not code.figures.notes) == is_plain


def test_every_alias_names_a_polynomial():
    assert all(crc_width(crc_polynomial(name)) for pair in ALIASES.items() for name in pair)
