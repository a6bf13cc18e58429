"""Polar codes on a user's own frozen set or sequence."""

import json
import pickle
from pathlib import Path

import komm
import numpy as np
import pytest
import scipy.io

import polarfw
from polarfw import InputError
from polarfw.sets import bit_reversal

FROZEN = [0, 1, 2, 3, 4, 5, 6, 8, 9]
OPEN = [7, 10, 11, 12, 13, 14, 15]
MASK = np.isin(np.arange(16), FROZEN)


def design(n=16, channel="bec:0.3", **parameters):
    return polarfw.design("polar", n=n, channel=channel, **parameters)


def unfrozen(code):
    return np.flatnonzero(code.sets["x"].blocks[0].where("message", "check")).tolist()


@pytest.mark.parametrize("n", [8, 16, 32, 64, 128, 256, 512, 1024])
def test_codewords_equal_komms(rng, n):
    for count in rng.integers(1, n, 3):
        frozen = rng.permutation(n)[:count]
        bits = rng.integers(0, 2, (5, n - count))
        theirs = komm.PolarCode(n.bit_length() - 1, frozen).encode(bits)
        code = design(n, frozen=frozen)
        assert np.array_equal(code.encode({"w": bits})["x"], theirs)
        assert np.array_equal(code.decode_llr("bob", 9.0 - 18 * theirs)["w"], bits)


@pytest.mark.parametrize(
    "given",
    [
        *({"frozen": form(FROZEN)} for form in (list, set, np.uint8, np.float32, str)),
        *({"frozen": MASK.astype(kind)} for kind in (bool, int, float)),
        {"frozen": ",".join(map(str, FROZEN)), "k": 7},
        {"information": OPEN[::-1]},
        {"information": (~MASK).tolist()},
        {"information": np.array(OPEN) + 1, "count_from": 1},
        {"frozen": MASK, "count_from": 1},
        {"frozen": bit_reversal(16)[FROZEN] + 1, "bit_reversed": True, "count_from": 1},
        {"frozen": MASK[bit_reversal(16)], "bit_reversed": True},
        {"sequence": bit_reversal(16)[FROZEN + OPEN] + 1, "bit_reversed": True, "k": 7},
    ],
)
def test_each_form_gives_the_set_and_saves_it(tmp_path, given):
    code = design(**given)
    assert (unfrozen(code), code.scheme.k) == (OPEN, 7)
    code.save(tmp_path / "c.json")
    loaded = polarfw.load(tmp_path / "c.json")
    assert loaded.scheme == code.scheme
    assert loaded.sets == loaded.scheme.design().sets == code.sets
    assert pickle.loads(pickle.dumps(code)).sets == code.sets


@pytest.mark.parametrize(
    "content",
    [
        "Frozen bits\n0 1 2 3 4\n5 6 8 9\n",
        "frozen: 0, 1, 2, 3, 4, 5, 6, 8, 9",
        "9\n0 1 2 3 4 5 6 8 9\n",
        "".join(f"{bit:d}\n" for bit in MASK),
        "".join(f"{bit:d}" for bit in MASK),
        "".join(f"{bit}\n" for bit in [0, *MASK]),
        "index,frozen\n" + "".join(f"{i},{MASK[i]}\n" for i in range(15, -1, -1)),
        ",0\n" + "".join(f"{row},{i}\n" for row, i in enumerate(FROZEN)),
        "".join(f"{i}\n" for i in [0, *FROZEN]),
        json.dumps({"information": OPEN, "frozen": FROZEN}),
        f"const bool f[16] = {{{json.dumps(MASK.tolist())[1:-1]}}};",
        np.array(FROZEN),
        {"F": MASK},
    ],
)
def test_a_set_in_a_file_outlives_it(cli, content):
    with Path("set").open("wb") as file:
        if isinstance(content, str):
            file.write(content.encode())
        else:
            (scipy.io.savemat if isinstance(content, dict) else np.save)(file, content)
    assert cli("design polar n=16 frozen=set --out c.json").status == 0
    Path("set").unlink()
    assert unfrozen(polarfw.load("c.json").scheme.design()) == OPEN


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("frozen\n#N/A\n1\n2\n", "line 2: '#N/A'"),
        ("0 1 2 x", "'x' is not a number"),
        ("index,frozen\n0,\n1,\n2,\n", "empty"),
        ("0 3\n1 5\n2 6\n", "row numbers"),
        ("[0, 1, 2", "cut short"),
        ('{"frozen": [0, 1', "cut short"),
        ("F = setdiff([0 1 2], 1);", "never run"),
        ("", "empty list"),
        ('{"n": 16, "notes": []}', "no array of numbers"),
    ],
)
def test_a_spoilt_file_gives_no_smaller_set(tmp_path, content, words):
    (tmp_path / "set").write_text(content)
    with pytest.raises(InputError, match=words):
        design(frozen=tmp_path / "set")


def test_a_code_outlives_its_sequence_file(cli):
    Path("s.txt").write_text(str(bit_reversal(16)[FROZEN + OPEN]))
    assert cli("design polar n=16 k=7 sequence=s.txt --out c.json").status == 0
    Path("s.txt").unlink()
    assert "bit_reversed=true" in polarfw.load("c.json").on(channel="bec:0.1").figures.notes[0]


def test_unused_options_stay_out_of_the_record():
    assert not {"frozen", "bit_reversed", "ranking"} & design(k=3).scheme.parameters().keys()


