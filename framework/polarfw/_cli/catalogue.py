"""`polarfw list` and `polarfw show`."""

import inspect
from pathlib import Path
from typing import Any

import attrs
import click

from polarfw._base.errors import InputError
from polarfw._base.wording import shown, summary_of
from polarfw._cli.terminal import print_json, print_table, print_text
from polarfw._experiments.presets import presets
from polarfw._io.records import parse_toml
from polarfw._io.text import read_text
from polarfw._params.kinds import KINDS
from polarfw._params.parameters import Field, Record, parameter_fields, plain
from polarfw._params.registry import registry

JSON_OPTION = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of tables.")


@click.command("list")
@JSON_OPTION
def list_everything(as_json: bool) -> None:
    """List schemes, presets, channels, polarizers, decoders and broken plugins."""
    record: dict[str, list[dict[str, str]]] = {
        f"{kind}s": [
            {"name": name, "summary": summary_of(entry.cls), "distribution": entry.distribution}
            for name, entry in sorted(entries.items())
        ]
        for kind, entries in registry().entries.items()
    }
    record["presets"] = [{"name": k, "summary": _title(path)} for k, path in presets().items()]
    record["broken"] = [{"name": name, "error": error} for name, error in registry().broken]
    if as_json:
        print_json(record)
        return
    for kind in ("scheme", "preset", "channel", "polarizer", "decoder"):
        rows = []
        for item in record[f"{kind}s"]:
            owner = item.get("distribution", "polarfw")
            rows.append([item["name"], "" if owner == "polarfw" else owner, item["summary"]])
        print_table([kind, "from", "what it is"], rows)
    print_table(["broken plugin", "reason"], registry().broken)


@click.command()
@click.argument("name", metavar="SCHEME")
@JSON_OPTION
def show(name: str, as_json: bool) -> None:
    """Describe a scheme, or a preset, channel, polarizer or decoder, with its parameters."""
    if name in presets():
        text = read_text(presets()[name])
        if as_json:
            print_json({"name": name, "toml": text})
        else:
            click.echo(text, nl=False)
        return
    if name not in registry().entries["scheme"]:
        name = name.lower()
    kind = next((kind for kind in KINDS if name in registry().entries[kind]), "scheme")
    cls = registry().find(kind, name)
    record: Record = {
        "name": name,
        "summary": summary_of(cls),
        "description": inspect.getdoc(cls) or "",
        "paper": getattr(cls, "paper", ""),
        "distribution": registry().entries[kind][name].distribution,
        "parameters": [
            {"name": field.name, "default": _default(field), "help": field.metadata.get("doc", "")}
            for field in parameter_fields(cls)
        ],
    }
    if as_json:
        print_json(record)
        return
    print_text(name, bold=True)
    description, _, _ = record["description"].partition("\n\nExample:")  # that one is Python
    for paragraph in [*description.split("\n\n"), record["paper"]]:
        if paragraph:
            print_text()
            print_text(" ".join(paragraph.split()))
    rows = [
        [each["name"], "-" if each["default"] is None else shown(each["default"], 32), each["help"]]
        for each in record["parameters"]
    ]
    print_table(["parameter", "default", "meaning"], rows)
    print_table(["preset"], [[preset] for preset in presets() if preset.startswith(f"{name}/")])


def _title(preset: Path) -> str:
    try:
        return str(parse_toml(read_text(preset), preset).get("title", ""))
    except InputError as error:  # one plugin's bad file must not hide the others
        return f"broken: {error}"


def _default(field: "Field") -> object:
    """A parameter's default; None if it has none, or one that depends on other parameters."""
    default: Any = field.default
    if default is attrs.NOTHING:
        return None
    if isinstance(default, attrs.Factory):  # type: ignore[arg-type]  # its stubs make it a function
        return None if default.takes_self else plain(default.factory())
    return plain(default)


COMMANDS = (list_everything, show)
