"""The endings of file names that promise a format, so that no output is given a misleading one."""

import shlex
from pathlib import PurePath

from polarfw._base.errors import InputError
from polarfw._io.text import PathLike

_SUFFIXES = {
    "a NumPy array": ".npy",
    "JSON": ".json .jsonl .ndjson",
    "audio": ".wav .wave .w64 .rf64 .flac .ogg .opus .mp3 .m4a .aif .aiff .au",
    "bare samples": (
        ".raw .pcm .iq .cfile .complex .cf32 .cf64 .fc32 .fc64 .c64 .cs8 .cs16 .cs32 .ci8 .ci16 "
        ".ci32 .cu8 .cu16 .sc8 .sc16 .f32 .f64 .rf32 .s8 .s16 .s32 .i8 .i16 .u8 .u16"
    ),
    "a SigMF recording": ".sigmf .sigmf-data .sigmf-meta",
    "a table": ".csv .tsv .xls .xlsx .ods .parquet .feather .arrow",
    "a MATLAB file": ".mat .m",
    "an HDF5 file": ".h5 .hdf .hdf5 .nc",
    "a database": ".db .sqlite .sqlite3",
    "a pickle": ".pkl .pickle .pt .pth",
    "an archive": ".npz .zip .tar .tgz .gz .bz2 .xz .zst .7z",
    "a picture": ".png .svg .pdf .eps .jpg .jpeg .gif .bmp .tif .tiff .webp",
    "a document": ".html .htm .xml .tex .docx .ipynb",
    "TOML": ".toml",
    "YAML": ".yaml .yml",
    "source code": ".py .c .h .cpp .hpp",
    "a file for AFF3CT": ".pc",
    "encoded text": ".hex .b64 .base64 .pem",
    "text": ".txt",
}
_PROMISES = {suffix: what for what, listed in _SUFFIXES.items() for suffix in listed.split()}


def check_suffix(out: PathLike, usual: str) -> None:
    """Refuse an output whose name ends as another format's does, such as .wav for a NumPy array.

    An ending that promises nothing, such as .bin or .dat, suits every output.

    Args:
        out: The file that is about to be written.
        usual: The ending of what will be written: ".npy", ".json", ".jsonl", or ".bin" for bytes.

    Example:
        >>> from polarfw.commands import check_suffix
        >>> check_suffix("sent.dat", ".npy")
        >>> check_suffix("sent.wav", ".npy")  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        polarfw._base.errors.InputError: cannot write sent.wav: .wav stands for audio, but ...
    """
    name = PurePath(out)
    promised, written = _PROMISES.get(name.suffix.lower()), _PROMISES.get(usual, "plain bytes")
    if promised in (None, written) or (promised, written) == ("text", "JSON"):
        return
    raise InputError(
        f"cannot write {out}: {name.suffix} stands for {promised}, but this output is {written}; "
        f"name it {shlex.quote(str(name.with_suffix(usual)))}"
    )
