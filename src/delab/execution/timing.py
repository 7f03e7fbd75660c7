"""Timing a user's code, of whose speed the store knows nothing until it has run."""

from contextlib import closing
from dataclasses import replace
from typing import Any

from delab.algorithms.methods import resolve
from delab.execution.pool import LocalPool, replies
from delab.execution.runner import fetch_data, request_for
from delab.store.cell import Cell
from delab.studies.project import Project

SHARE, GENERATIONS = 0.02, 5  # a trial run's budget is the larger of the two
MOST_TRIALS, MOST_SECONDS = 12, 10


def time_trials(project: Project, cells: list[Cell], workers: int) -> dict[tuple[Any, ...], float]:
    """The CPU seconds of one evaluation, by cell key, from a short run of each. None is stored."""
    if not (cells := cells[:MOST_TRIALS]):
        return {}
    fetch_data(cells)
    requests = []
    for cell in cells:
        job = cell.job
        least = GENERATIONS * resolve(job.method, job.options).build(job.dim).first_batch()
        budget = min(job.max_evals, max(least, int(SHARE * job.max_evals)))
        request = request_for(project, replace(job, max_evals=budget, detail=False))
        request["run_limit"] = MOST_SECONDS
        requests.append(((cell.key, budget), request))
    rates = {}
    with closing(LocalPool(min(workers, len(cells)))) as pool:
        for (key, budget), reply in replies(pool, requests):
            if "seconds" in reply or "run limit" in reply["failure"]:
                rates[key] = reply.get("seconds", MOST_SECONDS) / budget
    return rates
