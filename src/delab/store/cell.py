"""What is asked of the store: one method on one problem, a number of times."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from delab.store.measure import Job

if TYPE_CHECKING:  # a worker is 20 MB smaller without it
    import pyarrow as pa


class Stamp(NamedTuple):
    method: str
    method_code: str
    problem_code: str

    @classmethod
    def of(cls, reply: Mapping[str, Any]) -> "Stamp":
        return cls(*(reply.get(name, "") for name in cls._fields))


@cache
def anonymous(method: str) -> str:
    """A method's identity less the name of a plugin's class, which its id makes needless."""
    return re.sub(r"^([^\[:]+:)\w+", r"\1", method)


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
    former: str = ""  # the method that its id meant in an earlier release, if another
    imported: "pa.Table | None" = field(default=None, compare=False, repr=False)  # others' runs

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
