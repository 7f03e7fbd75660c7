"""JADE's generation in two calls."""

from delab.algorithms.archive import merged
from delab.algorithms.fused.steps import FusedCurrentToPBest, finish, pulled
from delab.algorithms.generation import ALL, PBEST, PLAN, Brood, Words
from delab.algorithms.mutation import draw_pbest
from delab.algorithms.population import Outcome, select, share_of
from delab.algorithms.variant import Plan
from delab.algorithms.variants.jade import JADE, adapted_means, draw_around_means
from delab.algorithms.variants.steps import Stepwise
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


class FusedJADE(FusedCurrentToPBest[JADE]):
    variant = JADE

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        room = self.room if self.room.everyone is pop.everyone else self.renew()
        _before(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            host.archive.rows, host.archive.size, pop.f.argsort() if parts & PBEST else pop.ids,
            host.mu_F, host.mu_CR, share_of(len(pop.f), host.p, 2),
        )  # fmt: skip
        return room.brood

    def learn_together(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        host, pop = self.host, self.pop
        (archive := host.archive)._make_room(len(pop.f))
        stored = pop.beaten if host.archived == "parent" else pop.x
        archive.size, host.mu_F, host.mu_CR = _after(
            pop.x, pop.f, pop.ties_win, pop.failures, pop.gain, pop.beaten, pop.best_trial,
            u, fu, plan.target, outcome.tried, outcome.won, outcome.gain,
            self.stream, archive.rows, archive.sums, archive.size, archive.capacity,
            stored, host.mu_F, host.mu_CR, host.c, plan.F, plan.CR,
        )  # fmt: skip
        if "size" in self.own:
            Stepwise.learn(host, pop, plan, outcome)


@in_place
def _before(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    archive: Floats, archived: int, ranking: Ints,
    mu_F: float, mu_CR: float, top: int,
) -> None:  # fmt: skip
    if parts & PLAN:
        draw_around_means(stream, mu_F, mu_CR, parameters[0], parameters[1])
        pulled(parameters, 1.0)
    if parts & PBEST:
        draw_pbest(stream, ranking, top, True, r)
    finish(parts, stream, x, target, rule, bounds, parameters, r, draws, vectors, archive, archived)


@in_place
def _after(
    x: Floats, f: Floats, ties_win: Bools, failures: Ints, gain: Floats, beaten: Floats,
    best_trial: Ints, u: Floats, fu: Floats, target: Ints, tried: Bools, won: Bools, gains: Floats,
    stream: Stream, archive: Floats, sums: Floats, size: int, capacity: int,
    stored: Floats, mu_F: float, mu_CR: float, c: float, F: Floats, CR: Floats,
) -> tuple[int, float, float]:  # fmt: skip
    select(x, f, ties_win, failures, gain, beaten, best_trial, u, fu, target, tried, won, gains)
    size = merged(stream, archive, sums, size, capacity, stored, gain)
    mu_F, mu_CR = adapted_means(mu_F, mu_CR, c, F, CR, won)
    return size, mu_F, mu_CR
