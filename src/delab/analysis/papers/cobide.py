"""Wang, Li, Huang and Li (2014), "Differential evolution based on covariance matrix learning and
bimodal distribution parameter setting", Applied Soft Computing 18: Tables 1-11 and Figures 1-5."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from delab.analysis import across, plots, published
from delab.analysis.figures import Plot, listing
from delab.analysis.findings import pairing
from delab.analysis.papers import cobide_drawings, cobide_overall, cobide_sensitivity
from delab.analysis.report import Item, NoRuns, Report
from delab.analysis.results import Results, mean_and_std
from delab.analysis.tables import Block, Cell, Row, Table
from delab.analysis.tidy import Protocol, function_name

PROTOCOL = {
    "de_variants": Protocol(runs=25),
    "other_algorithms": Protocol(runs=25),
    "components": Protocol(runs=25),
    "real_world": Protocol(runs=25, functions=8, max_evals=150_000),
    "figure_3": Protocol(runs=25, functions=8),
    "figure_4": Protocol(runs=25, functions=8),
    "figure_5": Protocol(runs=25, functions=7),
}
LOWEST_DRAWN = 1e-30  # the paper has no zero threshold, but a logarithmic axis needs a floor
EFFECT = (
    "Cohen's d is CoBiDE's mean less the column's, in pooled standard deviations, so a negative d "
    "favours CoBiDE. Equal means give 0, also where the paper prints NaN."
)


def errors(experiment: str, columns: str) -> Results:
    caption = f"Error (mean ± standard deviation) of {columns} on CEC2005, 30-D."
    return Results(caption, experiment, "cec2005", 30, reference="cobide")


def table_1(report: Report) -> Table:
    runs = report.select("de_variants", suite="cec2005", dim=30)
    d = _effect_sizes(runs)

    def text(cell: pd.DataFrame) -> str:
        size = d.get((cell["function"].iloc[0], cell["algorithm"].iloc[0]), np.nan)
        return mean_and_std(cell) + ("" if np.isnan(size) else f" ({_signed(size)})")

    declared = errors("de_variants", "CoBiDE and other DE variants")
    table = replace(declared, text=text, notes=[f"In parentheses: {EFFECT}"]).build(runs)
    cells = zip(table.data["function"], table.data["algorithm"], strict=True)
    return replace(table, data=table.data.assign(d=[d.get(cell, np.nan) for cell in cells]))


def _effect_sizes(runs: pd.DataFrame) -> dict[tuple[str, str], float]:
    samples = runs.groupby(["function", "algorithm"])["error"].agg(["size", "mean", "std"])
    cells = {cell: (n, mean, std) for cell, n, mean, std in samples.itertuples()}
    return {
        (function, algorithm): across.cohens_d(cells[function, "cobide"], sample)
        for (function, algorithm), sample in cells.items()
        if algorithm != "cobide" and (function, "cobide") in cells
    }


def _signed(d: float) -> str:
    return f"{d:z.2f}" if abs(d) < 1000 else f"{d:.2E}"


def effect_sizes(report: Report) -> Table:
    table = report.table("table_1")
    printed = published.read("effect_sizes", report.root, "cobide")
    printed = printed.reindex(columns=["function", "algorithm", "d", "status"])
    printed["function"] = printed["function"].map(function_name).astype(str)
    ours = table.data.loc[table.data["d"].notna(), ["function", "algorithm", "label", "d"]]
    if ours.empty:
        raise NoRuns("an effect size needs two runs of CoBiDE and of a rival")
    printed = printed.rename(columns={"d": "published_d", "status": "published_status"})
    data = ours.merge(printed, how="left", on=["function", "algorithm"])
    rows: dict[str, list[Cell | str]] = {}
    for cell in data.fillna("").itertuples():
        theirs = cell.published_d or "NaN" * bool(cell.published_status)
        doubt = "?" * (cell.published_status == "suspect")
        rows.setdefault(cell.function, []).extend([_signed(cell.d), Cell(theirs, flag=doubt)])
    header = ["Function", *(t for label in data["label"].unique() for t in (label, "published"))]
    lines: list[Row] = [[function, *cells] for function, cells in rows.items()]
    note = (
        "The published values are a model-labelled transcription, with signs restored from the "
        "published means; ? marks a suspect one."
    )
    caption = "The effect sizes of Table 1 beside the published ones."
    return Table(caption, [Block(header, lines)], data, table.runs, [EFFECT, note])


def acceleration(seconds: pd.DataFrame) -> pd.Series:
    """From a row for each function: the mean of each other algorithm's time over CoBiDE's."""
    if "cobide" not in seconds:
        return pd.Series(dtype=float)
    return seconds.drop(columns="cobide").div(seconds["cobide"], axis=0).mean()


def _accelerations(report: Report, cells: pd.DataFrame) -> dict[str, dict[str, str]]:
    """Ours, and the paper's on the same functions."""
    printed = published.read("cells", report.root, "cobide").query("table == '4'")
    printed = printed[printed["function"].map(function_name).isin(cells["function"])]
    found = {}
    for name, times in {"Average AR": cells, "Published AR": printed}.items():
        if len(times):
            seconds = times.pivot(index="function", columns="algorithm", values="mean")
            found[name] = acceleration(seconds.astype(float)).map("{:.2f}".format).to_dict()
    return found


