"""A list of numbers as text holds one: wrapped over lines, or in columns beside row numbers."""

import itertools
import re
from typing import NamedTuple

import attrs
import numpy as np

from polarfw._base.arrays import Floats
from polarfw._base.errors import InputError, brief
from polarfw._base.sizes import MAX_N
from polarfw._io.grid import TYPOGRAPHY, parse_cell

MAX_NUMBERS = 2 * MAX_N
"""The longest sequence, with a rank beside each index."""

_WORD = re.compile(r"[^\s,;|\[\](){}\"']+")
_PLAIN = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[uUlLfF]{0,3}", re.ASCII)
_COMMENT = re.compile(
    r"(#(?![A-Z/0]+[!?]|N/A)|//|(?<![\d ])%|(?<= )%(?= *+[^\W\d])|^ *%|^```).*", re.M
)
_LABEL = re.compile(r"\A\s*+[^\W\d][\w ]*+[:=](?=([ ,;\t]*+[\d.]++){3}[\d ,;.\t]*+$)", re.M)
_BOOLEAN = re.compile(r"\W*(true|false)", re.IGNORECASE)
_HEADER = re.compile(r"(?=.*[,;\t|])(.*[,;\t|])?\W*(rank|index)\W*([,;\t|]|$)", re.IGNORECASE)
INDEX = re.compile(r"ind(ex|ic)|idx|channel|^(bit|i)$")
RANK = re.compile(r"rank|reliab|^w(\W|$)")


@attrs.frozen(eq=False)
class Listing:
    """The numbers of a file or an array in reading order, and what their layout says of them."""

    name: str
    values: Floats
    width: int = 1
    """How many numbers a full row has."""
    header: tuple[str, ...] = ()
    boolean: bool = False
    wrapped: bool = False
    """Whether the rows may be just the lines of one long list, as in text and not in a matrix."""
    remarks: bool = False
    """Whether a column of text was passed over."""
    aff3ct: bool = False
    semicolons: bool = False
    doubt: str = ""
    """A line that was taken for a header, but may be a spoilt first number."""


class Line(NamedTuple):
    """A line's leading numbers, and the words after them."""

    number: int
    text: str
    values: list[float]
    rest: list[str]


def split_line(number: int, text: str) -> Line:
    """A line, split at every usual separator."""
    bits = re.fullmatch(r"\W*+([01]{8,}+)\W*+", text)  # a mask written without separators
    words = list(bits[1]) if bits else _WORD.findall(text)
    values = list(itertools.takewhile(lambda value: value is not None, map(_number, words)))
    return Line(number, text, values, words[len(values) :])  # type: ignore[arg-type]


def check_count(count: int, name: str) -> None:
    """Refuse more numbers than any code needs."""
    if count > MAX_NUMBERS:
        raise InputError(f"{name} is past the limit of 2^25 numbers; give those of one code")


def from_lines(lines: list[Line], name: str, header: tuple[str, ...] = ()) -> Listing:
    """The numbers of some lines. Text may follow them only as a column of its own."""
    widths = [len(line.values) for line in lines]
    for line in lines:
        in_column = len(lines) > 1 and line.values and widths[0] == widths[-1] == len(line.values)
        if line.rest and not (in_column and re.search(r"[^\W\d]{2}|^\D+$", " ".join(line.rest))):
            raise InputError(
                f"{name}, line {line.number}: {brief(line.rest[0])!r} is not a number; "
                "correct it, or put # before a comment"
            )
    if header and len(header) > 1 and any(map(RANK.search, header)) and 1 in widths:
        place = lines[widths.index(1)].number
        raise InputError(f"{name}, line {place}: a cell is missing; give a rank and an index")
    values = np.array([value for line in lines for value in line.values], np.float64)
    # Columns of ranks and indices may be of two lengths, so the last rows may be shorter.
    regular = len(lines) > 1 and (len(set(widths)) == 1 or not any(w % 2 for w in widths))
    return Listing(
        name,
        values,
        max(widths) if regular else 1,
        header,
        boolean=bool(lines and _BOOLEAN.match(lines[0].text)),
        wrapped=True,
        semicolons=bool(lines) and ";" in lines[0].text,
        remarks=any(line.rest for line in lines),
    )


