"""jSO's steps before an evaluation in one call. Those after it are L-SHADE's."""

from delab.algorithms.fused.lshade import FusedLSHADE
from delab.algorithms.fused.steps import finish, pulled
from delab.algorithms.generation import ALL, PBEST, PLAN, Brood, Words
from delab.algorithms.memory import draw_from_memory
from delab.algorithms.mutation import draw_pbest
from delab.algorithms.population import share_of
from delab.algorithms.variants.jso import JSO, limit, may_pick_itself, pull
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream


class FusedJSO(FusedLSHADE[JSO]):
    variant = JSO

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        room = self.room if self.room.everyone is pop.everyone else self.renew()
        _before(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            host.archive.rows, host.archive.size, pop.f.argsort() if parts & PBEST else pop.ids,
            host.M_F, host.M_CR, share_of(len(pop.f), host.p_now, 2), pop.run.progress,
        )  # fmt: skip
        return room.brood


@in_place
def _before(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    archive: Floats, archived: int, ranking: Ints,
    M_F: Floats, M_CR: Floats, top: int, t: float,
) -> None:  # fmt: skip
    if parts & PLAN:
        draw_from_memory(stream, M_F, M_CR, parameters[0], parameters[1])
        limit(parameters[0], parameters[1], t)
        pulled(parameters, pull(t))
    if parts & PBEST:
        draw_pbest(stream, ranking, top, may_pick_itself(t), r)
    finish(parts, stream, x, target, rule, bounds, parameters, r, draws, vectors, archive, archived)
