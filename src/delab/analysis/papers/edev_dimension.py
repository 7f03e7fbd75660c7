"""Are the columns of the EDEV paper's Table 4 results at 100 dimensions, as it says, or at 50?"""

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from delab.analysis import published
from delab.analysis.markup import markdown
from delab.analysis.report import NoRuns, Report
from delab.analysis.stats import ALPHA, ZERO
from delab.analysis.tables import Block, Cell, Row, Table
from delab.analysis.tidy import function_name

DIMS = ["50-D", "100-D"]
BLOCK_ALGORITHMS = 3


def table(report: Report) -> Table:
    runs = pd.concat(
        [
            report.select("cec2014_50d", suite="cec2014", dim=50),
            report.select("cec2014", suite="cec2014", dim=100),
        ]
    )
    cells = _cells(runs, report)
    runs = runs[runs["algorithm"].isin(cells["algorithm"])]
    fits = _fits(cells, runs)
    blocks = [
        _block(cells, fits.iloc[start : start + BLOCK_ALGORITHMS])
        for start in range(0, len(fits), BLOCK_ALGORITHMS)
    ]
    notes = [
        "Bold is the mean of ours that is nearer to the published one, by their ratio; errors "
        f"below {ZERO:.0E} count as equal. The median factor is that between ours and the "
        f"published means. A column fits a dimension if the sign test over the functions says so "
        f"at {ALPHA}, which takes six functions or more, and only on the full budget.",
        "The published means are a model-labelled transcription. Those marked ? are in doubt for "
        "a reason other than the dimension, mostly a lost sign of the exponent, and do not count.",
    ]
    caption = "Mean error on CEC2014 at 50-D and 100-D, beside what Table 4 publishes as 100-D."
    return Table(caption, blocks, cells, runs, notes)


def _cells(runs: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Our two means and the published one, for each function and algorithm that has all three."""
    means = runs.groupby(["function", "algorithm", "label", "dim"], sort=False)["error"].mean()
    ours = pd.concat({f"{d}-D": means.xs(d, level="dim") for d in (50, 100)}, axis=1, join="inner")
    printed = published.read("cells", report.root, "edev").query("table == '4'")
    if ours.empty or printed.empty:
        raise NoRuns("no column of Table 4 has runs at both dimensions and published means")
    theirs = pd.DataFrame(
        {
            "function": printed["function"].map(function_name),
            "algorithm": printed["algorithm"],
            "published_mean": pd.to_numeric(printed["mean"]),
            "doubted": printed["note"].str.contains(r"(?:^|; )mean:"),
        }
    )
    cells = ours.reset_index().merge(theirs.dropna(), on=["function", "algorithm"])
    if cells.empty:
        raise NoRuns("no published column of Table 4 has runs at both dimensions")
    for dim in DIMS:
        ratio = cells[dim].clip(lower=ZERO) / cells["published_mean"].clip(lower=ZERO)
        cells[f"factor {dim}"] = np.maximum(ratio, 1 / ratio).mask(cells["doubted"])
    low, high = (cells[f"factor {dim}"] for dim in DIMS)
    return cells.assign(nearer=np.select([low < high, high < low], DIMS, ""))


def _fits(cells: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """For each algorithm: how often each dimension is the nearer, by how much, and which fits."""
    rows = {}
    for algorithm, part in cells.groupby("algorithm", sort=False):
        counts = {dim: int((part["nearer"] == dim).sum()) for dim in DIMS}
        low, high = counts.values()
        p = binomtest(low, low + high).pvalue if low + high else 1.0
        decided = p < ALPHA and runs["full_budget"].all()
        rows[algorithm] = {
            "label": part["label"].iloc[0],
            **counts,
            **{f"factor {dim}": part[f"factor {dim}"].median() for dim in DIMS},
            "p": p,
            "fits": DIMS[high > low] if decided else "undecided",
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _block(cells: pd.DataFrame, fits: pd.DataFrame) -> Block:
    found = {(cell["function"], cell["algorithm"]): cell for _, cell in cells.iterrows()}
    rows: list[Row] = [
        [function, *(text for a in fits.index for text in _texts(found.get((function, a))))]
        for function in cells["function"].unique()
    ]
    header = ["Function"]
    nearer, factor, verdict = ["nearer on"], ["median factor"], ["fits"]
    for _, fit in fits.iterrows():
        header += [f"{fit['label']} {DIMS[0]}", DIMS[1], "published"]
        nearer += [*(str(fit[dim]) for dim in DIMS), ""]
        factor += [*(f"{fit[f'factor {dim}']:.3g}".replace("nan", "") for dim in DIMS), ""]
        verdict += ["", "", fit["fits"]]
    return Block(header, rows, [nearer, factor, verdict])


def _texts(cell: pd.Series | None) -> Row:
    if cell is None:
        return ["", "", ""]
    ours = [Cell(f"{cell[dim]:.2E}", bold=cell["nearer"] == dim) for dim in DIMS]
    return [*ours, Cell(f"{cell['published_mean']:.2E}", flag="?" * cell["doubted"])]


def findings(report: Report) -> list[str]:
    shown = report.table("table_4_dimension")
    assert shown.runs is not None
    if not shown.runs["full_budget"].all():
        return ["The runs are not on the paper's budget, so they cannot tell which dimension fits."]
    return [
        f"The published column of {markdown(fit['label'])} is nearer to our 50-D means on "
        f"{fit['50-D']} functions and to our 100-D means on {fit['100-D']} (sign test, "
        f"p = {fit['p']:.2g}): "
        + ("undecided." if fit["fits"] == "undecided" else f"it fits **{fit['fits']}**.")
        for _, fit in _fits(shown.data, shown.runs).iterrows()
    ]
