"""Installed fonts for the characters that a picture's own font lacks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_fallback_fonts(figure: Figure) -> list[str]:
    """Give a figure's text the fallback fonts that it needs. Returns the characters left over."""
    from matplotlib.text import Text

    texts = figure.findobj(Text)
    missing = {character for text in texts for character in text.get_text() if character != "\n"}
    missing -= _characters(Text().get_fontfamily())
    if not missing:
        return []
    fallbacks = []
    for family in _installed_families():
        if found := missing & _characters([family]):
            missing -= found
            fallbacks.append(family)
        if not missing:
            break
    if fallbacks:
        for text in texts:
            text.set_fontfamily([*text.get_fontfamily(), *fallbacks])
    return sorted(missing)


def _characters(families: list[str]) -> set[str]:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    found: set[str] = set()
    for family in families:
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            font = get_font(findfont(FontProperties(family=[family]), fallback_to_default=False))
            found.update(map(chr, font.get_charmap()))
    return found


def _installed_families() -> Iterator[str]:
    from matplotlib.font_manager import findSystemFonts, fontManager

    # matplotlib lists the fonts once, and so misses one that is installed after its warning.
    for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    upright = (f for f in fontManager.ttflist if f.style == "normal" and f.weight == 400)
    # Last Resort has a box for every character, and TeX's fonts have codes of their own.
    names = {
        f.name for f in upright if not f.name.replace(" ", "").startswith(("LastResort", "cm"))
    }
    yield from sorted(names, key=lambda name: ("Sans" not in name, name))
