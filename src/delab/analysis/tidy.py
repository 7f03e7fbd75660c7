"""Name the parts of a tidy table, take some of them, and say how they fall short of a protocol."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from delab.cautions import cautions
from delab.errors import DelabError
from delab.scale import Scale

PROBLEM = ["benchmark", "function"]
CELL = [*PROBLEM, "algorithm"]
PART = ["experiment", "benchmark"]  # runs of one scale, which one generic item shows
Scales = dict[tuple[str, str], Scale]  # by part
SUITE_SIZES = {"cec2005": 25, "cec2013": 28, "cec2014": 30, "cec2017": 30, "cec2022": 12}
SUITE_BUDGETS = {("cec2022", 10): 200_000, ("cec2022", 20): 1_000_000}  # where not 10,000 D
STALE = "Stale runs: the code that made them has changed since."


class NoRuns(DelabError):
    """None of the runs that an item needs is among those chosen."""


@dataclass(frozen=True)
class Protocol:
    """The scale at which a paper ran one experiment, whatever params.yaml now asks for."""

    runs: int
    functions: int | None = None  # how many; by default the whole suite
    max_evals: int | None = None  # by default the suite's


def listed(value: Any) -> list[Any]:
    """A list, also from a single value."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def function_name(function: int | str) -> str:
    text = str(function)
    return f"F{text.lstrip('fF')}" if re.fullmatch(r"[fF]?\d+", text) else text


def benchmark_name(suite: str, dim: int | str, scalable: bool = False, own: bool = False) -> str:
    """What one block of a table covers. The problems of CEC2011 each have their own dimension."""
    scalable = scalable or (suite in SUITE_SIZES and not own)
    return f"{suite.upper()}, {dim}-D" if scalable else suite.upper()


def _own(runs: pd.DataFrame) -> pd.Series:
    """Whether a run is on a user's suite that has the name of a built-in one."""
    return (runs["suite"] == "cec2022") & runs["kind"].isin(["own", "real-world"])


def named(runs: pd.DataFrame) -> pd.DataFrame:
    """Any tidy table with a `benchmark` column, and labels that tell its algorithms apart."""
    if runs.empty:
        raise NoRuns("there are no runs")
    if "benchmark" in runs and not runs["benchmark"].isna().any():
        return runs if runs.index.is_unique else runs.reset_index(drop=True)
    defaults = {"experiment": "", "kind": "", "label": runs["algorithm"], "feasible": True}
    runs = runs.assign(**{name: value for name, value in defaults.items() if name not in runs})
    runs = runs.reset_index(drop=True)
    label = pd.Series(_by_row(_with_options, runs["label"], runs["algorithm"]))
    label = label.mask(_given(runs), runs["label"])
    shared = runs["algorithm"].groupby([runs["experiment"], label]).transform("nunique") > 1
    dims = runs.groupby(["suite", "function"])["dim"].nunique()
    scalable = runs["suite"].isin(dims[dims > 1].index.get_level_values("suite"))
    return runs.assign(
        benchmark=_by_row(benchmark_name, runs["suite"], runs["dim"], scalable, _own(runs)),
        label=label.mask(shared, label + " (" + runs["algorithm"] + ")"),
    )


def _by_row(function: Callable[..., str], *columns: pd.Series) -> list[str]:
    """Many runs share their values, and a Series is slow to iterate."""
    return list(map(cache(function), *(column.tolist() for column in columns)))


def _given(runs: pd.DataFrame) -> pd.Series:
    """Whether params.yaml gives a run's label, which then stands as it is."""
    return runs["label"].isin(runs.attrs.get("labels", ()))


def _with_options(label: str, algorithm: str) -> str:
    if "[" in label or "[" not in algorithm:
        return label
    name, *suffix = label.partition(" (reconstruction)")
    return "".join([name, algorithm[algorithm.index("[") :], *suffix])


def labels(runs: pd.DataFrame) -> pd.Series:
    """The label of each algorithm, by its id."""
    return named(runs).groupby("algorithm", sort=False)["label"].first()


def grid_values(runs: pd.DataFrame) -> pd.DataFrame:
    """The grid point of each run, a column for each option."""
    points = {text: json.loads(text) for text in runs["grid"].unique()}
    return pd.DataFrame([points[text] for text in runs["grid"]], index=runs.index)


