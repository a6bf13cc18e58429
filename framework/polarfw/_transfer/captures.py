"""What a receiver saved of a signal: its label, and its frames, which may end early."""

import re
import warnings

import attrs
import numpy as np

from polarfw._base.arrays import Array
from polarfw._base.errors import InputError
from polarfw._io.text import PathLike
from polarfw._transfer.signals import ArrayFile, Label, open_array, read_label
from polarfw.core.code import Code

_GIVE_LABEL = "add --label LABEL.json from `encode --label` (or --like SENT.npy)"


def senders_label(
    code: Code, file: ArrayFile, like: PathLike | None, path: PathLike | None
) -> Label:
    """The label after the samples, or else the one in the signal `like` or in the file `path`."""
    if like is not None and path is not None:
        raise InputError("--like and --label both give the label; keep one")
    own = None if file.label_is_partial else file.label(code)
    label = own
    if like is not None:
        with open_array(like, code.channel_uses) as sent:
            label = sent.label(code)
    elif path is not None:
        label = read_label(path, code)
    elif file.is_truncated or file.label_is_partial:
        raise InputError(f"{file.path} is cut short, and has lost its label; {_GIVE_LABEL}")
    if label is None:
        raise InputError(
            f"{like or file.path} lacks the sender's label, or is cut short; {_GIVE_LABEL}, "
            "or for plain arrays, --raw"
        )
    if file.label_is_partial:
        own = _with_partial_label(label, file.trailer)
    if own is not None and own.first_frame != label.first_frame:
        raise InputError(f"{like or path} is the label of another signal than {file.path}")
    if file.label_is_partial:
        warnings.warn(
            f"what follows the samples in {file.path} is no whole label, so {like or path} is used",
            stacklevel=3,
        )
    return own or label


def _with_partial_label(label: Label, partial: str) -> Label:
    """A label with what can be read of a partial one: its first frame and its receiver."""
    if first := re.search(r'"first_frame": (\d{1,19}),', partial):
        label = attrs.evolve(label, first_frame=int(first[1]))
    if receiver := re.search(r'"receiver": "([\w-]+)"', partial):
        label = attrs.evolve(label, receiver=receiver[1])
    return label


def frames_sent(code: Code, file: ArrayFile, label: Label, message: str) -> int:
    """How many frames were sent. Refuses samples past them, or a lack that parity cannot mend."""
    if label.format == 1:  # Format 1 states no count, and has no parity.
        if file.is_truncated or file.leftover:
            raise InputError(f"{file.path} does not end at a frame's end; copy all of it again")
        return len(file)
    width, layout = code.channel_uses, label.layouts[message]
    sent = f"{label.frames} frames of {width} samples were sent"
    if len(file) != label.frames and file.shape[1] != width:
        is_transposed = file.shape[:2] == (width, label.frames)
        mend = "transpose it" if is_transposed else "save a row for each"
        raise InputError(f"{file.path} has shape {file.shape}, but {sent}; {mend}")
    surplus = (len(file) - label.frames) * width + file.leftover
    if surplus > 0:
        raise InputError(
            f"{file.path} is too long, with {surplus} samples too many: {sent}; "
            "cut off what was recorded before and after the signal"
        )
    if label.frames - len(file) > layout.parity * layout.frames:
        raise InputError(
            f"{file.path} is cut short, so frames are missing: {sent}, it lacks {-surplus} "
            f"samples, and the outer code makes up for {layout.parity * layout.frames} frames"
        )
    return label.frames


def without_nan(samples: Array) -> tuple[Array, bool]:
    """The samples with 0 for each NaN, and whether there were any.

    An LLR of 0 is an erasure, and so is a sample of 0 between the levels +1 and -1. On other
    channels it is one more error, and a segment's check tells if the frame came through.
    """
    if samples.dtype.kind not in "fc":
        return samples, False
    unknown = ~np.isfinite(samples) if samples.dtype.kind == "c" else np.isnan(samples)
    if not unknown.any():
        return samples, False
    return np.where(unknown, 0, samples), True
