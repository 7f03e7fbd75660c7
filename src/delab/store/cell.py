"""What is asked of the store: one method on one problem, a number of times."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pyarrow as pa

from delab.scale import Scale
from delab.store.identity import anonymous
from delab.store.job import Job
from delab.store.versions import Stamp

NO_STAMP = Stamp("", "")


@dataclass(frozen=True)
class Cell:
    method: str  # its identity in the store
    job: Job
    runs: int
    stamp: Stamp = NO_STAMP  # that today's code would give its runs
    study: str = ""
    experiment: str = ""
    algorithm: str = ""
    label: str = ""
    label_is_given: bool = False  # in params.yaml, so that it is printed as it stands
    title: str = ""  # of the experiment
    base: str = ""  # the algorithm of the experiment that a user's own derives from
    settings: str = "{}"
    grid: str = "{}"
    kind: str = ""
    scale: Scale = field(default_factory=Scale, compare=False)  # of the experiment, as limited
    former: str = ""  # the method that its id meant in an earlier release, if another
    imported: pa.Table | None = field(default=None, compare=False, repr=False)  # others' runs

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """What cells that share their runs have in common: the values of `folder.CELL`."""
        job = self.job
        start = json.dumps(job.start) if job.start else ""
        return (self.method, job.suite, str(job.function), job.dim, job.max_evals, start, job.seed)

    @cached_property
    def name(self) -> str:
        """The key, in words."""
        job = self.job
        start = f" start={self.key[5]}" if job.start else ""
        return (
            f"{anonymous(self.method)} {self.problem} evals={job.max_evals}{start} seed={job.seed}"
        )

    @property
    def function(self) -> str:
        function = self.job.function
        return function if isinstance(function, str) else f"F{function}"

    @property
    def problem(self) -> str:
        return f"{self.job.suite} {self.function} D={self.job.dim}"
