"""Our own drawing for the schematic of the CoBiDE paper."""

import numpy as np
from matplotlib.axes import Axes

from delab.analysis.drawing import arrow
from delab.analysis.figures import Plot, legend, panels
from delab.analysis.style import BLUE, GREEN, RED
from delab.arrays import Floats

SEMI_AXES = np.array([[4.0, 3.0], [-0.9, 1.2]])  # of the valley's contour at 1


def _valley(x: Floats) -> Floats:
    return np.linalg.norm(x @ np.linalg.inv(SEMI_AXES), axis=-1)


def _population() -> Floats:
    """60 points spread evenly inside one contour, the best first."""
    rng = np.random.default_rng(0)
    radius, angle = np.sqrt(np.sort(rng.random(60))), rng.uniform(0, 2 * np.pi, 60)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]) @ SEMI_AXES


def two_coordinate_systems() -> Plot:
    from delab.algorithms.frameworks.covariance import principal_axes

    population = _population()
    figure, (original, eigen) = panels(2, height=3.3)
    original.set_title("(a) Crossover in the original coordinates")
    eigen.set_title("(b) Crossover in the eigenbasis")
    _crossover(original, population, np.eye(2), BLUE)
    _crossover(eigen, population, principal_axes(population[:30]), GREEN)
    legend(figure)
    caption = (
        "A crossover reaches the corners of a rectangle between the target x and the mutant v, "
        "with sides along the axes in use (arrows). The axes in (b) are those that CoBiDE's code "
        "learns from the better half of this population. They follow the valley, whose "
        "contours are grey, so the trials stay in it."
    )
    return Plot(figure, caption, None)


def _crossover(ax: Axes, population: Floats, B: Floats, colour: str) -> None:
    grid = np.stack(np.meshgrid(*[np.linspace(-4.2, 4.2, 120)] * 2), axis=-1)
    levels = np.arange(0.25, 4, 0.375)
    ax.contour(grid[..., 0], grid[..., 1], _valley(grid), levels, colors=".82", linewidths=0.7)
    better, worse = np.split(population, 2)
    ax.plot(*better.T, "o", color=".45", markersize=3, label="better half")
    ax.plot(
        *worse.T, "o", color=".6", markerfacecolor="none", markersize=3, mew=0.6, label="worse half"
    )
    ax.plot(0, 0, "k*", markersize=8, label="optimum")
    for axis in B.T:
        arrow(ax, (0, 0), 1.5 * axis * np.sign(axis[1] or 1), colour, linewidth=1.4, zorder=3)
    x, v = np.array([-2.7, -1.4]), np.array([2.5, 1.3])
    a, b = x @ B, v @ B
    corners = np.array([a, [a[0], b[1]], b, [b[0], a[1]], a]) @ B.T
    ax.plot(*corners.T, "--", color=colour, linewidth=1)
    ax.plot(*corners[[1, 3]].T, "s", color=RED, markersize=6, label="possible trials")
    for point, name, offset in [(x, "$x$", (-13, -3)), (v, "$v$", (6, -6))]:
        ax.plot(*point, "ko", markersize=6)
        ax.annotate(name, tuple(point), offset, textcoords="offset points", size=10)
    ax.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal", xticks=[], yticks=[])
