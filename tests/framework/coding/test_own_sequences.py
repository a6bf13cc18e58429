"""Reliability sequences in the containers that people keep them in."""

import contextlib
import io
import json
import pickle
import struct
import zlib

import numpy as np
import pytest
import scipy.io

import polarfw
from polarfw import InputError
from polarfw.sets import bit_reversal, order_violations, read_sequence


def erasure_rates(n, p=0.4):
    rates = np.array([p])
    while len(rates) < n:
        rates = np.stack([2 * rates - rates**2, rates**2], axis=1).ravel()
    return rates


def lines(rows, mark=","):
    return "".join(mark.join(map(str, np.atleast_1d(row))) + "\n" for row in rows)


def mat(options=None, **arrays):
    scipy.io.savemat(file := io.BytesIO(), arrays, **(options or {}))
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def flipped(index, n):
    return int(f"{index:0{n.bit_length() - 1}b}"[::-1], 2)


RATES = erasure_rates(32)
RISING = np.argsort(-RATES).tolist()
BEST = RISING[::-1]
RANKS = np.argsort(RISING).tolist()
SPACED, COMMAS = " ".join(map(str, RISING)), ", ".join(map(str, RISING))
PAIRS = np.column_stack([np.arange(32), RISING])
STANDARD = PAIRS.reshape(8, 4, 2).transpose(1, 0, 2).reshape(4, 16)
FORMS = {
    "column.m": f"seq = [{lines(RISING).strip()}];\n",
    "row.m": f"% 32 of them\nN = 32;\nseq = [{SPACED.replace(' 5 ', ' 5 ...' + chr(10))}] + 1;\n",
    "order.h": f"/* a[2] = {{1,2}}; */\n#define N 32\nconst short q[32] = {{ // up\n{COMMAS}\n}};",
    "order.py": f"import numpy as np\nq = np.array([{COMMAS}], dtype=np.int16)\n",
    "printed.txt": str(np.array(BEST)),
    "list.json": json.dumps(BEST, indent=1),
    "named.json": json.dumps({"n": 32, "order": RISING}),
    "series.json": json.dumps(dict(enumerate(RISING))),
    "standard.csv": "Table 1: the sequence\n" + "W(Q_i),Q_i," * 8 + "\n" + lines(STANDARD),
    "standard.txt": lines(STANDARD, " "),
    "ragged.txt": lines([PAIRS[row::12].ravel() for row in range(12)], "\t"),
    "across.csv": lines(PAIRS.T),
    "series.csv": ",0\n" + lines(PAIRS),
    "bare-series.csv": "0\n" + lines(RISING),
    "frame.csv": ",index,rank\n" + lines((i, i, RANKS[i]) for i in range(32)),
    "index-rank.csv": "index,rank\n" + lines(enumerate(RANKS)),
    "index-rank-sorted.csv": "Bit index;Rank\n" + lines(zip(BEST, range(1, 33), strict=True), ";"),
    "three.csv": "index,error,rank\n" + "".join(f"{i},{RATES[i]},{RANKS[i]}\n" for i in BEST),
    "remarks.csv": "rank,index,note\n" + "".join(f"{r},{i},from run 2\n" for r, i in PAIRS),
    "counted.txt": f"32\n{SPACED}\n",
    "counted-column.txt": lines([32, *RISING]),
    "rates.txt": lines(RATES),
    "rates-comma.txt": lines(RATES).replace(".", ","),
    "rates-sorted.csv": "index;error\n" + "".join(f"{i};{RATES[i]}\n" for i in BEST),
    "capacities.npy": npy(1 - RATES),
    "logarithms.npy": npy(np.log(RATES)[:, None]),
    "order.npy": npy(np.array(RISING, ">u2")),
    "standard.npy": npy(STANDARD),
    "order.mat": mat(q=np.array(RISING) + 1.0, N=32, title="mine"),
    "packed.mat": mat({"do_compression": True}, q=np.array(BEST)[:, None]),
    "old.mat": mat({"format": "4"}, q=np.array(RISING, float)),
    "octave.mat": f"# name: q\n# type: matrix\n# rows: 1\n# columns: 32\n {SPACED}\n",
}


@pytest.fixture
def file(tmp_path):
    def write(content, name="s.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", FORMS)
def test_each_container_gives_the_order(file, name):
    assert read_sequence(file(FORMS[name], name), 32).tolist() == BEST


class Series:
    """What a reader sees of a pandas Series."""

    def __init__(self, values, index):
        self.values, self.index = values, index

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values)


@pytest.mark.parametrize(
    "given",
    [RISING, tuple(BEST), np.float32(RISING), RATES, COMMAS, f"[{SPACED}]"],
    ids=range(6),
)
def test_values_in_memory_give_the_order(given):
    assert read_sequence(given, 32).tolist() == BEST


def test_a_range_and_a_sorted_series():
    assert read_sequence(range(8), 4).tolist() == [3, 2, 1, 0]
    assert read_sequence(Series(RATES[BEST], BEST), 32).tolist() == BEST
    assert read_sequence(Series(BEST, range(31, -1, -1)), 32).tolist() == BEST


def test_a_pc_file_has_one_direction(file):
    order = [6, 5, 0, 3, 1, 2, 4, 7]
    assert read_sequence(file(f"8\nbec\n0.3\n{lines([order], ' ')}"), 8).tolist() == order


@pytest.mark.parametrize("n", [8, 32])
def test_bits_are_reversed_over_the_whole_sequence(n):
    given, wanted = [flipped(i, 32) for i in RISING], [i for i in BEST if i < n]
    assert read_sequence(given, n, bit_reversed=True).tolist() == wanted
    assert bit_reversal(n).tolist() == [flipped(i, n) for i in range(n)]


