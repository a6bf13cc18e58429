"""All that a program can be written against, as a flat table, found by public means alone."""

import enum
import inspect
import json
import re

import numpy as np

import polarfw
from polarfw_keys.code import KeyCode
from polarfw_keys.parties import Alice, Bob

KINDS = ("schemes", "channels", "polarizers", "decoders")
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
PLAIN = (type(None), bool, int, float, str, tuple)


def surface(output_of):
    """Each name with what is promised of it. `output_of(line)` runs a command line."""
    parts = _library(polarfw), _key_classes(), _objects(), _command_line(output_of)
    return {name: promise for part in parts for name, promise in part}


def breaks(released, current):
    """Each way in which `current` fails a program that was written against `released`."""
    found = [f"{name} is gone" for name in released if name not in current]
    for name in released.keys() & current.keys():
        old, new = released[name], current[name]
        if "arguments" in old:
            faults = _argument_faults(old["arguments"], new.get("arguments", []))
            found += [f"{name}: {fault}" for fault in faults]
        if added := set(new.get("abstract", ())) - set(old.get("abstract", ())):
            found.append(f"{name} demands {sorted(added)} of its subclasses")
        if lost := set(old.get("bases", ())) - set(new.get("bases", ())):
            found.append(f"{name} is no longer a {sorted(lost)}")
        if "value" in old and old["value"] != new.get("value"):
            found.append(f"{name} was {old['value']!r}, and is {new.get('value')!r}")
    return sorted(found)


def fields(record, lead=""):
    """The dotted name and the value of each leaf of a JSON record."""
    if not isinstance(record, dict) or not record:
        return {lead: record}
    parts = (fields(value, f"{lead}.{name}".lstrip(".")) for name, value in record.items())
    return {name: value for part in parts for name, value in part.items()}


def _argument_faults(old, new):
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"the argument {name} is gone"
            continue
        new_place, new_kind, new_default = now.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (
            kind in POSITIONAL and new_place != place
        ):
            yield f"the argument {name} is passed in another way"
        if default is not None and new_default != default:
            yield f"the default of {name} was {default}, and is {new_default}"
    for name, (_, kind, default) in now.items():
        if default is None and not kind.startswith("VAR"):
            yield f"the new argument {name} has no default"


def _callable(value):
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return {}

    def default(given):
        if given is inspect.Parameter.empty:
            return None
        return repr(given) if isinstance(given, PLAIN) else "an object"

    return {"arguments": [[p.name, p.kind.name, default(p.default)] for p in parameters]}


def _library(module):
    for name in module.__all__:
        if not hasattr(module, name):
            continue
        value, dotted = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield dotted, {}
            yield from _library(value)
        elif inspect.isclass(value) and value.__module__.startswith("polarfw"):
            yield from _class(dotted, value)
        else:
            yield dotted, _callable(value) if inspect.isfunction(value) else {}


def _class(dotted, cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("polarfw")]
    members = {name for base in own for name in vars(base) if not name.startswith("_")}
    is_protocol = any(base.__name__ == "Protocol" for base in cls.__bases__)
    made = not (is_protocol or issubclass(cls, enum.Enum | BaseException))
    public = [getattr(polarfw, name, None) for name in polarfw.__all__]
    bases = [base.__name__ for base in cls.__mro__[1:] if base in (*public, ValueError)]
    demands = members if is_protocol else getattr(cls, "__abstractmethods__", ())
    yield dotted, {**(_callable(cls) if made else {}), "abstract": sorted(demands), "bases": bases}
    for name in sorted(members):
        value = getattr(cls, name)
        if isinstance(value, enum.Enum):
            yield f"{dotted}.{name}", {"value": value.value}
        else:
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            yield f"{dotted}.{name}", _callable(value) if is_method else {}


def _key_classes():
    """The classes that the manual's reference shows beside the exported ones."""
    shown = {
        KeyCode: ("enroll", "reconstruct", "alice", "bob"),
        Alice: ("start", "receive"),
        Bob: ("receive",),
    }
    for cls, methods in shown.items():
        for name in methods:
            yield f"{cls.__module__}.{cls.__name__}.{name}", _callable(getattr(cls, name))


def _objects():
    """What calls return has attributes that no exported class shows."""
    code, profile = polarfw.design("polar", n=8, k=4), polarfw.polarize("bec:0.5", 2)
    x = code.encode({"w": [[0, 1, 1, 0]]})["x"]
    keys = polarfw.design("secret-key", n=256, bob="bsc:0.02", rounds=2)
    reading = np.random.default_rng(0).integers(0, 2, (1, 256))
    returned = {
        "code": code,
        "decoded": code.decode("bob", x),
        "profile": profile,
        "bracket": profile.error,
        "best input": polarfw.information.capacity(polarfw.channel("z:0.5")),
        "bsc": polarfw.channel("bsc:0.1"),
        "awgn": polarfw.channel("awgn:esn0=0"),
        "point": polarfw.experiments.experiment("polar").points()[0],
        "key code": keys,
        "alice": keys.alice(reading),
        "bob": keys.bob(reading),
        "nr code": polarfw.design("nr"),
        "qam": polarfw.channel("qam:16,esn0=10"),
    }
    for label, value in returned.items():
        yield from ((f"{label}: {name}", {}) for name in dir(value) if not name.startswith("_"))


def _commands(output_of, command=""):
    """A command's flags, and those of the commands under it."""
    usage, _, listed = output_of(f"{command} --help").partition("Commands:")
    options = usage.partition("Options:")[2]
    yield f"command {command}", {}
    for flags, value in re.findall(r"^  (-[\w-]+(?:, -[\w-]+)*)( \S+)?", options, re.MULTILINE):
        for flag in flags.split(", "):
            yield f"command {command} {flag}", {"value": "value" if value else "switch"}
    for name in re.findall(r"^  (\w+)", listed, re.MULTILINE):
        yield from _commands(output_of, f"{command} {name}".strip())


def _command_line(output_of):
    yield from _commands(output_of)
    listing = json.loads(output_of("list --json"))
    yield from ((f"preset {preset['name']}", {}) for preset in listing["presets"])
    for kind in KINDS:
        for entry in listing[kind]:
            if entry["distribution"] == "polarfw":
                yield f"{kind} {entry['name']}", {}
                for each in json.loads(output_of(f"show {entry['name']} --json"))["parameters"]:
                    yield f"{kind} {entry['name']} {each['name']}=", {"value": each["default"]}
    for line in (
        "limits wiretap n=64",
        "design mac-bases n=64",
        "run wiretap n=256 bob=bec:0.1 eve=bec:0.7 --frames 16 --leakage",
        "run secret-key n=256 bob=bsc:0.02 rounds=2 --frames 16",
    ):
        record = json.loads(output_of(f"{line} --json"))
        yield from ((f"output of {line}: {name}", {}) for name in fields(record))
