"""Replaying a sample of the stored runs, to see that the code at hand still gives them."""

import json
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from delab.store.cell import Cell
from delab.store.folder import Row
from delab.store.index import RunIndex

Result = Mapping[str, Any]  # a stored row, or a worker's reply

MAX_SAMPLE = 500
TOLERANCE = 1e-4
SIGNIFICANCE = 1e-4  # a sound store is rejected this rarely, by each of two tests

_RESULT = ["error", "feasible", "nfev", "hits", "trace_evals", "trace", "diagnostics"]


def same_result(one: Result, other: Result) -> bool:
    """Equal to the last bit. As text, because NaN does not equal itself."""
    return all(json.dumps(one[name]) == json.dumps(other[name]) for name in _RESULT)


def sample(cells: list[Cell], index: RunIndex, seconds: float) -> list[tuple[Cell, Row]]:
    """One run each of random cells, taking the algorithms in turn, until the time is spent."""
    chance = random.Random(0)
    stored = [cell for cell in {cell.key: cell for cell in cells}.values() if index.current(cell)]
    chance.shuffle(stored)
    turns: Counter[str] = Counter()

    def turn(cell: Cell) -> int:
        turns[cell.stamp.method_code] += 1
        return turns[cell.stamp.method_code]

    chosen: list[tuple[Cell, Row]] = []
    cost = index.seconds(stored)
    for cell in sorted(stored, key=turn):
        if len(chosen) < MAX_SAMPLE and (cost[cell.key] <= seconds or not chosen):
            _, position = chance.choice(sorted(index.current(cell).items()))
            [row] = index.runs.slice(position, 1).to_pylist()
            chosen.append((cell, row))
            seconds -= cost[cell.key]
    return chosen


def _early(run: Result) -> float:
    """The error at 1% of the budget."""
    position = np.searchsorted(run["trace_evals"], run["trace_evals"][-1] // 100)
    return run["trace"][position]


def compare_across_machines(pairs: Sequence[tuple[Result, Result]]) -> tuple[str, list[str]]:
    """A summary and the faults, for stored runs and their replays on another CPU or library.

    A last digit can grow until the two runs are strangers, within a generation where an
    eigenbasis is used. So single runs may part, but neither side may be better as a rule.
    """
    from scipy.stats import binomtest

    values = np.array([[(r["trace"][0], _early(r), r["error"]) for r in pair] for pair in pairs])
    stored, replayed = values[:, 0], values[:, 1]
    close = np.isclose(stored, replayed, rtol=TOLERANCE, atol=1e-8, equal_nan=True)
    first, early, final = close.sum(axis=0)
    faults = []
    if first < len(pairs) / 2:
        faults.append(f"only {first} of {len(pairs)} runs agree on their very first evaluation")
    for column, moment in [(1, "at 1% of the budget"), (2, "at the end")]:
        apart = ~close[:, column]
        better, count = int((replayed < stored)[apart, column].sum()), int(apart.sum())
        if count and binomtest(better, count).pvalue < SIGNIFICANCE:
            faults.append(f"{moment} the replay is better in {better} of {count} runs that differ")
    summary = (
        f"{len(pairs)} from another machine: within {TOLERANCE:g}, {first} agree on the first "
        f"evaluation, {early} at 1% of the budget and {final} at the end."
    )
    return summary, faults


def judge(chosen: list[tuple[Cell, Row]], made: Sequence[Result]) -> tuple[list[str], list[str]]:
    """The lines of a report, and the faults found."""
    identical, elsewhere, faults = 0, [], []
    for (cell, row), reply in zip(chosen, made, strict=True):
        name = f"run {row['run']} of {cell.algorithm} on {cell.problem}"
        if "failure" in reply:
            faults.append(f"{name} failed: {reply['failure']}")
            continue
        if reply["machine"] != row["machine"]:
            elsewhere.append((row, reply))
        elif same_result(row, reply):
            identical += 1
        else:
            errors = f"stored error {row['error']!r}, replayed {reply['error']!r}"
            faults.append(f"{name} is not bit-identical ({errors})")
    methods = len({cell.method for cell, _ in chosen})
    problems = len({cell.problem for cell, _ in chosen})
    lines = [f"Replayed {len(chosen)} stored runs: {methods} methods on {problems} problems."]
    if local := len(chosen) - len(elsewhere):
        lines.append(f"{local} from a machine like this one: {identical} are bit-identical.")
    if elsewhere:
        summary, differences = compare_across_machines(elsewhere)
        lines.append(summary)
        faults += differences
    return lines, sorted(faults)