def test_an_exact_design_has_no_violations():
    assert order_violations(-erasure_rates(64)) == 0 < order_violations(RATES)


@pytest.mark.parametrize(
    ("given", "words", "choice", "wanted"),
    [
        (RANKS, "ranking=highest-best for ranks", {"ranking": "highest-best"}, BEST),
        ([31 - r for r in RANKS], "lowest-best for ranks", {"ranking": "lowest-best"}, BEST),
        ([1, 3, 0, 2], "best-first or ranking=worst", {"ranking": "worst-first"}, [2, 0, 3, 1]),
        ([0.2, 0.1, 0.4, 0.2], "for error rates", {"ranking": "highest-best"}, [2, 3, 0, 1]),
        ([900, 40, 55, 0], "ranking=lowest-best", {"ranking": "lowest-best"}, [3, 1, 2, 0]),
        ([0, 1, 3, 2, 4], "header.*count_from=1", {"count_from": 1}, [3, 1, 2, 0]),
        ([1, 2, 4, 3, 5, 6, 7], "lost.*count_from=1", {"count_from": 1}, [2, 3, 1, 0]),
    ],
)
def test_two_readings_are_refused_until_a_parameter_chooses(given, words, choice, wanted):
    with pytest.raises(InputError, match=words):
        read_sequence(given, len(wanted))
    assert read_sequence(given, len(wanted), **choice).tolist() == wanted


def test_noisy_error_rates_with_ties_still_tell_their_direction(rng):
    rates = erasure_rates(256)
    measured = rng.binomial(2000, rates / 2) / 2000
    for given in (measured, np.argsort(measured, kind="stable")):
        assert rates[read_sequence(given, 256)[:100]].max() < 0.2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lines(PAIRS[1:], ";"), "lost the row"),
        ("index,rank\n" + lines(list(enumerate(RANKS))[1:]), "lost the row"),
        (lines(np.delete(PAIRS, 9, axis=0)), "lacks the row numbered 9"),
        (lines(RISING[:20]), "cut short"),
        (lines(RATES[:20]), "rates 20 indices"),
        (lines([2.5, *RISING[1:]]), "2.5, which is not an index"),
        (lines(np.reshape(RISING, (4, 8)).T), "down its columns"),
        (f"q = [{SPACED[:40]}", "never closed"),
        (f"int q[64] = {{{COMMAS}}};", "as many as it declares"),
        (f"q = bitrevorder([{SPACED}]);", "never run"),
        (npy(np.reshape(RISING, (4, 8))), "8 columns"),
        (npy(np.array([{}])), "array of numbers"),
        (npy(np.full(8, np.nan)), "finite"),
        (pickle.dumps(RISING), "pickle"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", "-v7"),
        (mat(q=RISING)[:-9], "cut short"),
        (mat(q={"inner": RISING}), "no array of numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_broken_sequence_is_refused_with_its_cause(file, content, words):
    with pytest.raises(InputError, match=words):
        read_sequence(file(content), 8)


@pytest.mark.parametrize(
    "content", [mat(a=[1, 2], q=RISING), f"a = [1 2];\nq = [{SPACED}];"], ids=["mat", "m"]
)
def test_one_of_several_arrays_is_chosen_by_name(file, content):
    with pytest.raises(InputError, match=r"several arrays \(a, q\).*s\.txt:a"):
        read_sequence(path := file(content), 32)
    assert read_sequence(f"{path}:q", 32).tolist() == BEST


def test_a_mat_file_may_have_a_utf8_name_and_any_header_text(file):
    saved = io.BytesIO()
    scipy.io.savemat(saved, {"sequence": RISING})
    plain, named = (struct.pack("<II", kind, 8) + b"sequence" for kind in (1, 16))
    assert saved.getvalue().count(plain) == 1
    data = saved.getvalue().replace(plain, named)
    for content in (data, b"Written by a tool".ljust(116) + data[116:]):
        assert read_sequence(file(content), 32).tolist() == BEST


@pytest.mark.parametrize("mark", [b"\0\2IM", b"\2\0MI"])
def test_version_7_3_is_known_by_its_number_whatever_the_text_says(file, mark):
    header = b"MATLAB 7.0 MAT-file".ljust(124) + mark
    with pytest.raises(InputError, match=r"v7\.3"):
        read_sequence(file(header.ljust(512, b"\0") + b"\x89HDF\r\n\x1a\n"), 8)


def test_a_mat_file_is_unpacked_only_to_its_limit(file, monkeypatch):
    monkeypatch.setattr("polarfw._io.matlab.MAX_UNPACKED_BYTES", 1 << 20)
    packed = zlib.compress(bytes(2 << 20))
    with pytest.raises(InputError, match="unpacks to more than"):
        read_sequence(file(mat()[:128] + struct.pack("<II", 15, len(packed)) + packed), 8)


@pytest.mark.parametrize("name", ["order.mat", "old.mat", "order.h", "frame.csv", "named.json"])
def test_damage_gives_a_sequence_or_a_message(file, rng, name):
    clean = FORMS[name] if isinstance(FORMS[name], bytes) else FORMS[name].encode()
    for _ in range(150):
        data = bytearray(clean)
        data[rng.integers(min(len(data), 200))] = rng.integers(256)
        with contextlib.suppress(polarfw.PolarError):
            assert sorted(read_sequence(file(bytes(data), name), 32)) == list(range(32))
