"""Dumps, whose lines start with an address and may end with the same bytes as text."""

import itertools
import re

import attrs
import numpy as np

from polarfw.typing import Array
from polarfw_keys.readings.formats import BASES, Unreadable
from polarfw_keys.readings.words import Words, is_number, spaced, split_words

MAX_REPEATED = 16 << 20  # words that the `*` lines of a dump may stand for
MARKED_ADDRESS = r"(?:0[xX])?[0-9a-fA-F]{4,16}(?: <[^>\n]{1,200}>)?(?::\s+| = )"
_ADDRESS = re.compile(r"\s*(?:0[xX])?([0-9a-fA-F]{1,16})(?: <[^>]*>)?(:(?=\s)| =|[,;]|(?=\s)|$)")
_GAP = re.compile(r"\s\s+|\s(?=[|>])")
_AS_TEXT = bytes(byte if 32 <= byte < 127 else ord(".") for byte in range(256))


@attrs.frozen(eq=False)
class Dump:
    """Words, and what the addresses and the layout around them show."""

    words: Words
    size: int | None = None  # bytes in a word
    little: bool | None = None  # whether a word's lowest byte comes first in memory
    padding: int = 0  # bytes that only fill the last word
    from_od: bool = False  # or from hexdump, which has the same layout


def has_addresses(text: str) -> bool:
    lines = [line for line in text[: 1 << 20].split("\n", 64)[:64] if line.strip()][:8]
    if not lines:
        return False
    if re.match(rf"\s*{MARKED_ADDRESS}", lines[0]):
        return True
    zero = re.match(r"(0{4,8})\s+(\w+)\s", lines[0] + " ")
    if zero and len(zero[2]) != len(zero[1]) and (len(zero[1]) >= 6 or len(zero[2]) == 2):
        return True
    starts = [_ADDRESS.match(line) for line in lines if line != "*"]
    digits = [start[1] for start in starts if start]
    if len(digits) < len(starts) or len(spaced(lines[0]).split()) < 2:
        return False
    for base in (16, 10, 8):
        steps = [b - a for a, b in itertools.pairwise(_parsed(digits, base))]
        if steps and min(steps) > 0:
            even = len(set(steps)) == 1 or ("*" in lines and steps[0] in (8, 16, 32))
            second = spaced(lines[0]).split()[1]
            if even and (len(steps) >= 3 or len(digits[0]) >= len(second) + 2):
                return True
    return False


def read_dump(text: str, first_line: int, format: str | None) -> Dump:
    digits, bodies, numbers, starred = _split_lines(text, first_line)
    closed = len(bodies) > 1 and not bodies[-1].strip()
    if closed:
        bodies.pop()
    bodies, shown = _without_text(bodies)
    for number, body in zip(numbers, bodies, strict=False):
        if not spaced(body[:200]).strip():
            raise Unreadable("an address has no values; keep one whole dump in each file", number)
    words = attrs.evolve(split_words("\n".join(bodies), 0), lines=np.array(numbers[: len(bodies)]))
    words.check(is_number, "is no number; correct it, or make the dump again")
    try:
        size, times, padding = _follow_addresses(digits, words, starred, numbers)
    except Unreadable:
        if format not in ("bits", *BASES) or starred:
            raise
        return Dump(words)
    from_od = bool(re.match(r"[0-9a-f]{6,8}\s+\w", text)) and (closed or len(digits[0]) == 7)
    little = _is_little_endian(bodies, shown) if size != 1 else None
    if little is None and size == 2:
        if from_od:
            little = True
        elif re.match(r"0{7,8}: \w{4} |\w{8}:( \w{4})+  [^ ]", text):  # as xxd lays it out
            little = False
    if starred:
        words = words.repeated(times)
    return Dump(words, size, little, padding, from_od)


def _split_lines(text: str, first_line: int) -> tuple[list[str], list[str], list[int], set[int]]:
    """Each line's address, rest and number, and the indices of those that a `*` follows."""
    digits: list[str] = []
    bodies, numbers, starred = [], [], set()
    for number, line in enumerate(text.split("\n"), first_line):
        if line.strip() == "*":
            starred.add(len(digits) - 1)
        elif address := _ADDRESS.match(line):
            digits.append(address[1])
            bodies.append(line[address.end() :])
            numbers.append(number)
        elif line.strip():
            raise Unreadable("this line has no address; keep one whole dump in each file", number)
    if len(digits) - 1 in starred:
        raise Unreadable("the dump ends in *, so its length is lost; make it again with -v")
    return digits, bodies, numbers, starred


