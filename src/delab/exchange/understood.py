"""What a reading understood, for its user to check."""

import re
from collections.abc import Iterable, Iterator

from delab.cautions import ZERO
from delab.exchange.records import LAYOUTS, rises
from delab.exchange.results import Reading


def _some(items: Iterable[object], most: int = 5) -> str:
    texts = [str(item) for item in dict.fromkeys(items)]
    more = f" and {len(texts) - most:,} more" if texts[most:] else ""
    return ", ".join(texts[:most]) + more


def _span(counts: Iterable[int]) -> str:
    low, *rest = sorted({*counts})
    return f"{low:,} to {rest[-1]:,}" if rest else f"{low:,}"


def _remarks(reading: Reading) -> Iterator[str]:
    runs, suite = reading.found.runs, reading.runs["suite"].iloc[0]
    if rising := sum(rises(run.trace).any() for run in runs):
        yield f"The error rises within {rising:,} runs; the last record is the final error."
    unplaced = (run for run in runs if run.evals is None and run.thousandths is None)
    if any(len(run.trace) > 1 and not run.official for run in unplaced):
        yield "The evaluations of the records are unknown, so only the final errors are kept."
    budget = reading.runs["max_evals"].min()
    ends = [run.evals[-1] for run in runs if run.evals is not None and run.trace[-1] > ZERO]
    ends += [run.end for run in runs if run.end and run.trace[-1] > ZERO]
    early = (run for run in runs if run.official and run.trace[-2] <= ZERO)
    if untimed := sum((run.end or budget) >= budget for run in early):
        yield (
            f"Row 17 does not say when {untimed:,} runs were solved, so they count as solved at "
            "their first checkpoint of 1e-8 or less."
        )
    if short := sum(end < 0.99 * budget for end in ends):
        yield f"{short:,} unsolved runs end before the budget, the first at {min(ends):,.0f}."
    years = {year for run in runs for year in re.findall(r"(?i)cec\W?(20\d\d)", run.source)}
    if others := sorted(year for year in years if f"cec{year}" != suite):
        yield f"The names mention CEC{others[0]}, but the runs are taken as {suite}."


def describe(reading: Reading) -> str:
    frame, found = reading.runs, reading.found
    cells = frame.groupby(["function", "dim"], sort=False)["error"]
    layouts = (
        "a file for each run" if run.stated.run is not None else LAYOUTS[run.layout]
        for run in found.runs
    )
    stated = any(run.stated.dim for run in found.runs)
    lines = {
        "Read": _some((run.source for run in found.runs), 3),
        "Passed over": _some(found.passed_over),
        "Layout": f"{_some(layouts)}; records of a run: {_span(len(r.trace) for r in found.runs)}",
        "Dimension": _some(frame["dim"]) + (", as the files state" if stated else ", as given"),
        "Also there": _some(f"D = {dim}" for dim in sorted(found.other_dims)),
        "Budget": f"{_span(frame['max_evals'])} evaluations, {reading.budget_source}",
        "Runs": f"{_span(cells.size())} on each of {_some(frame['function'], 30)}",
        "Mean errors": _some(f"{key[0]} {mean:.6g}" for key, mean in cells.mean().items()),
    }
    told = [f"{name + ':':<13}{text}" for name, text in lines.items() if text]
    return "\n".join([*told, *_remarks(reading)])
