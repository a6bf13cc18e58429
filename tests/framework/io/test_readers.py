"""Files as people save them, and files that are broken."""

import contextlib
import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polarfw

SAMPLES = Path(__file__).parents[2] / "samples"
TABLE = [[0.75, 0.25, 0], [0.125, 0.375, 0.5]]
ORDER = [7, 6, 5, 3, 4, 2, 1, 0]


def table(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return polarfw.channel(f"table:{path}").table


def npy(array, **options):
    np.save(file := io.BytesIO(), array, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "0.75,0.25,0\n0.125,0.375,0.5",
        "0,75;0,25;0\r\n0,125;0,375;0,5\r\n",
        "0,75\t0,25\t0\r0,125\t0,375\t0,5\r",
        "  .75   .25  0\n\n  1/8  3/8  1/2  # erased\n",
        '"0,75","0,25","0"\n"0,125","0,375","0,5"\n,,\n',
        "\ufeffMy channel, 2024\n# rows are inputs\ny0,y1,y2\n75%,25%,0%\n12.5%,37.5%,50%\n",
        "x\\y,0,1,e\n0,0.75,0.25,0\n1,0.125,0.375,0.5\n",
        ",0,1,2\n1,0.125,0.375,0.5\n0,0.75,0.25,0\n",
        "sep=;\nEingabe;a;b;gelöscht\nx=0;0,75;0,25;0;\nx=1;0,125;0,375;0,5;\n".encode("cp1252"),
        "0 1 2\n7.5e-1 2.5E-1 0\n0.125 0.375 0.5\n".encode("utf-16"),
        "0.75, 0.25, 0\n0.125, 0.375, 0.5\n".encode("utf-16-le"),
        npy(np.asfortranarray(TABLE, ">f4")),
    ],
)
def test_each_form_gives_the_clean_table(tmp_path, content):
    assert table(tmp_path / "a+b, c=d.csv", content).tolist() == TABLE


def test_rows_need_sum_to_1_only_to_their_digits(tmp_path):
    assert np.allclose(table(tmp_path / "t", "0.333,0.333,0.333\n0.67,0.17,0.17").sum(axis=1), 1)
    assert table(tmp_path / "t", "1,0\n0,1").tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0.9,0.1\n0.5,0.4", "line 2: the row sums to 0.9"),
        ("0.900,0.095\n0.5,0.5", "line 1: the row sums"),
        ("0.9,0.2\n0.1,0.8", "transpose"),
        ("0.9,0.1\n0.5,O.5", "line 2: 'O.5' is not a number"),
        ("0.9,0.1\n0.5,0.25,0.25", "line 2: 3 numbers"),
        ("0,9,0,1\n0,2,0,8", "no probability"),
        ("#DIV/0!,0.5\n0.9,0.1\n0.1,0.9", "line 1"),
        ("just words", "no row of numbers"),
        ("", "no row of numbers"),
        (b"PK\x03\x04" + bytes(range(200)), "not a text file"),
        (npy(np.eye(2))[:-3], "cut short"),
        (npy(np.array([{}]), allow_pickle=True), "array of numbers"),
        (bytes(17 << 20), "16 MB"),
    ],
    ids=lambda value: str(value[:20]),
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, content, words):
    with pytest.raises(polarfw.InputError, match=words):
        table(tmp_path / "t.csv", content)


@pytest.mark.parametrize(
    "content",
    [
        "8\nawgn\n*\n7 6 5 3 4 2 1 0\n",
        "8\r\nawgn\r\n0.5\r\n7 6 5 3 4 2 1 0 \r\n",
        "rank;index\n" + "".join(f"{rank};{i}\n" for rank, i in enumerate(ORDER[::-1])),
        "[0, 1, 2, 4, 3, 5, 6, 7]",
        "# from 1\n8\n7\n6\n4\n5\n3\n2\n1\n",
        "0 1 2 4 8 3 5 9 6 10 12 7 11 13 14 15",
    ],
)
def test_each_form_gives_the_sequence(tmp_path, content):
    (tmp_path / "s").write_text(content)
    assert polarfw.sets.read_sequence(tmp_path / "s", 8).tolist() == ORDER


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0 1 2 3", "at least that long"),
        ("rank;index\n0;\n1;", "line 2"),
        ("0 1 2 3 4 5 6 6", "more than once"),
        ("0 1 2 3\n4 5 x 7", "line 2"),
    ],
)
def test_a_bad_sequence_is_refused(tmp_path, content, words):
    (tmp_path / "s").write_text(content)
    with pytest.raises(polarfw.InputError, match=words):
        polarfw.sets.read_sequence(tmp_path / "s", 8)


