"""What JADE and its descendants share when their steps are fused."""

from typing import TypeVar

import delab.algorithms.mutation as mutation
from delab.algorithms.archive import Archive
from delab.algorithms.generation import (
    CROSSOVER,
    DONORS,
    FIRST_DONOR,
    MUTANTS,
    PBEST,
    SECOND_DONOR,
    TRIALS,
    Fused,
    Stage,
    Words,
    confine_and_cross,
    overridden,
    remember_members,
)
from delab.algorithms.mutation import (
    R1,
    R2,
    current_to_pbest,
    draw_difference,
)
from delab.algorithms.variants.steps import CurrentToPBest
from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream

Host = TypeVar("Host", bound=CurrentToPBest)
remember_members(Archive)


class FusedCurrentToPBest(Fused[Host]):
    learning = "learn", "update_archive", "weights", "update_memory", "means", "adapt"
    has_pbest = True

    def can_learn(self) -> bool:
        own_archive = overridden(self.host.archive, Archive) & {"merge", "overwrite"}
        return super().can_learn() and not own_archive

    def mutation(self) -> list[Stage]:
        return [
            self.own_pbest if "pick_pbest" in self.own else PBEST,
            DONORS | TRIALS if self.own.isdisjoint(("pick_r1", "pick_r2")) else self.own_donors,
        ]

    def own_pbest(self) -> None:
        self.room.donors[:, mutation.PBEST] = self.host.pick_pbest(self.pop)

    def own_donors(self) -> None:
        host, pop, room, parts = self.host, self.pop, self.room, SECOND_DONOR | TRIALS
        pbest = room.donors[:, mutation.PBEST].copy()  # a step may draw others in their place
        r1 = host.pick_r1(pop)
        if host._drawn_r1 or "pick_r2" in self.own:
            room.donors[:, R2], parts = host.pick_r2(pop, r1), TRIALS
        room.donors[:, mutation.PBEST], room.donors[:, R1] = pbest, r1
        finish(
            parts, self.stream, pop.x, pop.everyone, self.rules[host.repair], self.bounds,
            room.parameters, room.donors, room.draws, room.vectors,
            host.archive.rows, host.archive.size,
        )  # fmt: skip


@in_place
def pulled(parameters: Floats, pull: float) -> None:
    """F_best as a multiple of F."""
    for i in range(parameters.shape[1]):
        parameters[2, i] = parameters[0, i] * pull


@in_place
def finish(
    parts: int, stream: Stream, x: Floats, target: Ints, rule: int, bounds: Floats,
    parameters: Floats, r: Ints, draws: Words, vectors: Floats,
    archive: Floats, archived: int,
) -> None:  # fmt: skip
    """All that follows the choice of the p-best."""
    F, CR, F_best, v, u = parameters[0], parameters[1], parameters[2], vectors[0], vectors[1]
    if parts & DONORS:
        draw_difference(stream, r, archived, not parts & FIRST_DONOR)
    if parts & MUTANTS:
        current_to_pbest(x, r, archive, F_best, F, v)
    if parts & CROSSOVER:
        confine_and_cross(stream, x, target, CR, rule, bounds, True, draws, v, u)
