"""A user's list of numbers from whatever holds it: a Python object, typed text or a file."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Set
from typing import TypeVar

import numpy as np

from polarfw._base.arrays import numbers
from polarfw._base.errors import InputError, brief, unknown
from polarfw._io import matlab, npy, programs
from polarfw._io.listings import Listing, check_count, from_lines, from_text, split_line
from polarfw._io.records import parse_record
from polarfw._io.text import STANDARD, decode_text, read_bytes

T = TypeVar("T")
MAX_LIST_BYTES = 256 << 20


def is_file_name(given: object) -> bool:
    """Whether a parameter's value names a file, and is not the numbers themselves."""
    if not isinstance(given, str):
        return isinstance(given, os.PathLike)
    typed = re.fullmatch(r"([-+\d.,;\s\[\]{}()]|(?<=[\d.])e|true|false)*+", given, re.IGNORECASE)
    return not typed or given == STANDARD or os.path.isfile(given)  # noqa: PTH113 (Path raises for a long name)


def read_listing(given: object, what: str) -> Listing:
    """The numbers given for the parameter `what`."""
    if isinstance(given, os.PathLike | str) and is_file_name(given):
        listing = _from_file(os.fspath(given), what)
    elif isinstance(given, str):
        if not given.strip():
            raise InputError(f"{what} has no value; for an empty list, write {what}=[]")
        listing = from_lines([split_line(1, given)], what)
    else:
        listing = _from_object(given, what)
    check_count(len(listing.values), listing.name)
    if (wrong := ~(abs(listing.values) <= np.finfo(np.float64).max)).any():
        raise InputError(
            f"{listing.name} holds {listing.values[wrong][0]} at place {wrong.argmax()}; "
            "give finite numbers"
        )
    return listing


def json_lists(text: str) -> dict[str, object] | None:
    """The lists of a JSON document by name, or None if the text is not JSON."""
    try:
        data = json.loads(text) if re.match(r"\s*[\[{]", text) else None
    except (ValueError, RecursionError):
        return None
    if not isinstance(data, dict):
        return None if data is None else {"": data}
    if data and all(re.fullmatch(r"\d{1,9}", key) for key in data):  # rows by their numbers
        keys = sorted(data, key=int)
        if int(keys[-1]) - int(keys[0]) == len(keys) - 1:
            return {"": [data[key] for key in keys]}
    return {key: value for key, value in data.items() if isinstance(value, list)}


def only(found: Mapping[str, T], path: str, usual: str, mend: str) -> T:
    """The one array of a file, or among several the one with the usual name."""
    if not found:
        raise InputError(f"{path} holds no array of numbers at its top level; save one there")
    if len(found) > 1 and usual not in found:
        raise InputError(f"{path} holds several arrays ({brief(', '.join(found))}); {mend}")
    return found[usual] if usual in found else next(iter(found.values()))


def _from_file(path: str, what: str) -> Listing:
    variable = None
    named = re.fullmatch(r"(.+\.\w+):(\w+)", path)
    if named and not os.path.exists(path):  # noqa: PTH110
        path, variable = named[1], named[2]
    found = _contents(read_bytes(path, MAX_LIST_BYTES), path, variable or what)
    if variable is None:
        mend = f"choose one, as in {what}={path}:{brief(next(iter(found), ''))}"
        content = only(found, path, what, mend)
    elif variable in found:
        content = found[variable]
    else:
        raise unknown("array", variable, filter(None, found), f" in {path}")
    if isinstance(content, InputError):
        raise content
    return content if isinstance(content, Listing) else _from_object(content, path)


def _contents(data: bytes, path: str, wanted: str) -> Mapping[str, object]:
    """A file's arrays by name. Its content says what kind it is, whatever it is called."""
    if data.startswith(npy.MAGIC):
        return {"": npy.read_array(data, path)}
    if _is_mat(data, path):
        found = matlab.variables(data, path)
        return {
            key: array for key, array in found.items() if array.size > 1 or key == wanted
        } or found
    if data.startswith((b"PK\x03\x04", b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")):
        raise InputError(f"{path} is an archive, a workbook or a pickle; save it as .npy or .csv")
    if data.startswith(b"\x89HDF"):
        raise InputError(f"{path} is an HDF5 file; save it as .npy, .csv or a .mat file of '-v7'")
    text = decode_text(data, path)
    check_count(max(map(text.count, "\n,;")) - 1, path)  # before the slow work of splitting
    if len(re.findall(r"^# name: ", text, re.MULTILINE)) > 1:
        raise InputError(f"{path} holds several of Octave's variables; save one, or use -v7")
    if (lists := json_lists(text)) is not None:
        # An empty list or a list of words under another name, such as notes, is not the data.
        return {key: each for key, each in lists.items() if key in ("", wanted) or _numeric(each)}
    if assigned := programs.arrays(text, path):
        return assigned
    if re.search(r'"\s*:\s*\[', text):
        parse_record(text, path)  # meant as JSON, so this names the fault
    if re.match(r"\s*[\[{]", text) and sum(map(text.count, "[{")) > sum(map(text.count, "]}")):
        raise InputError(f"{path}: the bracket is never closed; is the file cut short?")
    return {"": from_text(text, path)}


def _numeric(items: object) -> bool:
    return bool(items) and bool(re.match(r"[\['\s]*([-\d]|True|False)", str(items)))


def _is_mat(data: bytes, path: str) -> bool:
    if matlab.has_header(data) or (data.startswith(matlab.MAGIC) and b"MAT-file" in data[:30]):
        return True
    # Version 4 has no mark of its own, and Octave writes text under the same ending.
    return path.lower().endswith(".mat") and b"\0\0" in data[:20]


def _from_object(given: object, name: str) -> Listing:
    if isinstance(given, range):
        check_count(len(given[: 1 << 40]), name)
    if isinstance(given, Iterator | Mapping | bytes):
        raise InputError(f"{name} is a {type(given).__name__}; give a list, an array or a file")
    if isinstance(given, list | tuple | Set):
        check_count(len(given), name)
    if isinstance(given, list | tuple) and given and all(type(item) is str for item in given):
        return from_lines([split_line(1, " ".join(given))], name)
    array = numbers(list(given) if isinstance(given, Set) else given, name)  # type: ignore[arg-type]
    check_count(array.size, name)
    shape = [length for length in array.shape if length != 1]
    if len(shape) > 2:
        raise InputError(f"{name} has shape {array.shape}; give one row of numbers")
    with np.errstate(all="ignore"):
        values = array.astype(np.float64).ravel()
        per_index = (values % 1).any() or (len(values) > 2 and values.max() <= 1)
    labels = np.asarray(getattr(given, "index", ()))
    if per_index and labels.dtype.kind in "iu" and labels.shape == values.shape:
        values = values[np.argsort(labels, kind="stable")]  # a sorted pandas Series keeps these
    header = tuple(str(column).lower() for column in getattr(given, "columns", ()))
    width = shape[1] if len(shape) == 2 and values.size else 1
    return Listing(name, values, width, header, boolean=array.dtype.kind == "b")
