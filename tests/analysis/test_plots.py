import numpy as np
import pandas as pd
import pytest
import seaborn as sns
from hypothesis import given
from hypothesis import strategies as st

from delab.algorithms.methods import method_ids
from delab.analysis import NoRuns, plots, save, stats
from delab.analysis.saving import as_item
from delab.analysis.style import styles

BUILT_IN = [name for name in method_ids() if not name.endswith("-")]
STACKS = [prefix + host for prefix in ["cpi-", "acm-cpi-ep-", "cm-"] for host in ["jde", "shade"]]


@pytest.fixture
def runs_of(synthetic, study_of):
    def make(error=None, runs=5, **experiment):
        experiment = {"methods": ["jade"], "suites": ["cec2013"], "functions": [2], **experiment}
        return study_of(synthetic("s", {"e": experiment}, runs=runs, error=error)).runs

    return make


@given(st.lists(st.sampled_from(BUILT_IN + STACKS) | st.text(), unique=True, max_size=40))
def test_the_curves_of_a_figure_differ_without_their_colours(algorithms):
    found = styles(algorithms)
    assert len({(look["marker"], look["linestyle"]) for look in found.values()}) == len(algorithms)


def test_a_variant_looks_like_its_base_and_others_do_not():
    pairs = {"cpi-jade": "jade", "rjso[archive_rate=0]": "rjso", "edev in box": "edev"}
    found = styles([*pairs, *pairs.values(), "jde"])
    for variant, base in pairs.items():
        differing = {key for key, value in found[variant].items() if value != found[base][key]}
        assert differing == {"linestyle", "fillstyle"}
    bases = [found[base] for base in [*pairs.values(), "jde"]]
    assert len({look["color"] for look in bases}) == len({look["marker"] for look in bases}) == 4


def test_an_algorithm_looks_the_same_in_every_panel(runs_of):
    runs = runs_of(methods=["mine", "mine[a=1]", "jade", "jde"])
    figure = plots.ecdf(runs, groups=[["mine", "jade"], ["jde", "mine[a=1]", "mine"]])
    lines = [line for ax in figure.axes for line in ax.lines if line.get_label() == "MINE"]
    assert len(lines) == 2
    assert len({(each.get_color(), each.get_marker(), each.get_ls()) for each in lines}) == 1


@pytest.mark.parametrize("evals", [[300_000], [20_000, 300_000]])  # the second stopped early
def test_final_errors_alone_give_no_curve_and_no_running_time(runs_of, evals):
    runs = runs_of(lambda *_: 0.0, methods=["jade", "theirs"])
    theirs = runs[runs["algorithm"] == "theirs"]
    theirs = theirs.assign(  # as the import stores them
        trace=[np.zeros(len(evals))] * 5,
        trace_evals=[np.array(evals)] * 5,
        **dict.fromkeys(runs.filter(like="evals_to_"), evals[0]),
    )
    runs = pd.concat([runs.drop(theirs.index), theirs])
    for draw in plots.convergence, plots.ecdf:
        plot = as_item(draw(runs), "Caption.")
        assert [line.get_label() for line in plot.figure.axes[0].lines] == ["JADE"]
        assert "only final errors are known: THEIRS." in plot.caption
        with pytest.raises(NoRuns):
            draw(theirs)
    rates = stats.success_rates(runs)
    assert rates["successes"].tolist() == [5, 5]
    assert rates["expected_evals"].isna().tolist() == [False, True]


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


@pytest.mark.filterwarnings("error")  # such as for a letter that the font lacks
def test_every_curve_is_in_the_legend_whatever_its_label(synthetic, tmp_path):
    labels = {"a": "_hidden", "b": "$x_{", "c": "JADE", "d": "JADE", "e": "ε Černý 差分"}
    runs = synthetic("s", {"e": {"methods": list(labels), "suites": ["cec2013"], "functions": [2]}})
    runs["label"] = runs["algorithm"].map(labels)
    for figure in plots.convergence(runs), plots.ecdf(runs):
        save("f", figure, folder=tmp_path)
        (legend,) = (figure.subfigs or [figure])[0].legends
        assert [text.get_text().lstrip("\u200b") for text in legend.texts] == [
            *["_hidden", r"\$x_{", "JADE (c)", "JADE (d)", "ε Černý (U+5DEE)(U+5206)"]
        ]


def test_a_figure_of_stale_runs_says_so_on_the_image(runs_of):
    runs = runs_of()
    assert not plots.convergence(runs.assign(stale=False)).get_supxlabel()
    for draw in plots.convergence, plots.ecdf:
        assert draw(runs.assign(stale=True)).get_supxlabel().startswith("Stale runs")


def test_a_plot_takes_a_width_or_the_users_axes(runs_of):
    runs = runs_of(functions=[2, 3])
    narrow = plots.convergence(runs, centre="median", width=plots.COLUMN)
    assert narrow.get_figwidth() == 3.4
    assert narrow.axes[0].get_gridspec().get_geometry() == (2, 1)
    figure, axes = plots.panels(3)
    assert plots.convergence(runs, band=True, axes=axes[1:]) is figure
    assert [(len(ax.lines), len(ax.collections)) for ax in axes] == [(0, 0), (1, 1), (1, 1)]
    with pytest.raises(ValueError, match="2 problems need as many axes"):
        plots.convergence(runs, axes=axes[0])


def test_a_seaborn_grid_is_saved_with_the_note_of_its_runs(runs_of, tmp_path):
    runs = runs_of().assign(reduced="5 of 51 runs")
    grid = sns.relplot(runs, x="run", y="error")
    save("f", grid, runs=runs, folder=tmp_path)
    assert grid.figure.get_supxlabel() == "Reduced run: 5 of 51 runs."
    assert {path.name for path in tmp_path.glob("f.*")} == {"f.png", "f.pdf"}


def test_a_surface_has_the_logarithm_of_errors_that_span_decades(runs_of):
    runs = runs_of(grid={"a": [1, 2], "b": [0, 3]})
    (ax,) = plots.surface(
        runs.assign(error=10.0 ** plots.grid_values(runs).sum(axis=1)), x="a", y="b"
    ).axes
    assert ax.zz_dataLim.intervalx.tolist() == pytest.approx([1, 5])


def test_pseudocode_numbers_its_steps_and_names_its_code():
    figure = plots.pseudocode("Input: x\nwhile x do\n    step  # why", title="T", code="src/a.py")
    texts = [text.get_text() for text in figure.texts if text.get_text()]
    assert texts == [
        *["T", r"$\mathbf{Input}$: x", "1", r"$\mathbf{while}$ x $\mathbf{do}$"],
        *["2", "step", "▹ why", "Code: src/a.py"],
    ]