@pytest.mark.parametrize("name", ["set.pc", "set.csv"])
def test_an_exported_frozen_set_makes_the_same_code(cli, name):
    cli("design polar n=64 k=20 --out code.json")
    cli(f"export code.json --out {name}")
    assert polarfw.design("polar", n=64, k=20, sequence=name).sets == polarfw.load("code.json").sets


def test_the_stored_samples_of_format_1_open(tmp_path):
    code = polarfw.load(SAMPLES / "code-1.json")
    assert (code.scheme.name, code.figures.leakage["eve"].kind) == ("wiretap", "bound")
    key = shutil.copy(SAMPLES / "key-1.txt", tmp_path)
    polarfw.files.decode_file(code, SAMPLES / "heard-1.npy", tmp_path / "out", key=key)
    assert (tmp_path / "out").read_bytes() == b"polar\n"
    (record,) = polarfw.experiments.run_experiment(
        polarfw.experiments.experiment(SAMPLES / "experiment-1.toml")
    )
    (stored,) = polarfw.experiments.read_results(SAMPLES / "results-1.jsonl")
    for name, counts in stored["run"]["receivers"].items():
        assert record["run"]["receivers"][name] == counts


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda r: r.update(format=2), "upgrade polarfw"),
        (
            lambda r: r["sets"]["v"]["partitions"][0][0]["indices"].append(0),
            r"partitions\[0\].*overlap",
        ),
        (lambda r: r["sets"]["v"]["partitions"][0][0]["indices"].append(512), "outside"),
        (lambda r: r["sets"]["v"]["partitions"][0][0]["indices"].append(-1), "outside"),
        (lambda r: r["sets"]["v"]["partitions"][0][0]["indices"].append(2**70), "no index set"),
        (lambda r: r["sets"]["v"]["partitions"][0][0]["indices"].append(1.5), "indices"),
        (lambda r: r["sets"]["v"].update(blocks=[0, 9]), "not there"),
        (lambda r: r["sets"]["v"].update(n=1 << 40), "limit"),
        (lambda r: r["parameters"].update(n=64), "unlike the scheme"),
        (lambda r: r.update(notes=json.loads("[" * 99 + "]" * 99)), "nested"),
    ],
)
def test_a_broken_code_is_refused_with_its_place(tmp_path, edit, words):
    record = json.loads((SAMPLES / "code-1.json").read_text())
    edit(record)
    (tmp_path / "c.json").write_text(json.dumps(record))
    with pytest.raises(polarfw.InputError, match=rf"c\.json.*{words}"):
        polarfw.load(tmp_path / "c.json")


READERS = {
    "code-1.json": polarfw.load,
    "results-1.jsonl": polarfw.experiments.read_results,
    "experiment-1.toml": lambda path: polarfw.experiments.experiment(path).points(),
    "table.csv": lambda path: polarfw.channel(f"table:{path}"),
    "sequence.pc": lambda path: polarfw.sets.read_sequence(path, 8),
}
PIECES = [
    b"",
    b"null",
    b"[]",
    b"{}",
    b"-1",
    b"1e999",
    b'"',
    b"\0",
    b"\xff",
    b"[" * 5000,
    b"9" * 5000,
    b"\n",
]


@pytest.mark.slow
@pytest.mark.parametrize("name", READERS)
@settings(max_examples=150)
@given(st.integers(0, 2**32), st.sampled_from(PIECES), st.sampled_from([0, 1, 4, 10**6]))
def test_no_damage_gets_past_a_reader_as_a_crash(tmp_path, name, seed, piece, removed):
    """Each outcome is a clean read or a `PolarError`; anything else fails the test."""
    (tmp_path / "code-1.json").write_bytes((SAMPLES / "code-1.json").read_bytes())
    data = (SAMPLES / name).read_bytes()
    place = np.random.default_rng(seed).integers(min(len(data), 1500))
    (tmp_path / name).write_bytes(data[:place] + piece + data[place + removed :])
    with contextlib.suppress(polarfw.PolarError):
        READERS[name](tmp_path / name)
