"""Pseudocode, set as journals set it."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from delab.analysis.figures import WIDTH, about
from delab.analysis.tidy import listed

LINE, INDENT, MARGIN = 0.205, 0.2, 0.1  # inches
_OPENING = r"^(for each|for|while|else if|if|else|repeat|until|return|end|(?:Input|Output)(?=:))\b"
_CLOSING = r"\b(do|then)$"
_TYPE: dict[str, Any] = {"family": "STIXGeneral", "math_fontfamily": "stix", "size": 10}


def pseudocode(
    text: str, *, title: str, code: str | Sequence[str] = (), width: float = WIDTH - 0.7
) -> Figure:
    """Numbered lines, with mathematics between dollars and a comment after two spaces and a #.

    Indent by four spaces. Lines that start with "Input:" or "Output:" have no number. `code` are
    the files that implement it, such as "src/delab/algorithms/loop.py"; a notebook links to them.
    """
    lines, files = textwrap.dedent(text).strip("\n").rstrip().splitlines(), listed(code)
    height = LINE * (len(lines) + len(files) + 2.6)
    figure = Figure(figsize=(width, height))
    about(figure).code = files

    def put(x: float, row: float, words: str, **look: Any) -> None:
        figure.text(x / width, 1 - row * LINE / height, words, **_TYPE | look)

    def rule(xs: list[float], rows: list[float], **look: Any) -> None:
        ys = [1 - row * LINE / height for row in rows]
        figure.add_artist(Line2D([x / width for x in xs], ys, **{"color": "k", **look}))

    put(MARGIN, 1.2, title, weight="bold")
    number = 0
    for row, line in enumerate(lines):
        statement, _, comment = line.partition("  # ")
        depth, y = (len(line) - len(line.lstrip())) // 4, row + 2.5
        numbered = not re.match(r"(Input|Output):|$", statement.strip())
        number += numbered
        put(MARGIN + 0.2, y, str(number) * numbered, ha="right", size=8, color=".35")
        put(MARGIN + 0.32 * numbered + depth * INDENT, y, _bold_keywords(statement.strip()))
        put(width - MARGIN, y, comment and f"▹ {comment}", ha="right", size=9, color=".35")
        for level in range(depth):
            rule([MARGIN + 0.37 + level * INDENT] * 2, [y - 0.7, y + 0.3], color=".7", lw=0.5)
    for y, thickness in [(0.3, 1), (1.6, 0.5), (len(lines) + 2.1, 1)]:
        rule([MARGIN, width - MARGIN], [y, y], linewidth=thickness)
    for row, file in enumerate(files, len(lines) + 3):
        put(MARGIN, row, f"Code: {file}", size=8, color=".35", parse_math=False)
    return figure


def _bold_keywords(statement: str) -> str:
    def bold(found: re.Match) -> str:
        return r"$\mathbf{" + found[1].replace(" ", r"\ ") + "}$"

    return re.sub(_CLOSING, bold, re.sub(_OPENING, bold, statement))
