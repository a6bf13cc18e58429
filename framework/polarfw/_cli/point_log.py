"""The records of an experiment's points, and what is printed as each one arrives."""

from polarfw._base.errors import DesignError, brief
from polarfw._cli import reports
from polarfw._cli.terminal import print_json, progress_bar, warn
from polarfw._experiments.experiment import (
    Experiment,
    Point,
    bare_record,
    no_code_record,
    place_text,
)
from polarfw._params.parameters import Record


class PointLog:
    """Keeps each point's record.

    JSON records and a lone point's figures are printed as they are added. A sweep's figures wait
    for `print_sweep_table`.
    """

    def __init__(self, experiment: Experiment, *, as_json: bool) -> None:
        self.as_json = as_json
        self.records: list[Record] = []
        self._point_count = len(experiment.points())
        self._warned: set[str] = set()

    @property
    def is_sweep(self) -> bool:
        """Whether the experiment has several points."""
        return self._point_count != 1

    @property
    def records_with_code(self) -> list[Record]:
        """The records of the points that have a code."""
        return [record for record in self.records if "no_code" not in record]

    def design_and_show(self, point: Point, *, place_notes: bool = False) -> None:
        """Design a point's code, print it if it is the only one, and warn of its notes.

        A note that several points share is given once. With `place_notes`, a sweep gives each
        point's notes under its place instead.
        """
        with progress_bar(f"designing {point.scheme.name}"):
            notes = point.code.figures.notes
        if not self.as_json and not self.is_sweep:
            reports.print_design(point.code)
        for note in notes:
            if place_notes and self.is_sweep:
                warn(f"at {place_text(bare_record(point))}: {note}")
            elif note not in self._warned:
                self._warned.add(note)
                warn(note)

    def add(self, record: Record) -> None:
        """Keep a record, and warn of any bound that its run contradicts."""
        self.records.append(record)
        if self.as_json:
            print_json(record)
        elif not self.is_sweep:
            reports.print_figures(record)
        for contradiction in record.get("run", {}).get("contradictions", ()):
            warn(contradiction["message"])

    def add_no_code(self, point: Point, error: DesignError) -> str:
        """Keep a point of a sweep whose budgets no code meets, and warn. Returns the cause."""
        record = no_code_record(point, error)
        self.add(record)
        cause: str = record["no_code"]
        warn(f"at {place_text(record)}: {cause}")
        return cause

    def print_sweep_table(self) -> None:
        """Print a sweep's points so far as one table, unless they were printed as JSON."""
        if self.is_sweep and self.records and not self.as_json:
            reports.print_sweep(self.records)

    def raise_if_a_point_has_no_code(self) -> None:
        """Raise one `DesignError` that lists all such points."""
        missing = [place_text(record) for record in self.records if "no_code" in record]
        if missing:
            places = brief("; ".join(missing), 200)
            raise DesignError(
                f"there is no code at {len(missing)} of {self._point_count} points: {places}"
            )
