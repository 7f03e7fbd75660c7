"""What is written across studies: the scorecard, the claims, success rates and a front page."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from delab.analysis import published
from delab.analysis.figures import Plot
from delab.analysis.markup import markdown
from delab.analysis.report import BESIDE, Report, write_json
from delab.analysis.style import theme
from delab.analysis.synthesis import agreement, claims, success
from delab.analysis.synthesis.scorecard import picture
from delab.analysis.tables import Table, write_csv, write_text

Items = dict[str, Table | Plot]
FOLDER = "summary"
_FORMATS = ["md", "png", "pdf", "csv", "tex"]


def scorecard(root: Path, studies: Collection[str]) -> pd.DataFrame:
    """A row for each row of cells.csv, in its order, from the scorecards of the studies."""
    cells = published.read("cells", root)
    paths = [root / "reports" / paper / "scorecard.csv" for paper in studies]
    scored = [pd.read_csv(p, dtype=str, keep_default_na=False) for p in paths if p.exists()]
    every = pd.concat([*scored, published.score(cells, None)]).drop_duplicates(published.KEY)
    found = cells[published.KEY].merge(every, on=published.KEY)
    return found.assign(**{c: pd.to_numeric(found[c]) for c in ["runs", "mean", "std"]})


def write_summary(params: Path) -> None:
    """Everything is computed before anything is written, so that a fault leaves the old pages."""
    from delab.studies.params import read_params

    root, studies = params.parent, list(read_params(params).studies)
    if FOLDER in map(str.lower, studies):
        raise ValueError(f"reports/{FOLDER} belongs to `delab summary`; rename the study {FOLDER}")
    reports = root / "reports"
    cells = scorecard(root, studies)
    with theme():
        items, gaps = _across_studies(params, studies)
        card = None
        if len(cells):
            published_runs = published.read("cells", root)["runs"]
            card = picture(cells, published_runs)
            compared = agreement.compared(cells, published_runs)
            items["table_agreement"] = agreement.by_paper(compared)
            items["table_weak_columns"] = agreement.weak_columns(compared)
    page = _front_page(reports, studies, card, items, gaps)

    _write_items(reports / FOLDER, items)
    write_csv(cells, reports / "scorecard.csv")
    if card:
        for suffix in card.formats:
            card.save(reports / f"scorecard.{suffix}")
    parts = {"all": cells, **dict(list(cells.groupby("paper", sort=False)))}
    write_json(reports / "metrics.json", _metrics(reports, studies, parts))
    write_text(reports / "README.md", page)
    for name, part in parts.items():
        print(f"{name}: {published.agreement(part)}")
    for study, reason in gaps.items():
        print(f"No success rates for {study}: {reason}")
    print(f"Wrote {reports / 'README.md'}")


def _metrics(reports: Path, studies: list[str], cells: Mapping[str, pd.DataFrame]) -> dict:
    """The one file that DVC compares: verdict counts, and each study's own numbers."""
    metrics: dict[str, dict] = {name: published.counts(part) for name, part in cells.items()}
    for study in studies:
        if (own := reports / study / "metrics.json").exists():
            experiments = json.loads(own.read_text(encoding="utf-8"))["experiments"]
            metrics.setdefault(study, {})["experiments"] = experiments
    return metrics


def _across_studies(params: Path, studies: list[str]) -> tuple[Items, dict[str, str]]:
    """The tables and figures by name, and for each study without success rates the reason."""
    items: Items = {}
    gaps = {}
    if len(found := claims.comparisons(params.parent, studies)):
        items = {"table_claims": claims.table(found), "table_rivals": claims.rivals_table(found)}
    for study in studies:
        try:
            runs = success.with_targets(Report(study, params=params).runs)
        except ValueError as error:  # its runs are missing: the other studies still count
            gaps[study] = str(error)
            continue
        if runs.empty:
            gaps[study] = "none of its problems has a known optimum."
        else:
            items[f"table_success_{study}"] = success.table(study, runs)
            items[f"figure_success_{study}"] = success.curves(study, runs)
    return items, gaps


def _write_items(folder: Path, items: Items) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    files = {folder / f"{name}.{s}": item for name, item in items.items() for s in item.formats}
    for path, item in files.items():
        item.save(path)
    for path in [*folder.glob("table_success_*"), *folder.glob("figure_success_*")]:
        if path not in files:
            path.unlink()


def _front_page(
    reports: Path, studies: list[str], card: Plot | None, items: Items, gaps: Mapping[str, str]
) -> str:
    jumps = " · ".join(f"[{markdown(study)}](#{study.lower()})" for study in studies)
    parts = [
        "# Reports",
        "`delab summary` writes this page from the stored runs. Each notebook also has an HTML "
        "copy beside it, which is built locally and not committed.",
        f"Studies: {jumps}",
    ]
    if card:
        parts += [
            "## Do the numbers agree?",
            f"![{markdown(card.caption)}](scorecard.png)",
        ]
    if isinstance(table := items.get("table_agreement"), Table):
        parts += [
            table.markdown().strip(),
            f"This table: {_links(FOLDER, 'table_agreement', table.formats)}. "
            f"Columns that agree least: {_links(FOLDER, 'table_weak_columns', table.formats)}. "
            "Every cell: [scorecard.csv](scorecard.csv).",
        ]
    if isinstance(table := items.get("table_claims"), Table):
        parts += [
            "## Which claims hold?",
            table.markdown().strip(),
            f"This table: {_links(FOLDER, 'table_claims', table.formats)}. "
            f"Rival by rival: {_links(FOLDER, 'table_rivals', table.formats)}.",
        ]
    for study in studies:
        parts += _study_section(reports / study, items, study in gaps)
    return "\n\n".join(parts) + "\n"


def _study_section(folder: Path, items: Items, no_rates: bool) -> list[str]:
    study, index = folder.name, folder / "captions.json"
    captions = json.loads(index.read_text(encoding="utf-8")) if index.exists() else {}

    def written(name: str) -> str:
        return _links(study, name, [s for s in _FORMATS if (folder / f"{name}.{s}").exists()])

    rows = [
        [_title(name), markdown(caption), written(name), written(name + BESIDE)]
        for name, caption in captions.items()
        if not name.endswith(BESIDE)
    ]
    for kind, title in {"table": "Success rates", "figure": "Success curves"}.items():
        if item := items.get(name := f"{kind}_success_{study}"):
            caption = re.sub(r"[.:] .*", ".", item.caption) + item.full_caption[len(item.caption) :]
            rows.append([title, markdown(caption), _links(FOLDER, name, item.formats), ""])
    notebook = f"[The executed notebook]({quote(study)}/{quote(study)}.ipynb)."
    if not (folder / f"{study}.ipynb").exists():
        notebook = f"Its notebook has not been executed: run `delab notebook {study}`."
    header = ["Item", "Shows", "Files", "Beside the paper"][: 3 + any(row[3] for row in rows)]
    lines = [header, ["---"] * len(header), *rows] if rows else []
    table = "\n".join(f"| {' | '.join(line[: len(header)])} |" for line in lines)
    lead = notebook + " It has no success rates; `delab summary` prints the reason." * no_rates
    return [f"## {markdown(study)}", lead, *filter(None, [table])]


def _title(name: str) -> str:
    return markdown(name.replace("_", " ").capitalize())


def _links(folder: str, name: str, formats: Collection[str]) -> str:
    chosen = (suffix for suffix in _FORMATS if suffix in formats)
    return " ".join(f"[{suffix}]({quote(f'{folder}/{name}.{suffix}')})" for suffix in chosen)
