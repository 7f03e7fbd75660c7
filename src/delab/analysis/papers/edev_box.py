"""Tables 2-4 of the EDEV paper twice: as its programs ran, and with every point kept in the box."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from delab.analysis.markup import markdown
from delab.analysis.report import NoRuns, Report
from delab.analysis.results import Results
from delab.analysis.stats import ALPHA, MARKS, UNTESTED
from delab.analysis.tables import Block, Row, Table

# An experiment has the name of its suite, and the one that repeats it in the box adds "_in_box".
COMPARISONS = {"table_2": ("cec2005", 30), "table_3": ("cec2005", 50), "table_4": ("cec2014", 100)}
IN_BOX = " in box"
CLASSES = ["Composition", "Others"]
FORMS = ["as released", "in box"]


def as_released(name: str, report: Report) -> Table:
    """The paper's table, and beside each column that may leave the box its twin that may not."""
    suite, dim = COMPARISONS[name]
    runs = report.select(suite, suite=suite, dim=dim)
    columns = [a + suffix for a in runs["algorithm"].unique() for suffix in ("", IN_BOX)]
    notes = []
    with suppress(NoRuns):
        kept = _kept(name, report)
        runs = pd.concat([runs, kept.assign(algorithm=kept["algorithm"] + IN_BOX)])
        notes.append("Columns in box are not the paper's: they repair what leaves the box.")
    if name == "table_4":
        notes.append("The paper states neither runs nor budget; we take 25 and 10,000 D.")
    return Results(
        _caption(name, "EDEV and its rivals"),
        (),
        algorithms=columns,
        reference=lambda algorithm: None if algorithm.endswith(IN_BOX) else "edev",
        notes=notes,
    ).build(runs)


def in_box(name: str, report: Report) -> Table:
    """The paper's table with the twins in place of the columns that may leave the box."""
    suite, dim = COMPARISONS[name]
    released, kept = report.select(suite, suite=suite, dim=dim), _kept(name, report)
    if "edev" not in set(kept["algorithm"]):
        raise NoRuns("there are no runs of EDEV in the box")
    runs = pd.concat([released[~released["algorithm"].isin(kept["algorithm"])], kept])
    columns = list(released["algorithm"].unique())
    caption = _caption(name, "EDEV and its rivals, all kept in the box,")
    return Results(caption, (), algorithms=columns, reference="edev").build(runs)


def _kept(name: str, report: Report) -> pd.DataFrame:
    suite, dim = COMPARISONS[name]
    runs = report.select(f"{suite}_in_box", suite=suite, dim=dim)
    return runs.assign(label=runs["label"] + IN_BOX)


def _caption(name: str, who: str) -> str:
    suite, dim = COMPARISONS[name]
    return f"Error (mean ± standard deviation) of {who} on {suite.upper()}, {dim}-D."


def _pairs(report: Report) -> Iterator[tuple[Table, Table]]:
    for name in COMPARISONS:
        with suppress(NoRuns):
            yield report.table(name), report.table(f"{name}_in_box")


def _outcomes(report: Report) -> tuple[pd.DataFrame, pd.DataFrame, bool]:
    """Each rival's mark on each function in both forms, the runs, and whether marks are tests."""
    tables = [pair for pairs in _pairs(report) for pair in zip(FORMS, pairs, strict=True)]
    if not tables:
        raise NoRuns("no table has runs both as released and in the box")
    cells = pd.concat([t.data.assign(form=form) for form, t in tables], ignore_index=True)
    cells = cells.dropna(subset="mark")
    if cells.empty:
        raise NoRuns("EDEV has no rival")
    tested = not (cells["mark"] == UNTESTED).any()
    if not tested:
        cells["mark"] = np.array(MARKS)[np.sign(cells["mean_difference"]).astype(int) + 1]
    cells["functions"] = np.where(cells["kind"] == "composition", *CLASSES)
    cells["label"] = cells["label"].str.removesuffix(IN_BOX)
    runs = pd.concat([t.runs for form, t in tables if form == FORMS[0]])
    return cells, runs, tested


def _counts(cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Seen from EDEV, which wins where its rival is worse."""
    outcomes = {"wins": "worse", "ties": "same", "losses": "better"}
    counted = cells.assign(**{name: cells["mark"] == mark for name, mark in outcomes.items()})
    return counted.groupby(by, sort=False)[list(outcomes)].sum()


def summary(report: Report) -> Table:
    cells, runs, tested = _outcomes(report)
    counts = _counts(cells, ["benchmark", "label", "functions", "form"])
    texts = counts.astype(str).agg("/".join, axis=1)
    columns = [(kind, form) for kind in CLASSES for form in FORMS]
    rows: list[Row] = [
        [*rival, *(texts.get((*rival, *column), "") for column in columns)]
        for rival in texts.index.droplevel([2, 3]).unique()
    ]
    header = ["Benchmark", "Rival", *map(", ".join, columns)]
    note = (
        f"Functions are counted by Wilcoxon's rank-sum test at {ALPHA}."
        if tested
        else "There are too few runs for a test, so the counts only compare means."
    )
    caption = "EDEV's wins/ties/losses on the composition functions and on the others."
    return Table(caption, [Block(header, rows, labels=2)], counts.reset_index(), runs, [note])


def findings(report: Report) -> list[str]:
    cells, runs, tested = _outcomes(report)
    counts = _counts(cells, ["functions", "form"])
    edev = runs[runs["algorithm"] == "edev"]
    lines = []
    for kind, name in zip(CLASSES, ["composition functions", "other functions"], strict=True):
        if all((kind, form) in counts.index for form in FORMS):
            feasible = edev["feasible"][(edev["kind"] == "composition") == (kind == CLASSES[0])]
            released, kept = (counts.loc[kind, form] for form in FORMS)
            lines.append(
                f"On the {name}, {(~feasible).sum()} of {len(feasible)} runs of the released EDEV "
                f"end outside the box. It {'wins' if tested else 'has the lower mean in'} "
                f"{released['wins']} of {released.sum()} comparisons and "
                f"{'loses' if tested else 'the higher in'} {released['losses']}; in the box these "
                f"become {kept['wins']} and {kept['losses']}."
            )
    return lines + (_lost_leads(cells) if tested else [])


def _lost_leads(cells: pd.DataFrame) -> list[str]:
    """The rivals that EDEV beats only while it may leave the box."""
    suites = cells["benchmark"].str.partition(",")[0]
    counts = (
        _counts(cells.assign(suite=suites), ["suite", "label", "form"]).unstack("form").dropna()
    )
    lines = []
    for (suite, rival), n in counts.astype(int).iterrows():  # type: ignore[misc]
        released, kept = ((n["wins", form], n["losses", form]) for form in FORMS)
        if released[0] > released[1] and kept[0] <= kept[1]:
            lines.append(
                f"**Its lead over {markdown(rival)} on {suite} is gone in the box:** wins and "
                f"losses go from {released[0]} and {released[1]} to {kept[0]} and {kept[1]}."
            )
    return lines
