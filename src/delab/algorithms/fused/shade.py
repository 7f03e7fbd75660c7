"""SHADE's generation in two calls."""

from delab.algorithms.archive import overwritten
from delab.algorithms.fused.steps import FusedCurrentToPBest, finish, pulled
from delab.algorithms.generation import ALL, PBEST, PLAN, Brood, Words
from delab.algorithms.population import Outcome, select
from delab.algorithms.variant import Plan
from delab.algorithms.variants.shade import (
    SHADE,
    draw_around_cells,
    draw_pbest_of_any_p,
    weighted_means,
)
from delab.algorithms.variants.steps import Stepwise
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


class FusedSHADE(FusedCurrentToPBest[SHADE]):
    variant = SHADE

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        room = self.room if self.room.everyone is pop.everyone else self.renew()
        _before(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            host.archive.rows, host.archive.size, pop.f.argsort() if parts & PBEST else pop.ids,
            host.M_F, host.M_CR,
        )  # fmt: skip
        return room.brood

    def learn_together(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        host, pop = self.host, self.pop
        if (archive := host.archive).size + len(fu) > len(archive.sums):
            archive._make_room(len(fu))
        archive.size, mean_F, mean_CR = _after(
            pop.x, pop.f, pop.ties_win, pop.failures, pop.gain, pop.beaten, pop.best_trial,
            u, fu, plan.target, outcome.tried, outcome.won, outcome.gain,
            self.stream, archive.rows, archive.size, archive.capacity, plan.F, plan.CR,
        )  # fmt: skip
        if mean_F > 0:
            host.remember(mean_F, mean_CR)
            host.cell = (host.cell + 1) % host.h
        if "size" in self.own:
            Stepwise.learn(host, pop, plan, outcome)


@in_place
def _before(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    archive: Floats, archived: int, ranking: Ints,
    M_F: Floats, M_CR: Floats,
) -> None:  # fmt: skip
    if parts & PLAN:
        draw_around_cells(stream, M_F, M_CR, parameters[0], parameters[1])
        pulled(parameters, 1.0)
    if parts & PBEST:
        draw_pbest_of_any_p(stream, ranking, r)
    finish(parts, stream, x, target, rule, bounds, parameters, r, draws, vectors, archive, archived)


@in_place
def _after(
    x: Floats, f: Floats, ties_win: Bools, failures: Ints, gain: Floats, beaten: Floats,
    best_trial: Ints, u: Floats, fu: Floats, target: Ints, tried: Bools, won: Bools, gains: Floats,
    stream: Stream, archive: Floats, size: int, capacity: int, F: Floats, CR: Floats,
) -> tuple[int, float, float]:  # fmt: skip
    select(x, f, ties_win, failures, gain, beaten, best_trial, u, fu, target, tried, won, gains)
    size = overwritten(stream, archive, size, capacity, beaten, gain)
    mean_F, mean_CR = weighted_means(F, CR, gains)
    return size, mean_F, mean_CR
