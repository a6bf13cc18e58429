"""Codes, limits and results as HTML, which a notebook shows in place of their reprs."""

from collections.abc import Iterable
from html import escape

from polarfw._base.wording import printable
from polarfw._params.parameters import Record
from polarfw.core import reports
from polarfw.core.code import Code
from polarfw.core.limits import Limits


def html(value: Code | Limits) -> str:
    """The tables that `polarfw design` or `polarfw limits` prints."""
    if isinstance(value, Limits):
        notes = (f"warning: {note}" for note in value.notes)
        return page([reports.limits_table(value.summary()), *notes])
    return code_page(value, value.summary())


def code_page(code: Code, record: Record) -> str:
    """A code, with the figures and any counts of its record."""
    parts: list[str | reports.Table] = [
        f"{record['scheme']} {reports.settings_text(record['parameters'])}",
        reports.message_table(code),
        *reports.figure_tables(record),
        *(f"warning: {note}" for note in record["notes"]),
    ]
    return page([*parts, reports.run_text(record["run"])] if "run" in record else parts)


def page(parts: Iterable[str | reports.Table]) -> str:
    """Paragraphs and tables. No text in them is taken for markup, or for mathematics."""
    body = "".join(_element("p", p) if isinstance(p, str) else _table(p) for p in parts)
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _element(tag: str, text: object) -> str:
    plain = escape(printable(str(text))).replace("$", "<span>$</span>")
    return f'<{tag} style="text-align:left">{plain}</{tag}>'


def _table(table: reports.Table) -> str:
    kept = [k for k in range(len(table.headings)) if any(row[k] != "" for row in table.rows)]
    head = "".join(_element("th", table.headings[k]) for k in kept)
    rows = "".join(
        f"<tr>{''.join(_element('td', row[k]) for k in kept)}</tr>" for row in table.rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>" if kept else ""