def from_text(text: str, name: str) -> Listing:
    """Plain text or CSV, less its titles, comments and notes."""
    text = _LABEL.sub("", _COMMENT.sub("", text.translate(TYPOGRAPHY)))
    if _has_decimal_commas(text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    lines = [split_line(*each) for each in enumerate(text.split("\n"), 1)]
    lines = [line for line in lines if line.values or line.rest]
    start = next((at for at, line in enumerate(lines) if not _is_title(line, lines[-1])), None)
    if start is None:
        raise InputError(
            f"{name} has no line that starts with a number; write [] for an empty list"
        )
    above, lines = lines[:start], lines[start:]
    one_then_word = len(lines) > 2 and len(lines[0].values) == 1 and not lines[1].values
    if one_then_word and lines[1].rest[0][0].isalpha() and lines[0].values[0]:
        return _aff3ct(lines, name)
    while not lines[-1].values and len(lines[-1].rest) > 1 and lines[-1].rest[0].isalpha():
        lines.pop()  # a note under the list
    header: tuple[str, ...] = ()
    if above:  # a row of units may follow the header, and a long table repeats it on each page
        heading = next((line for line in above[::-1] if _HEADER.match(line.text[:999])), above[-1])
        header = _names(heading.text)
        lines = [line for line in lines if line.values or line.rest != heading.rest]
    if len(lines) > 2 and all(re.fullmatch(r"\W*+[\d.]++\W*[,;\t]", row.text) for row in lines[1:]):
        top = above[-1] if above else lines[0]
        if re.search(r"[,;\t]\"?\w+\"?$", top.text):
            raise InputError(f"{name}: the last column of line {top.number} is empty below it")
    starts_with_zero = lines[0].values == [0] and not _BOOLEAN.match(lines[0].text)
    if len(lines) > 1 and starts_with_zero and _BOOLEAN.match(lines[1].text):
        lines = lines[1:]  # pandas heads an unnamed column with 0
    if len(lines) > 1 and len(lines[0].values) < len(lines[1].values) and not lines[0].rest:
        first, width = lines[0].values, len(lines[1].values)
        if first == list(range(width - 1)) and not re.match(r" ?\"?\d", lines[0].text):
            header, lines = tuple(map(str, range(width - 1))), lines[1:]  # pandas numbers columns
        elif first == [sum(len(line.values) for line in lines[1:])]:
            lines = lines[1:]  # the count of what follows
    return attrs.evolve(from_lines(lines, name, header), doubt=_suspect_header(above))


def _number(word: str) -> float | None:
    if word.isdecimal():  # by far the most usual
        return float(word)
    if match := _PLAIN.fullmatch(word):
        return float(match[1])
    if re.fullmatch(r"0[xX][\da-fA-F]{1,8}", word):
        return int(word, 16)
    return {"true": 1.0, "false": 0.0}.get(word.lower(), parse_cell(word[:99]).value)


def _has_decimal_commas(text: str) -> bool:
    """Whether 0,25 is one number: something else parts the cells, or the 0 is no row number."""
    sample = "\n".join(re.findall(r"^[ \t\";|]*[-+]?\d.*", text[:20_000], re.MULTILINE))
    if re.search(r"\d,\d+,\d|\d\.\d|\d,\s", sample) or not re.search(r"\d,\d", sample):
        return False
    wholes = re.findall(r"^\W*+(\d+),\d", sample, re.MULTILINE)
    alone = len(set(wholes)) <= len(wholes) / 2 and re.search(r",(\d\d|[2-9])", sample)
    return bool(alone or re.search(r"\d%? *[;\t| ] *-?\d|\"-?\d+,\d+\"", sample))


def _is_title(line: Line, last: Line) -> bool:
    """A title may start with a number, as in "1024 sorted indices"."""
    worded = len(line.rest) > 1 and not last.rest and re.match(r"\s*\d+ +[^\W\d]", line.text)
    return not line.values or bool(worded)


def _suspect_header(above: list[Line]) -> str:
    if not above:
        return ""
    text = above[-1].text.strip(' \t",;')
    spoilt = re.fullmatch(r"#.*|-?(nan|inf|infinity|n/?a|null|none|o|l|\W*|\W+\d+)", text, re.I)
    worded = len(above) > 1 and len(above[-2].rest) == 1 and re.fullmatch(r"\w+ \d+", text)
    return f"line {above[-1].number}: {brief(text)!r}" if spoilt or worded else ""


def _names(text: str) -> tuple[str, ...]:
    cells = re.split(r"[,;\t|]", text) if re.search(r"[,;\t|]", text) else text.split()
    names = tuple(name for cell in cells if (name := cell.strip(" \"'").lower()))
    # The words of a title name no columns.
    return names if len(names) < 3 or re.search(r"[,;\t|]|^\W*(rank|index|W)\b", text) else ()


def _aff3ct(lines: list[Line], name: str) -> Listing:
    """A .pc file has the length, the channel's kind and its noise above the indices."""
    values = from_lines(lines[3:], name).values
    if lines[0].values[0] != len(values):
        raise InputError(
            f"{name}, line {lines[0].number}: the length is given as {lines[0].values[0]:.9g}, "
            f"but {len(values)} indices follow; is the file cut short?"
        )
    return Listing(name, values, aff3ct=True)
