"""The records of codes, limits and runs as HTML, which a notebook shows in place of a repr."""

from polarfw._io.tables import Table, html_page
from polarfw._params.parameters import Record
from polarfw.core import reports


def limits_page(record: Record) -> str:
    """The table that `polarfw limits` prints."""
    warnings = [f"warning: {note}" for note in record.get("notes", ())]
    return html_page([reports.limits_table(record), *warnings])


def code_page(record: Record) -> str:
    """The tables that `polarfw design` prints, with the counts of any run in the record."""
    parts: list[str | Table] = [
        f"{record['scheme']} {reports.settings_text(record['parameters'])}",
        reports.message_table(record),
        *reports.figure_tables(record),
        *(f"warning: {note}" for note in record["notes"]),
    ]
    if "run" in record:
        parts.append(reports.run_text(record["run"]))
    return html_page(parts)
