"""Others' results, from the files in which their authors saved them. See docs/results.md."""

from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from delab import problems
from delab.errors import DelabError
from delab.exchange.competition import THOUSANDTHS, ZERO, read_set
from delab.exchange.long_table import header, read_long

MAX_FILES = 5_000  # in the folder
MAX_BYTES = 100_000_000  # of those that may hold results
_SUFFIXES = {"", ".txt", ".dat", ".csv", ".tsv", ".out", ".res", ".mat"}
_CHOICES = {"numbering": ("official", "without-f2"), "bias": ("removed", "included")}


class _Problem(NamedTuple):
    suite: str
    name: str
    dim: int
    f_opt: float | None


def _problem(family: problems.Suite, function: Any, dim: int | None) -> _Problem:
    """Where the optimum follows a rule, this needs neither the CEC data nor a compiler."""
    if family.name == "cec2013":
        f_opt = 100.0 * (function - 15 + (function >= 15))
    elif family.name in ("cec2014", "cec2017"):
        f_opt = 100.0 * function
    else:
        f_opt = problems.problem(family.name, function, dim).f_opt
    name = function if isinstance(function, str) else f"F{function}"
    return _Problem(family.name, name, family.dim_of(function, dim), f_opt)


def read_results(
    path: str | Path,
    suite: str,
    dim: int | None = None,
    *,
    numbering: str | None = None,
    max_evals: int | None = None,
    bias: str | None = None,
    algorithm: str | None = None,
) -> pd.DataFrame:
    """The runs in a folder of competition files, in one such file, or in a long table.

    There is a row for each run, with `suite`, `function` ("F10"), `dim`, `max_evals`, `run`, the
    final `error`, and `trace` at `trace_evals`. Errors below 1e-8 become 0.

    The keywords settle what the files leave open. `numbering` is "official", or "without-f2" if
    CEC2017's F3 is called 2. `max_evals` is by default what the files state, or else 10,000 D.
    `bias` is "removed" for errors, or "included" for function values. `algorithm` chooses one
    of a long table. Raises DelabError with the cause where a set is ambiguous or damaged.
    """
    for name, value in {"numbering": numbering, "bias": bias}.items():
        if value not in (None, *_CHOICES[name]):
            raise DelabError(f"{name} must be {' or '.join(_CHOICES[name])}, not {value!r}")
    if max_evals is not None and not (1 <= max_evals <= 1e9 and max_evals % 1 == 0):
        raise DelabError(f"max_evals must be a whole number from 1 to 1e9, not {max_evals!r}")
    family = problems.suite(suite if suite in problems.SUITES else suite.lower().replace(" ", ""))
    dim = family.dim_of(family.functions[0], dim) if family.dims else dim
    try:
        runs = _read(Path(path).expanduser(), family, dim, algorithm)
        runs["function"] = _functions(runs, family, numbering)
        groups = dict(list(runs.groupby("function", sort=False)))
        chosen = {_problem(family, f, dim): groups[f] for f in family.functions if f in groups}
        if bias is None:
            _check_bias({p: each["trace"].str[-1].to_numpy(float) for p, each in chosen.items()})
        stated = _budget(runs, max_evals)
        rows = [
            _row(problem, number, run, stated or 10_000 * problem.dim, bias)
            for problem, each in chosen.items()
            for number, run in enumerate(each.to_dict("records"), 1)
        ]
    except ValueError as error:
        raise DelabError(f"{path}: {error}") from None
    return pd.DataFrame(rows)


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise DelabError("there is no such file or folder")
    found = list(islice(path.iterdir(), MAX_FILES + 1)) if path.is_dir() else [path]
    if len(found) > MAX_FILES:
        raise DelabError(f"it holds more than the limit of {MAX_FILES:,} files")
    if path.is_dir():
        found = [each for each in found if not each.name.startswith((".", "~$", "__MACOSX"))]
        if len(found) == 1 and found[0].is_dir() and not found[0].is_symlink():
            return _files(found[0])  # as archives unpack
        found = [each for each in found if each.suffix.lower() in _SUFFIXES]
    elif path.suffix.lower() in (".xls", ".xlsx", ".ods", ".zip", ".gz", ".rar"):
        raise DelabError("unpack an archive first, and save a workbook as CSV")
    files = sorted(filter(Path.is_file, found))
    if sum(file.stat().st_size for file in files) > MAX_BYTES:
        raise DelabError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    return files


