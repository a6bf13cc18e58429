"""The arrays written out in MATLAB, C or Python source. The source is read, and never run."""

import math
import re

import attrs

from polarfw._base.errors import InputError, brief
from polarfw._io.listings import Listing, from_lines, split_line

MAX_ARRAYS = 1000

_BLOCK_COMMENT = re.compile(r"/\*.*?(\*/|\Z)|^ *%\{ *$.*?(^ *%\} *$|\Z)", re.DOTALL | re.MULTILINE)
_COMMENT = re.compile(r"(%|#|//).*")
_START = re.compile(
    r"\b(?P<name>[A-Za-z_]\w{0,99})(?P<sizes>( ?\[[\w ]{0,40}\]){0,3})\s{0,40}=\s{0,200}"
    r"(?P<call>[\w.]{1,40}\(\s{0,40})?(?P<open>[\[{]|\((?=\s*\d))(?=[\s\[{(]*([-+.\d\]}]|true|false))",
    re.IGNORECASE,
)
_SAME_NUMBERS = re.compile(r"(\w+\.)?((as)?array|tensor|u?int\d+|double|single|logical|set)\(\s*")
_END = re.compile(r"(?:\.?')?(?: *, *dtype *= *[\w.\"']+)?[ )]*+(?:([-+]) *1)?[ \t]*+(?:;|$)", re.M)


def arrays(text: str, name: str) -> dict[str, Listing | InputError]:
    """Each array that is assigned to a name, or why it cannot be read."""
    if not re.search(r"=\s*+[\w.]*+\s*+[\[{(]", text):
        return {}
    text = _COMMENT.sub("", _BLOCK_COMMENT.sub(lambda m: "\n" * m[0].count("\n"), text))
    found: dict[str, Listing | InputError] = {}
    end, line, counted = 0, 1, 0
    for _ in range(MAX_ARRAYS):
        if not (start := _START.search(text, end)):
            return found
        line, counted = line + text.count("\n", counted, start.end()), start.end()
        end, key = _closing(text, start.end(), f"{name}, line {line}"), start["name"]
        try:
            if key in found:
                raise InputError(f"{name} sets {key} twice; keep one")
            found[key] = _listing(text, start, end, line, name)
        except InputError as error:
            found[key] = error
    raise InputError(f"{name} is past the limit of {MAX_ARRAYS} arrays; keep one")


def _closing(text: str, start: int, place: str) -> int:
    depth = 1
    for mark in re.compile(r"[\[\]{}()]").finditer(text, start):
        depth += 1 if mark[0] in "[{(" else -1
        if depth == 0:
            return mark.start()
    raise InputError(f"{place}: the bracket is never closed; is the file cut short?")


def _listing(text: str, start: re.Match[str], end: int, line: int, name: str) -> Listing:
    tail = _END.match(text, end + 1)
    if not tail or (start["call"] and not _SAME_NUMBERS.fullmatch(start["call"])):
        raise InputError(
            f"{name}, line {line}: {brief(start['name'])} is computed, and files are never run; "
            "write its numbers out"
        )
    body = text[start.end() : end]
    # MATLAB ends a row at a semicolon, and C and Python at an inner bracket.
    lines = [
        row
        for number, whole in enumerate(re.sub(r"\.\.\..*|\\$", "", body, flags=re.M).split("\n"))
        for part in re.split(r"[;\]})]", whole)
        if (row := split_line(line + number, part)).values or row.rest
    ]
    for row in lines:
        if row.rest:
            from_lines([row], name)  # here no text is a remark, so this names the word
    listing = from_lines(lines, name)
    sizes, count = re.findall(r"\[ *(\w*) *\]", start["sizes"]), len(listing.values)
    if sizes and all(map(str.isdecimal, sizes)) and math.prod(map(int, sizes)) != count:
        raise InputError(
            f"{name}, line {line}: {start['name']}{start['sizes']} has {count} numbers; "
            "give as many as it declares"
        )
    flat = start["open"] != "[" and not re.search(r"[\[{(]", body)
    shift = int(f"{tail[1]}1") if tail[1] else 0
    return attrs.evolve(listing, values=listing.values + shift, width=1 if flat else listing.width)
