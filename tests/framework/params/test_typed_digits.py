"""Values whose digits mean more than their number: taps, polynomials and identities."""

import pytest

import polarfw
from polarfw._experiments.sweeps import sweep_values, without_unit
from polarfw.experiments import experiment


def from_toml(folder, lines):
    path = folder / "own.toml"
    path.write_text(f'title = "crc = 0x07 and more"\nscheme = "polar"\n{lines}\n')
    return [point.code.sets["x"] for point in experiment(path).points()]


@pytest.mark.parametrize("taps", ["0111", "0011011", "01"])
def test_taps_keep_their_leading_zeros(taps):
    with pytest.raises(polarfw.InputError, match=f"convolution={taps} .* the bit's own"):
        polarfw.design("polar", n=32, k=8, convolution=taps)


def test_a_sweep_keeps_the_digits_that_were_typed():
    long = "1" + "011" * 9
    assert sweep_values("convolution", f"11,0111,{long}", ["polar"]) == [11, "0111", long]
    assert without_unit(long) == long
    assert sweep_values("n", "064", ["polar"]) == [64]


def test_toml_s_binary_numbers_are_taps(tmp_path):
    lines = "parameters = {n = 0x20, k = 8}\n[sweep]\nconvolution = [0b1011, 0b1011011, 111]"
    found = from_toml(tmp_path, lines)
    assert [(chain.n, chain.convolution) for chain in found] == [
        (32, "1011"),
        (32, "1011011"),
        (32, "111"),
    ]


@pytest.mark.parametrize(("typed", "polynomial"), [("0x0B", 0xB), ("11", 0xE21), ("0x107", 0x107)])
def test_toml_s_hexadecimal_numbers_are_polynomials(tmp_path, typed, polynomial):
    (chain,) = from_toml(tmp_path, f"[parameters]\nn = 64\nk = 8\ncrc = {typed} # or 0x10")
    assert chain.crc == polynomial


def test_a_zero_before_a_decimal_number_changes_nothing():
    assert polarfw.design("polar", n="064", k=8, crc="08").sets["x"].crc == 0x19B
    assert polarfw.design("nr", link="downlink", rnti="0070").scheme.rnti == 70


def test_a_hexadecimal_rnti_is_not_read_with_an_exponent():
    with pytest.raises(polarfw.InputError, match="write rnti=0x12e3"):
        polarfw.design("nr", link="downlink", rnti="12e3")
