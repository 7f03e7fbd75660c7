"""The look of every figure, and the colour, dashes and marker of each algorithm."""

import zlib
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from itertools import chain, count
from typing import Any

import matplotlib.style
import seaborn as sns
from matplotlib.rcsetup import cycler

# Okabe and Ito's colours, and three of Paul Tol's: all safe for colour-blind readers.
BLUE, GREEN, ORANGE, WINE, SKY = "#0072B2", "#009E73", "#E69F00", "#882255", "#56B4E9"
RED, BLACK, PINK, INDIGO, OLIVE = "#D55E00", "#000000", "#CC79A7", "#332288", "#999933"
PALETTE = [BLUE, GREEN, ORANGE, WINE, SKY, RED, BLACK, PINK, INDIGO, OLIVE]

_MARKERS = "os^DvPX<>ph*"
_DASHES = [(4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (2, 2.5), (4, 1, 1, 1, 1, 1)]
_MOST_OF_ONE_COLOUR = 3


def use_theme() -> None:
    """From now on draw in Seaborn's style for papers, whatever Matplotlib's settings were."""
    matplotlib.style.use(_theme())


def theme() -> AbstractContextManager[None]:
    """`use_theme` for the length of a `with` block."""
    return matplotlib.style.context(_theme())


def _theme() -> list[Any]:
    ours = {
        "font.sans-serif": ["DejaVu Sans"],  # ships with matplotlib, so the same everywhere
        "font.size": 8,
        "axes.titlesize": 8.5,
        "axes.labelsize": 8,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
        "legend.fontsize": 8,
        "legend.frameon": False,
        "grid.color": ".9",
        "image.cmap": "viridis",
        "axes.prop_cycle": cycler(color=PALETTE),
        "pdf.fonttype": 42,  # publishers refuse type 3
        "svg.hashsalt": "delab",
    }
    seaborn = [dict(sns.axes_style("whitegrid")), dict(sns.plotting_context("paper"))]
    return ["default", *seaborn, ours]


def styles(
    algorithms: Iterable[str], groups: Iterable[Iterable[str]] | None = None
) -> dict[str, dict[str, Any]]:
    """Keyword arguments of `Axes.plot` for the algorithms of one figure, all different in grey.

    An id that contains another is its variant, and has its marker, hollow, on a dashed line. Among
    other algorithms it has its colour too. `groups` are the ids that share a panel, by default all.
    """
    families = _families(list(dict.fromkeys(algorithms)))
    panels = [set(group) for group in groups or [chain(*families)]]
    found: dict[str, dict[str, Any]] = {}
    for family in families:
        beside = set(family).union(*(panel for panel in panels if panel & set(family)))
        alone = beside == set(family)
        seed = zlib.crc32(_name(family[0]).encode(errors="replace"))  # alike from figure to figure
        for i, algorithm in enumerate(family):
            near = [look for other, look in found.items() if other in beside]
            look = {
                "color": _least_used(PALETTE, seed + i, [each["color"] for each in near]),
                "marker": _least_used(_MARKERS, seed // 16, [each["marker"] for each in near]),
            }
            if i and len(family) <= _MOST_OF_ONE_COLOUR and not alone:
                look["color"] = found[family[0]]["color"]
            if i and (len(family) <= _MOST_OF_ONE_COLOUR or not alone):
                look["marker"] = found[family[0]]["marker"]
            taken = [each["linestyle"] for each in near if each["marker"] == look["marker"]]
            line = next(free for n in count(i) if (free := dashes(n)) not in taken)
            found[algorithm] = look | {"linestyle": line, "fillstyle": "none" if i else "full"}
    return found


def dashes(number: int) -> Any:
    """A line style for each number, solid for 0."""
    longer, which = divmod(number - 1, len(_DASHES))
    first, *rest = _DASHES[which]
    return (0, (first + 5 * longer, *rest)) if number else "-"


def _name(algorithm: str) -> str:
    return algorithm.partition("[")[0]


def _families(algorithms: list[str]) -> list[list[str]]:
    """Each base algorithm followed by its variants. The bases are in alphabetical order."""
    families: dict[str, list[str]] = {}
    for algorithm in sorted(algorithms, key=lambda each: (len(_name(each)), "[" in each)):
        name = _name(algorithm)
        bases = (base for base in families if len(base) > 2 and base in name)
        families.setdefault(next(bases, name), []).append(algorithm)
    return [families[base] for base in sorted(families)]


def _least_used(choices: Sequence[str], start: int, used: list[str]) -> str:
    start %= len(choices)
    return min([*choices[start:], *choices[:start]], key=used.count)
