"""A table as LaTeX floats: in one column or across both, and continued where a page is full."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor

from delab.analysis.markup import latex
from delab.analysis.page import POINTS
from delab.analysis.tables.blocks import Block
from delab.analysis.tables.tabular import Tabular, tabulars
from delab.analysis.type_widths import LEADING, caption_height, lines
from delab.studies.printing import Page

SIZES = (8, 7)  # of type, in points
# The text of LaTeX's `article`, in points: a column of two, the only column, and their height.
SMALL_COLUMN, SMALL_WIDTH, SMALL_HEIGHT = 229, 345, 550


@dataclass(frozen=True)
class _Layout:
    floats: list[list[Tabular]]
    size: int
    width: float
    height: float
    splits: int  # how often columns had to go into a further tabular

    def body(self, number: int, notes: str) -> list[str]:
        found = [rf"\fontsize{{{self.size}}}{{{LEADING * self.size:.1f}}}\selectfont"]
        found += [line for tabular in self.floats[number] for line in tabular.tex()]
        if notes and number == len(self.floats) - 1:
            found.append(rf"\raggedright {latex(notes)}\par")
        return found


def floats(
    blocks: Sequence[Block], captions: tuple[str, str], notes: str, label: str, page: Page
) -> str:
    """`captions` are those of the first float and of any further one.

    A table that is laid out otherwise for the page of LaTeX's `article` holds that layout too, so
    that it also fits a draft, or the next journal.
    """
    if len(blocks) == 1 and blocks[0].title in captions[0]:
        blocks = [replace(blocks[0], title="")]
    column = min(SMALL_COLUMN, POINTS * page.column) if page.two_columns else 0
    width, height = floor(0.995 * POINTS * page.width), POINTS * page.height
    usual = _best(blocks, captions, notes, column, width, height)
    layouts = [usual]
    if not (usual.width <= column + 0.01 and usual.height <= SMALL_HEIGHT):
        narrow = column if usual.width <= column + 0.01 else min(width, SMALL_WIDTH)
        small = _best(blocks, captions, notes, column, narrow, min(height, SMALL_HEIGHT))
        layouts += [small] if small.floats != usual.floats else []
    fits = (
        rf"\ifnum0\ifdim\textwidth<{width}pt 1\fi"
        rf"\ifdim\textheight<{ceil(usual.height)}pt 1\fi=0 % the page is large enough"
    )
    wide = page.two_columns and usual.width > column + 0.01
    kind, place = ("table*", "!tp") if wide else ("table", "!htbp")
    found = [r"% Needs \usepackage{booktabs}."]
    for i in range(max(len(each.floats) for each in layouts)):
        bodies = [each.body(i, notes) for each in layouts if i < len(each.floats)]
        tex = [
            rf"\begin{{{kind}}}[{place}]",
            *([r"\addtocounter{table}{-1}"] if i else []),
            rf"\caption{{{latex(captions[i > 0])}}}",
            *([rf"\label{{{label}{f':{i + 1}' if i else ''}}}"] if label else []),
            r"\smallskip\centering\frenchspacing\def\arraystretch{1}",
            *(bodies[0] if len(bodies) == 1 else [fits, *bodies[0], r"\else", *bodies[1], r"\fi"]),
            rf"\end{{{kind}}}",
        ]
        otherwise = [] if i < len(usual.floats) else [r"\else"]
        found += tex if len(bodies) == len(layouts) else [fits, *otherwise, *tex, r"\fi"]
    return "\n".join(found) + "\n"


def _best(
    blocks: Sequence[Block],
    captions: tuple[str, str],
    notes: str,
    column: float,
    width: float,
    height: float,
) -> _Layout:
    """The fewest floats, and then the fewest splits. Of equals, the narrowest and plainest."""
    ways = [(column, size, False) for size in SIZES if column]
    ways += [(width, size, stacked) for stacked in (False, True) for size in SIZES]
    found = []
    for room, size, stacked in ways:
        parts = [list(tabulars(block, room, size, stacked)) for block in blocks]
        layout = _packed(parts, captions, notes, size, room, height)
        if room == width or (not layout.splits and layout.width <= room + 0.01):
            found.append(layout)
            if len(layout.floats) == 1 and not layout.splits and layout.width <= room + 0.01:
                return layout
    return min(found, key=lambda each: (each.width > width + 0.01, len(each.floats), each.splits))


def _packed(
    parts: list[list[Tabular]],
    captions: tuple[str, str],
    notes: str,
    size: int,
    line: float,
    height: float,
) -> _Layout:
    below = LEADING * size * lines(notes, size, line) if notes else 0
    first, further = (caption_height(caption, line) + below for caption in captions)
    floats: list[list[Tabular]] = [[]]
    used = [first]
    whole = [tabular for part in parts for tabular in part]
    for tabular in whole:
        for piece in tabular.cut(max(height - max(first, further), height / 3), line):
            if floats[-1] and used[-1] + piece.height(line) > height:
                floats.append([])
                used.append(further)
            floats[-1].append(piece)
            used[-1] += piece.height(line)
    width = max((tabular.width for tabular in whole), default=0)
    return _Layout(floats, size, width, max(used), sum(len(part[1:]) for part in parts))
