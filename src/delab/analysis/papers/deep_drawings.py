"""Our own drawings for the four schematics of the DEEP paper."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from delab.analysis.drawing import arrow, box, canvas
from delab.analysis.figures import WIDTH, Plot, legend, panels
from delab.analysis.style import BLUE, GREEN, RED
from delab.arrays import Floats

PLANE = {"xlabel": "$x_1$", "ylabel": "$x_2$"}


def two_models() -> Plot:
    rng = np.random.default_rng(0)
    angles = np.linspace(0.1, 3.04, 14)
    x = np.column_stack([np.cos(angles), np.sin(angles)]) + rng.normal(0, 0.04, (14, 2))
    donors = np.array([rng.choice(len(x), 2, replace=False) for _ in x])
    children = x + 0.2 * (x[donors[:, 0]] - x[donors[:, 1]])
    mean, covariance = x.mean(axis=0), np.cov(x.T)
    shape = np.linalg.cholesky(covariance).T
    samples = mean + rng.standard_normal(x.shape) @ shape

    figure, (distributed, centralised) = panels(2, height=2.2)
    for parent, child, sample in zip(x, children, samples, strict=True):
        arrow(distributed, parent, child, ".55", linewidth=0.6, mutation_scale=6)
        arrow(centralised, mean, sample, ".7", linewidth=0.5, mutation_scale=6)
    turn = np.linspace(0, 2 * np.pi, 90)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    centralised.plot(*(mean + 2 * circle @ shape).T, "--", color=GREEN, label="fitted model")
    for ax, new in [(distributed, children), (centralised, samples)]:
        ax.plot(*x.T, "o", color=BLUE, label="parents")
        ax.plot(*new.T, "^", color=RED, label="offspring")
        ax.set(xlim=(-1.9, 1.9), ylim=(-0.4, 1.7), xticks=[], yticks=[], **PLANE)
    distributed.set_title("(a) Distributed: DE")
    centralised.set_title("(b) Centralised: estimation of a distribution")
    legend(figure)
    caption = (
        "Two ways to reproduce the same parents. (a) DE adds a scaled difference to each base "
        "vector, so the offspring keep the population's shape. (b) A centralised algorithm draws "
        "all offspring from one model, here a normal distribution, which can be carried forward."
    )
    return Plot(figure, caption, None)


def _rosenbrock(x: Floats) -> Floats:
    return 100 * (x[..., 1] - x[..., 0] ** 2) ** 2 + (1 - x[..., 0]) ** 2


def _follow_jadeep(generations: int) -> tuple[Floats, Floats]:
    """The centre and the anchor at the start and after each generation of a real run."""
    from delab.algorithms.loop import solve
    from delab.algorithms.methods import resolve

    jadeep = resolve("jadeep[np=40,s=8]").build(2)
    (path,) = jadeep.frameworks  # type: ignore[attr-defined]
    states = []

    def note(*_: object) -> bool:
        states.append([path.centre.copy(), path.c_EP.copy()])
        return False

    bounds, start = np.array([[-2.0, 2.0], [-1.0, 3.0]]), np.array([[-1.8, -1.0], [1.8, 2.8]])
    solve(jadeep, _rosenbrock, bounds, max_evals=40 * generations, seed=0, start=start, stop=note)
    centres, anchors = np.swapaxes(states, 0, 1)
    return centres, anchors


def _path(ax: Axes, centres: Floats) -> None:
    ax.plot(*centres.T, "o", color=BLUE, markersize=2)
    for pair in pairwise(centres):
        arrow(ax, *pair, BLUE, shrinkA=0, shrinkB=0, mutation_scale=6, linewidth=0.8)
    ax.plot(1, 1, "k*", markersize=8, label="optimum")
    ax.margins(0.1)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    grid = np.meshgrid(*(np.linspace(*span, 150) for span in limits.values()))
    height = np.sqrt(_rosenbrock(np.stack(grid, axis=-1)))
    ax.contour(*grid, height, 7, colors=".85", linewidths=0.6, zorder=0)
    ax.grid(False)
    ax.set(**limits, **PLANE)


def path_of_the_centre() -> Plot:
    centres, anchors = _follow_jadeep(80)
    figure, (whole, end) = panels(2, height=2.6)
    _path(whole, centres)
    whole.set_title("(a) Along the valley")
    late = np.arange(55, len(centres))
    end.plot(late, centres[late, 0], "o-", color=BLUE, markersize=3, label="centre")
    end.plot(late, anchors[late, 0], "s--", color=RED, markersize=3, label="anchor $c_{EP}$")
    end.axhline(1, color="k", linewidth=0.6)
    end.set(title="(b) Around the optimum", xlabel="Generation", ylabel="$x_1$")
    legend(figure)
    caption = (
        "The evolution path of a real run: JADEEP with NP = 40 and s = 8 in Rosenbrock's valley, "
        "whose contours are grey. Each arrow is one generation's v_EP, the step of the centre. The "
        "anchor is a running average of the centres, so it smooths their swings."
    )
    return Plot(figure, caption, None)


def moved_trial() -> Plot:
    figure, (ax,) = panels(1, height=2.0)
    canvas(ax, 9, 5)
    centres = np.array([[0.5, 0.4], [2.0, 1.2], [3.6, 0.7], [5.6, 1.3]])
    u = np.array([3.2, 3.7])
    anchor = centres.T @ [0.125, 0.125, 0.25, 0.5]  # Eq. 7 with λ = 0.5
    along = u + 1.3 * (centres[-1] - centres[-2])
    moved = along + 0.35 * (anchor - u)
    for pair in pairwise(centres[:-1]):
        arrow(ax, *pair, ".6")
    ax.plot(*centres.T, "o", color=".5")
    ax.plot(*np.transpose([u, anchor]), ":", color=RED, linewidth=1)
    ax.plot(*anchor, "s", color=RED)
    ax.plot(*np.transpose([u, moved]), "ko")
    arrow(ax, centres[-2], centres[-1], BLUE)
    arrow(ax, u, along, BLUE)
    arrow(ax, along, moved, RED)
    for (x, y), text, colour in [
        (centres[0] + [0, 1.05], "earlier centres", ".4"),
        (centres[-1] + [0.2, -0.05], "centre", ".4"),
        (centres[-2] + [1.1, -0.1], "$v_{EP}$", BLUE),
        (anchor + np.array([0.1, 0.35]), "anchor $c_{EP}$", RED),
        (u - [1.0, 0], "trial $u$", "k"),
        (u + np.array([0.3, 0.65]), r"$F\,sCR\,\alpha\,v_{EP}$", BLUE),
        (along + np.array([0.35, -0.5]), r"$F\,sCR\,\beta\,(c_{EP} - u)$", RED),
        (moved + np.array([0.1, -0.4]), "$u'$", "k"),
    ]:
        ax.text(x, y, text, color=colour)
    caption = (
        "A trial is moved twice: parallel to the centre's last step, forwards or backwards by the "
        "sign of α, and parallel to the dotted line from the trial to the anchor."
    )
    return Plot(figure, caption, None)


def framework() -> Plot:
    figure = Figure(figsize=(WIDTH, 2.1), layout="constrained")
    ax = figure.add_subplot()
    canvas(ax, 14, 4)
    steps = [
        ((1.7, 3.2), "draw $α_i$ and $β_i$\naround $α_m$ and $β_m$", RED),
        ((5.25, 3.2), "mutation and\ncrossover give $u_i$", BLUE),
        ((8.8, 3.2), "move $u_i$ along $v_{EP}$\nand towards $c_{EP}$", RED),
        ((12.35, 3.2), "bring $u_i$ back into\nthe box, evaluate it", BLUE),
        ((12.35, 0.8), "the better of $x_i$\nand $u_i$ survives", BLUE),
        ((7.0, 0.8), "the successful $α_i$, $β_i$\nupdate $α_m$ and $β_m$", RED),
        ((1.7, 0.8), "the best $s$ update\n$v_{EP}$ and $c_{EP}$", RED),
    ]
    boxes = [box(ax, centre, (2.9, 1.2), text, colour) for centre, text, colour in steps]
    for pair in pairwise([*boxes, boxes[0]]):
        arrow(ax, *pair)
    ax.text(1.9, 2, "next generation", va="center")
    caption = "One generation of DEEP. The blue steps are the host's; the framework adds the red."
    return Plot(figure, caption, None)
