"""The generation of differential evolution, for any variant under any frameworks."""

from dataclasses import dataclass, field

import numpy as np

from delab.algorithms.generation import generation_of, inherits, takes_part
from delab.algorithms.loop import Optimizer, Run, Search
from delab.algorithms.operators import repair  # so users' runs depend on all of these parts
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Framework, Trials, Variant


@dataclass
class Evolution(Optimizer):
    host: Variant
    frameworks: tuple[Framework, ...] = ()
    pop: Population | None = field(default=None, init=False)

    def search(self, run: Run) -> Search:
        host, frameworks = self.host, self.frameworks
        for framework in frameworks:
            host = framework.around(host)
        x = run.first_points(host.np)
        self.pop = pop = Population.of(run, x, (yield x), self.host.ties_win)
        host.start(pop)
        for framework in frameworks:
            framework.start(pop)

        host = host._behind_checks()
        generation = generation_of(host, pop, frameworks)
        before, after = generation.before, generation.after
        varying, learning = takes_part(frameworks, "vary"), takes_part(frameworks, "learn")
        reads_parents = self.host.reads_parents or any(each.reads_parents for each in frameworks)
        pauses = not inherits(host, "interlude", Variant)
        outcome = Outcome.awaited(host.np)  # overwritten in each generation
        all_tried, wanted = outcome.tried, None
        while True:
            plan, v, u = before()  # plan, prepare, mutate, confine and cross
            if len(v) != len(all_tried):
                outcome = Outcome.awaited(len(v))
                all_tried = outcome.tried
            if frameworks:
                trials = Trials(v, u, all_tried)
                for framework in varying:
                    framework.vary(host, pop, plan, trials)
                u, outcome.tried, wanted = trials.u, trials.tried, trials.wanted
                repair(host.repair, pop, plan.target, u)

            if wanted is None:
                fu = yield u
            else:
                fu = np.full(len(u), np.nan)
                fu[wanted] = yield u[wanted]
            if reads_parents:
                outcome.note_points(pop, plan.target, u, fu)

            after(plan, outcome, u, fu)  # select and learn
            for framework in learning:
                framework.learn(pop, u, fu, outcome)
            if pauses and (interlude := host.interlude(pop)) is not None:
                yield from interlude

    def first_batch(self) -> int:
        return self.host.np

    def diagnostics(self) -> dict[str, float]:
        parts: list[Variant | Framework] = [self.host, *self.frameworks]
        return {name: value for part in parts for name, value in part.diagnostics().items()}
