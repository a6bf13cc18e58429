"""Parameters as users type them: one by one, or as the `ARG,name=value` part of a spec."""

import contextlib
import re
import typing

import attrs

from polarfw._base.errors import InputError, brief
from polarfw._params.kinds import SetOfChannels
from polarfw._params.parameters import name_of, parameter_fields, parameter_types, spec_of
from polarfw._params.spec_members import spec_syntax
from polarfw._params.values import MismatchError, SpecReader, coerce, split_list, without_decibels

_FIELD = type(attrs.field())


def check_class(cls: type) -> None:
    """Refuse the two slips that leave a class's parameters unconverted."""
    for base in cls.__mro__:
        if loose := [name for name, value in vars(base).items() if type(value) is _FIELD]:
            raise InputError(
                f"{base.__name__}.{loose[0]} is a parameter of a plain class; "
                "put @attrs.frozen(kw_only=True) above the class"
            )
    for field in parameter_fields(cls):
        if field.type is None and field.converter is None and "doc" in field.metadata:
            raise InputError(
                f"{cls.__name__}.{field.name} has no annotation; "
                f"give its type, as in `{field.name}: float = param(...)`"
            )


def checked_value(cls: type, name: str, value: object, read_spec: SpecReader) -> object:
    """One parameter's value, of its type and within its range."""
    field = attrs.fields_dict(cls)[name]
    if field.converter is not None:
        return value
    kind = parameter_types(cls).get(name)
    bare = value
    if isinstance(value, str) and " in dB" in field.metadata.get("doc", ""):
        bare = without_decibels(value)
    try:
        result = coerce(bare, kind, read_spec)
    except MismatchError as error:
        mend = _number_mend(name, value, kind) or f"give {error}"
        raise InputError(f"{name}={brief(value)} is not valid; {mend}") from None
    except InputError as error:
        if field.metadata.get("takes_set") and (specs := _listed_specs(value)):
            raise InputError(
                f"{name}={brief(specs)} is a list of channels; write any:{brief(specs)}"
            ) from None
        raise InputError(f"{name}: {error}") from None
    low, high = field.metadata.get("low"), field.metadata.get("high")
    for item in result if isinstance(result, tuple) else (result,):
        if isinstance(item, SetOfChannels) and not field.metadata.get("takes_set"):
            raise InputError(f"{name}={brief(spec_of(item))} {item.ONLY_FOR_EVE}")
        if not isinstance(item, int | float):
            continue
        if (low is not None and item < low) or (high is not None and item > high):
            mend = f"give a value {_range_text(low, high)}"
            if high == 1 and (power := re.fullmatch(r"(2|10)(?:\^|\*\*)(\d+)", str(value))):
                mend += f", such as {power[1]}^-{power[2]}"
            raise InputError(f"{name}={brief(value)} is out of range; {mend}")
    return result


def _listed_specs(value: object) -> str | None:
    """A list that starts with a spec, as text; or None for a table of numbers or anything else."""
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        value = f"[{','.join(value)}]"
    if isinstance(value, str) and re.match(r"""\[\s*["']?[A-Za-z][\w-]*:""", value):
        return value
    return None


def _range_text(low: float | None, high: float | None) -> str:
    if low is None:
        return f"of at most {high}"
    if high is None:
        return f"of at least {low}"
    return f"from {low} to {high}"


def _number_mend(name: str, value: object, kind: object) -> str | None:
    """What to write for a number that has a comma in it, or a unit that it does not take."""
    if not isinstance(value, str):
        return None
    number = without_decibels(value).strip()
    takes_integers = int in (kind, *typing.get_args(kind))
    if not takes_integers and re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", number):
        return f"write a decimal point, not a comma: {name}={brief(number.replace(',', '.'))}"
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", number):
        return f"leave out the commas: {name}={brief(number.replace(',', ''))}"
    with contextlib.suppress(MismatchError):
        coerce(number, kind)
        return f"{name} is not in dB, so give it as a plain number"
    return None


def parse_arguments(cls: type, text: str) -> dict[str, str]:
    """The `ARG,name=value` part of a spec. ARG is the first field that is not keyword-only."""
    fields = parameter_fields(cls)
    first = next((field.name for field in fields if not field.kw_only), None)
    if not text.strip():
        return {}
    if first is not None and spec_syntax(cls).takes_path:
        return {first: text.strip()}
    values: dict[str, str] = {}
    current = first
    for item in split_list(text):
        name, equals, value = item.partition("=")
        if equals and ":" not in name:  # else it is a spec within the spec
            current = name.strip()
            if current in values:
                raise InputError(f"{current} is given twice; keep one")
            values[current] = value.strip()
        elif current is None:
            names = ", ".join(f"{field.name}=" for field in fields) or "no arguments"
            raise InputError(f"{brief(item)} has no name; {name_of(cls)} takes {names}")
        else:  # the argument, or a further item of a list without brackets
            values[current] = f"{values[current]},{item}" if current in values else item
    return values
