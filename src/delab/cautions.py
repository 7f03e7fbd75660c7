"""What makes runs unfit for a plain comparison, as sentences for warnings and captions."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

ZERO = 1e-8  # the CEC competitions count smaller errors as 0
ROUNDING = 1e-6  # an error may lie this far below 0 by rounding alone
_PROBLEM = ["suite", "function", "dim"]
_CELL = [*_PROBLEM, "algorithm"]


def _some(items: Iterable[str], most: int = 4) -> str:
    texts = list(dict.fromkeys(items))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if texts[most:] else "")


def _names(runs: "pd.DataFrame") -> "pd.Series":
    return runs["label" if "label" in runs else "algorithm"]


def _has_optimum(runs: "pd.DataFrame") -> "pd.Series | bool":
    return runs["kind"] != "real-world" if "kind" in runs else True


def _budgets(runs: "pd.DataFrame") -> str:
    if "max_evals" not in runs or runs["max_evals"].nunique() < 2:
        return ""
    block = [*_PROBLEM, *{"benchmark"} & set(runs)]  # a table's blocks are not compared
    cells = runs[~runs.duplicated([*block, "algorithm", "max_evals"])].reset_index(drop=True)
    keys = [cells[name] for name in block]
    algorithms = cells["algorithm"].groupby(keys).transform("nunique")
    sharing = cells["algorithm"].groupby([*keys, cells["max_evals"]]).transform("size")
    unlike = cells[(sharing < algorithms).groupby(keys).transform("any")]
    parts = [
        f"{budget:,.0f} evaluations for {_some(_names(part))}"
        + (f" at {dim}-D" if unlike["dim"].nunique() > 1 else "")
        for (dim, budget), part in unlike.groupby(["dim", "max_evals"])
    ]
    return f"The budgets differ: {'; '.join(parts)}." if parts else ""


def _below_optimum(runs: "pd.DataFrame") -> str:
    if not (negative := (runs["error"] < -ROUNDING) & _has_optimum(runs)).any():
        return ""
    below = runs[negative]
    count = len(below.drop_duplicates([*_CELL, "run", "error"]))
    return (
        f"{count:,} {'run ends' if count == 1 else 'runs end'} below f_opt on "
        f"{_some(below['function'].astype(str))}, by up to {-below['error'].min():.6g}: either "
        "f_opt is not the minimum, or a penalty is too weak. Such errors are negative, and reach "
        "any target."
    )


def _copies(runs: "pd.DataFrame") -> str:
    """Equal results alone are common, at the optimum or on a plateau. Equal progress is not."""
    if "trace" not in runs:
        return ""
    solved = runs["error"].between(-ROUNDING, ZERO) & _has_optimum(runs)
    rows = (~solved & runs["error"].duplicated(keep=False)).to_numpy(bool).nonzero()[0]
    traces = zip(rows.tolist(), runs["trace"].to_numpy()[rows], strict=True)
    starts = {row: trace[0] for row, trace in traces if hasattr(trace, "__len__")}
    numbered = set(zip(runs["run"].to_numpy()[list(starts)].tolist(), starts.values(), strict=True))
    if len(numbered) == len(set(starts.values())):  # as usual, only paired runs start alike
        return ""
    tied = runs[[*_CELL, "run"]].iloc[list(starts)].assign(start=list(starts.values()))
    tied = tied.drop_duplicates([*_CELL, "run"])
    suspects = tied.loc[tied.duplicated([*_CELL, "start"]), _CELL].drop_duplicates()
    found: dict[str, list[str]] = {}
    for _, cell in runs.merge(suspects).groupby(_CELL, sort=False) if len(suspects) else ():
        first, *others = {tuple(trace) for trace in cell["trace"]}
        if not others and len({*first}) > 1:
            found.setdefault(_names(cell).iloc[0], []).append(str(cell["function"].iloc[0]))
    if not found:
        return ""
    which = "; ".join(f"{name} on {_some(functions)}" for name, functions in found.items())
    return (
        f"The runs of {which} are identical copies of one run, as from a fixed seed or a "
        "deterministic method. They are not independent, so a test overstates its evidence."
    )


def cautions(runs: "pd.DataFrame | None") -> list[str]:
    """Of a tidy table, or of statistics that carry those of their runs in the column `caution`."""
    if runs is None:
        return []
    if not {*_CELL, "run", "error"} <= set(runs):
        return (
            [text for text in runs["caution"].dropna().unique() if text]
            if "caution" in runs
            else []
        )
    return [text for check in (_budgets, _below_optimum, _copies) if (text := check(runs))]
