"""For a plugin that adds commands: the command line's own ways to read, write and report."""

from polarfw._base.wording import power_text, rounded
from polarfw._cli.arguments import named_values
from polarfw._cli.terminal import print_json, print_table, print_text, warn
from polarfw._io.npy import read_array
from polarfw._io.outputs import check_apart, guarding, replacing, replacing_together
from polarfw._io.records import read_record
from polarfw._io.suffixes import check_suffix
from polarfw._io.text import decode_text, read_bytes

__all__ = [
    "check_apart",
    "check_suffix",
    "decode_text",
    "guarding",
    "named_values",
    "power_text",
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
