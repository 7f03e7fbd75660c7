"""The steps that DE, JADE and their descendants share. A subclass may override any of them."""

import numpy as np

from delab.algorithms.archive import Archive
from delab.algorithms.mutation import PBEST, R1, R2, current_to_pbest, draw_difference
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Plan, Variant
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


class Stepwise(Variant):
    """One trial for each individual, in a population that may shrink."""

    any_size = True

    def plan(self, pop: Population) -> Plan:
        return Plan(pop.everyone, *self.draw_parameters(pop))

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        if pop.resizable and (size := self.size(pop)) < len(pop.f):
            self.shrink(pop, size)

    def draw_parameters(self, pop: Population) -> tuple[Floats, Floats]:
        """For each individual, an F and a CR."""
        raise NotImplementedError

    def size(self, pop: Population) -> int:
        """The population's size for the next generation. It cannot grow."""
        return pop.f.size

    def shrink(self, pop: Population, size: int) -> None:
        """Drop the worst individuals."""
        pop.keep(pop.f.argsort()[:size])


class CurrentToPBest(Stepwise):
    """v = x + F_best (x_pbest - x) + F (x_r1 - x_r2), where x_r2 may be an archived parent."""

    archive_rate: float
    _drawn_r1 = b""

    def start(self, pop: Population) -> None:
        self.archive = Archive(round(self.archive_rate * self.np), pop.run.dim)

    def plan(self, pop: Population) -> Plan:
        F, CR = self.draw_parameters(pop)
        return Plan(pop.everyone, F, CR, self.pbest_factor(pop, F))

    def mutate(self, pop: Population, plan: Plan) -> Floats:
        kind, x, r, pbest = type(self), pop.x, pop.donors, self.pick_pbest(pop)
        draw = kind.pick_r1 is CurrentToPBest.pick_r1 and kind.pick_r2 is CurrentToPBest.pick_r2
        if not draw:
            r1 = self.pick_r1(pop)
            r[:, R1], r[:, R2] = r1, self.pick_r2(pop, r1)
        archive, F_best = self.archive, plan.F if plan.F_best is None else plan.F_best
        return _mutate(
            pop.run.stream, x, r, pbest, draw, archive.rows, archive.size, F_best, plan.F,
            np.empty(x.shape),
        )  # fmt: skip

    def learn(self, pop: Population, plan: Plan, outcome: Outcome) -> None:
        self.update_archive(pop)
        self.update_memory(pop, plan, self.weights(pop, plan, outcome))
        super().learn(pop, plan, outcome)

    def pbest_factor(self, pop: Population, F: Floats) -> Floats:
        """For each individual, the factor of its step towards the p-best."""
        return F

    def pick_pbest(self, pop: Population) -> Ints:
        """For each individual, the index of the good one towards which it moves."""
        raise NotImplementedError

    def pick_r1(self, pop: Population) -> Ints:
        """For each individual, the index of its first donor."""
        # Each r2 is drawn straight after its r1, and waits for `pick_r2`.
        draw_difference(pop.run.stream, pop.donors, self.archive.size, False)
        r1 = pop.donors[:, R1].copy()
        self._drawn_r1 = r1.tobytes()
        return r1

    def pick_r2(self, pop: Population, r1: Ints) -> Ints:
        """For each individual, its second donor. From len(pop) on, an index is the archive's."""
        if r1.tobytes() != self._drawn_r1:
            pop.donors[:, R1] = r1
            draw_difference(pop.run.stream, pop.donors, self.archive.size, True)
        self._drawn_r1 = b""
        return pop.donors[:, R2].copy()

    def update_archive(self, pop: Population) -> None:
        """Archive the parents that were just beaten."""
        raise NotImplementedError

    def weights(self, pop: Population, plan: Plan, outcome: Outcome) -> Floats:
        """For each trial, its weight in the memory's means. Only successes count."""
        raise NotImplementedError

    def update_memory(self, pop: Population, plan: Plan, weights: Floats) -> None:
        """Learn from the plan's F and CR. A trial that failed has the weight 0."""
        raise NotImplementedError

    def shrink(self, pop: Population, size: int) -> None:
        """Drop the worst individuals, and shrink the archive in proportion."""
        super().shrink(pop, size)
        self.archive.resize(int(self.archive_rate * size))


@in_place
def _mutate(
    stream: Stream, x: Floats, r: Ints, pbest: Ints, draw: bool, archive: Floats, archived: int,
    F_best: Floats, F: Floats, v: Floats,
) -> Floats:  # fmt: skip
    """With `draw`, this one call also does the work of `pick_r1` and `pick_r2`."""
    for i in range(len(x)):
        r[i, PBEST] = pbest[i]
    if draw:
        draw_difference(stream, r, archived, False)
    current_to_pbest(x, r, archive, F_best, F, v)
    return v
