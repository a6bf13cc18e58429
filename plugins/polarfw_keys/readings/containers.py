"""Files that wrap a reading. Their framing is no secret, and must not be taken for cells."""

import codecs
import contextlib
import io
import itertools
import pickletools
import re
import struct
import warnings

from polarfw_keys.readings.formats import Unreadable

_UNPACK = "take the reading out"
_SAVE = "save the reading alone, as a .npy array or as text"
_OBJCOPY = "convert it to raw bytes, as objcopy -O binary does"

_BINARY = (
    (rb"\x1f\x8b\x08", "a gzip archive", _UNPACK),
    (rb"PK\x03\x04.{26}(\[Content_Types|_rels/|docProps/|xl/|mimetype)", "a workbook", _SAVE),
    (rb"PK\x03\x04.{26}[ -~]{1,80}\.npy", "a NumPy .npz archive", _SAVE),
    (rb"PK\x03\x04|PK\x05\x06", "a zip archive", _UNPACK),
    (rb"BZh\d1AY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a zstd archive", _UNPACK),
    (rb"\x04\x22\x4d\x18", "an LZ4 archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "a 7z or RAR archive", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1", "a workbook or another Office file", _SAVE),
    (rb"MATLAB \d\.\d", "a MAT file", _SAVE),
    (rb"(.{512})?\x89HDF", "an HDF5 file", _SAVE),
    (rb"PAR1\x15|ARROW1|SQLite format 3", "a database or a data frame", _SAVE),
    (rb"\x89PNG|\xff\xd8\xff.{3}(JFIF|Exif)|GIF8[79]a|%PDF-", "a picture or a document", _SAVE),
    (rb"RIFF.{4}WAVE", "a WAV file", _SAVE),
    (rb"\x7fELF", "an ELF file", _OBJCOPY),
    (rb"UF2\n\x57\x51\x5d\x9e", "a UF2 image", "convert it to raw bytes"),
)
_TEXT = (
    (r"(?m)^:[0-9a-fA-F]{10,}\s*$", "Intel HEX", _OBJCOPY),
    (r"(?m)^S[0-3][0-9a-fA-F]{8,}\s*$", "a Motorola S-record file", _OBJCOPY),
    (r'\A[\s\[]*\{\s*"[^"\n]*"\s*:', "a JSON object", "save its list of cells alone"),
    (r"\A\s*(<\?xml|<!DOCTYPE|<html|\{\\rtf)", "a formatted document", "save it as plain text"),
)
# A line of text. Cells start or end with one less than once in 10^7.
_BANNER = rb"(?:[ -~]{16,}\r?\n|[ -~]*[A-Za-z]{4}[ -~]*\r\n)"


def check_no_container(data: bytes) -> None:
    if _is_old_mat(data):
        raise Unreadable(f"this is a MAT file of version 4, not cells; {_SAVE}")
    for pattern, name, advice in _BINARY:
        if re.match(pattern, data, re.DOTALL):
            raise Unreadable(
                f"this is {name}, not cells; {advice}. "
                "If it is raw cells that only start like one, give --format raw"
            )


def _is_old_mat(data: bytes) -> bool:
    """Version 4 has no signature, but a header of a type, a shape and a name."""
    if len(data) < 24:
        return False
    kind, rows, columns, imaginary, letters = struct.unpack_from("<5I", data)
    sizes = {0: 8, 10: 4, 20: 4, 30: 2, 40: 2, 50: 1}
    if kind not in sizes or imaginary or not re.fullmatch(rb"[A-Za-z]\w*\0", data[20:84][:letters]):
        return False
    length = int(sizes[kind] * rows * columns)
    return len(data) // 16 <= length <= len(data) - 20 - int(letters)


def check_not_recoded(data: bytes) -> None:
    """Refuse raw bytes that a terminal, a shell or an editor has added to or recoded."""
    if re.match(_BANNER, data[:256]) or re.search(rb"\r?\n" + _BANNER + rb"\Z", data[-256:]):
        raise Unreadable(
            "these raw bytes start or end with a line of text, which is no secret; cut it off. "
            "If it is all raw cells, give --format raw"
        )
    if encoding := _recoded_as(data[: 1 << 16]):
        raise Unreadable(
            f"these raw bytes were saved as {encoding} text, which changes them; save them again "
            "in binary mode, and not with PowerShell's >. If they are unchanged, give --format raw"
        )


def _recoded_as(head: bytes) -> str | None:
    """The text encoding that raw bytes were saved in, if any.

    Random cells almost never form valid UTF-8 with 16 or more characters outside ASCII.
    """
    with contextlib.suppress(UnicodeError):
        text = codecs.getincrementaldecoder("utf-8")().decode(head)
        if len(re.findall(r"[^\0-\x7f]", text)) >= 16:
            return "UTF-8"
    if head.startswith(codecs.BOM_UTF16_LE) and len(head) >= 128:
        for page in ("latin-1", "cp1252", "cp437", "cp850"):
            with contextlib.suppress(UnicodeError):
                head.decode("utf-16").replace("\ufffd", "").encode(page)
                return "UTF-16"
    return None


def check_no_text_container(text: str) -> None:
    start = text[:4096]
    for pattern, name, advice in _TEXT:
        if re.search(pattern, start):
            raise Unreadable(f"this is {name}, not cells; {advice}")
    letters = re.sub(r"-----.*-----", "", start).strip()
    if re.fullmatch(r"([\w+/=-]{20,}\n)*[\w+/-]*={0,2}", letters, re.ASCII):
        # A few letters that are no hex digits are a slip or a heading, and not an encoding.
        others = re.findall(r"[g-wyzG-WYZ+/_]", letters.partition("\n")[2] or letters)
        if len(letters) >= 20 and len(others) >= max(3, len(letters) // 100):
            raise Unreadable("this is base64, not cells; decode it to raw bytes, as base64 -d does")


def check_no_pickle(data: bytes) -> None:
    if _is_pickle(data):
        raise Unreadable(f"this is a Python pickle, which is never read; {_SAVE}")


def _is_pickle(data: bytes) -> bool:
    """Parse the opcodes, without running them: sparse cells often start as a pickle does."""
    if re.match(rb"\x80[\x04\x05]\x95.{4}\0{4}", data, re.DOTALL):
        return True
    marked = re.match(rb"\x80[\x02-\x05]", data) is not None
    if not (marked or (data[:1] in b"(c]}VXIL" and data.rstrip().endswith(b"."))):
        return False
    file = io.BytesIO(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # bytes that are no pickle may warn of unknown escapes
        try:
            names = [code.name for code, _, _ in itertools.islice(pickletools.genops(file), 12)]
        except ValueError:
            return False
    return len(names) == 12 or file.read(2).strip()[:1] in (b"", b"\x80")
