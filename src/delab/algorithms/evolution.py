"""The generation of differential evolution, for any variant under any frameworks."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.operators import repair
from delab.algorithms.population import Population
from delab.algorithms.variant import Framework, Trials, Variant
from delab.arrays import Bools


@dataclass
class Evolution(Optimizer):
    host: Variant
    frameworks: tuple[Framework, ...] = ()
    pop: Population | None = field(default=None, init=False)

    def search(self, run: Run) -> Search:
        host, frameworks = self.host, self.frameworks
        for framework in frameworks:
            host = framework.around(host)
        raw_mutants = any(framework.raw_mutants for framework in frameworks)
        x = run.first_points(host.np)
        self.pop = pop = Population.of(run, x, (yield x), self.host.ties_win)
        host.start(pop)
        for framework in frameworks:
            framework.start(pop)

        while True:
            plan = host.plan(pop)
            for framework in frameworks:
                framework.prepare(pop, plan)

            v = host.mutate(pop, plan)
            if not raw_mutants:
                host.confine(pop, plan, v)
            trials = Trials(v, host.cross(pop, plan, pop.x, v), _all_true(len(v)))
            if frameworks:
                for framework in frameworks:
                    framework.vary(host, pop, plan, trials)
                repair(host.repair, pop, plan.target, trials.u)

            if trials.wanted is None:
                fu = yield trials.u
            else:
                fu = np.full(len(trials.u), np.nan)
                fu[trials.wanted] = yield trials.u[trials.wanted]
            outcome = pop.select(trials.u, fu, plan.target, trials.tried)

            host.learn(pop, plan, outcome)
            for framework in frameworks:
                framework.learn(pop, trials.u, fu, outcome)
            if (interlude := host.interlude(pop)) is not None:
                yield from interlude

    def first_batch(self) -> int:
        return self.host.np

    def diagnostics(self) -> dict[str, float]:
        parts: list[Variant | Framework] = [self.host, *self.frameworks]
        return {name: value for part in parts for name, value in part.diagnostics().items()}


@cache
def _all_true(count: int) -> Bools:
    """Shared between generations, so never written to."""
    return np.ones(count, np.bool_)
