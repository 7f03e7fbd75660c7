"""The look of every figure, and the colour, dashes and marker of each algorithm."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from difflib import get_close_matches
from itertools import chain, count
from typing import Any

import matplotlib.style
import seaborn as sns
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler

from delab.analysis import page
from delab.errors import DelabError

# Okabe and Ito's colours, and three of Paul Tol's: all safe for colour-blind readers.
BLUE, GREEN, ORANGE, WINE, SKY = "#0072B2", "#009E73", "#E69F00", "#882255", "#56B4E9"
RED, BLACK, PINK, INDIGO, OLIVE = "#D55E00", "#000000", "#CC79A7", "#332288", "#999933"
PALETTE = [BLUE, GREEN, ORANGE, WINE, SKY, RED, BLACK, PINK, INDIGO, OLIVE]

FALLBACK_FONT = "DejaVu Sans"  # it ships with Matplotlib, so it is the same everywhere
_COLOURS = [BLUE, ORANGE, GREEN, WINE, BLACK, SKY, RED, PINK, OLIVE, INDIGO]
_MARKERS = "os^DvPX<>ph*"
_DASHES = [(4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (2, 2.5), (4, 1, 1, 1, 1, 1)]
_MOST_OF_ONE_COLOUR, _MOST_OF_ONE_MARKER = 3, 5  # a base algorithm with its variants


def use_theme(font: str | None = None) -> None:
    """From now on draw in Seaborn's style for papers, whatever Matplotlib's settings were.

    `font` is the name of a family, by default that of `page` in params.yaml.
    """
    matplotlib.style.use(_theme(font))


def theme() -> AbstractContextManager[None]:
    """`use_theme` for the length of a `with` block."""
    return matplotlib.style.context(_theme())


def _theme(font: str | None = None) -> list[Any]:
    ours = {
        "font.sans-serif": [FALLBACK_FONT],
        "font.size": 8,
        "axes.titlesize": 8,
        "axes.labelsize": 8,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
        "axes.titlepad": 3,
        "axes.labelpad": 2,
        **dict.fromkeys(["xtick.major.size", "ytick.major.size"], 2),
        **dict.fromkeys(["xtick.minor.size", "ytick.minor.size"], 1),
        **dict.fromkeys([f"{x}tick.{m}.pad" for x in "xy" for m in ("major", "minor")], 1.5),
        "legend.fontsize": 7,
        "legend.labelspacing": 0.3,
        "legend.borderpad": 0.1,
        "legend.frameon": False,
        "lines.markeredgewidth": 0.8,
        "grid.color": ".9",
        "image.cmap": "viridis",
        "axes.prop_cycle": cycler(color=PALETTE),
        "pdf.fonttype": 42,  # publishers refuse type 3
        "svg.hashsalt": "delab",
    }
    seaborn = [dict(sns.axes_style("whitegrid")), dict(sns.plotting_context("paper"))]
    return ["default", *seaborn, ours, _font_settings(font or page.current().font)]


def _font_settings(font: str | None) -> dict[str, Any]:
    if not font:
        return {}
    known = {name.lower(): name for name in fontManager.get_font_names()}
    if font.lower() not in known:
        close = ", ".join(known[name] for name in get_close_matches(font.lower(), known))
        raise DelabError(
            f"Matplotlib knows no font {font!r}{f', but it knows {close}' if close else ''}. "
            "STIXGeneral, which looks like Times, is always there"
        )
    font = known[font.lower()]
    faces = {"rm": font, "it": f"{font}:italic", "bf": f"{font}:bold", "cal": font}
    formulas = {f"mathtext.{face}": name.replace("-", r"\-") for face, name in faces.items()}
    return {"font.family": [font, FALLBACK_FONT], "mathtext.fontset": "custom", **formulas}


def styles(
    algorithms: Iterable[str],
    *,
    groups: Iterable[Iterable[str]] | None = None,
    bases: Mapping[str, str] | None = None,
) -> dict[str, dict[str, Any]]:
    """Keyword arguments of `Axes.plot` for the algorithms of one figure, all different in grey.

    An id that contains another is its variant, with a hollow marker on a dashed line. A few
    variants keep their base's marker and colour. `groups` are the ids that share a panel.
    `bases` gives the base algorithm of a variant whose id does not show it.
    """
    families = _families(list(dict.fromkeys(algorithms)), bases or {})
    panels = [set(group) for group in groups or [chain(*families)]]
    found: dict[str, dict[str, Any]] = {}
    for family in families:
        beside = set(family).union(*(panel for panel in panels if panel & set(family)))
        alone = beside == set(family)
        seed = zlib.crc32(_name(family[0]).encode(errors="replace"))  # alike from figure to figure
        for i, algorithm in enumerate(family):
            met = set().union(*(panel for panel in panels if algorithm in panel)) if i else beside
            near = [look for other, look in found.items() if other in met]
            look = {
                "color": _least_used("color", _turned(_COLOURS, seed + i), near, found.values()),
                "marker": _least_used(
                    "marker", _turned(_MARKERS, seed // 16), near, found.values()
                ),
            }
            if i and len(family) <= _MOST_OF_ONE_COLOUR and not alone:
                look["color"] = found[family[0]]["color"]
            if i and len(family) <= (_MOST_OF_ONE_COLOUR if alone else _MOST_OF_ONE_MARKER):
                look["marker"] = found[family[0]]["marker"]
            taken = [each["linestyle"] for each in near if each["marker"] == look["marker"]]
            first = (i - 1) % len(_DASHES) + 1 if i else 0
            line = next(free for n in count(first) if (free := dashes(n)) not in taken)
            found[algorithm] = look | {"linestyle": line, "fillstyle": "none" if i else "full"}
    return found


def dashes(number: int) -> Any:
    """A line style for each number, solid for 0."""
    longer, which = divmod(number - 1, len(_DASHES))
    first, *rest = _DASHES[which]
    return (0, (first + 5 * longer, *rest)) if number else "-"


def _name(algorithm: str) -> str:
    """Less its options, and less the crossover of DE/x/y/z."""
    return "/".join(algorithm.partition("[")[0].split("/")[:3])


def _families(algorithms: list[str], bases: Mapping[str, str]) -> list[list[str]]:
    """Each base algorithm followed by its variants. The bases are in alphabetical order."""
    named = {_name(variant): _name(base) for variant, base in bases.items()}
    families: dict[str, list[str]] = {}
    for algorithm in sorted(algorithms, key=lambda a: (_name(a) in named, len(_name(a)), "[" in a)):
        name = _name(algorithm)
        lineage = f"{name} {named.get(name, '')}"
        found = (base for base in families if len(base) > 2 and base in lineage)
        families.setdefault(next(found, name), []).append(algorithm)
    return [families[base] for base in sorted(families)]


def _turned(choices: Sequence[str], start: int) -> list[str]:
    """The first five are the easiest to tell apart, so they stay ahead of the rest."""
    start %= 5
    return [*choices[start:5], *choices[:start], *choices[5:]]


def _least_used(key: str, choices: Sequence[str], *looks: Iterable[Any]) -> str:
    """The first choice that is rarest in the first of `looks`, and then in the next."""
    used = [[look[key] for look in each] for each in looks]
    return min(choices, key=lambda choice: [each.count(choice) for each in used])
