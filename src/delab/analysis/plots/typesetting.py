"""Pseudocode, set as journals set it."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from delab.analysis.figures import about
from delab.analysis.page import current, figure_width
from delab.analysis.tidy import listed

WIDTH, MARGIN = 6.3, 0.1  # inches
LINE, INDENT = 0.0205, 0.02  # inches for each point of the size of type
_OPENING = r"^(for each|for|while|else if|if|else|repeat|until|return|end|(?:Input|Output)(?=:))\b"
_CLOSING = r"\b(do|then)$"
_TYPE: dict[str, Any] = {"family": "STIXGeneral", "math_fontfamily": "stix"}


class _Row(NamedTuple):
    number: str
    left: float  # inches
    depth: int
    statement: str
    comment: str = ""


def pseudocode(
    text: str, *, title: str, code: str | Sequence[str] = (), width: float | None = None
) -> Figure:
    """Numbered lines, with mathematics between dollars and a comment after two spaces and a #.

    Indent by four spaces. Lines that start with "Input:" or "Output:" have no number. `code` are
    the files that implement it, such as "src/delab/algorithms/loop.py"; a notebook links to them.
    """
    width = width or min(WIDTH, figure_width())
    size, files = max(8, min(10, round(10 * width / WIDTH))), listed(code)
    font = {**({} if current().font else _TYPE), "size": size}
    lines = list(_rows(textwrap.dedent(text).strip("\n").rstrip().splitlines(), width, font))
    step, small = LINE * size, {"size": max(7, size - 2), "color": ".35"}
    height = step * (len(lines) + len(files) + 2.6)
    figure = Figure(figsize=(width, height))
    about(figure).code = files

    def put(x: float, row: float, words: str, **look: Any) -> None:
        figure.text(x / width, 1 - row * step / height, words, **font | look)

    def rule(xs: list[float], rows: list[float], **look: Any) -> None:
        ys = [1 - row * step / height for row in rows]
        figure.add_artist(Line2D([x / width for x in xs], ys, **{"color": "k", **look}))

    put(MARGIN, 1.2, title, weight="bold")
    for i, line in enumerate(lines):
        y = i + 2.5
        put(MARGIN + INDENT * size, y, line.number, ha="right", **small)
        put(line.left, y, line.statement)
        put(width - MARGIN, y, line.comment, ha="right", size=size - 1, color=".35")
        for level in range(line.depth):
            x = MARGIN + INDENT * size * (1.85 + level)
            rule([x, x], [y - 0.7, y + 0.3], color=".7", lw=0.5)
    for y, thickness in [(0.3, 1), (1.6, 0.5), (len(lines) + 2.1, 1)]:
        rule([MARGIN, width - MARGIN], [y, y], linewidth=thickness)
    for row, file in enumerate(files, len(lines) + 3):
        put(MARGIN, row, f"Code: {file}", parse_math=False, **small)
    return figure


def _rows(lines: list[str], width: float, font: dict[str, Any]) -> Iterator[_Row]:
    """A line that is too long goes on in the next row, and so does a comment that has no room."""

    def end(left: float, words: str) -> float:
        measure = text_to_path.get_text_width_height_descent
        return left + measure(words, FontProperties(**font), "$" in words)[0] / 72 + MARGIN

    number, indent = 0, INDENT * font["size"]
    for line in lines:
        statement, _, comment = line.strip().partition("  # ")
        depth, comment = (len(line) - len(line.lstrip())) // 4, comment and f"▹ {comment}"
        numbered = not re.match(r"(Input|Output):|$", statement)
        number += numbered
        left = MARGIN + indent * (depth + (1.6 if numbered else 0))
        row = _Row(str(number) if numbered else "", left, depth, _bold_keywords(statement.strip()))
        while end(row.left, row.statement) > width:
            words = re.findall(r"(?:\$[^$]*\$|\S)+", row.statement)
            kept = len(words)
            while kept > 1 and end(row.left, " ".join(words[:kept])) > width:
                kept -= 1
            if kept == len(words):
                break
            yield row._replace(statement=" ".join(words[:kept]))
            row = _Row("", left + indent, depth, " ".join(words[kept:]))
        if comment and end(row.left, f"{row.statement} {comment}") > width:
            yield row
            row = _Row("", left, depth, "")
        yield row._replace(comment=comment)


def _bold_keywords(statement: str) -> str:
    def bold(found: re.Match) -> str:
        return r"$\mathbf{" + found[1].replace(" ", r"\ ") + "}$"

    return re.sub(_CLOSING, bold, re.sub(_OPENING, bold, statement))
