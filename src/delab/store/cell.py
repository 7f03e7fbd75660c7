"""What is asked of the store: one method on one problem, a number of times."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from delab.experiments.measure import Job


class Stamp(NamedTuple):
    method: str
    method_code: str
    problem_code: str


@dataclass(frozen=True)
class Cell:
    study: str
    experiment: str
    algorithm: str
    label: str
    settings: str
    grid: str
    kind: str
    reduced: str
    runs: int
    job: Job
    stamp: Stamp

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """What cells that share their runs have in common: the values of `folder.CELL`."""
        job = self.job
        start = json.dumps(job.start) if job.start else ""
        problem = (job.suite, str(job.function), job.dim)
        return (self.stamp.method, *problem, job.max_evals, start, job.seed)

    @property
    def function(self) -> str:
        function = self.job.function
        return function if isinstance(function, str) else f"F{function}"

    @property
    def problem(self) -> str:
        return f"{self.job.suite} {self.function} D={self.job.dim}"
