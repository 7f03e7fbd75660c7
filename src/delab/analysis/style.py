"""The look of every figure, and the colour, dashes and marker of each algorithm."""

import zlib
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
import seaborn as sns
from matplotlib.rcsetup import cycler

# Okabe and Ito's colours, and three of Paul Tol's: all safe for colour-blind readers.
BLUE, GREEN, ORANGE, WINE, SKY = "#0072B2", "#009E73", "#E69F00", "#882255", "#56B4E9"
RED, BLACK, PINK, INDIGO, OLIVE = "#D55E00", "#000000", "#CC79A7", "#332288", "#999933"
PALETTE = [BLUE, GREEN, ORANGE, WINE, SKY, RED, BLACK, PINK, INDIGO, OLIVE]

# A host's place gives its colour, and its row the marker. The order keeps apart the colours of
# algorithms that a paper draws together.
_HOSTS = {
    "o": "jade jde sade de/current-to-best/1/bin de/rand/1/bin mpede cobide code shade epsde",
    "s": "clpso edev l-shade cma-es gl-25 dcma-ea de/best/2/bin jso saepsde sansde",
    "^": "de-vns spi-jade jade/eig cojade aepd-jade cobide-1 rank-jde sinde cobide-2 l-srtde",
    "D": "de/best/1/bin de/rand/2/bin de/current-to-rand/1 de/current-to-best/2/bin "
    "de/current-to-rand/1/bin de/current-to-rand/2/bin",
    "d": "de/rand/1/exp de/rand/2/exp de/best/1/exp de/best/2/exp de/current-to-best/1/exp "
    "de/current-to-best/2/exp de/current-to-rand/1/exp de/current-to-rand/2/exp",
    "H": "jso+cov jso+cpi jso+ep jso+acm l-shade+cov",
}
_PLACES = {
    host: (place, marker)
    for marker, hosts in _HOSTS.items()
    for place, host in enumerate(hosts.split())
}
# A framework moves its host's colour along the palette and adds its dashes.
_FRAMEWORKS = {"cpi": (5, (4, 1.5)), "ep": (3, (6, 1, 1, 1)), "cm": (2, (1, 1)), "acm": (1, (8, 2))}
_ALIASES = {"jadeep": "ep-jade", "de/rand/1/ep": "ep-de/rand/1/bin"}
_OTHER_MARKERS = "vPX*<>ph"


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


def styles(algorithms: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Keyword arguments of `Axes.plot` for the algorithms of one figure, all different.

    A built-in id looks the same in every figure. Any other, such as a user's algorithm or a point
    of a sweep, keeps the colour that its name hashes to unless the figure already uses it.
    """
    found = {algorithm: _built_in(algorithm) for algorithm in algorithms}
    used = [style["color"] for style in found.values() if style]
    for algorithm in [a for a, style in found.items() if not style]:
        start = zlib.crc32(algorithm.encode()) % len(PALETTE)
        colour = min(PALETTE[start:] + PALETTE[:start], key=used.count)
        repeat, marker = divmod(used.count(colour), len(_OTHER_MARKERS))
        dashes = (0, (2 * repeat, 1)) if repeat else "-"
        found[algorithm] = {"color": colour, "linestyle": dashes, "marker": _OTHER_MARKERS[marker]}
        used.append(colour)
    return found


def _built_in(algorithm: str) -> dict[str, Any]:
    host, shift = algorithm, 0
    dashes: tuple[float, ...] = ()
    while (host := _ALIASES.get(host, host)) not in _PLACES:
        prefix, _, host = host.partition("-")
        if prefix not in _FRAMEWORKS:
            return {}
        shift += _FRAMEWORKS[prefix][0]
        dashes += _FRAMEWORKS[prefix][1]
    place, marker = _PLACES[host]
    colour = PALETTE[(place + shift) % len(PALETTE)]
    return {"color": colour, "linestyle": (0, dashes) if dashes else "-", "marker": marker}