def table_4(report: Report) -> Table:
    return Results(
        "Mean CPU seconds of one run on CEC2005, 30-D, and acceleration rates (AR).",
        "de_variants",
        "cec2005",
        30,
        column="seconds",
        text=lambda cell: f"{cell['seconds'].mean():#.3g}",
        flag=lambda cell: "",
        footer=partial(_accelerations, report),
        notes=[
            "AR is a column's time divided by CoBiDE's, averaged over the functions: above 1, "
            "CoBiDE is faster. The paper's text defines the inverse, but its numbers are these. "
            "The published AR comes from the published times on the same functions.",
            "Times describe programs and machines, not algorithms, and each is that of the "
            "machine on which the run was stored.",
        ],
    )(report)


def figure_2(report: Report) -> Plot:
    from delab.algorithms.eigen import cross_in_basis
    from delab.algorithms.frameworks.covariance import CovarianceLearning, principal_axes
    from delab.algorithms.variants.cobide import BimodalDE, _redraw

    caption = (
        "CoBiDE as implemented, in place of the paper's pseudocode. The loop that all algorithms "
        "share calls plan, mutate and vary, evaluates the trials, selects, and then calls learn."
    )
    return listing(caption, BimodalDE, _redraw, CovarianceLearning, principal_axes, cross_in_basis)


def convergence(experiment: str, report: Report) -> Plot:
    caption = "Mean error of CoBiDE and other DE variants."
    return plots.convergence(report.select(experiment), caption, zero=LOWEST_DRAWN)


def findings(report: Report) -> str:
    """What the runs say about the paper's claims, as Markdown."""
    sections = {"Scale and agreement": [report.scale(), published.agreement(report.scorecard())]}
    tallies = report.tallies()
    for title, name, overall in [
        ("Against DE variants", "table_1", ("table_2", "table_3")),
        ("Against other evolutionary algorithms", "table_5", ("table_6", "table_7")),
        ("Against each of its halves", "table_8", None),
        ("On real-world problems", "table_9", ("table_10", "table_11")),
    ]:
        if len(tallies) and len(rows := tallies[tallies["table"] == name]):
            sections[title] = [pairing(report, r) for _, r in rows.groupby("algorithm", sort=False)]
            sections[title] += cobide_overall.findings(report, *overall) if overall else []
    for title, finding in {
        "Marks that the means do not show": _hidden_marks,
        "Effect sizes": _effects,
        "The cost of the eigenbasis": _times,
        "The choice of pb and ps": cobide_sensitivity.finding,
    }.items():
        with suppress(NoRuns):
            sections[title] = [finding(report)]
    return "\n\n".join(
        f"**{title}**\n\n" + "\n".join(f"- {line}" for line in lines)
        for title, lines in sections.items()
    )


