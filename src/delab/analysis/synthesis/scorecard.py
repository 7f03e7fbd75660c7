"""The picture of how many published cells were run, with how many runs, and how they came out."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from delab.analysis import published
from delab.analysis.figures import WIDTH, Plot
from delab.analysis.style import BLUE, ORANGE, WINE
from delab.analysis.synthesis.claims import PAPERS

# The legend's text and the look of each verdict.
_VERDICTS: dict[str, tuple[str, dict[str, Any]]] = {
    "agrees": ("Agrees", {"facecolor": BLUE}),
    "better": ("Differs: ours is better", {"facecolor": ORANGE}),
    "worse": ("Differs: ours is worse", {"facecolor": WINE}),
    "not comparable": ("Not comparable", {"facecolor": ".75"}),
    "not run": ("Not run", {"facecolor": "white", "hatch": "////", "edgecolor": ".75"}),
}
_SMALL: dict[str, Any] = {"size": 7, "color": ".3", "va": "top"}
_ROOM = 0.045  # the share of a bar that holds a number


def picture(scores: pd.DataFrame, published_runs: pd.Series) -> Plot:
    """`scores` is the scorecard, and `published_runs` the paper's runs for each of its rows."""
    scores = scores.assign(published_runs=pd.to_numeric(published_runs).to_numpy())
    papers = scores.groupby("paper", sort=False)
    margins = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.08)
    figure = Figure(figsize=(WIDTH + 1.5, 1.6 + 0.55 * len(papers)), layout=margins)
    ax = figure.add_subplot(xlim=(0, 1), ylim=(len(papers) - 0.35, -0.4), yticks=[], frame_on=False)
    ax.grid(False)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("Share of the cells in the paper's tables")
    for y, (paper, cells) in enumerate(papers):
        _draw_paper(ax, y, PAPERS.get(paper, paper), cells)
    handles = [Patch(label=label, linewidth=0, **look) for label, look in _VERDICTS.values()]
    ax.legend(handles=handles, ncols=len(handles), loc="lower center", bbox_to_anchor=(0.5, 1))
    figure.suptitle(_headline(scores), size=10.5, weight="bold")
    caveat = _caveat(scores)
    figure.supxlabel(caveat, size=7.5, color=".25")
    return Plot(figure, f"{_headline(scores)}. {' '.join(caveat.splitlines())}", None)


def _compared(cells: pd.DataFrame) -> tuple[int, int]:
    counts = published.counts(cells)
    return counts["agrees"], sum(counts[verdict] for verdict in published.COMPARED)


def _headline(scores: pd.DataFrame) -> str:
    agreeing, compared = _compared(scores)
    run = f"{(scores['runs'] > 0).sum():,} of {len(scores):,} published cells were run"
    if not compared:
        return f"{run}; none can be compared"
    return f"{run}; {agreeing:,} of the {compared:,} comparable ones agree"


def _other_budget(cells: pd.DataFrame) -> bool:
    """A sound published cell that was run is not comparable for this reason alone."""
    sound = (cells["published_status"] == "ok") & (cells["statistic"] != "seconds")
    return bool((sound & (cells["verdict"] == "not comparable")).any())


def _caveat(scores: pd.DataFrame) -> str:
    lines = [
        "Agrees: the means are within three standard errors. Not comparable: times, doubtful or "
        "unreadable published cells, and runs on another budget."
    ]
    if ((scores["runs"] > 0) & (scores["runs"] < scores["published_runs"])).any():
        lines.append(
            "Reduced run: with fewer runs than the papers made, the standard errors are wide and "
            "agreement is weak evidence."
        )
    return "\n".join(lines)


def _span(runs: pd.Series) -> str:
    return f"{runs.min():.0f}" if runs.min() == runs.max() else f"{runs.min():.0f}–{runs.max():.0f}"


def _scale(cells: pd.DataFrame) -> str:
    run = cells[cells["runs"] > 0]
    text = f"{len(run):,} of {len(cells):,} cells run"
    if len(run):
        text += f"; runs per cell: {_span(run['runs'])} (paper: {_span(run['published_runs'])})"
    return text + "; not on the paper's budget" * _other_budget(cells)


def _draw_paper(ax: Axes, y: int, name: str, cells: pd.DataFrame) -> None:
    start = 0.0
    for verdict, count in published.counts(cells).items():
        share = count / len(cells)
        ax.barh(y, share, 0.46, start, linewidth=0, **_VERDICTS[verdict][1])
        if share > _ROOM:
            colour = "white" if verdict in ("agrees", "worse") else "black"
            behind = {"color": "white", "pad": 1.5} if verdict == "not run" else None
            middle = start + share / 2
            ax.text(middle, y, f"{count:,}", ha="center", va="center", color=colour, bbox=behind)
        start += share
    agreeing, compared = _compared(cells)
    ax.text(-0.015, y, name, ha="right", va="center", size=9.5, weight="bold")
    ax.text(0, y + 0.3, _scale(cells), **_SMALL)
    result = f"{agreeing / compared:.1%} agree" if compared else "none compared"
    ax.text(1.015, y, result, va="center", size=9.5, weight="bold" if compared else "normal")
    if compared:
        ax.text(1.015, y + 0.3, f"{agreeing:,} of {compared:,} compared", **_SMALL)
