"""The words of a text, held as indices into a list of the distinct ones, to save memory."""

import collections
import itertools
import re
from collections.abc import Callable

import attrs
import numpy as np

from polarfw.typing import Array
from polarfw_keys.readings.formats import Unreadable, quoted

DECIMAL = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:e[+-]?\d++)?"
_NUMBER = re.compile(rf"(?:0x)?[0-9a-f]+|0o[0-7]+|{DECIMAL}|true|false", re.IGNORECASE | re.ASCII)
_SEPARATORS = str.maketrans(dict.fromkeys(""",;:"'[]{}()""", " "))
_SPACE = re.compile(r"\s")
_LINE_END = "\0"


@attrs.frozen(eq=False)
class Words:
    distinct: list[str]  # in lower case, in the order in which they first come
    indices: Array  # of each word, into `distinct`
    counts: Array  # of the words on each line that has any
    lines: Array  # the numbers of those lines in the file

    def check(self, fits: Callable[[str], object], complaint: str) -> None:
        """Refuse the first word that does not fit."""
        for index, word in enumerate(self.distinct):
            if not fits(word):
                place = np.argmax(self.indices == index)
                line = self.lines[np.searchsorted(np.cumsum(self.counts), place, "right")]
                raise Unreadable(f"{quoted(word)} {complaint}", int(line))

    def repeated(self, times: Array) -> "Words":
        """With each line as many times as given."""
        counts = np.repeat(self.counts, times)
        starts = np.repeat(np.cumsum(self.counts) - self.counts, times)
        places = np.repeat(starts - (np.cumsum(counts) - counts), counts)
        places += np.arange(len(places))
        return Words(self.distinct, self.indices[places], counts, np.repeat(self.lines, times))

    def numbers(self) -> Array:
        """Their values as decimal numbers, in the narrowest type that is exact."""
        self.check(lambda word: re.fullmatch(DECIMAL, word), "is no decimal number")
        if all(word.isdigit() and len(word) <= 20 for word in self.distinct):
            whole = [int(word) for word in self.distinct]
            if max(whole) < 1 << 64:
                return np.array(whole, np.min_scalar_type(max(whole)))[self.indices]
        return np.array([float(word) for word in self.distinct])[self.indices]


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def spaced(text: str) -> str:
    """Replace every separator by a space. A dash before a number is its sign."""
    text = text.replace("\\x", " 0x").translate(_SEPARATORS)
    if "-" not in text:
        return text
    if "." in text:  # then the dash of 1.5e-3 belongs to its number
        return re.sub(r"-(?![\w.])", " ", text)
    return re.sub(r"(?<=\w)-|-(?!\w)", " ", text)


def split_words(text: str, first_line: int) -> Words:
    text = spaced(text).lower() + "\n"
    if "e" in text:
        text = re.sub(r"\bfalse\b", "0", re.sub(r"\btrue\b", "1", text))
    known: dict[str, int] = collections.defaultdict(itertools.count().__next__, {_LINE_END: -1})
    parts, start = [], 0
    while start < len(text):
        space = _SPACE.search(text, start + (1 << 16))
        end = space.end() if space else len(text)
        words = text[start:end].replace("\n", f" {_LINE_END} ").split()
        parts.append(np.fromiter(map(known.__getitem__, words), np.int32, len(words)))
        start = end
    indices = np.concatenate(parts)
    counts = np.diff(np.flatnonzero(indices < 0).astype(np.int32), prepend=np.int32(-1)) - 1
    lines = np.flatnonzero(counts).astype(np.int32)
    return Words(list(known)[1:], indices[indices >= 0], counts[lines], lines + first_line)
