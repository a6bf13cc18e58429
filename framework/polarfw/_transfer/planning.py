"""What a whole file takes and risks under a code: its frames, its failure and its secrecy."""

from __future__ import annotations

import decimal
import math
import re

import attrs

from polarfw._base.errors import InputError, brief
from polarfw._base.wording import rounded
from polarfw._transfer.outer import Layout, ceil_div
from polarfw._transfer.seeds import takes_seed
from polarfw.core.budget import ADVANTAGE, LEAKAGE, OUTAGE, SecrecyMeasure
from polarfw.core.code import Code
from polarfw.core.figures import Figure, Figures
from polarfw.core.profile import SAFETY, Kind, weakest

FAILURE = 1e-6
"""The outer code is sized for this chance that a file fails, unless the design asks for less."""
ASSUMED_FER = 1e-3
"""It is sized for this frame error rate where a code has no error figure."""
MAX_FILE_BYTES = 10**12
_PREFIXES = ("", "k", "M", "G", "T")


@attrs.frozen
class TransferPlan:
    """The frames of a file, and the figures over all of them.

    Args:
        frames: The number of frames that the file takes.
        failure: The chance that an intended receiver misses its file; None with no error figure.
        leakage: The bits that each eavesdropper learns, beyond the number of frames.
        layouts: The outer code's sizes, by message.
        advantage: For a hashed code, the most that each eavesdropper gains in telling apart any two
            files that take these frames.
        outage: For each eavesdropper who has one, the chance of an outage in any frame. Her other
            figures hold if there is none.

    Example:
        >>> import polarfw
        >>> from polarfw.files import plan_transfer
        >>> plan = plan_transfer(polarfw.design("wiretap-hashed"), 10_000)
        >>> plan.frames, plan.failure.kind, plan.leakage["eve"].kind
        (56, 'bound', 'bound')
    """

    frames: int
    failure: Figure | None
    leakage: dict[str, Figure]
    layouts: dict[str, Layout] = attrs.field(repr=False)
    advantage: dict[str, Figure] = attrs.field(factory=dict, kw_only=True)
    outage: dict[str, Figure] = attrs.field(factory=dict, kw_only=True)


def plan_transfer(code: Code, size: int | str) -> TransferPlan:
    """Work out what sending a file takes and risks, without sending it.

    `size` is in bytes, as a number or as text such as "5MB". With several messages, it is the size
    of each one's file.

    Example:
        >>> import polarfw
        >>> from polarfw.files import plan_transfer
        >>> plan = plan_transfer(polarfw.design("wiretap-hashed"), "5MB")
        >>> plan.frames, plan.failure.value < 1e-6
        (26096, True)
    """
    return plan_for_sizes(code, dict.fromkeys(code.messages, file_size(size, "size")))


def plan_for_sizes(code: Code, sizes: dict[str, int]) -> TransferPlan:
    """The fewest frames that hold a file of its own size in each message."""
    check_carries_files(code)
    frames = 1
    while True:
        layouts = _layouts(code, frames)
        needed = max(frames, *(layouts[name].frames_for(size) for name, size in sizes.items()))
        unit = math.lcm(*(layout.frames for layout in layouts.values()))
        needed = ceil_div(needed, unit) * unit  # Every message must end with a whole segment.
        if needed == frames:
            return plan_for_frames(code, frames)
        frames = needed


def plan_for_frames(code: Code, frames: int) -> TransferPlan:
    """The plan of a signal. It depends on nothing else, so its label tells no more of the file."""
    layouts = _layouts(code, frames)
    figures = code.figures
    failure = None
    if all(receiver in figures.fer for receiver, _ in _deliveries(code)):
        chance = sum(
            layouts[name].failure(code.messages[name].bits, figures.fer[receiver].value, frames)
            for receiver, name in _deliveries(code)
        )
        kinds = [figure.kind for figure in figures.fer.values()]
        failure = Figure(min(chance, 1), weakest(["bound", *kinds]))
    best: Kind = "bound" if takes_seed(code) else "estimate"
    leakage = {
        name: Figure(
            LEAKAGE.over_frames(figure.value, frames) * SAFETY, weakest([best, figure.kind])
        )
        for name, figure in figures.leakage.items()
    }
    return TransferPlan(
        frames,
        failure,
        leakage,
        layouts,
        advantage=_chances_over(ADVANTAGE, figures, frames, best),
        outage=_chances_over(OUTAGE, figures, frames, "bound"),
    )


def _chances_over(
    measure: SecrecyMeasure, figures: Figures, frames: int, best: Kind
) -> dict[str, Figure]:
    """A chance over all the frames. A file has a public seed, so a note that asks for one goes."""
    return {
        name: Figure(
            min(measure.over_frames(figure.value, frames) * SAFETY, 1),
            weakest([best, figure.kind]),
        )
        for name, figure in measure.figures(figures).items()
    }


def check_self_contained(code: Code) -> None:
    """Refuse a code whose parties need more than a signal file holds."""
    if not code.is_self_contained:
        raise InputError(
            f"this {code.scheme.name} code needs a state or a genie; use the library, "
            "or the commands of its plugin"
        )


def check_carries_files(code: Code) -> None:
    """Refuse a code that no file can go through."""
    check_self_contained(code)
    for name, message in code.messages.items():
        if message.bits == 0:
            raise InputError(f"message {name} has no bits, so it cannot carry a file")


def file_size(given: int | str, what: str) -> int:
    """The bytes of a size such as 4000, `4kB`, `5 MB` (powers of 1000) or `5MiB` (of 1024)."""
    form = r"(\d[\d_]{0,19}(?:\.\d{0,20})?(?:e\+?\d\d?)?) ?(?:([kmgt])(i?))?(?:b|bytes?)?"
    if not (match := re.fullmatch(form, str(given).strip().lower())):
        raise InputError(
            f"{what}={brief(given)} is no size; write bytes, as in 4000, 4kB or 1.5MiB"
        )
    number, prefix, binary = match.groups("")
    power = [each.lower() for each in _PREFIXES].index(prefix)
    unit: int = (1024 if binary else 1000) ** power
    size = math.ceil(decimal.Decimal(number) * unit)
    if size > MAX_FILE_BYTES:
        raise InputError(f"{what}={brief(given)} is past the limit of 1TB; split the file")
    return size


def size_text(size: int) -> str:
    """A size as `file_size` reads it, rounded up to three digits."""
    size = int(rounded(size))
    power = (len(str(size)) - 1) // 3
    return f"{size / 1000**power:g}{_PREFIXES[power]}B"


def _deliveries(code: Code) -> list[tuple[str, str]]:
    """Each intended receiver's name, with each message that it decodes."""
    return [
        (name, message)
        for name, party in code.receivers.items()
        if not party.eavesdrops
        for message in party.messages
    ]


def _layouts(code: Code, frames: int) -> dict[str, Layout]:
    deliveries = _deliveries(code)
    fer = code.figures.fer
    failure = min(code.file_budget.fer, FAILURE) if code.file_budget else FAILURE
    layouts = {}
    for name, message in code.messages.items():
        rates = [
            fer[receiver].value for receiver, own in deliveries if own == name and receiver in fer
        ]
        share = max(failure, 1e-100) / len(deliveries)
        layouts[name] = Layout.of(message.bits, max(rates, default=ASSUMED_FER), frames, share)
    return layouts
