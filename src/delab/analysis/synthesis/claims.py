"""The papers' headline claims, judged by the marks in our versions of their tables."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from delab.analysis import published, stats
from delab.analysis.stats import UNTESTED
from delab.analysis.synthesis.measures import OUTCOMES, count
from delab.analysis.tables import Block, Table
from delab.analysis.tidy import benchmark_name

PAPERS = {"cpide": "CPI-DE", "cobide": "CoBiDE", "edev": "EDEV", "deep": "DEEP", "acmde": "ACM-DE"}
SOURCES = {"Published": "published", "Ours": "ours", "After Holm": "holm"}
_TURNED = {"better": "worse", "worse": "better"}  # marks describe the rival, not the reference
NOT_RUN, TOO_FEW = "not run", "too few runs to tell"
RULE = [
    "Tallies are wins/ties/losses of the paper's proposal over functions, by the test and zero "
    "threshold of the paper's tables. Holm's correction is over the functions of each column. A "
    "rival is beaten if the wins outnumber the losses, which is how the papers argue.",
    "A claim holds if every rival is beaten both before and after the correction. It holds in part "
    "if at least half are beaten before it, and is not supported if fewer are. A verdict on a "
    "reduced run is provisional. Published tallies cover all functions and are a model-labelled "
    "transcription; ? marks a sum with a suspect part. ‡: a rival is our reconstruction from an "
    "incomplete description. CPI-SaDE differs from SaDE in more than CPI; CPI-DE's notebook has a "
    "control. As released, EDEV and EPSDE may leave the box; EDEV's notebook shows what that is "
    "worth.",
]


@dataclass(frozen=True)
class Claim:
    """In these tables the reference beats each of the columns whose id matches `rivals`."""

    paper: str
    text: str
    tables: tuple[int, ...]
    rivals: str = ".*"
    test: stats.Test = stats.RANK_SUM  # only to know how few runs are too few


# DEEP's Tables 4 and 5 already correct each function's p for their seven rivals.
_MANY_TO_ONE = replace(stats.RANK_SUM, smallest_p=lambda n, m: 7 * stats.RANK_SUM.smallest_p(n, m))


def _acm(text: str, tables: tuple[int, ...], rivals: str = ".*") -> Claim:
    return Claim("acmde", text, tables, rivals, stats.SIGNED_RANK)


CLAIMS = [
    Claim("cpide", "CPI improves each of its five hosts", (1, 2, 3, 4, 5, 6, 7, 8)),
    Claim("cpide", "A cumulative covariance beats one from a single population", (9,), "spi-jade"),
    Claim("cpide", "CPI-JADE beats JADE/eig and CoJADE", (9,), "jade/eig|cojade"),
    Claim("cobide", "CoBiDE beats JADE, jDE, SaDE and CoDE on CEC2005", (1,)),
    Claim("cobide", "CoBiDE beats CLPSO, CMA-ES and GL-25", (5,)),
    Claim("cobide", "Both covariance learning and bimodal parameters are needed", (8,)),
    Claim("cobide", "CoBiDE beats the four DE variants on real-world problems", (9,)),
    Claim("edev", "EDEV, as released, beats each of its three members", (2, 3), "jade|code|epsde"),
    Claim("edev", "EDEV, as released, beats jDE, SaDE and MPEDE", (2, 3), "jde|sade|mpede"),
    Claim("edev", "EDEV, as released, beats five recent variants at 100-D", (4,)),
    Claim("deep", "The evolution path improves both DE/rand/1 and JADE", (2, 3)),
    Claim("deep", "JADEEP beats CMA-ES, DCMA-EA and DE/best/2", (4,), test=_MANY_TO_ONE),
    Claim("deep", "JADEEP beats four DE variants with several strategies", (5,), test=_MANY_TO_ONE),
    _acm("ACM improves each of its twelve hosts at 30-D", (1, 3), "(?!cm-).*"),
    _acm("ACM beats the earlier Cauchy mutation on each host at 30-D", (1, 3), "cm-.*"),
    _acm("ACM beats each host and the earlier mutation at 50-D too", (2, 4)),
    _acm("The falling sigmoid is the best schedule", (5, 6)),
]


def comparisons(root: Path, studies: Collection[str]) -> pd.DataFrame:
    """A row for each claim and rival, from reports/<paper>/table_<n>.csv and tallies.csv."""
    printed = published.read("tallies", root)
    rows = []
    for claim in CLAIMS:
        if claim.paper not in studies:
            continue
        columns = printed[
            (printed["paper"] == claim.paper)
            & printed["table"].isin(map(str, claim.tables))
            & printed["algorithm"].str.fullmatch(claim.rivals)
        ]
        marks = _marks(claim, root / "reports" / claim.paper)
        for rival, theirs in columns.groupby("algorithm", sort=False):
            ours = marks[marks["algorithm"] == rival]
            rows.append(
                {"paper": PAPERS[claim.paper], "claim": claim.text}
                | {"tables": _numbers(claim.tables), "rival": next(iter(ours["label"]), rival)}
                | _published(theirs)
                | _ours(ours, theirs)
            )
    return pd.DataFrame(rows)


def verdict(rivals: pd.DataFrame) -> str:
    """On one claim, from its rows of `comparisons`."""
    run = rivals[rivals["functions"] > 0]
    if run.empty:
        return NOT_RUN
    if run["holm_wins"].isna().any():
        return TOO_FEW
    before = _beaten(run, "ours")
    both = before & _beaten(run, "holm")
    if both.all():
        text = "holds"
    elif before.all():
        text = "holds only before Holm's correction"
    else:
        text = "holds in part" if before.mean() >= 0.5 else "not supported"
    return text + " (provisional)" * bool(rivals["reduced"].any())


def table(found: pd.DataFrame) -> Table:
    rows = []
    for (paper, claim, tables), rivals in found.groupby(["paper", "claim", "tables"], sort=False):
        flag = " ‡" * bool(rivals["rival"].str.endswith("(reconstruction)").any())
        row = {"Paper": paper, "Claim": f"{claim}{flag}", "Tables": tables}
        row |= {name: _tally(rivals, source) for name, source in SOURCES.items()}
        row |= {"Rivals beaten": _count_beaten(rivals), "Verdict": verdict(rivals)}
        rows.append(row | {"Our runs": _scale(rivals)})
    notes = [*RULE, "Rivals beaten: by our tally, and in brackets also after the correction."]
    caption = "The papers' headline claims, with the published tallies and ours."
    return Table.of(pd.DataFrame(rows), caption, None, notes, labels=2)


def rivals_table(found: pd.DataFrame) -> Table:
    """The tallies behind each verdict, rival by rival."""
    blocks = []
    for (paper, claim), rivals in found.groupby(["paper", "claim"], sort=False):
        rows = [
            [rival["rival"].item(), *(_tally(rival, s) for s in SOURCES.values()), _scale(rival)]
            for _, rival in rivals.groupby(level=0)
        ]
        title = f"{paper}: {claim}. Verdict: {verdict(rivals)}."
        blocks.append(Block(["Rival", *SOURCES, "Our runs"], rows, title=title))
    return Table("The papers' headline claims, rival by rival.", blocks, found, None, RULE)


def _marks(claim: Claim, folder: Path) -> pd.DataFrame:
    """The tested cells of the claim's tables, with the mark that is left after the correction."""
    paths = {str(number): folder / f"table_{number}.csv" for number in claim.tables}
    parts = [pd.read_csv(path).assign(table=n) for n, path in paths.items() if path.exists()]
    columns = ["table", "benchmark", "algorithm", "label", "runs", "p", "mark", "reduced"]
    marks = (pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()).reindex(
        columns=columns
    )
    marks = marks.dropna(subset="mark")
    corrected = [
        stats.after_holm(column, claim.test)
        for _, column in marks.groupby(["table", "benchmark", "algorithm"])
    ]
    return marks.assign(holm=pd.concat(corrected) if corrected else UNTESTED)