def _read(path: Path, family: problems.Suite, dim: Any, algorithm: str | None) -> pd.DataFrame:
    files = _files(path)
    tables = [file for file in files if file.suffix.lower() != ".mat" and header(file)]
    if found := read_set(sorted({*files} - {*tables}), family, dim):
        rows = [(str(f), run, each.evals) for f, each in found.items() for run in each.errors]
        runs = pd.DataFrame(rows, columns=["function", "trace", "trace_evals"])
        return runs.assign(max_evals=[np.nan if e is None else e[-1] for *_, e in rows])
    if len(tables) > 1:
        raise DelabError(f"{tables[0].name} and {tables[1].name} are both tables; name one")
    if not tables:
        raise DelabError(
            f"found no results at D = {dim}: no file named like name_10_{dim}.txt or "
            f"name_F10_D{dim}.txt, and no table with the columns function, run and error"
        )
    return read_long(tables[0], family.name, dim, algorithm)


def _functions(runs: pd.DataFrame, family: problems.Suite, numbering: str | None) -> list[Any]:
    known = {str(function).lower(): function for function in family.functions}
    typed = set(runs["function"])
    if numbering == "without-f2":
        if family.name != "cec2017":
            raise DelabError("only cec2017 has a numbering without F2")
        known = {str(k): k + (k > 1) for k in range(1, 30)}
    # The competition that took 1,000 checkpoints left F2 out.
    doubt = {"2", "29"} <= typed or (len(runs["trace"].iloc[0]) in (1000, 1001) and typed != {"1"})
    if doubt and not numbering and family.name == "cec2017" and "30" not in typed:
        raise DelabError(
            "there is no F30, so the numbering is ambiguous: give the option numbering as "
            "'without-f2' if 2 stands for F3, or as 'official'"
        )
    if unknown := sorted(typed - known.keys()):
        without = " without F2" * (numbering == "without-f2")
        raise DelabError(f"{family.name}{without} has no function {unknown[0][:40]!r}")
    return [known[name] for name in runs["function"]]


def _check_bias(finals: dict[_Problem, Any]) -> None:
    """A value never lies below its bias. An error does on most functions, and seldom ends on it."""
    biased = {p: ends / p.f_opt for p, ends in finals.items() if p.f_opt and p.f_opt > 0}
    above = [p for p, ratios in biased.items() if ratios.min() > 1 - 1e-6]
    close = [p for p in above if np.median(biased[p]) < 1.05]
    if suspects := close or (above if len(above) == len(biased) >= 5 else []):
        first = suspects[0]
        raise DelabError(
            f"the bias seems to be left in: no run on {first.name} ends below its optimum, "
            f"{first.f_opt:g}. Give the option bias as 'included' to take it off, or as 'removed'"
        )


def _budget(runs: pd.DataFrame, given: int | None) -> int | None:
    stated = set(runs["max_evals"].dropna()) if "max_evals" in runs else set()
    if len(budgets := sorted(stated | ({given} if given else set()))) > 1:
        raise DelabError(f"the budgets differ: {budgets[0]:,.0f} and {budgets[1]:,.0f} evaluations")
    lasts = [evals[-1] for evals in runs.get("trace_evals", []) if evals is not None]
    budget = budgets[0] if budgets else max(lasts, default=None)
    if budget is not None and not max([1, *lasts]) <= budget <= 1e9:
        raise DelabError(f"the runs do not fit a budget of {budget:,.0f} evaluations")
    return budget and int(budget)


def _row(
    problem: _Problem, number: int, run: dict[Any, Any], budget: int, bias: str | None
) -> dict[str, Any]:
    trace, evals = run["trace"], run.get("trace_evals")
    if evals is None:
        evals = THOUSANDTHS[len(trace)] * budget // 1000
    if evals[-1] < budget:  # it stopped early
        trace, evals = np.append(trace, trace[-1]), np.append(evals, budget)
    if problem.f_opt is not None:
        trace = trace - problem.f_opt * (bias == "included")
        if trace[-1] < -1e-6:
            hint = "; if the bias is left in, give the option bias as 'included'"
            cause = f"run {number} on {problem.name} has the negative error {trace[-1]:g}"
            raise DelabError(cause + hint * (bias != "included"))
        trace = np.where(trace < ZERO, 0.0, trace)
    if not np.isfinite(trace[-1]):
        raise DelabError(f"run {number} on {problem.name} ends at {trace[-1]}")
    return {
        "suite": problem.suite,
        "function": problem.name,
        "dim": problem.dim,
        "max_evals": budget,
        "run": number,
        "error": trace[-1],
        "trace_evals": np.maximum(1, evals).astype(np.int64),
        "trace": trace,
    }
