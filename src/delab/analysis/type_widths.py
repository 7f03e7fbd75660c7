"""How much room LaTeX gives a text, in points.

The widths are Computer Modern's. Journals' fonts are narrower, so what fits here fits there.
"""

import re
import unicodedata
from functools import lru_cache

from delab.analysis.markup import latex

LEADING = 1.2  # from line to line, in units of the size of type
_EMS = {
    0.278: " .,:;!'`il[]|",
    0.333: "fj-",
    0.394: "I()trs",
    0.445: "cez",
    0.5: '0123456789ago/*?"${}_†‡§',
    0.528: "kqvxyJ°",
    0.556: "bdhnpuS",
    0.681: "EFLPZ",
    0.723: "BCTw",
    0.785: "ADGHKNOQRUVXY+=&",
    0.8: "<>±−≈×≤≥",
    0.834: "m%#",
}
_WIDTHS = {char: ems for ems, chars in _EMS.items() for char in chars}
_WIDEST, _BOLD = 1.03, 1.17
_SPARE = 1.015  # for kerning, and the space that TeX adds after bold and italic type


@lru_cache(2**16)
def width(text: str, size: int, bold: bool = False) -> float:
    ems = sum(map(_ems, text))
    # The smaller sizes of this font are drawn wider.
    ems = {7: 1.107 * ems + 0.016 * len(text), 8: 1.063 * ems}.get(size, ems)
    return _SPARE * size * ems * (_BOLD if bold else 1)


def _ems(char: str) -> float:
    if char in _WIDTHS:
        return _WIDTHS[char]
    if (spelled := latex(char)).startswith("(U+"):
        return sum(map(_ems, spelled))
    return _WIDTHS.get(unicodedata.normalize("NFD", char)[0], _WIDEST)


def words(text: str) -> list[str]:
    """The pieces between which a line may break: after a space, or a slash or hyphen in a name."""
    return re.split(r"(?<= )(?<![=±] )(?!= )|(?<=[^\W\d]{2}[/-])(?=\w)", text)


def lines(text: str, size: int, room: float, bold: bool = False) -> int:
    count, used = 1, 0.0
    for word in words(text):
        if used and used + width(word.rstrip(), size, bold) > room:
            count, used = count + 1, 0
        used += width(word, size, bold)
    return count


def caption_height(caption: str, room: float) -> float:
    """In 10-point type, with its number and the space around it."""
    return 12 * lines(f"Figure 000: {caption}", 10, room) + 16
