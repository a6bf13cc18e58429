"""Printing designs and runs."""

from collections.abc import Sequence

from polarfw._cli.terminal import print_table, print_text
from polarfw._engine.agreement import AgreementCode
from polarfw._experiments.experiment import place_text
from polarfw._params.parameters import Record, parameter_values
from polarfw._records.curves import Gap
from polarfw._records.headings import heading_of
from polarfw._secrecy.scheme import SecrecyScheme
from polarfw.core.capabilities import ChannelCapabilities, at_rate
from polarfw.core.code import Code, Scheme
from polarfw.core.protocols import Channel
from polarfw.core.reports import (
    figure_tables,
    message_table,
    run_text,
    settings_text,
    simulated_text,
    sweep_table,
)
from polarfw.core.scheme_capabilities import SchemeCapabilities


def print_heading(scheme: Scheme) -> None:
    """The scheme and its parameters."""
    print_text(f"{scheme.name} {settings_text(scheme.parameters())}", bold=True, indent="  ")


def print_sweep(records: Sequence[Record]) -> None:
    """The parameters that the points share, then those of each series, then a table."""
    heading = heading_of(records)
    if heading.shared:
        print_text(_scheme_text(heading.shared), bold=True, indent="  ")
    for label, values in heading.series.items():
        if text := _scheme_text(values):
            print_text(f"{label}: {text}" if label else text, indent="  ")
    print_table(*sweep_table(records, heading.columns))
    for record in records:
        if members := record.get("run", {}).get("simulated"):
            place = place_text(record)
            print_text(
                f"At {place}: {simulated_text(members)}" if place else simulated_text(members)
            )


def _scheme_text(values: Record) -> str:
    parameters = {name: value for name, value in values.items() if name != "scheme"}
    return f"{values.get('scheme', '')} {settings_text(parameters)}".strip()


def print_design(code: Code) -> None:
    """A code's parameters, and each message's rate beside its limit."""
    print_heading(code.scheme)
    rate = sum(message.bits for message in code.messages.values()) / code.channel_uses
    parameters = parameter_values(code.scheme)
    for name in code.scheme.surroundings():
        given = parameters.get(name)
        if not isinstance(given, Channel):
            continue
        remark = ChannelCapabilities.of(at_rate(given, rate)).remark
        if remark and not isinstance(code, AgreementCode):  # a key has no energy for each bit
            print_text(f"{name}: {remark(rate)}")
    if matching := SchemeCapabilities.of(code.scheme).rate_matching:
        print_text(f"Rate matching: {matching}")
    for taps in {chain.convolution for chain in code.sets.values() if chain.convolution}:
        print_text(f"PAC code: convolution {taps}")
    for polynomial in {chain.crc for chain in code.sets.values() if chain.crc}:
        print_text(f"CRC: {polynomial.bit_length() - 1} check bits, polynomial {polynomial:#x}")
    print_table(*message_table(code.summary()))


def print_advice(code: Code) -> None:
    """A scheme's pointer to a better design, where it has one."""
    if isinstance(code.scheme, SecrecyScheme) and (advice := code.scheme.advice(code)):
        print_text()
        print_text(advice)


def print_figures(record: Record) -> None:
    """A record's error and leakage figures, beside whatever was measured."""
    for table in figure_tables(record):
        print_table(*table)
    if "run" in record:
        print_text()
        print_text(run_text(record["run"]))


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
