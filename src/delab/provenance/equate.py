"""Showing that changed code behaves as the old did, so that its stored runs stay valid.

A sample of the stale runs is made again. Each is held against a run of the old code on this
machine, where git has that code, and otherwise against what is stored.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from delab.provenance.replay import TOLERANCE, Compute, Result, check_made_by, same_result
from delab.store.cell import Cell, Stamp
from delab.store.folder import Equivalence
from delab.store.measure import Job
from delab.store.stock import Stock

MAX_SAMPLE = 2_000
SECOND_LOOK = 8  # runs of each method that seems untouched by an edit which changed another

Verdict = Literal["same", "differs", "fails", "cannot tell"]


class Trial(NamedTuple):
    """A stale run, and the stamp of the code that made it."""

    cell: Cell
    old: Stamp
    run: int
    row: int

    @property
    def method(self) -> Equivalence:
        return self.cell.stamp.method, self.old.method_code, self.cell.stamp.method_code

    @property
    def problem(self) -> Equivalence:
        return self.cell.problem, self.old.problem_code, self.cell.stamp.problem_code


class Finding(NamedTuple):
    trial: Trial
    verdict: Verdict
    detail: str = ""


@dataclass
class Revision:
    """Old code that can be run, and its stamp for each of the present ones."""

    compute: Compute
    stamps: dict[Stamp, Stamp]

    def made(self, trial: Trial, stock: Stock) -> bool:
        stamp = self.stamps.get(trial.cell.stamp)
        return bool(stamp and any(trial.row in b.rows for b in stock.made_by(trial.cell, stamp)))


def stale_runs(cells: list[Cell], stock: Stock) -> list[list[Trial]]:
    """By cell and by the code that made them. A digest that is still good counts as today's."""
    found = []
    for cell in cells:
        if not (stale := stock.stale(cell)):
            continue
        now, (methods, problems) = cell.stamp, stock.accepted(cell, cell.stamp)
        for batch in stock.batches(cell):
            old = Stamp(
                now.method,
                now.method_code if batch.method_code in methods else batch.method_code,
                now.problem_code if batch.problem_code in problems else batch.problem_code,
            )
            pairs = zip(batch.runs, batch.rows, strict=True)
            found.append([Trial(cell, old, run, row) for run, row in pairs if run in stale])
    return list(filter(None, found))


def _in_turn(groups: list[list[Trial]]) -> Iterator[Trial]:
    """A random run of each cell, then a second of each, and so on."""
    chance = random.Random(0)
    groups = [chance.sample(group, len(group)) for group in chance.sample(groups, len(groups))]
    for turn in range(max(map(len, groups), default=0)):
        yield from (group[turn] for group in groups if turn < len(group))


def _sample(trials: list[Trial], cost: Callable[[Trial], float], seconds: float) -> list[Trial]:
    """Every method, suite, changed problem, budget and initial range; then more, for `seconds`."""
    covered: set[Any] = set()
    chosen = {}
    for at_least in (2, 1):
        for trial in trials:
            job = trial.cell.job
            traits = {trial.method, job.suite, job.start, job.max_evals}
            traits |= {trial.problem} if trial.problem[1] != trial.problem[2] else set()
            if len(traits - covered) >= at_least:
                covered |= traits
                chosen[trial.row] = trial
    seconds -= sum(map(cost, chosen.values()))
    for trial in trials:
        if trial.row not in chosen and cost(trial) <= seconds and len(chosen) < MAX_SAMPLE:
            chosen[trial.row] = trial
            seconds -= cost(trial)
    return list(chosen.values())


def _judge(trial: Trial, before: Result, after: Result) -> Finding:
    if "failure" in after:
        return Finding(trial, "fails", after["failure"])
    if "failure" in before:
        return Finding(trial, "cannot tell", f"the old code fails: {before['failure']}")
    if same_result(before, after):
        return Finding(trial, "same")
    first = before["trace"][0], after["trace"][0]
    if before["machine"] == after["machine"] or not np.isclose(*first, TOLERANCE, equal_nan=True):
        return Finding(trial, "differs")
    machines = f"stored on {before['machine']}; replayed on {after['machine']}"
    return Finding(trial, "cannot tell", f"the machines differ too much ({machines})")


def _compare(
    trials: list[Trial], stock: Stock, now: Compute, old: Revision | None
) -> list[Finding]:
    stored = stock.runs.take([trial.row for trial in trials]).to_pylist() if trials else []
    before: dict[int, Result] = dict(enumerate(stored))
    live = {i for i, trial in enumerate(trials) if old and old.made(trial, stock)}
    jobs: dict[int, Job] = {
        i: replace(trial.cell.job, run=trial.run, detail=i in live or before[i]["detail"])
        for i, trial in enumerate(trials)
    }
    if old and live:
        before |= old.compute({i: jobs[i] for i in sorted(live)})
    after = now(jobs)
    for i, trial in enumerate(trials):
        check_made_by(trial.cell, after[i])
    return [_judge(trial, before[i], after[i]) for i, trial in enumerate(trials)]


def compare(
    groups: list[list[Trial]], stock: Stock, now: Compute, old: Revision | None, seconds: float
) -> list[Finding]:
    trials = list(_in_turn(groups))
    cost = stock.seconds(group[0].cell for group in groups)
    findings = _compare(_sample(trials, lambda t: cost[t.cell.key], seconds), stock, now, old)
    if any(finding.verdict == "differs" for finding in findings):
        kept, seen = set(proven(findings)), {finding.trial.row for finding in findings}
        counts = Counter(finding.trial.method for finding in findings)
        more = []
        for trial in trials:
            if (
                trial.method in kept
                and trial.row not in seen
                and counts[trial.method] < SECOND_LOOK
            ):
                counts[trial.method] += 1
                more.append(trial)
        findings += _compare(more, stock, now, old)
    return findings


def proven(findings: list[Finding]) -> list[Equivalence]:
    """A method needs all its sampled runs to be the same. So does a problem, except that where
    a method's code changed too, a difference counts against the method."""
    alike: dict[Equivalence, list[bool]] = defaultdict(list)
    for trial, verdict, _ in findings:
        same = verdict == "same"
        alike[trial.method].append(same)
        if same or trial.method[1] == trial.method[2]:
            alike[trial.problem].append(same)
    return sorted(pair for pair, each in alike.items() if pair[1] != pair[2] and all(each))