def _parsed(digits: list[str], base: int) -> list[int]:
    try:
        return [int(each, base) for each in digits]
    except ValueError:
        return []


def _without_text(bodies: list[str]) -> tuple[list[str], list[str]]:
    """The values of each line, and its column of text if the dump has one."""
    cut = _start_of_text(bodies[0])
    if cut is None:
        return bodies, []
    cuts = [cut] * len(bodies)
    if not bodies[-1][cut:].strip() or not _are_numbers(bodies[-1][:cut]):
        cuts[-1] = _start_of_text(bodies[-1]) or cut  # a short last line may not be padded
    shown = [body[at:].strip() for body, at in zip(bodies, cuts, strict=True)]
    if all(map(_are_numbers, shown)):
        return bodies, []
    return [body[:at] for body, at in zip(bodies, cuts, strict=True)], shown


def _start_of_text(body: str) -> int | None:
    """The first gap followed by at most one character for each byte, plus any border marks."""
    for gap in _GAP.finditer(body[:1024]):
        values, rest = body[: gap.start()], body[gap.end() :].strip()
        border = 2 if rest[:1] in "|>;#" else 0
        if re.fullmatch(r"\|.{8} .{8}\|", rest):  # Zephyr splits the text in the middle
            border = 3
        if (
            rest
            and _are_numbers(values)
            and len(rest) <= len("".join(values.split())) // 2 + border
        ):
            return gap.start()
    return None


def _are_numbers(text: str) -> bool:
    return all(map(is_number, spaced(text).split()))


def _follow_addresses(
    digits: list[str], words: Words, starred: set[int], numbers: list[int]
) -> tuple[int | None, Array, int]:
    """The bytes in a word, how many times each line is repeated, and the padding of the last word.

    No dump says in which base its addresses are, so each is tried.
    """
    counts: list[int] = words.counts.tolist()
    width = max(len(word.removeprefix("0x")) for word in words.distinct)
    once = np.ones(len(counts), int)
    if len(digits) == 1:
        # One address gives no step, so only the number of digits can tell a word's size.
        size_by_width = {2: 1, 4: 2, 32: 4, 64: 8}
        return (size_by_width.get(width) if counts[0] > 1 else None), once, 0
    sizes = [size for size in (1, 2, 4, 8) if 2 * size - 1 <= width <= 8 * size or size == 1]
    if width % 2 == 0:
        sizes.insert(0, width // 2)
    steps = {
        base: [b - a for a, b in itertools.pairwise(_parsed(digits, base))] for base in (16, 8, 10)
    }
    furthest = 0
    for size, each in itertools.product(sizes, filter(None, steps.values())):
        times, padding = [1] * len(counts), 0
        for line, step in enumerate(each):
            length = size * counts[line]
            if line in starred and step > 0 and step % length == 0:
                times[line] = step // length
            elif line == len(counts) - 1 and 0 <= length - step < size:
                padding = length - step
            elif step != length:
                furthest = max(furthest, line)
                break
        else:
            if sum((n - 1) * count for n, count in zip(times, counts, strict=True)) > MAX_REPEATED:
                raise Unreadable(
                    f"its * lines are past the limit of {MAX_REPEATED:,} values; give raw bytes"
                )
            return size, np.array(times), padding
    # Row numbers, and addresses that count cells or words, rise evenly and give no size.
    even = any(len(set(each)) == 1 and each[0] > 0 for each in steps.values())
    if even and not starred and len(set(counts[:-1])) <= 1 and counts[-1] <= counts[0]:
        return None, once, 0
    raise Unreadable(
        "the addresses do not follow from the values before them, so some are lost or repeated; "
        "make the dump again. To join the lines as they are, name their base, as in --format hex",
        numbers[furthest + 1],
    )


def _is_little_endian(bodies: list[str], shown: list[str]) -> bool | None:
    """Whether the column of text shows each word's lowest byte first. Dots alone show nothing."""
    orders = set()
    for body, text in zip(bodies[:4096], shown, strict=False):
        try:
            words = [bytes.fromhex(word).translate(_AS_TEXT).decode() for word in body.split()]
        except ValueError:
            return None
        lines = ["".join(word[::step] for word in words).strip() for step in (1, -1)]
        big, little = (text in (line, f"|{line}|", f">{line}<") for line in lines)
        if big != little:
            orders.add(little)
    return orders.pop() if len(orders) == 1 else None
