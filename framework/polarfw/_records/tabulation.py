"""The records of runs as rows, for a spreadsheet, for pandas or for a notebook."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from polarfw._base.errors import RunError
from polarfw._io.tables import html_page
from polarfw._params.parameters import Record
from polarfw._records.curves import settings
from polarfw.core.reports import sweep_table

if TYPE_CHECKING:
    import pandas as pd

_NOTEBOOK_ROWS = 50


class Results(list[Record]):
    """A list with the record of each point of a study, which a notebook shows as a table.

    Args:
        iterable: Records, as `Result.summary` gives them.

    Example:
        >>> import polarfw
        >>> from polarfw.experiments import Results
        >>> code = polarfw.design("polar", n=64, k=16)
        >>> Results(polarfw.simulate(code, frames=100, seed=seed).summary() for seed in (1, 2))
        <Results: 2 points of polar>
    """

    def to_pandas(self) -> pd.DataFrame:
        """The table that `polarfw export` writes. It needs pandas.

        Returns:
            A row for each point and receiver. A column has a parameter, a count, a rate such as
            `fer` with its 95% interval in `fer_low` and `fer_high`, or a figure of the design.

        Example:
            >>> import polarfw
            >>> study = polarfw.experiments.experiment("polar").amended({"n": 64}, {"k": [8, 16]})
            >>> polarfw.experiments.run_experiment(study).to_pandas()[["k", "receiver"]]
                k receiver
            0   8      bob
            1  16      bob
        """
        try:
            import pandas as pd
        except ImportError:
            raise RunError("to_pandas needs pandas; install it with `pip install pandas`") from None
        return pd.DataFrame([row for record in self for row in rows_of(record)])

    def __repr__(self) -> str:
        schemes = ", ".join(dict.fromkeys(record["scheme"] for record in self))
        points = "1 point" if len(self) == 1 else f"{len(self)} points"
        return f"<Results: {points} of {schemes}>" if self else f"<Results: {points}>"

    def _repr_html_(self) -> str:
        rest = (
            [f"and {len(self) - _NOTEBOOK_ROWS} more points"] if len(self) > _NOTEBOOK_ROWS else []
        )
        unswept = {"point": {"label": "", "swept": {}}}
        return html_page(
            [sweep_table([unswept | record for record in self[:_NOTEBOOK_ROWS]]), *rest]
        )


def rows_of(record: Record) -> Iterator[Record]:
    """A flat row for each receiver of a run, or one for a point that has no code."""
    common = {
        "series": record.get("point", {}).get("label", ""),
        **settings(record),
        **record["parameters"],
    }
    if "no_code" in record:
        own = {"fer_parameter" if name == "fer" else name: v for name, v in common.items()}
        yield own | {"no_code": record["no_code"]}
        return
    if "eve_decoder" in (run := record["run"]):
        common["eve_decoder"] = run["eve_decoder"]
    common |= {f"{name}_simulated": spec for name, spec in run.get("simulated", {}).items()}
    common["channel_uses"] = record["channel_uses"]
    for name, message in record["messages"].items():
        common |= {f"{name}.{field}": message[field] for field in ("bits", "rate", "limit")}
    for name, counts in run["receivers"].items():
        row = {"receiver": name, "eavesdrops": counts.get("eavesdrops")}
        row |= {k: counts[k] for k in ("frames", "frame_errors", "bits", "bit_errors")}
        for rate in ("fer", "ber"):
            row[rate] = counts[rate]
            row[f"{rate}_low"], row[f"{rate}_high"] = counts[f"{rate}_interval"]
        for field in ("fer", "leakage", "advantage"):
            if field not in record:
                continue
            figure = record[field].get(name, {})
            row[f"design_{field}"] = figure.get("value")
            row[f"design_{field}_kind"] = figure.get("kind")
        if "outage" in record:
            row["design_outage"] = record["outage"].get(name, {}).get("value")
        # The measured rate is `fer`, so the budget of that name gives way.
        yield {f"{k}_parameter" if k in row else k: v for k, v in common.items()} | row
