"""Load a study's tidy table, take a part of it, and say how it falls short of the protocol."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from delab.paths import checkout

SUITE_SIZES = {"cec2005": 25, "cec2013": 28, "cec2014": 30, "cec2017": 30}


@dataclass(frozen=True)
class Protocol:
    """The scale at which a paper ran one experiment, whatever params.yaml now asks for."""

    runs: int
    functions: int | None = None  # how many; by default the whole suite
    max_evals: int | None = None  # by default 10,000 D


def project_root() -> Path:
    """The nearest folder upwards that holds a params.yaml."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "params.yaml").exists():
            return folder
    raise ValueError(f"no params.yaml in {Path.cwd()} or above it")


def project_file(root: Path, relative: str) -> Path | None:
    """A file of the project, or else of the checkout, so that a scratch project needs no copy."""
    candidates = (folder / relative for folder in (root, checkout()) if folder)
    return next((path for path in candidates if path.exists()), None)


def load(study: str, params: Path) -> pd.DataFrame:
    """The tidy file of `delab collect`, or the store where that file is missing or outdated."""
    path = params.parent / "build" / "tidy" / f"{study}.parquet"
    sources = [params, *(params.parent / "data" / "runs").glob("*.parquet")]
    if path.exists() and all(path.stat().st_mtime >= file.stat().st_mtime for file in sources):
        return pd.read_parquet(path)
    from delab.studies.loading import load_runs

    return load_runs(study, params=params)


def listed(value: Any) -> list[Any]:
    """A list, also from a single value."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def function_name(function: int | str) -> str:
    text = str(function)
    return f"F{text.lstrip('fF')}" if re.fullmatch(r"[fF]?\d+", text) else text


def benchmark_name(suite: str, dim: int | str) -> str:
    """What one block of a table covers. The problems of CEC2011 each have their own dimension."""
    return suite.upper() if suite == "cec2011" else f"{suite.upper()}, {dim}-D"


def prepare(
    tidy: pd.DataFrame,
    protocols: Mapping[str, Protocol],
    functions: Any = None,
    dimensions: Any = None,
    runs: int | None = None,
) -> pd.DataFrame:
    """The chosen runs, with the columns `benchmark` and `full_budget`, and `reduced` completed."""
    tidy = tidy.reset_index(drop=True)
    tidy = tidy.assign(
        benchmark=list(map(benchmark_name, tidy["suite"], tidy["dim"])),
        label=list(map(_label, tidy["label"], tidy["algorithm"])),
        diagnostics=[json.loads(d) if isinstance(d, str) else d for d in tidy["diagnostics"]],
    )
    chosen = _choose(tidy, functions, dimensions, runs)
    parts = [
        _measured(whole[chosen[whole.index]], whole, protocols.get(experiment))
        for (experiment, _), whole in tidy.groupby(["experiment", "benchmark"], sort=False)
        if chosen[whole.index].any()
    ]
    if not parts:
        raise ValueError("no stored run has the chosen functions and dimensions")
    return pd.concat(parts).sort_index()


def _label(label: str, algorithm: str) -> str:
    """Options in the id go into the label, so that the points of a sweep can be told apart."""
    if "[" in label or "[" not in algorithm:
        return label
    name, *suffix = label.partition(" (reconstruction)")
    return "".join([name, algorithm[algorithm.index("[") :], *suffix])


def _choose(tidy: pd.DataFrame, functions: Any, dimensions: Any, runs: int | None) -> pd.Series:
    chosen = pd.Series(True, index=tidy.index)
    if functions is not None:
        chosen &= _among(tidy["function"], [function_name(f) for f in listed(functions)])
    if dimensions is not None:
        chosen &= _among(tidy["dim"], listed(dimensions)) | (tidy["suite"] == "cec2011")
    if runs is not None:
        stored = tidy["run"].max()
        if type(runs) is not int or not 1 <= runs <= stored:
            raise ValueError(f"runs must be from 1 to the {stored} that are stored, not {runs!r}")
        chosen &= tidy["run"] <= runs
    return chosen


def _among(column: pd.Series, wanted: list[Any]) -> pd.Series:
    stored = column.unique().tolist()
    if missing := [value for value in wanted if value not in stored]:
        raise ValueError(f"no stored run has {column.name} {missing[0]!r}; there are {stored}")
    return column.isin(wanted)


def _measured(part: pd.DataFrame, whole: pd.DataFrame, protocol: Protocol | None) -> pd.DataFrame:
    """`part` of one experiment on one benchmark, held against the largest scale known for it."""
    cuts = [cut for cut in whole["reduced"].iloc[0].split(", ") if cut]  # made by `limit`
    full = {"runs": whole["run"].max(), "functions": whole["function"].nunique()}
    for cut in list(cuts):
        if found := re.fullmatch(r"\d+ of (\d+) (runs|functions)", cut):
            full[found[2]] = int(found[1])
            cuts.remove(cut)
    full_budget = not any("budget" in cut for cut in cuts)
    if protocol:
        functions = protocol.functions or SUITE_SIZES.get(part["suite"].iloc[0], 0)
        full = {
            "runs": max(full["runs"], protocol.runs),
            "functions": max(full["functions"], functions),
        }
        share = (part["max_evals"] / (protocol.max_evals or 10_000 * part["dim"])).min()
        cuts = [cut for cut in cuts if "budget" not in cut]
        cuts += [f"{100 * share:.3g}% of the budget"] if share < 1 else []
        full_budget = share == 1
    have = {
        "runs": part.groupby(["function", "algorithm"]).size().min(),
        "functions": part["function"].nunique(),
    }
    short = [f"{have[what]} of {full[what]} {what}" for what in full if have[what] < full[what]]
    return part.assign(reduced=", ".join(short + cuts), full_budget=full_budget)


def reduction(runs: pd.DataFrame | None) -> str:
    """The sentence that a table or figure of these runs has to carry; empty at full scale."""
    texts = [] if runs is None else runs["reduced"].unique()
    cuts = dict.fromkeys(cut for text in texts for cut in text.split(", ") if cut)
    return f"Reduced run: {', '.join(cuts)}." if cuts else ""
