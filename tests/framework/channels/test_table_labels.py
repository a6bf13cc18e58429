"""Transition tables with labels and remarks, in JSON, and past their limits."""

import io

import numpy as np
import pytest

import polarfw

ROWS = [[0.7, 0.3], [0.2, 0.8], [0.6, 0.4], [0, 1]]


@pytest.fixture
def table(tmp_path):
    def read(content):
        (tmp_path / "t").write_bytes(content if isinstance(content, bytes) else content.encode())
        return polarfw.channel(f"table:{tmp_path / 't'}").table.tolist()

    return read


@pytest.mark.parametrize("mark", [",", ";", "\t", " "])
@pytest.mark.parametrize("remark", ["", "|try 2 of 3"])
@pytest.mark.parametrize(
    "labels",
    [
        ["x=0", "x=1"],
        ["x0", "x1"],
        ["P(y|0)", "P(y|1)"],
        ["+1", "-1"],
        ["1", "-1"],
        ["x=+1", "x=-1"],
        ["(0,0)", "(0,1)", "(1,0)", "(1,1)"],
        ['"(0, 0)"', '"(0, 1)"', '"(1, 0)"', '"(1, 1)"'],
        ['"0,0"', '"0,1"', '"1,0"', '"1,1"'],
        ["0&0", "0&1", "1&0", "1&1"],
        ["x1=0&x2=0", "x1=0&x2=1", "x1=1&x2=0", "x1=1&x2=1"],
        ["+1&+1", "+1&-1", "-1&+1", "-1&-1"],
    ],
    ids=lambda labels: labels[-1],
)
def test_rows_are_sorted_by_their_labels(table, labels, mark, remark):
    ending = remark.replace("|", mark)
    lines = [f"{label}&{a}&{b}{ending}\n" for label, (a, b) in zip(labels, ROWS, strict=False)]
    text = "".join([*lines[1:], lines[0]]).replace("&", mark)
    assert table(text) == ROWS[: len(labels)]


@pytest.mark.parametrize(
    "content",
    [
        "0.7,0.3,good\n0.2,0.8,poor\n",
        "0,7;0,3;good, they say\n0,2;0,8\n",
        "0,1,note\n0.7,0.3,a\n0.2,0.8,b\n",
        "x,0,1,note\n1,0.2,0.8,one\n0,0.7,0.3,zero\n",
        "x = 1,0.2,0.8\nx = 0,0.7,0.3\n",
        "0.2,0.8,x=1\n0.7,0.3,x=0\n",
        "x;0;1\n1;0.2;0.8\n0;0.7;0.3\nfrom the lab\n",
        "My link\n0,1,note\n0.7,0.3,a\n0.2,0.8,b\n",
        "Run 1 2 (old)\n0.7\t0.3\n0.2\t0.8\n",
        "low,0.7,0.3\nhigh,0.2,0.8\n",
        "[[0.7, 0.3],\n [0.2, 0.8]]",
        "[[7/10, 3/10], [1/5, 4/5]]",
        '{"name": "mine", "outputs": [0, 1], "matrix": [[0.7, 0.3], [0.2, 0.8]]}',
        '{"x=1": [0.2, 0.8], "x=0": [0.7, 0.3]}',
    ],
)
def test_remarks_and_json_give_the_clean_table(table, content):
    assert table(content) == ROWS[:2]


def test_two_label_columns_under_a_header(table):
    assert table("a,b,0,1\n1,1,0,1\n1,0,.6,.4\n0,1,.2,.8\n0,0,.7,.3") == ROWS


def hollow_npy(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x=1,0.7,0.3\nx=1,0.2,0.8", "two rows labelled 'x=1'"),
        ("0,0,.7,.3\n0,1,.2,.8\n1,1,.6,.4", "3 rows for 4"),
        ("0.880,0.111\n0.111,0.880", "0.991, but must sum to 1; correct it"),
        ("0.7,0.2,good\n0.2,0.8,poor", "line 1: the row sums to 0.9"),
        ("1,0\n" * 2_000_000, "limit of 256 rows"),
        (str([[1, 0]] * 300), "limit of 256 rows"),
        ('{"a": [[1, 0], [0, 1]], "b": [[1, 0], [0, 1]]}', "several arrays"),
        ("[[0.7, 0.3], [0.2,", "JSON"),
        (hollow_npy((10**25, 0)), "shape"),
        (hollow_npy((0, 2**62, 4)), "shape"),
        (hollow_npy((1,) * 70) + bytes(8), "shape"),
    ],
    ids=lambda value: str(value[:20]),
)
@pytest.mark.slow
def test_a_bad_table_is_refused_with_its_cause(table, content, words):
    with pytest.raises(polarfw.InputError, match=words):
        table(content)