def _published(columns: pd.DataFrame) -> dict[str, object]:
    """No sum is given if a part of it is unreadable."""
    counts = columns[["reference_better", "same", "reference_worse"]].apply(pd.to_numeric)
    sums = zip(OUTCOMES.values(), counts.sum(skipna=False), strict=True)
    suspect = bool((columns["status"] == "suspect").any())
    return {f"published_{outcome}": n for outcome, n in sums} | {"published_suspect": suspect}


def _ours(marks: pd.DataFrame, printed: pd.DataFrame) -> dict[str, object]:
    wanted = pd.MultiIndex.from_arrays(
        [printed["table"], list(map(benchmark_name, printed["suite"], printed["dim"]))]
    )
    places = marks.set_index(["table", "benchmark"]).index
    marks = marks[places.isin(wanted)]
    row: dict[str, object] = {}
    for source, column in {"ours": marks["mark"], "holm": marks["holm"]}.items():
        row |= {f"{source}_{name}": n for name, n in count(column.replace(_TURNED)).items()}
    reduced = bool(marks["reduced"].notna().any() or not wanted.isin(places).all())
    return row | {"functions": len(marks), "runs": marks["runs"].min(), "reduced": reduced}


def _beaten(rivals: pd.DataFrame, source: str) -> pd.Series:
    return rivals[f"{source}_wins"] > rivals[f"{source}_losses"]


def _count_beaten(rivals: pd.DataFrame) -> str:
    if verdict(rivals) in (NOT_RUN, TOO_FEW):
        return "–"
    before, run = _beaten(rivals, "ours"), (rivals["functions"] > 0).sum()
    return f"{before.sum()} ({(before & _beaten(rivals, 'holm')).sum()}) of {run}"


def _tally(rivals: pd.DataFrame, source: str) -> str:
    rivals = rivals if source == "published" else rivals[rivals["functions"] > 0]
    counts = rivals[[f"{source}_{outcome}" for outcome in OUTCOMES.values()]]
    if counts.empty or counts.isna().any(axis=None):
        partly = "partly " * bool(counts.notna().any(axis=None))
        return f"{partly}unreadable" if source == "published" else "–"
    doubt = " ?" * bool(source == "published" and rivals["published_suspect"].any())
    return "/".join(f"{n:.0f}" for n in counts.sum()) + doubt


def _scale(rivals: pd.DataFrame) -> str:
    if not rivals["functions"].any():
        return "none"
    return f"{rivals['runs'].min():.0f}" + ", reduced" * bool(rivals["reduced"].any())


def _numbers(tables: tuple[int, ...]) -> str:
    consecutive = len(tables) == tables[-1] - tables[0] + 1 > 2
    return f"{tables[0]}–{tables[-1]}" if consecutive else ", ".join(map(str, tables))
