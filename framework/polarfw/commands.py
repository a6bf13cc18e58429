"""For a plugin that adds commands: the command line's own ways to read, write and report."""

from polarfw._interfaces.cli.arguments import named_values
from polarfw._interfaces.cli.terminal import print_json, print_table, print_text, warn
from polarfw._model.files.npy import read_array
from polarfw._model.files.outputs import check_apart, guarding, replacing, replacing_together
from polarfw._model.files.records import read_record
from polarfw._model.files.suffixes import check_suffix
from polarfw._model.files.text import decode_text, read_bytes
from polarfw._model.wording import rounded

__all__ = [
    "check_apart",
    "check_suffix",
    "decode_text",
    "guarding",
    "named_values",
    "print_json",
    "print_table",
    "print_text",
    "read_array",
    "read_bytes",
    "read_record",
    "replacing",
    "replacing_together",
    "rounded",
    "warn",
]
