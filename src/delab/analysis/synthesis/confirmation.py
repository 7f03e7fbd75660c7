"""Pick the factorial's best combination, and test it on functions that had no part in that."""

import pandas as pd

from delab.analysis import across, stats
from delab.analysis.stats import ALPHA
from delab.analysis.synthesis import measures
from delab.analysis.synthesis.factorial import split
from delab.analysis.synthesis.measures import DUEL, RESOLUTION, labels_of, p_text
from delab.analysis.tables import Block, Cell, Table

RULE = (
    "The combination picked is the one with the lowest mean rank among those with at least one "
    "idea; a tie goes to the lower mean log error, then to fewer ideas."
)
TOO_FEW, NO_DIFFERENCE = "too few functions to tell", "no significant difference"


def pick(factorial: pd.DataFrame) -> str:
    """The id that RULE picks from the factorial's runs, which are all that it sees."""
    ranks, logs = measures.ranking(factorial).ranks, measures.log_errors(factorial).mean().round(9)
    ideas = {algorithm: len(split(algorithm)[1]) for algorithm in ranks.index}
    return min((ranks[a], logs[a], ideas[a], a) for a in ranks.index if ideas[a])[-1]


def candidate(runs: pd.DataFrame, picked: str | None) -> str:
    """What the confirmation's runs test: the pick if they have it, or else their first method."""
    ids = list(runs["algorithm"].unique())
    return next((a for a in ids if picked and split(a) == split(picked)), ids[0])


def outcomes(runs: pd.DataFrame, tested: str) -> pd.DataFrame:
    """`tested` against each other algorithm, by the signed-rank test over the functions."""
    logs = measures.log_errors(measures.rounded(runs)).round(12)
    tests = across.wilcoxon(logs, tested).rename_axis("rival").reset_index()
    tests["p_holm"] = stats.holm(tests["p"].to_numpy())
    tests["outcome"] = (tests["r_plus"] > tests["r_minus"]).map({True: "better", False: "worse"})
    tests.loc[tests["p_holm"] >= ALPHA, "outcome"] = NO_DIFFERENCE
    tests.loc[len(tests) * tests.pop("smallest_p") >= ALPHA, "outcome"] = TOO_FEW
    tests.insert(0, "algorithm", tested)
    return tests.join(measures.duels(runs, [(tested, rival) for rival in tests["rival"]]))


def warning(tested: str, picked: str | None) -> str:
    """Empty if the runs confirm what the factorial picked."""
    if picked is None:
        return f"The factorial has no runs here, so {tested} is not known to be its pick."
    if split(tested) == split(picked):
        return ""
    return (
        f"This tests another combination: the factorial picks {picked}, but the confirmation ran "
        f"{tested}. To test the pick, list {picked}, {split(picked)[0]} and l-shade as the methods "
        "of the confirmation in params.yaml."
    )


def table(runs: pd.DataFrame, picked: str | None) -> Table:
    tested, labels = candidate(runs, picked), labels_of(runs)
    data = outcomes(runs, tested)
    rows = [
        [
            *(labels[row.rival], f"{row.r_plus:g}", f"{row.r_minus:g}", p_text(row.p)),
            *(p_text(row.p_holm), *measures.duel_texts(row)),
            Cell(row.outcome, bold=row.p_holm < ALPHA),
        ]
        for row in data.itertuples()
    ]
    header = ["Against", "R+", "R−", "p", "p after Holm", "A", "W/T/L", "Outcome"]
    status = warning(tested, picked) or "It is the combination that the factorial picks."
    test = (
        "Wilcoxon's signed-rank test over the functions, on the mean log error, with Holm's "
        f"correction over the rows. R+ favours {labels[tested]}."
    )
    caption = f"{labels[tested]} on {runs['benchmark'].iloc[0]}. {status}"
    data = data.assign(picked=picked)
    return Table(caption, [Block(header, rows)], data, runs, [test, DUEL, RESOLUTION])
