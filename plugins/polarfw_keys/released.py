"""Released programs call a key's transcript "genie". These keep them working."""

from numpy.typing import ArrayLike

from polarfw.coding import Heard
from polarfw.typing import Array


class BobsInput(dict[str, Array]):
    """Bob's reading "y" and the "transcript", which also answers to "genie"."""

    def __missing__(self, name: str) -> Array:
        if name == "genie":
            return self["transcript"]
        raise KeyError(name)


def transcript_of(heard: Heard) -> ArrayLike | None:
    """The transcript, under either name."""
    return heard.transcript if heard.genie is None else heard.genie
