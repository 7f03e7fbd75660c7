"""Our own plots of the ACM-DE paper's formulas, and a drawing for its schematic."""

import numpy as np
from scipy.stats import cauchy, norm

from delab.analysis.drawing import arrow
from delab.analysis.figures import Plot, legend, panels
from delab.analysis.style import BLACK, BLUE, GREEN, ORANGE, RED, WINE


def cauchy_densities() -> Plot:
    figure, (peaks, tails) = panels(2)
    x = np.linspace(-5, 5, 1001)
    curves = [(0, 0.1, RED, "-"), (0, 0.5, BLUE, "--"), (0, 1, GREEN, "-."), (-2, 1, ORANGE, "-")]
    for ax in (peaks, tails):
        for x0, gamma, colour, dashes in curves:
            label = f"$x_0$ = {x0}, $γ$ = {gamma}".replace("-", "−")
            ax.plot(x, cauchy.pdf(x, x0, gamma), dashes, color=colour, label=label)
        ax.plot(x, norm.pdf(x), ":", color=BLACK, label="$N(0, 1)$")
        ax.set(xlabel="$x$", ylabel="Density", xlim=(-5, 5))
    peaks.set(title="(a) Linear scale", ylim=(0, 1))
    tails.set(title="(b) Logarithmic scale", yscale="log", ylim=(1e-4, 5))
    legend(figure)
    caption = (
        "Cauchy densities with location x0 and scale γ, beside the standard normal. The mutation "
        "uses γ = 0.1, whose peak is cut off in (a): most steps are tiny, yet far out its tail "
        "exceeds the normal's. The other parameters are our choice."
    )
    return Plot(figure, caption, None)


def two_mutations() -> Plot:
    rng = np.random.default_rng(0)
    basins, depths = np.array([[-2.0, -0.8], [0.3, 1.3], [2.2, -0.7]]), np.array([0, 0.1, 0.2])
    grid = np.stack(np.meshgrid(np.linspace(-4, 4, 120), np.linspace(-2.6, 2.8, 90)), axis=-1)
    height = (np.linalg.norm(grid[..., None, :] - basins, axis=-1) + depths).min(axis=-1)
    good = basins + np.array([0.15, 0.1])
    stagnant = np.array(
        [[-3.3, 1.6], [-1.6, 2.3], [2.0, 2.3], [3.4, 1.0], [1.2, -2.1], [-0.5, -1.9]]
    )
    figure, axes = panels(2, height=2.4)
    titles = ["(a) CM: around the best", "(b) ACM: around any of the best few"]
    for ax, title, bases in zip(
        axes, titles, [good[[0] * 6], good[[1, 0, 2, 1, 0, 2]]], strict=True
    ):
        ax.contour(*np.moveaxis(grid, -1, 0), height, 7, colors=".85", linewidths=0.6, zorder=0)
        mutants = bases + 0.3 * rng.standard_normal(bases.shape)
        for pair in zip(stagnant, mutants, strict=True):
            arrow(ax, *pair, ".5", linewidth=0.7, mutation_scale=7, shrinkB=3)
        ax.plot(*stagnant.T, "o", color=BLUE, label="stagnant")
        ax.plot(*mutants.T, "^", color=RED, markersize=4, label="its mutant")
        ax.plot(*good[0], "k*", markersize=9, label="best")
        ax.plot(*good[1:].T, "k*", markersize=9, markerfacecolor="w", label="nearly as good")
        ax.set(title=title, xlabel="$x_1$", ylabel="$x_2$", xticks=[], yticks=[])
    legend(figure)
    caption = (
        "A sketch of where stagnant individuals are sent on a function with three basins. CM "
        "gathers them all at the best individual; ACM spreads them over the best few. Crossover "
        "with the stagnant individual follows and is not drawn."
    )
    return Plot(figure, caption, None)


def schedules() -> Plot:
    from delab.algorithms.frameworks.cauchy import AdvancedCauchyMutation, CauchyMutation

    figure, (falling, rising) = panels(2)
    spent = np.linspace(0, 1, 401)
    for ax, sigmoid, linear in [(falling, "sftd", "lftd"), (rising, "sfti", "lfti")]:
        for name, look in {sigmoid: (RED, "-", "sigmoid"), linear: (BLUE, "--", "linear")}.items():
            threshold = AdvancedCauchyMutation(schedule=name).threshold  # type: ignore[arg-type]
            colour, dashes, label = look
            ax.plot(spent, list(map(threshold, spent)), dashes, color=colour, label=label)
        ax.axhline(CauchyMutation.ft, color=WINE, linestyle=":", label="fixed, as in CM")
        ax.set(xlabel="Share of the budget spent", ylabel="Failure threshold", xlim=(0, 1))
    falling.set(title="(a) Decreasing: SFTD and LFTD", ylim=(0, None))
    rising.set(title="(b) Increasing: SFTI and LFTI", ylim=(0, None))
    legend(figure)
    caption = (
        "The failure threshold under the four schedules, as the code computes it, rounded to an "
        "integer. ACM uses the decreasing sigmoid."
    )
    return Plot(figure, caption, None)