def _hidden_marks(report: Report) -> str:
    """Why a tally can differ from the paper's although the means agree."""
    cells = report.table("table_1").data
    marks = cells[cells["mark"].isin(["better", "worse"])]
    if marks.empty:
        raise NoRuns("Table 1 has no significant mark")
    own, rival = marks["mean"] - marks["mean_difference"], marks["mean"]
    equal = own.map("{:.2E}".format) == rival.map("{:.2E}".format)
    opposed = ~equal & ((rival < own) != (marks["mark"] == "better"))
    shown = marks["mark"].mask(equal | opposed, "same").groupby(marks["label"], sort=False)
    tallies = [f"{sum(m == 'worse')} to {sum(m == 'better')} against {label}" for label, m in shown]
    return (
        f"The test sees only ranks. Of Table 1's {len(marks)} significant marks, {opposed.sum()} "
        f"go to the higher mean, and {equal.sum()} separate means that print alike. Without "
        f"these, CoBiDE's wins and losses are {', '.join(tallies)}."
    )


def _effects(report: Report) -> str:
    data = report.table("table_1_effect_sizes").data
    d, theirs = data["d"], pd.to_numeric(data["published_d"])
    large = theirs.abs() >= 0.8
    return (
        f"Of {len(d)} effects, {(d <= -0.8).sum()} are large (|d| ≥ 0.8) in CoBiDE's favour and "
        f"{(d >= 0.8).sum()} against it. Where the paper reports a large effect, ours points the "
        f"same way in {(d * theirs > 0)[large].sum()} of {large.sum()} cases."
    )


def _times(report: Report) -> str:
    cells = report.table("table_4").data
    rates = _accelerations(report, cells)
    if not rates["Average AR"]:
        raise NoRuns("there are no times of CoBiDE and a rival")
    labels = cobide_overall.labels_of(cells)
    parts = [
        f"{labels[algorithm]} {rate}"
        + (f" (published: {t})" if (t := rates.get("Published AR", {}).get(algorithm)) else "")
        for algorithm, rate in rates["Average AR"].items()
    ]
    return f"Time of a run as a multiple of CoBiDE's: {', '.join(parts)}."


ITEMS: dict[str, Item] = {
    "table_1": table_1,
    "table_1_effect_sizes": effect_sizes,
    "table_2": partial(cobide_overall.wilcoxon_table, 2, 1),
    "table_3": partial(cobide_overall.friedman_table, 3, 1),
    "table_4": table_4,
    "table_5": errors("other_algorithms", "CoBiDE and other evolutionary algorithms"),
    "table_6": partial(cobide_overall.wilcoxon_table, 6, 5),
    "table_7": partial(cobide_overall.friedman_table, 7, 5),
    "table_8": replace(
        errors("components", "CoBiDE and its two halves"),
        notes=["CoBiDE-1 fixes F = 0.5 and CR = 0.9. CoBiDE-2 has no covariance learning."],
    ),
    "table_9": Results(
        "Objective value (mean ± standard deviation) of CoBiDE and other DE variants on "
        "real-world problems of CEC2011.",
        "real_world",
        "cec2011",
        reference="cobide",
        notes=[
            "The paper's labels: "
            + ", ".join(f"{k} {v}" for k, v in published.OUR_NAMES.items() if k.startswith("P"))
            + "."
        ],
    ),
    "table_10": partial(cobide_overall.wilcoxon_table, 10, 9),
    "table_11": partial(cobide_overall.friedman_table, 11, 9),
    "table_sensitivity": cobide_sensitivity.table,
    "figure_1": lambda report: cobide_drawings.two_coordinate_systems(),
    "figure_2": figure_2,
    "figure_3": partial(convergence, "figure_3"),
    "figure_4": partial(convergence, "figure_4"),
    "figure_5": cobide_sensitivity.figure,
}
