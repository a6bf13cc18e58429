"""Finds the numbers among the comments, time stamps and banners of a log or a source file."""

import re
from collections.abc import Iterator

import attrs

from polarfw_keys.readings.dumps import MARKED_ADDRESS, has_addresses
from polarfw_keys.readings.formats import Unreadable, quoted
from polarfw_keys.readings.words import is_number, spaced

# A spreadsheet's #N/A is a missing value, and no comment.
_COMMENT = re.compile(r"""^[ \t]*(//|#(?![A-Z/0]+[!?]?([,;\t]|$))).*""", re.MULTILINE)
_CLOCK = r"\d\d:\d\d:\d\d(?:[.:]\d+)?"
_STAMP = re.compile(
    rf"^(?:{_CLOCK} -> ?"  # Arduino's serial monitor
    rf"|\[(?:[\d-]+ )?{_CLOCK}(?:,\d+)?\] ?"  # terminals
    r"|\[ *\d+\.\d{3,}\] (?=\S)"  # kernels
    r"|[IWD] \(\d+\) [\w.-]+: )",  # ESP-IDF
    re.MULTILINE,
)
_DECLARATION = re.compile(r"^[ \t]*[A-Za-z_$][\w \t\[\]*:<>,]{0,200}=\s*[{\[]", re.MULTILINE)
_MISSING = re.compile(r"#.*|n/?a|[+-]?nan|[+-]?inf|null|none|err(or)?|-+", re.IGNORECASE)
_BANNER_LINES = 10_000
_PLAIN = str.maketrans(
    {"\xa0": " ", "\u2212": "-", "\0": "\ufffd", **{chr(0xFF10 + k): str(k) for k in range(10)}}
)


@attrs.frozen
class Block:
    """The lines of a text from the first that holds numbers to the last."""

    text: str
    first_line: int
    heading: str = ""  # the last line of the banner before them
    skipped: int = 0  # lines of text before and after


def without_comments(text: str) -> str:
    """Remove comments, time stamps and terminal escapes. Every line keeps its line number."""
    text = re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", text)
    text = text.translate(_PLAIN)
    text = _COMMENT.sub("", _STAMP.sub("", text))
    return re.sub(r"(?m)^(?:sep=.|[,; \t]+)$", "", text)


def without_declaration(text: str) -> str:
    """The values of an array in source code, such as `xxd -i` writes."""
    if re.search(rf"(?m)^{MARKED_ADDRESS}|^[0-9a-fA-F]{{6,8}} ", text[:4096]):
        return text  # a dump's column of text may hold anything
    if "/" in text:
        comments = r"/\*[^*]*+(?:\*(?!/)[^*]*+)*+(?:\*/|\Z)|//[^\n]*"
        text = re.sub(comments, _blanked, text, flags=re.DOTALL)
    if "=" not in text or not (found := _DECLARATION.search(text)):
        return text
    end = text.find("}", found.end())
    if found[0].endswith("[") or "{" in text[found.end() : end]:
        end = max(text.rfind("]" if found[0].endswith("[") else "}"), -1)
    if end < found.end():
        raise Unreadable("the array has no closing bracket, so it is cut short; save it again")
    body, before, after = text[found.end() : end], text[: found.end()], text[end + 1 :]
    if _DECLARATION.search(after) or "=" in body:
        raise Unreadable("it declares several arrays; keep one in each file")
    if any(map(_holds_numbers, (before + "\n" + after).split("\n"))):
        return text  # the brackets are part of a banner
    length = re.search(r"_len = (\d{1,12});", after, re.IGNORECASE)
    if length and int(length[1]) != (count := body.lower().count("0x")):
        raise Unreadable(f"it declares {length[1]} bytes and holds {count}; save it again")
    return "\n" * before.count("\n") + body


def _blanked(comment: re.Match[str]) -> str:
    if comment[0].startswith("/*") and not comment[0].endswith("*/"):
        return comment[0]
    return " " + "\n" * comment[0].count("\n")


def find_block(text: str) -> Block:
    """Skips a banner and a closing message, but no line that may be a damaged part of the data."""
    before, start = _banner(text, backwards=False)
    if start is None:
        return _labelled(text)
    after, end = _banner(text, backwards=True)
    body = text[start:end]
    first_line = text.count("\n", 0, start) + 1
    sizes = {len(word) for word in spaced(body[:4096]).split()[:-1]} or {len(body)}
    if has_addresses(body):
        sizes = set()  # its addresses tell a line of a dump from text
    for lines, side in ((before, -1), (after, 0)):
        for place, line in lines:
            adjacent = place == lines[-1][0]
            if not _is_prose(line, sizes if adjacent else None, side):
                raise _not_numbers(line, text.count("\n", 0, place) + 1)
    return Block(body, first_line, before[-1][1] if before else "", len(before) + len(after))


