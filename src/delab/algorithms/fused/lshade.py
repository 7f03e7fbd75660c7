"""L-SHADE's generation in two calls."""

from typing import ClassVar, TypeVar

from delab.algorithms.archive import overwritten
from delab.algorithms.fused.steps import FusedCurrentToPBest, finish, pulled
from delab.algorithms.generation import ALL, PBEST, PLAN, Brood, Words
from delab.algorithms.memory import draw_from_memory, lehmer_means
from delab.algorithms.mutation import draw_pbest
from delab.algorithms.population import Outcome, select, share_of
from delab.algorithms.variant import Plan
from delab.algorithms.variants.lshade import LSHADE
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream

Host = TypeVar("Host", bound=LSHADE)


class FusedLSHADE(FusedCurrentToPBest[Host]):
    variant: ClassVar[type] = LSHADE

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        room = self.room if self.room.everyone is pop.everyone else self.renew()
        _before(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            host.archive.rows, host.archive.size, pop.f.argsort() if parts & PBEST else pop.ids,
            host.M_F, host.M_CR, share_of(len(pop.f), host.p, 2),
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
            pop.beaten if host.archived == "parent" else pop.x,
        )  # fmt: skip
        if mean_F > 0:
            host.remember(mean_F, mean_CR)
            host.cell = (host.cell + 1) % host.h
        if (size := host.size(pop)) < len(pop.f):
            host.shrink(pop, size)


@in_place
def _before(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    archive: Floats, archived: int, ranking: Ints,
    M_F: Floats, M_CR: Floats, top: int,
) -> None:  # fmt: skip
    if parts & PLAN:
        draw_from_memory(stream, M_F, M_CR, parameters[0], parameters[1])
        pulled(parameters, 1.0)
    if parts & PBEST:
        draw_pbest(stream, ranking, top, True, r)
    finish(parts, stream, x, target, rule, bounds, parameters, r, draws, vectors, archive, archived)


@in_place
def _after(
    x: Floats, f: Floats, ties_win: Bools, failures: Ints, gain: Floats, beaten: Floats,
    best_trial: Ints, u: Floats, fu: Floats, target: Ints, tried: Bools, won: Bools, gains: Floats,
    stream: Stream, archive: Floats, size: int, capacity: int, F: Floats, CR: Floats,
    stored: Floats,
) -> tuple[int, float, float]:  # fmt: skip
    select(x, f, ties_win, failures, gain, beaten, best_trial, u, fu, target, tried, won, gains)
    size = overwritten(stream, archive, size, capacity, stored, gain)
    mean_F, mean_CR = lehmer_means(F, CR, gains)
    return size, mean_F, mean_CR
