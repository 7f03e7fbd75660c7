"""Our own drawings for the two schematics of the CPI-DE paper."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delab.analysis.drawing import arrow, box, canvas
from delab.analysis.figures import WIDTH, Plot, panels
from delab.analysis.style import BLUE, GREEN, RED


def two_crossovers() -> Plot:
    figure, (flow, plane) = panels(2, height=2.7)
    canvas(flow, 6, 5.2)
    flow.set_title("(a) One target, two trials")
    target = box(flow, (3, 4.75), (1.7, 0.6), "target $x$")
    mutant = box(flow, (3, 3.6), (2.9, 0.6), "a mutant $v$ for each")
    plain = box(flow, (1.4, 2.15), (2.7, 1.1), "cross $x$ with $v$\nto get $u_1$", BLUE)
    eigen = box(flow, (4.6, 2.15), (2.7, 1.1), "cross $B^Tx$ with $B^Tv$,\nrotate back: $u_2$", RED)
    best = box(flow, (3, 0.55), (4.4, 0.7), "the best of $x$, $u_1$ and $u_2$ survives")
    for pair in [(target, mutant), (mutant, plain), (mutant, eigen), (plain, best), (eigen, best)]:
        arrow(flow, *pair)
    _valley(plane)
    caption = (
        "Mutation, the two crossovers and selection. In (b), a crossover can reach the corners of "
        "a rectangle between target and mutant. The rectangle of the eigenbasis lies along the "
        "valley, whose contours are grey; that of the original coordinates cuts across it. "
        "Both are drawn for one mutant, although each trial has its own."
    )
    return Plot(figure, caption, None)


def _valley(ax: Axes) -> None:
    angle = np.radians(35)
    basis = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    grid = np.stack(np.meshgrid(*[np.linspace(-3.6, 3.6, 80)] * 2), axis=-1)
    ax.contour(*np.moveaxis(grid, -1, 0), np.sqrt((grid @ basis) ** 2 @ [1, 9]), 8, colors=".85")
    x, v = basis @ [-2.6, 0.2], basis @ [1.0, -0.8]
    for axes, colour, name, marker in [(np.eye(2), BLUE, "$u_1$", "s"), (basis, RED, "$u_2$", "^")]:
        a, b = axes.T @ x, axes.T @ v
        corners = np.array([a, [a[0], b[1]], b, [b[0], a[1]], a]) @ axes.T
        ax.plot(*corners.T, "--", color=colour, linewidth=1)
        ax.plot(*corners[[1, 3]].T, marker, color=colour, label=f"possible {name}")
    for point, name, offset in [(x, "$x$", (-11, 0)), (v, "$v$", (6, -3))]:
        ax.plot(*point, "ko")
        ax.annotate(name, point, offset, textcoords="offset points")
    ax.set(title="(b) Where the trials can fall", xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
    ax.set(xlim=(-3.4, 2.8), ylim=(-2.8, 2.6), xticks=[], yticks=[])
    ax.legend(loc="upper left")


def rank_updates() -> Plot:
    figure = Figure(figsize=(WIDTH, 2.9), layout="constrained")
    ax = figure.add_subplot()
    canvas(ax, 14, 5.6)
    update = "update $C$, then $m$,\nwith log-rank weights"
    cma_es = ["$μ$ parents", "$λ$ offspring, drawn\nfrom $N(m, σ^2C)$", "the best $μ$\noffspring"]
    cpi_de = ["$NP$ targets", "$2\\,NP$ trials, from\nthe two crossovers", "the best $NP$\ntrials"]
    rows = [
        (4.3, GREEN, "Rank-$μ$ update in CMA-ES", cma_es, "$m$ and $C$ shape the next samples"),
        (1.5, RED, "Rank-$NP$ update in CPI-DE", cpi_de, "the eigenvectors of $C$ give the axes"),
    ]
    for y, colour, title, steps, feedback in rows:
        ax.text(0.2, y + 0.75, title, weight="bold")
        texts = enumerate([*steps, update])
        boxes = [box(ax, (1.65 + 3.55 * i, y), (2.9, 1.1), text, colour) for i, text in texts]
        for pair in pairwise(boxes):
            arrow(ax, *pair)
        ax.plot([12.3, 12.3, 5.2], [y - 0.55, y - 1.05, y - 1.05], color=colour, linewidth=1)
        arrow(ax, (5.2, y - 1.05), (5.2, y - 0.55), colour, shrinkA=0)
        ax.text(8.75, y - 1.15, feedback, ha="center", va="top")
    caption = (
        "The rank-NP update is the rank-μ update of CMA-ES with μ = NP, λ = 2 NP and a step size "
        "of 1. CMA-ES samples from the matrix; CPI-DE takes only its eigenvectors."
    )
    return Plot(figure, caption, None)
