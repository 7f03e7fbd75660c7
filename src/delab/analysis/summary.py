"""What is written across studies: the scorecard of every published cell, and its counts."""

from pathlib import Path

import pandas as pd

from delab.analysis import published
from delab.analysis.report import write_json
from delab.analysis.tables import write_csv


def scorecard(root: Path) -> pd.DataFrame:
    """A row for each row of cells.csv, in its order, from the scorecards of the studies."""
    cells = published.read("cells", root)
    paths = [root / "reports" / paper / "scorecard.csv" for paper in cells["paper"].unique()]
    scored = [pd.read_csv(p, dtype=str, keep_default_na=False) for p in paths if p.exists()]
    every = pd.concat([*scored, published.score(cells, None)]).drop_duplicates(published.KEY)
    found = cells[published.KEY].merge(every, on=published.KEY)
    return found.assign(**{c: pd.to_numeric(found[c]) for c in ["runs", "mean", "std"]})


def write_summary(root: Path) -> None:
    reports = root / "reports"
    reports.mkdir(exist_ok=True)
    cells = scorecard(root)
    write_csv(cells, reports / "scorecard.csv")
    parts = {"all": cells, **dict(list(cells.groupby("paper", sort=False)))}
    write_json(reports / "metrics.json", {name: published.counts(p) for name, p in parts.items()})
    for name, part in parts.items():
        print(f"{name}: {published.agreement(part)}")