def labelled_by_options(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of a sweep. If it has only one algorithm, its options alone are the labels."""
    parts = runs["algorithm"].str.partition("[")
    if parts[0].nunique() > 1:
        return runs
    return runs.assign(label=parts[2].str.rstrip("]").mask(_given(runs), runs["label"]))


def at_option(option: str, value: Any) -> Callable[[str], str]:
    """A reference for `stats.compare`: each algorithm itself, with this value of the option."""
    pattern = rf"(?<=[\[,]){re.escape(option)}=[^,\]]*"
    return lambda algorithm: re.sub(pattern, lambda _: f"{option}={value}", algorithm)


def select(runs: pd.DataFrame, scales: Scales, **columns: Any) -> pd.DataFrame:
    """The runs with the given value, or values, in each named column. Raises `NoRuns` for none.

    If only some of the dimensions, algorithms or functions are there, the runs count as reduced.
    """
    wanted = {name: listed(value) for name, value in columns.items() if value is not None}
    if "function" in wanted:
        wanted["function"] = list(map(function_name, wanted["function"]))
    if unknown := wanted.keys() - set(runs):
        raise DelabError(f"runs have no column {unknown.pop()!r}; they have {', '.join(runs)}")
    if wanted:
        runs = runs[np.all([runs[name].isin(values) for name, values in wanted.items()], axis=0)]
    if runs.empty:
        asked = "; ".join(f"{name} {', '.join(map(str, v))}" for name, v in wanted.items())
        raise NoRuns(f"there are no runs of {asked}")
    # What was not asked for, such as the rest of a suite, is not missed.
    nouns = {"function": "functions", "dim": "dimensions", "algorithm": "algorithms"}
    counts = {nouns[n]: (runs[n].nunique(), len(set(wanted[n]))) for n in nouns if n in wanted}
    texts = np.empty(len(runs), object)
    for key, rows in runs.groupby(PART, sort=False).indices.items():
        scale = scales.get(key) or Scale(remark=runs["reduced"].iloc[rows[0]])
        texts[rows] = str(replace(scale, counts={**scale.counts, **counts}))
    return runs.assign(reduced=texts)


def prepare(
    tidy: pd.DataFrame,
    protocols: Mapping[str, Protocol],
    functions: Any = None,
    dimensions: Any = None,
    runs: int | None = None,
) -> tuple[pd.DataFrame, Scales]:
    """The chosen runs, `named`, with `reduced` completed and `full_budget`; and their scales."""
    tidy = named(tidy)
    tidy = tidy.assign(
        diagnostics=[json.loads(d) if type(d) is str else d for d in tidy["diagnostics"].tolist()]
    )
    chosen = _choose(tidy, functions, dimensions, runs)
    known, parts, scales = tidy.attrs.pop("scales", {}), [], {}
    for key, whole in tidy.groupby(PART, sort=False):
        if len(part := whole[chosen[whole.index]]):
            given = known.get(scale_key(whole), {"remark": whole["reduced"].iloc[0]})
            scales[key], full_budget = _measured(part, whole, Scale(**given), protocols.get(key[0]))
            parts.append(part.assign(reduced=str(scales[key]), full_budget=full_budget))
    if not parts:
        raise DelabError("no stored run has the chosen functions and dimensions")
    return pd.concat(parts).sort_index(), scales


def scale_key(part: pd.DataFrame) -> str:
    """Where a tidy table's `attrs["scales"]` has the numbers behind this part's `reduced`."""
    return "/".join(part.reindex(columns=["study", "experiment", "suite"]).iloc[0].astype(str))


def _choose(tidy: pd.DataFrame, functions: Any, dimensions: Any, runs: int | None) -> pd.Series:
    chosen = pd.Series(True, index=tidy.index)
    if functions is not None:
        chosen &= _among(tidy["function"], [function_name(f) for f in listed(functions)])
    if dimensions is not None:
        chosen &= _among(tidy["dim"], listed(dimensions)) | ~tidy["benchmark"].str.endswith("-D")
    if runs is not None:
        stored = tidy["run"].max()
        if type(runs) is not int or not 1 <= runs <= stored:
            raise DelabError(f"runs must be from 1 to the {stored} that are stored, not {runs!r}")
        chosen &= tidy["run"] <= runs
    return chosen


def _among(column: pd.Series, wanted: list[Any]) -> pd.Series:
    stored = column.unique().tolist()
    if missing := [value for value in wanted if value not in stored]:
        raise DelabError(f"no stored run has {column.name} {missing[0]!r}; there are {stored}")
    return column.isin(wanted)


def _measured(
    part: pd.DataFrame, whole: pd.DataFrame, given: Scale, protocol: Protocol | None
) -> tuple[Scale, bool]:
    """The scale of a `part`, against the largest known, and whether it has the full budget."""
    runs = max(whole["run"].max(), given.full("runs"))
    kept, full = given.counts.get("functions", (0, 0))
    functions = full if kept < full else whole["function"].nunique()  # params.yaml may name a few
    budget, full_budget = given.budget, given.budget == 1 and "budget" not in given.remark
    if protocol:
        suite = "" if _own(part).any() else part["suite"].iloc[0]
        runs = max(runs, protocol.runs)
        functions = max(functions, protocol.functions or SUITE_SIZES.get(suite, 0))
        usual = SUITE_BUDGETS.get((suite, part["dim"].iloc[0]), 10_000 * part["dim"])
        share = (part["max_evals"] / (protocol.max_evals or usual)).min()
        budget, full_budget = min(float(f"{share:.3g}"), 0.999) if share < 1 else 1, share == 1
    scale = given.having("runs", part.groupby(["function", "algorithm"]).size().min(), runs)
    scale = scale.having("functions", part["function"].nunique(), functions)
    return replace(scale, budget=budget), full_budget


def reduction(runs: pd.DataFrame | None) -> str:
    """What a table or figure of these runs has to say of its scale; empty at full scale."""
    texts = runs["reduced"].dropna().unique() if runs is not None and "reduced" in runs else []
    cuts = dict.fromkeys(cut for text in texts for cut in text.split(", ") if cut)
    return f"Reduced run: {', '.join(cuts)}." if cuts else ""


def staleness(runs: pd.DataFrame | None) -> str:
    return STALE if runs is not None and "stale" in runs and runs["stale"].any() else ""


class Caveats(NamedTuple):
    """The sentences that every table and figure of some runs carries, by their column in a CSV."""

    reduced: str
    stale: str
    caution: str

    @classmethod
    def of(cls, runs: pd.DataFrame | None) -> "Caveats":
        return cls(reduction(runs), staleness(runs), " ".join(cautions(runs)))

    def __str__(self) -> str:
        return " ".join(filter(None, self))


def caveats(runs: pd.DataFrame | None) -> str:
    return str(Caveats.of(runs))
