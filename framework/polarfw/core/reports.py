"""The records of codes, limits and runs as tables of text, for a terminal or a notebook to show."""

import decimal
from collections.abc import Iterator, Mapping, Sequence

from polarfw._base.wording import power_text, rounded, shown
from polarfw._io.tables import Table
from polarfw._params.parameters import Record


def settings_text(values: Mapping[str, object]) -> str:
    """`name=value` for each value that is set."""
    unset = (None, [None], [None, None])
    return " ".join(f"{k}={shown(value)}" for k, value in values.items() if value not in unset)


def message_table(record: Record) -> Table:
    """Each message's rate, beside its limit."""
    rows = []
    for name, message in record["messages"].items():
        bits = message["bits"]
        if "mean_bits" in message:
            bits = f"{message['mean_bits']:.4g} on average, {bits} at most"
        rows.append(
            [
                name,
                bits,
                message["key_bits"] or "",
                message.get("genie_bits", ""),
                record["channel_uses"],
                f"{message['rate']:.4f}",
                "" if message["limit"] is None else f"{message['limit']:.4f}",
            ]
        )
    return Table(
        ["message", "bits", "key bits", "genie bits", "channel uses", "rate", "limit"], rows
    )


def figure_tables(record: Record) -> Iterator[Table]:
    """A record's figures, beside whatever was measured."""
    run = record.get("run", {})
    rows = []
    for name in run.get("receivers", record["fer"]):
        rows.append(
            [
                name,
                _figure_text(record["fer"].get(name)),
                *_count_cells(run.get("receivers", {}).get(name)),
            ]
        )
    yield Table(["receiver", "design FER", *_COUNT_HEADINGS], rows)
    measured = run.get("leakage", {})
    rows = [
        [name, _figure_text(figure), _lower_text(figure), _measured_text(measured.get(name))]
        for name, figure in record["leakage"].items()
    ]
    yield Table(["eavesdropper", "leakage, bits a frame", "at least", "measured [95%]"], rows)
    rows = [
        [name, _advantage_text(figure), figure.get("note", "")]
        for name, figure in record.get("advantage", {}).items()
    ]
    yield Table(["eavesdropper", "advantage, a frame", "note"], rows)
    rows = [[name, _figure_text(figure)] for name, figure in record.get("outage", {}).items()]
    yield Table(["eavesdropper", "outage of a frame"], rows)
    facts = [name for name, value in run.items() if type(value) is float and name != "seconds"]
    yield Table(["mean of a frame", "value"], [[name, _value_text(run[name])] for name in facts])


def run_text(run: Record) -> str:
    """How a simulation was run."""
    decoders = run["decoder"]
    if run.get("eve_decoder", decoders) != decoders:
        decoders = f"{decoders} (eavesdroppers: {run['eve_decoder']})"
    members = f"; {simulated_text(run['simulated'])}" if "simulated" in run else ""
    return (
        f"{run['frames']} frames in {run['seconds']:.1f} s; decoder {decoders}, "
        f"seed {run['seed']}, stopped by {run['stop']}{members}"
    )


def simulated_text(members: Mapping[str, str]) -> str:
    """Which member stood for each set of channels."""
    return "; ".join(f"{name} simulated as {spec}, of her set" for name, spec in members.items())


def sweep_table(records: Sequence[Record], columns: Sequence[Record] = ()) -> Table:
    """One row for each point and receiver. `columns` has further settings of each point."""
    own = [record["point"]["swept"] for record in records]
    own = [swept | more for swept, more in zip(own, columns, strict=True)] if columns else own
    names = list(dict.fromkeys(name for values in own for name in values))
    rows = []
    for record, values in zip(records, own, strict=True):
        run = record.get("run", {})
        cells = ("" if values.get(name) is None else shown(values[name], 30) for name in names)
        lead = [record["point"]["label"], *cells]
        if "no_code" in record:
            rows.append([*lead, "no code", "", "", "", "", *_count_cells(None), "", ""])
            continue
        lead.append(" ".join(f"{message['rate']:.4f}" for message in record["messages"].values()))
        for name in run.get("receivers", {**record["fer"], **record["leakage"]}):
            figures = (
                _figure_text(record["fer"].get(name)),
                _figure_text(record["leakage"].get(name)),
                _advantage_text(record.get("advantage", {}).get(name)),
            )
            counts = _count_cells(run.get("receivers", {}).get(name))
            measured = _measured_text(run.get("leakage", {}).get(name))
            outage = _figure_text(record.get("outage", {}).get(name))
            rows.append([*lead, name, *figures, *counts, measured, outage])
            lead = [""] * len(lead)
    headings = ["series", *names, "rate", "receiver", "design FER", "leakage", "advantage"]
    return Table([*headings, *_COUNT_HEADINGS, "measured leakage [95%]", "outage"], rows)


def limits_table(record: Record) -> Table:
    """The figures of `polarfw limits`, one on each row."""
    rows = []
    for name, value in record.items():
        if name not in ("format", "scheme", "parameters", "region", "point", "notes"):
            parts = value.items() if isinstance(value, dict) else [("", value)]
            for part, item in parts:
                label = _LABELS.get(name, name.replace("_", " "))
                rows.append([f"{label} {part}".strip(), _value_text(item)])
    return Table(["quantity", "value"], rows)


_COUNT_HEADINGS = ("errors/frames", "FER [95%]", "BER [95%]")
_WORDS = {None: "none", True: "yes", False: "no"}
_LABELS = {
    "rates": "rate for this input law:",
    "input": "best input:",
    "random_coding": "random coding at this n (estimate):",
    "converse": "no code at this n has more (bound):",
    "achievable": "some code at this n has (bound):",
    "degraded": "eve's channel is a degraded form of bob's",
    "less_noisy": "bob's channel is less noisy",
    "more_capable": "bob's channel is more capable",
}


def _value_text(value: object) -> str:
    if value is None or isinstance(value, bool):
        return _WORDS[value]
    if isinstance(value, list):
        return "[" + ",".join(map(_value_text, value)) + "]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _figure_text(figure: Record | None) -> str:
    if figure is None:
        return ""
    if figure["kind"] == "bound":
        text = f"<= {rounded(figure['value']):.3g} bound"
        return f"{text}, CONTRADICTED" if figure.get("contradicted") else text
    whose = f" for {figure['decoder']}" if "decoder" in figure else ""
    return f"{figure['value']:.3g} {figure['kind']}{whose}"


def _advantage_text(figure: Record | None) -> str:
    if figure is None:
        return ""
    text = f"{power_text(figure['value'])} {figure['kind']}"
    return f"<= {text}" if figure["kind"] == "bound" else text


def _lower_text(figure: Record) -> str:
    return f"{rounded(figure['lower'], decimal.ROUND_FLOOR):.3g}" if "lower" in figure else ""


def _interval_text(value: float, interval: Sequence[float]) -> str:
    digits = 4 if value >= 0.1 else 3
    return f"{value:.{digits}g} [{interval[0]:.{digits}g}, {interval[1]:.{digits}g}]"


def _count_cells(counts: Record | None) -> list[str]:
    if counts is None:
        return ["", "", ""]
    rates = (_interval_text(counts[name], counts[f"{name}_interval"]) for name in ("fer", "ber"))
    return [f"{counts['frame_errors']}/{counts['frames']}", *rates]


def _measured_text(measured: Record | None) -> str:
    if measured is None:
        return ""
    how = f"{measured['method']}, {measured['frames']} frames"
    return f"{_interval_text(measured['value'], measured['interval'])} by {how}"
