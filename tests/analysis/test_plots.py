import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from delab.algorithms.methods import method_ids
from delab.analysis import plots
from delab.analysis.style import styles

BUILT_IN = [name for name in method_ids() if not name.endswith("-")]
STACKS = [prefix + host for prefix in ["cpi-", "acm-cpi-ep-", "cm-"] for host in ["jde", "shade"]]


@pytest.fixture
def runs_of(synthetic, report_of):
    def make(error=None, runs=5, **experiment):
        experiment = {"methods": ["jade"], "suites": ["cec2013"], "functions": [2], **experiment}
        return report_of(synthetic("s", {"e": experiment}, runs=runs, error=error)).runs

    return make


@given(st.lists(st.sampled_from(BUILT_IN + STACKS) | st.text(), unique=True, max_size=40))
def test_styles_differ_within_a_figure_and_built_in_ones_never_change(algorithms):
    found = styles(algorithms)
    assert len({tuple(style.values()) for style in found.values()}) == len(algorithms)
    for algorithm in set(algorithms) & {*BUILT_IN, *STACKS}:
        assert found[algorithm] == styles([algorithm])[algorithm]


@pytest.mark.parametrize("study", ["cpide", "cobide", "deep", "acmde"])
def test_the_curves_of_a_papers_figure_have_different_colours(synthetic, study):
    runs = synthetic(study, runs=1, functions=1, grid=1).dropna(subset="diagnostics")
    for algorithms in runs.groupby("experiment")["algorithm"].unique():
        assert len({style["color"] for style in styles(algorithms).values()}) == len(algorithms)


@pytest.mark.parametrize(("centre", "last"), [("mean", 22), ("median", 3)])
def test_convergence_ends_at_the_centre_of_the_final_errors(runs_of, centre, last):
    errors = iter([1.0, 2, 3, 4, 100])
    plot = plots.convergence(runs_of(lambda *_: next(errors)), "Caption.", centre)
    (ax,) = plot.figure.axes
    assert ax.lines[0].get_xydata()[-1].tolist() == [300_000, last]
    assert (ax.get_xlabel(), ax.get_yscale()) == ("Evaluations", "log")
    if centre == "median":
        band = ax.collections[0].get_paths()[0].vertices
        assert set(band[band[:, 0] == 300_000, 1]) == {2, 4}


def test_zero_errors_stay_on_the_axis_and_negative_values_are_kept(runs_of):
    solved = plots.convergence(runs_of(lambda *_: 0.0), "Caption.")
    assert solved.figure.axes[0].lines[0].get_ydata()[-1] == 1e-8
    assert "below 1E-08" in solved.caption
    real = runs_of(lambda *_: -28.0, suites=["cec2011"], functions=["lennard_jones"])
    (ax,) = plots.convergence(real, "Caption.").figure.axes
    assert (ax.lines[0].get_ydata()[-1], ax.get_yscale()) == (-28, "linear")


def test_sensitivity_puts_each_mean_at_its_grid_point(runs_of):
    runs = runs_of(grid={"a": [3, 1, 2], "b": [20, 10]})
    grid = plots.grid_values(runs)
    runs = runs.assign(error=grid["a"] + grid["b"])
    ax = plots.sensitivity(runs, "Caption.", "a").figure.axes[0]
    assert ax.lines[0].get_ydata().tolist() == [16, 17, 18]
    assert ax.lines[0].get_label() == "JADE"
    ax = plots.sensitivity(runs, "Caption.", "a", "b").figure.axes[0]
    assert ax.collections[0].get_array().tolist() == [[11, 12, 13], [21, 22, 23]]
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["10", "20"]


def test_diagnostics_are_averaged_and_need_detail(runs_of):
    runs = runs_of(detail=True)
    plot = plots.diagnostics(runs, "Caption.", {"α": "alpha_m"}, "α")
    expected = np.mean([run["alpha_m"] for run in runs["diagnostics"]], axis=0)
    assert plot.figure.axes[0].lines[0].get_ydata() == pytest.approx(expected)
    with pytest.raises(ValueError, match="detail: true"):
        plots.diagnostics(runs_of(), "Caption.", {"α": "alpha_m"}, "α")


def test_the_legend_fits_a_narrower_figure(runs_of):
    plot = plots.convergence(runs_of(methods=["jade", "jde", "sade", "code", "shade"]), "Caption.")
    plot.resize(2.5, 3)
    (legend,) = plot.figure.legends
    assert legend.get_window_extent().width < plot.figure.bbox.width == 250


@pytest.mark.parametrize("suffix", ["png", "pdf", "svg"])
def test_files_are_byte_stable(runs_of, tmp_path, suffix):
    runs = runs_of(methods=["a$_^$b"]).assign(reduced="5 of 51 runs")
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        plots.convergence(runs, "Caption.").save(path)
    first, second = (path.read_bytes() for path in paths)
    assert first == second
    assert suffix != "svg" or b"Reduced run: 5 of 51 runs." in first
