"""Others' results, from the files in which their authors saved them. See docs/results.md."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from delab import problems
from delab.arrays import Floats
from delab.cautions import ROUNDING, ZERO
from delab.errors import DelabError
from delab.exchange.folders import Found, find_runs
from delab.exchange.records import LAYOUTS, Options, Run
from delab.exchange.words import MEANINGS

Columns = Mapping[str, str] | Sequence[str]

_CHOICES = {
    "numbering": ("official", "without-f2"),
    "bias": ("removed", "included"),
    "layout": tuple(LAYOUTS),
    "decimal": (".", ","),
}
_OVERSHOOT = 1.01  # many programs finish the generation in which the budget runs out


class Reading(NamedTuple):
    """The runs, and how they were understood."""

    runs: pd.DataFrame
    found: Found
    budget_source: str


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
    layout: str | None = None,
    columns: Columns | None = None,
    names: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """The runs in a text file, an Excel workbook or a MATLAB file, or in a folder of them.

    There is a row for each run, with `suite`, `function` ("F10"), `dim`, `max_evals`, `run`, the
    final `error`, and `trace` at `trace_evals`. Errors below 1e-8 become 0. On CEC2022
    there are also `nfev` and `evals_to_1e-08`, from the files' count of evaluations.

    What the files state is used, and what they leave open raises a DelabError that names the
    keyword which settles it:

    - `numbering` is "official", or "without-f2" if CEC2017's F3 is called 2.
    - `max_evals` is by default what the files state, or else the suite's.
    - `bias` is "removed" for errors, or "included" for function values.
    - `algorithm` chooses one of a table's algorithms, and `sheet` a sheet or a MATLAB variable.
    - `layout` says how the numbers lie, such as "runs-in-columns" or "functions-in-rows".
    - `columns` gives meanings by header, as in {"fbest": "error"}, or all of them in their order.
    - `names` chooses files and explains their names, as in "jSO_{function}_{dim}".
    - `decimal` is the decimal mark, "." or ",".
    """
    return read(
        path, suite, dim, numbering=numbering, max_evals=max_evals, bias=bias, algorithm=algorithm,
        layout=layout, columns=columns, names=names, sheet=sheet, decimal=decimal,
    ).runs  # fmt: skip


def read(path: str | Path, suite: str, dim: int | None, **keywords: Any) -> Reading:
    options = _options(suite, dim, keywords)
    try:
        found = find_runs(Path(path).expanduser(), options)
        cells = _by_problem(found.runs, options)
        if options.bias is None and not found.runs[0].stated.exported:
            _check_bias(cells)
        budgets = {
            dim: _budget([run for p in cells if p.dim == dim for run in cells[p]], dim, options)
            for dim in {problem.dim for problem in cells}
        }
        rows = [
            _row(problem, number, run, budgets[problem.dim][0], options)
            for problem, runs in cells.items()
            for number, run in enumerate(runs, 1)
        ]
    except DelabError as error:
        named = Path(path).is_file() and str(error).startswith(Path(path).name)
        cause = str(error).removeprefix(Path(path).name) if named else f": {error}"
        raise DelabError(f"{path}{cause}") from None
    frame = pd.DataFrame(rows)
    if any(run.feasible is not None for run in found.runs):
        frame["feasible"] = [run.feasible is not False for runs in cells.values() for run in runs]
    return Reading(frame, found, budgets[rows[0]["dim"]][1])


def _options(suite: str, dim: int | None, keywords: dict[str, Any]) -> Options:
    for name, choices in _CHOICES.items():
        if keywords[name] not in (None, *choices):
            raise DelabError(
                f"{name} must be {' or '.join(map(repr, choices))}, not {keywords[name]!r}"
            )
    max_evals, columns = keywords["max_evals"], keywords["columns"] or {}
    if max_evals is not None and not (1 <= max_evals <= 1e9 and max_evals % 1 == 0):
        raise DelabError(f"max_evals must be a whole number from 1 to 1e9, not {max_evals!r}")
    if isinstance(columns, str):  # as on the command line
        parts = [[word.strip() for word in part.rsplit("=", 1)] for part in columns.split(",")]
        pairs = all(len(part) == 2 for part in parts)
        columns = {a: b for a, b in parts} if pairs else ["=".join(part) for part in parts]
    for name in columns.values() if isinstance(columns, Mapping) else columns:
        if name not in MEANINGS:
            raise DelabError(
                f"a column cannot mean {name!r}. Give HEADER=MEANING, or a meaning for each column "
                f"in order; the meanings are {', '.join(MEANINGS)}"
            )
    family = problems.suite(suite if suite in problems.SUITES else suite.lower().replace(" ", ""))
    if keywords["numbering"] == "without-f2" and family.name != "cec2017":
        raise DelabError("only cec2017 has a numbering without F2")
    dim = family.dim_of(family.functions[0], dim) if family.dims else dim
    keywords["columns"] = columns
    return Options(family, dim, **keywords)


def _by_problem(runs: list[Run], options: Options) -> dict[_Problem, list[Run]]:
    family, known, first = options.suite, options.functions, runs[0]
    typed = {run.stated.function for run in runs}
    # The competition that took 1,000 checkpoints left F2 out.
    doubt = {"2", "29"} <= typed or (len(first.trace) in (1000, 1001) and typed != {"1"})
    settled = options.numbering or first.stated.exported or "30" in typed
    if doubt and not settled and family.name == "cec2017":
        raise DelabError(
            "there is no F30, so the numbering is ambiguous: give the option numbering as "
            "'without-f2' if 2 stands for F3, or as 'official'"
        )
    groups = defaultdict(list)
    for run in runs:
        if run.stated.function not in known:
            without = " without F2" if options.numbering == "without-f2" else ""
            raise DelabError(
                f"{run.source}: {family.name}{without} has no function "
                f"{str(run.stated.function)[:40]!r}; see the option suite"
            )
        groups[known[str(run.stated.function)], options.dim or run.stated.dim].append(run)
    order = sorted(groups, key=lambda key: (family.functions.index(key[0]), key[1] or 0))
    return {_problem(family, *key): groups[key] for key in order}


def _check_bias(cells: dict[_Problem, list[Run]]) -> None:
    """A value never lies below its bias. An error does on most functions, and seldom ends on it."""
    finals = {p: np.array([run.trace[-1] for run in runs]) for p, runs in cells.items() if p.f_opt}
    optima = {p: p.f_opt or 0.0 for p in finals}
    above = [p for p, f_opt in optima.items() if finals[p].min() > f_opt - 1e-6 * abs(f_opt)]
    biased = [p for p in finals if optima[p] > 0]
    suspects = [p for p in biased if p in above and np.median(finals[p]) < 1.05 * optima[p]]
    if {*biased} <= {*above} and len(biased) >= 5:
        suspects += biased
    if len(above) == len(finals):
        suspects += [p for p in above if cells[p][0].stated.values]
    for first in suspects[:1]:
        raise DelabError(
            f"{cells[first][0].source}: the bias seems to be left in: no run on {first.name} ends "
            f"below its optimum, {first.f_opt:g}. Give the option bias as 'included' to take it "
            "off, or as 'removed'"
        )


def _budget(runs: list[Run], dim: int, options: Options) -> tuple[int, str]:
    """The budget of the runs at one dimension, and where it comes from."""
    stated = {run.stated.budget: run.source for run in runs if run.stated.budget is not None}
    if options.max_evals:
        stated[int(options.max_evals)] = "the option max_evals"
    if len(stated) > 1:
        (low, one), (high, other), *_ = sorted(stated.items())
        raise DelabError(
            f"the budgets differ: {low:,} and {high:,} evaluations, by {one} and {other}"
        )
    counted = [(int(run.evals[-1]), run) for run in runs if run.evals is not None]
    ends = {run.end for run in runs if run.end and run.trace[-1] > ZERO}
    usual = options.suite.budget(dim)
    # Unsolved runs show the budget only if they end together, since some programs give up early.
    together = ends and max(ends) <= min(ends) * _OVERSHOOT
    if together or stated or any((run.end or 0) > usual for run in runs):
        counted += [(run.end, run) for run in runs if run.end]
    last, longest = max(counted, key=lambda each: each[0], default=(0, runs[0]))
    named = "10,000 D" if usual == 10_000 * dim else f"{usual:,}"
    # Runs that stop at the optimum, each in its own time, do not show the budget.
    solved = all(abs(run.trace[-1]) <= ZERO for _, run in counted)
    shown = counted and (
        last > usual or not solved or len({n for n, _ in counted}) == 1 < len(counted)
    )
    if stated:
        ((budget, source),) = stated.items()
        source = "as given" if options.max_evals else f"as {source} states"
    elif shown:
        budget = usual if usual / _OVERSHOOT <= last <= usual * _OVERSHOOT else last
        source = f"as the longest run ends at {last:,}"
    else:
        budget, source = usual, f"assumed to be {named}, as the files state none"
        for run in runs:
            number = run.stated.large_number
            if run.stated.generations or number not in (None, usual):
                says = "counts generations" if run.stated.generations else f"states {number:,}"
                raise DelabError(
                    f"{run.source} {says}, so the budget may not be {named}; "
                    "give it with the option max_evals"
                )
    if not 1 <= budget <= 1e9:
        raise DelabError(
            f"{longest.source}: the runs do not fit a budget of {budget:,} evaluations"
        )
    if last > budget * _OVERSHOOT:
        raise DelabError(
            f"the budgets differ: {budget:,} and {last:,} evaluations, which {longest.source} "
            "counts; correct the option max_evals, or ignore that column with the option columns"
        )
    return budget, source


def _row(problem: _Problem, number: int, run: Run, budget: int, options: Options) -> dict[str, Any]:
    trace, evals, bias, checkpoints = run.trace, run.evals, options.bias, options.suite.checkpoints
    if run.official and checkpoints:
        evals = np.array(checkpoints(problem.dim, budget))
    if evals is None and run.thousandths is not None:
        evals = run.thousandths * budget // 1000
    if evals is None:  # only the last record has a known place
        trace, evals = trace[-1:], np.array([budget])
    if evals[-1] < budget:  # it stopped early
        trace, evals = np.append(trace, trace[-1]), np.append(evals, budget)
    if evals[-1] > budget:
        kept = np.append(evals[:-1] < budget, True)
        trace, evals = trace[kept], np.minimum(evals[kept], budget)
    which = f"{run.source}: run {number} on {problem.name}"
    if problem.f_opt is not None:
        trace = trace - (problem.f_opt if bias == "included" else 0)
        # A user's f_opt may be a best-known value, which a run can beat.
        beaten = (bias or run.stated.exported) and not problems.is_built_in_suite(problem.suite)
        if trace[-1] < -ROUNDING and not beaten:
            hint = "'included' if these are function values" if bias != "included" else "'removed'"
            raise DelabError(
                f"{which} has the negative error {trace[-1]:g}; give the option bias as {hint}"
            )
        solved = trace <= ZERO if checkpoints else trace < ZERO  # 2022 has it written as 1e-8
        trace = np.where(solved & (trace >= -ROUNDING), 0.0, trace)
    if not np.isfinite(trace[-1]):
        raise DelabError(f"{which} ends at {trace[-1]}")
    return {
        "suite": problem.suite,
        "function": problem.name,
        "dim": problem.dim,
        "max_evals": budget,
        "run": number,
        "error": trace[-1],
        "trace_evals": np.maximum(1, evals).astype(np.int64),
        "trace": trace,
        **(_ending(run, evals, trace, budget) if checkpoints else {}),
    }


def _ending(run: Run, evals: Floats, trace: Floats, budget: int) -> dict[str, float]:
    """When a run ended, by which the competition of 2022 ranks equal errors."""
    end = run.end or budget
    if run.evals is not None and len(run.evals) == 1:  # a table with a row for each run
        end = int(run.evals[0])
    if trace[-1] == 0 and end >= budget:  # no count, or the budget in its place
        end = int(evals[np.argmax(trace == 0)])
    end = min(end, budget)
    return {"nfev": end, "evals_to_1e-08": end if trace[-1] == 0 else np.nan}
