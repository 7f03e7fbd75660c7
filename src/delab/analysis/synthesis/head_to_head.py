"""Every algorithm against every other, as a table and as a critical-difference diagram.

The tests on the mean ranks are those of J. Demšar, Journal of Machine Learning Research 7 (2006).
"""

from dataclasses import dataclass
from itertools import combinations
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import norm

from delab.analysis import stats
from delab.analysis.figures import WIDTH, Plot, plain
from delab.analysis.stats import ALPHA
from delab.analysis.style import RED
from delab.analysis.synthesis import measures
from delab.analysis.synthesis.measures import DUEL, RESOLUTION, labels_of, p_text
from delab.analysis.tables import Block, Cell, Table


@dataclass(frozen=True, eq=False)
class Standing:
    """The numbers behind both the table and the diagram."""

    ranks: pd.Series  # the best first
    p: float  # Friedman's
    pairs: pd.DataFrame  # first, second (ranked no better), gap, p, p_holm
    critical_difference: float  # exactly the larger gaps are significant

    def groups(self) -> list[list[str]]:
        """The largest sets of neighbours among which no pair differs."""
        differing = self.pairs[self.pairs["p_holm"] < ALPHA]
        ids = list(self.ranks.index)
        groups: list[list[str]] = [[]]
        for i, first in enumerate(ids):
            beaten = set(differing.loc[differing["first"] == first, "second"])
            group = [other for other in ids[i:] if other not in beaten]
            if len(group) > 1 and group[-1] not in groups[-1]:
                groups.append(group)
        return groups[1:]


def standing(runs: pd.DataFrame) -> Standing:
    ranking = measures.ranking(runs)
    ranks, error = ranking.ranks, ranking.standard_error
    pairs = pd.DataFrame(combinations(ranks.index, 2), columns=["first", "second"])
    gap = ranks[pairs["second"]].to_numpy() - ranks[pairs["first"]].to_numpy()
    p = 2 * norm.sf(gap / error)
    pairs = pairs.assign(gap=gap, p=p, p_holm=stats.holm(p))
    # Holm's procedure stops at the level that belongs to the hypotheses which it leaves standing.
    left = max(1, (pairs["p_holm"] >= ALPHA).sum())
    return Standing(ranks, ranking.p, pairs, error * norm.isf(ALPHA / left / 2))


def ranks_table(runs: pd.DataFrame, caption: str, *notes: str) -> Table:
    overall = measures.ranking(runs)
    data = pd.DataFrame({"Algorithm": labels_of(runs), "Mean rank": overall.ranks})
    for kind, part in runs.groupby("kind", sort=False):
        data[f"{kind.capitalize()} ({part['function'].nunique()})"] = measures.ranking(part).ranks
    data["Mean log10 error"] = measures.log_errors(runs).mean()
    method = (
        "Algorithms are ranked on each function by their mean error; 1 is best. The classes show "
        f"their number of functions. Friedman's test over the {overall.problems} functions gives "
        f"p = {p_text(overall.p)}. {RESOLUTION}"
    )
    formats = dict.fromkeys(data, ".2f")
    return Table.of(data.loc[overall.ranks.index], caption, runs, [method, *notes], formats)


def pairs_table(runs: pd.DataFrame) -> Table:
    found, labels = standing(runs), labels_of(runs)
    pairs = list(zip(found.pairs["first"], found.pairs["second"], strict=True))
    data = found.pairs.join(measures.duels(runs, pairs))
    rows = [
        [
            *(labels[pair.first], labels[pair.second], f"{pair.gap:.2f}", p_text(pair.p)),
            Cell(p_text(pair.p_holm), bold=pair.p_holm < ALPHA),
            *measures.duel_texts(pair),
        ]
        for pair in data.itertuples()
    ]
    header = ["First", "Second", "Rank gap", "p", "p after Holm", "A", "W/T/L"]
    test = (
        f"p tests the gap between the mean ranks. Holm's correction is over all {len(data)} pairs; "
        f"bold is below {ALPHA}, which takes a gap above {found.critical_difference:.2f}."
    )
    caption = "Every pair of algorithms, the better ranked first."
    return Table(caption, [Block(header, rows, labels=2)], data, runs, [test, DUEL, RESOLUTION])


def diagram(runs: pd.DataFrame) -> Plot:
    found, labels = standing(runs), labels_of(runs)
    ranks, groups, k = found.ranks, found.groups(), len(found.ranks)
    first_row, left = 0.5 * len(groups) + 1.1, ceil(k / 2)
    figure = Figure(figsize=(WIDTH, 0.2 * (first_row + left + 3) + 0.3), layout="constrained")
    ax = figure.add_subplot(xlim=(0.7, k + 0.3), ylim=(first_row + left - 0.4, -2.6))
    ax.set_axis_off()
    _draw_scale(ax, k, found.critical_difference)
    for i, (algorithm, rank) in enumerate(ranks.items()):
        row, end, side = (i, 0.7, "right") if i < left else (k - 1 - i, k + 0.3, "left")
        y = first_row + row
        ax.plot([rank, rank, end], [0, y, y], color=".3", linewidth=0.8)
        ax.text(end, y, f"  {plain(labels[algorithm])}  {rank:.2f}  ", ha=side, va="center")
    for i, group in enumerate(groups):
        ends = ranks[[group[0], group[-1]]].to_numpy() + np.array([-0.04, 0.04])
        ax.plot(ends, [0.6 + 0.5 * i] * 2, color=RED, linewidth=3, solid_capstyle="butt")
    caption = (
        f"Mean ranks over {runs['function'].nunique()} functions; 1 is best. A bar joins "
        f"algorithms that do not differ at {ALPHA} after Holm's correction over all pairs. The "
        "critical difference is the gap at which that procedure stops."
    )
    return Plot(figure, caption, runs)


def _draw_scale(ax: Axes, k: int, critical: float) -> None:
    ax.plot(range(1, k + 1), [0] * k, color="k", linewidth=1, marker=2, markeredgewidth=1)
    for rank in range(1, k + 1):
        ax.text(rank, -0.5, str(rank), ha="center")
    if critical < k - 1:
        ax.plot([1, 1 + critical], [-1.6] * 2, "k|-", linewidth=1, markeredgewidth=1)
    beyond = ", more than any gap can be" * bool(critical >= k - 1)
    ax.text(1, -2, f"Critical difference {critical:.2f}{beyond}")
