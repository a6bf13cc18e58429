"""Tables of text, and their HTML."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from polarfw._base.wording import printable


class Table(NamedTuple):
    """A column that is empty throughout is not shown."""

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]


def html_page(parts: Iterable[str | Table]) -> str:
    """Paragraphs and tables. No text in them is taken for markup, or for mathematics."""
    body = "".join(_element("p", p) if isinstance(p, str) else _table(p) for p in parts)
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _element(tag: str, text: object) -> str:
    plain = escape(printable(str(text))).replace("$", "<span>$</span>")
    return f'<{tag} style="text-align:left">{plain}</{tag}>'


def _table(table: Table) -> str:
    kept = [k for k in range(len(table.headings)) if any(row[k] != "" for row in table.rows)]
    head = "".join(_element("th", table.headings[k]) for k in kept)
    rows = "".join(
        f"<tr>{''.join(_element('td', row[k]) for k in kept)}</tr>" for row in table.rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>" if kept else ""