def _lines(text: str, backwards: bool) -> Iterator[tuple[int, str]]:
    """Each line that is not empty, with the place where it starts."""
    if not backwards:
        yield from ((line.start(), line[0]) for line in re.finditer(".+", text))
        return
    end = len(text)
    while end > 0:
        start = text.rfind("\n", 0, end) + 1
        if start < end:
            yield start, text[start:end]
        end = start - 1


def _banner(text: str, backwards: bool) -> tuple[list[tuple[int, str]], int | None]:
    """The lines of text at one end, and the place where the numbers start or end."""
    lines: list[tuple[int, str]] = []
    for place, line in _lines(text, backwards):
        if _holds_numbers(line) or (backwards and line == "*"):
            return lines, place + len(line) if backwards else place
        if spaced(line[:200]).strip() or line == '""':
            lines.append((place, line))
        if len(lines) > _BANNER_LINES and not backwards:
            break
    return lines, None


def _holds_numbers(line: str) -> bool:
    if marked := re.match(rf"\s*{MARKED_ADDRESS}(\S+)", line):
        return is_number(marked[marked.re.groups].rstrip(","))
    words = spaced(line[:4096]).split()
    if len(line) > 4096 and len(words) > 1:
        words.pop()
    addressed = re.match(r"(0x)?[0-9a-fA-F]{4,}\s+[0-9a-fA-F]{2,}\s\s", line) is not None
    leading = words[:3] if len(words) > 3 and re.match(r"\s*\w+[\s,;]", line) else words
    return addressed or (bool(words) and all(map(is_number, leading)))


def _is_prose(line: str, sizes: set[int] | None, side: int) -> bool:
    """Whether a line is surely text, and not a damaged line of data.

    `sizes` has the lengths of the data's words, or is None if the line is not next to the data.
    `side` is the index of the line's word nearest the data: -1 before it, and 0 after it.
    """
    line = line[:4096]
    words = spaced(line).split()
    kinds = "".join("n" if is_number(word) else "t" for word in words)
    if re.search(r"[0-9a-zA-Z]{48}", line) or "n" * 8 in kinds:
        return _is_ruler(words[1:])
    if sizes is None or not re.search(r"\w", line):
        return line.strip() not in ("*", "?", "...", '""')
    if _MISSING.fullmatch(line.strip()):
        return False
    if not sizes:
        return True
    nearest = kinds[-3:] if side == -1 else kinds[:3]
    if nearest == "nnn":
        return False
    like_data = kinds[side] == "n" and min(sizes) <= len(words[side]) <= max(sizes)
    if like_data and (side == 0 or not words[side].isalpha()):
        return False
    if side == -1 and "".join(words).isalpha() and ('"' in line or max(sizes) != 2):
        return True  # a column's name, such as x
    # One wrong character in a number does not make it a word.
    text = " ".join(word for word in words if not is_number(word))
    if re.search(r"\d", text) and len(re.sub("[0-9a-fA-F]", "", text)) == 1:
        return False
    return re.search(r"[^\W\d_]{3}|[^\W\d_a-fA-F]{2}", text) is not None


def _is_ruler(words: list[str]) -> bool:
    """Whether the words are a hex editor's ruler: 00 01 02 and so on."""
    return any(words[at : at + 8] == [f"0{k}" for k in range(8)] for at in range(3))


def _labelled(text: str) -> Block:
    """Numbers that follow a label on their line, as in `SRAM: 3f 00 a1`."""
    label = r"(?m)^[ \t]*[A-Za-z][\w ]{0,40}[:=]"
    rows = [
        (place, found[0], line[found.end() :])
        for place, line in _lines(text, backwards=False)
        if (found := re.match(label, line)) and len(line) - found.end() >= 32
    ]
    rows = [row for row in rows if _holds_numbers(row[2])]
    if len({re.sub(r"\d", "", row[1]) for row in rows}) == 1:
        start, (end, name, rest) = rows[0][0], rows[-1]
        body = re.sub(label, "", text[start : end + len(name) + len(rest)])
        others = text[:start] + text[end + len(name) + len(rest) :]
        lines = [line for _, line in _lines(others, backwards=False)]
        if all(_is_prose(line, None, 0) for line in lines):
            return Block(body, text.count("\n", 0, start) + 1, "", len(lines))
    for place, line in _lines(text, backwards=False):
        if spaced(line[:200]).strip():
            raise _not_numbers(line, text.count("\n", 0, place) + 1)
    return Block("", 1)


def _not_numbers(line: str, number: int) -> Unreadable:
    words = spaced(line[:4096]).split()
    word = next((word for word in words if not is_number(word)), line)
    return Unreadable(
        f"{quoted(word)} is no number, and its line may hold cells. Correct it, or start a line "
        "of text with #. For a table give --column",
        number,
    )