def test_the_smallest_and_fullest_sets():
    assert design(frozen=[]).scheme.k == design(frozen="[]").scheme.k == 16
    assert design(information=[]).scheme.k == design(frozen=range(16)).scheme.k == 0
    assert unfrozen(design(2, frozen=[1, 0], k=1)) == [1]
    assert unfrozen(design(2, frozen=[1, 0], k=0)) == unfrozen(design(2, frozen={0, 1})) == []
    assert unfrozen(design(1, frozen=[False])) == [0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"frozen": FROZEN, "k": 8}, "k is 7 and not k=8"),
        ({"frozen": FROZEN, "fer": 0.1}, "leave fer out"),
        ({"frozen": FROZEN, "information": OPEN}, "give one"),
        ({"frozen": FROZEN, "crc": 8}, "too few"),
        ({"frozen": FROZEN, "p1": 0.3}, "uniform"),
        ({"information": [12, 16]}, "count_from=1"),
        ({"frozen": [0, -1]}, "index -1"),
        ({"frozen": [0, 2, 2]}, "more than once"),
        ({"frozen": [0, 1.5]}, "not an index"),
        ({"frozen": MASK[:8]}, "n=8"),
        ({"frozen": ["a"]}, "not a number"),
        ({"frozen": range(10**30)}, "limit"),
        ({"frozen": [0, 1], "n": 2}, "mask.*list.*give k"),
        ({"bit_reversed": True}, "indices of your own"),
        ({"sequence": {0, 1}, "n": 2}, "no order"),
    ],
)
def test_a_bad_set_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        design(**given)


def test_a_set_works_with_a_crc_a_systematic_code_and_ebn0(rng):
    code = design(channel="awgn:ebn0=3", information=range(4, 16), crc=6, systematic=True)
    bits = rng.integers(0, 2, (4, 6))
    x = code.encode({"w": bits})["x"]
    assert np.array_equal(x[:, 4:10], bits)
    assert code.decode_llr("bob", 4.0 - 8 * x, decoder="scl:4").ok.all()
    same_rate = design(channel="awgn:ebn0=3", k=6)
    assert code.messages["w"].limit == same_rate.messages["w"].limit


def test_sets_in_sweeps_experiments_and_parts(cli):
    records = cli("design polar n=8 --sweep frozen=[0,1],[0,1,2] --json").records
    assert [record["messages"]["w"]["bits"] for record in records] == [6, 5]
    Path("own").mkdir()
    Path("own/f.txt").write_text("0 1 2")
    Path("own/e.toml").write_text(
        'scheme = "polar"\nparameters.n = 8\nsweep.frozen = ["f.txt", [0], []]'
    )
    records = cli("run own/e.toml --frames 20 --json").records
    assert [record["messages"]["w"]["bits"] for record in records] == [5, 7, 8]
    parts = [{"scheme": "polar", "n": 16, "k": 7, "frozen": each} for each in (MASK, FROZEN)]
    polarfw.design("time-sharing", parts=parts).save("c.json")
    assert polarfw.load("c.json").messages["w"].bits == 14


@pytest.mark.slow
@pytest.mark.parametrize("name", ["set.pc", "set.csv"])
def test_any_exported_set_reads_back(cli, rng, name):
    small = [(n, np.flatnonzero(m >> np.arange(n) & 1)) for n in (1, 2, 4) for m in range(1 << n)]
    large = [(32, np.flatnonzero(rng.random(32) < share)) for share in rng.random(10)]
    for n, frozen in [*small, *large, (32, [31]), (32, range(1, 32))]:
        (code := design(n, frozen=set(frozen))).save("c.json")
        assert cli(f"export c.json --out {name}").status == 0
        assert design(n, k=code.scheme.k, sequence=name).sets == code.sets
    with pytest.raises(InputError, match=f"sequence={name} with k"):
        design(32, frozen=name)


@pytest.mark.parametrize(("n", "k"), [(16, 7), (64, 20), (512, 400)])
@pytest.mark.parametrize("channel", ["bec:0.05", "bsc:0.11"])
def test_a_note_names_the_convention_that_fits(n, k, channel):
    order = polarfw.polarize("bec:0.4", 2 * n).ranking
    best = order[order < n]
    good, bad, turn = best[:k], best[k:], bit_reversal(n)
    cases = [
        ({"frozen": turn[bad]}, "try bit_reversed=true"),
        ({"sequence": bit_reversal(2 * n)[order], "k": k}, "try bit_reversed=true"),
        ({"sequence": order, "k": k, "bit_reversed": True}, "try bit_reversed=false"),
        ({"sequence": order, "k": k, "ranking": "worst-first"}, "ranking=best-first"),
        ({"frozen": good}, "try information= in its place"),
        ({"information": turn[bad]}, "try frozen= in its place and bit_reversed=true"),
        ({"frozen": bad + 1}, "try count_from=1"),
    ]
    for given, words in cases:
        (note,) = design(n, channel, **given).figures.notes
        assert words in note
    reed_muller = [index for index in range(n) if index.bit_count() < 3]
    for given in ({"frozen": bad}, {"frozen": reed_muller}, {"sequence": order, "k": k}):
        assert design(n, channel, **given).figures.notes == ()


@pytest.mark.parametrize(
    "given", [{"information": OPEN}, {"sequence": np.linspace(0.5, 0.1, 64), "k": 32}]
)
def test_a_set_for_another_length_and_sorted_rates_get_a_note(given):
    assert "poor indices" in design(64, "bec:0.1", **given).figures.notes[0]
