"""Records as readable tables."""

import decimal
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from polarfw._design.secrecy import SecrecyScheme
from polarfw._interfaces.cli.terminal import print_table, print_text, shown
from polarfw._interfaces.wording import rounded
from polarfw._studies.traces import Gap
from polarfw.core.code import Code
from polarfw.core.parameters import Record
from polarfw.core.protocols import at_rate
from polarfw.core.scheme import Scheme, scheme_of


def settings_text(values: Mapping[str, object]) -> str:
    """`name=value` for each value that is set."""
    unset = (None, [None], [None, None])
    return " ".join(f"{k}={shown(value)}" for k, value in values.items() if value not in unset)


def print_heading(scheme: Scheme, swept: Collection[str] = ()) -> None:
    """The scheme, and its parameters that are not swept."""
    fixed = {name: value for name, value in scheme.parameters().items() if name not in swept}
    print_text(f"{scheme.name} {settings_text(fixed)}", bold=True, indent="  ")


def print_design(code: Code) -> None:
    """A code's parameters, and each message's rate beside its limit."""
    print_heading(scheme_of(code))
    rate = sum(message.bits for message in code.messages.values()) / code.channel_uses
    for name in scheme_of(code).surroundings():
        given: Any = getattr(code.scheme, name, None)
        if remark := getattr(at_rate(given, rate), "remark", None):
            print_text(f"{name}: {remark(rate)}")
    if (matching := getattr(code.scheme, "rate_matching", None)) and not matching.is_plain:
        print_text(f"Rate matching: {matching}")
    for taps in {chain.convolution for chain in code.sets.values() if chain.convolution}:
        print_text(f"PAC code: convolution {taps}")
    for polynomial in {chain.crc for chain in code.sets.values() if chain.crc}:
        print_text(f"CRC: {polynomial.bit_length() - 1} check bits, polynomial {polynomial:#x}")
    rows = [
        [
            name,
            message.bits
            if message.mean_bits is None
            else f"{message.mean_bits:.4g} on average, {message.bits} at most",
            message.key_bits or "",
            message.genie_bits or "",
            code.channel_uses,
            f"{code.rate(name):.4f}",
            "" if message.limit is None else f"{message.limit:.4f}",
        ]
        for name, message in code.messages.items()
    ]
    print_table(
        ["message", "bits", "key bits", "genie bits", "channel uses", "rate", "limit"], rows
    )


def print_advice(code: Code) -> None:
    """A scheme's pointer to a better design, where it has one."""
    if isinstance(code.scheme, SecrecyScheme) and (advice := code.scheme.advice(code)):
        print_text()
        print_text(advice)


def print_figures(record: Record) -> None:
    """A record's error and leakage figures, beside whatever was measured."""
    run = record.get("run", {})
    rows = []
    for name in run.get("receivers", record["fer"]):
        rows.append(
            [name, _figure(record["fer"].get(name)), *_counts(run.get("receivers", {}).get(name))]
        )
    print_table(["receiver", "design FER", *_COUNTS], rows)
    measured = run.get("leakage", {})
    rows = [
        [name, _figure(figure), _least(figure), _measured(measured.get(name))]
        for name, figure in record["leakage"].items()
    ]
    print_table(["eavesdropper", "leakage, bits a frame", "at least", "measured [95%]"], rows)
    facts = [name for name, value in run.items() if type(value) is float and name != "seconds"]
    print_table(["mean of a frame", "value"], [[name, _fact(run[name])] for name in facts])
    if run:
        eve = run.get("eve_decoder", run["decoder"])
        print_text()
        print_text(
            f"{run['frames']} frames in {run['seconds']:.1f} s; decoder {run['decoder']}"
            f"{f' (eavesdroppers: {eve})' * (eve != run['decoder'])}, "
            f"seed {run['seed']}, stopped by {run['stop']}"
        )


def print_sweep(records: Sequence[Record]) -> None:
    """One row for each point and receiver."""
    names = list(dict.fromkeys(name for record in records for name in record["point"]["swept"]))
    rows = []
    for record in records:
        run, point = record.get("run", {}), record["point"]
        lead = [point["label"], *(shown(point["swept"].get(name, ""), 30) for name in names)]
        lead.append(" ".join(f"{message['rate']:.4f}" for message in record["messages"].values()))
        for name in run.get("receivers", {**record["fer"], **record["leakage"]}):
            figures = _figure(record["fer"].get(name)), _figure(record["leakage"].get(name))
            counts = _counts(run.get("receivers", {}).get(name))
            measured = _measured(run.get("leakage", {}).get(name))
            rows.append([*lead, name, *figures, *counts, measured])
            lead = [""] * len(lead)
    headings = ["series", *names, "rate", "receiver", "design FER", "leakage", *_COUNTS]
    print_table([*headings, "measured leakage [95%]"], rows)


def print_gaps(gaps: Sequence[Gap], quantity: str, level: float) -> None:
    """How far each eavesdropper lies from the receiver."""
    rows = [
        [
            gap.label,
            gap.eavesdropper,
            *("not crossed" if v is None else f"{v:.2f}" for v in (gap.start, gap.end, gap.width)),
        ]
        for gap in gaps
    ]
    where = f"{quantity.upper()} {level:g}"
    print_table(
        ["series", "eavesdropper", f"receiver at {where}", "eavesdropper there", "gap"], rows
    )


def print_limits(record: Record) -> None:
    """The figures of `polarfw limits`, one on each row."""
    rows = []
    for name, value in record.items():
        if name not in ("format", "scheme", "parameters", "region", "point"):
            parts = value.items() if isinstance(value, dict) else [("", value)]
            for part, item in parts:
                label = _LABELS.get(name, name.replace("_", " "))
                rows.append([f"{label} {part}".strip(), _fact(item)])
    print_table(["quantity", "value"], rows)


_COUNTS = ("errors/frames", "FER [95%]", "BER [95%]")
_LABELS = {
    "rates": "rate at this law:",
    "input": "best input:",
    "random_coding": "random coding at this n (estimate):",
    "degraded": "eve's channel is a degraded bob's",
    "less_noisy": "bob's channel is less noisy",
    "more_capable": "bob's channel is more capable",
}


def _fact(value: object) -> str:
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    if isinstance(value, list):
        return "[" + ",".join(map(_fact, value)) + "]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _figure(figure: Record | None) -> str:
    if figure is None:
        return ""
    if figure["kind"] == "bound":
        text = f"<= {rounded(figure['value']):.3g} bound"
        return f"{text}, CONTRADICTED" if figure.get("contradicted") else text
    whose = f" for {figure['decoder']}" if "decoder" in figure else ""
    return f"{figure['value']:.3g} {figure['kind']}{whose}"


def _least(figure: Record) -> str:
    return f"{rounded(figure['lower'], decimal.ROUND_FLOOR):.3g}" if "lower" in figure else ""


def _interval(value: float, interval: Sequence[float]) -> str:
    digits = 4 if value >= 0.1 else 3
    return f"{value:.{digits}g} [{interval[0]:.{digits}g}, {interval[1]:.{digits}g}]"


def _counts(counts: Record | None) -> list[str]:
    if counts is None:
        return ["", "", ""]
    rates = (_interval(counts[name], counts[f"{name}_interval"]) for name in ("fer", "ber"))
    return [f"{counts['frame_errors']}/{counts['frames']}", *rates]


def _measured(measured: Record | None) -> str:
    if measured is None:
        return ""
    how = f"{measured['method']}, {measured['frames']} frames"
    return f"{_interval(measured['value'], measured['interval'])} by {how}"
