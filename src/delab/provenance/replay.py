"""Replaying a sample of the stored runs, to see that the code at hand still gives them."""

import json
import random
from collections import Counter
from collections.abc import Sequence

import numpy as np

from delab.execution.pool import Message, Pool, replies
from delab.execution.runner import check_stamp, fetch_data, name_of
from delab.store.cell import Cell
from delab.store.folder import Row
from delab.store.stock import Stock
from delab.studies.plan import Task
from delab.studies.project import Project

MAX_SAMPLE = 500
TOLERANCE = 1e-4
SIGNIFICANCE = 1e-4  # a sound store is rejected this rarely, by each of two tests

_RESULT = ["error", "feasible", "nfev", "hits", "trace_evals", "trace", "diagnostics"]


def same_result(one: Message, other: Message) -> bool:
    """Equal to the last bit. As text, because NaN does not equal itself."""
    return all(json.dumps(one[name]) == json.dumps(other[name]) for name in _RESULT)


def sample(cells: list[Cell], stock: Stock, seconds: float) -> list[tuple[Task, Row]]:
    """One run each of random cells, taking the algorithms in turn, until the time is spent."""
    chance = random.Random(0)
    stored = [cell for cell in {cell.key: cell for cell in cells}.values() if stock.current(cell)]
    chance.shuffle(stored)
    turns: Counter[str] = Counter()

    def turn(cell: Cell) -> int:
        turns[cell.stamp.method_code] += 1
        return turns[cell.stamp.method_code]

    chosen: list[tuple[Task, Row]] = []
    cost = stock.seconds(stored)
    for cell in sorted(stored, key=turn):
        if len(chosen) < MAX_SAMPLE and (cost[cell.key] <= seconds or not chosen):
            run, position = chance.choice(sorted(stock.current(cell).items()))
            [row] = stock.runs.slice(position, 1).to_pylist()
            chosen.append((Task(cell, run, row["detail"], cost[cell.key]), row))
            seconds -= cost[cell.key]
    return chosen


def _early(run: Message) -> float:
    """The error at 1% of the budget."""
    position = np.searchsorted(run["trace_evals"], run["trace_evals"][-1] // 100)
    return run["trace"][position]


def compare_across_machines(pairs: Sequence[tuple[Message, Message]]) -> tuple[str, list[str]]:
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


def verify(
    project: Project, cells: list[Cell], pool: Pool, seconds: float
) -> tuple[list[str], list[str]]:
    """The lines of a report, and the faults found."""
    chosen = sample(cells, Stock.of(project.store), seconds)
    if not chosen:
        raise ValueError("the store has no current run to replay; `delab run` computes them")
    fetch_data(task.cell for task, _ in chosen)
    requests = [
        ((task, row), project.request(task.cell.job, run=task.run, detail=task.detail))
        for task, row in chosen
    ]
    identical, foreign, faults = 0, [], []
    for (task, row), reply in replies(pool, requests):
        if "failure" in reply:
            faults.append(f"{name_of(task)} failed: {reply['failure']}")
            continue
        check_stamp(task.cell, reply)
        if reply["machine"] != row["machine"]:
            foreign.append((row, reply))
        elif same_result(row, reply):
            identical += 1
        else:
            errors = f"stored error {row['error']!r}, replayed {reply['error']!r}"
            faults.append(f"{name_of(task)} is not bit-identical ({errors})")
    methods = len({task.cell.stamp.method for task, _ in chosen})
    problems = len({task.cell.problem for task, _ in chosen})
    lines = [f"Replayed {len(chosen)} stored runs: {methods} methods on {problems} problems."]
    if local := len(chosen) - len(foreign):
        lines.append(f"{local} from a machine like this one: {identical} are bit-identical.")
    if foreign:
        summary, differences = compare_across_machines(foreign)
        lines.append(summary)
        faults += differences
    return lines, sorted(faults)
