"""A variant and its twin take turns at the parts of their fused kernels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from delab.algorithms.frameworks.twins import Twins
from delab.algorithms.generation import (
    ALL,
    CROSSOVER,
    FUSED,
    PLAN,
    Brood,
    Generation,
    are_ours,
    overridden,
)
from delab.algorithms.population import Population
from delab.algorithms.variant import Framework

MUTATION = ALL - PLAN - CROSSOVER


class FusedTwins(Generation[Twins]):
    """Only a built-in variant under built-in frameworks is fused, and only before evaluation."""

    in_parts = False

    def __init__(self, twins: Twins, pop: Population, frameworks: Sequence[Framework]) -> None:
        super().__init__(twins, pop, frameworks)
        host = twins.host
        fused: Any = FUSED.get(type(host))
        if not (fused and fused.in_parts and host.always_force and are_ours(frameworks)):
            return
        if not any(callable(getattr(host, name)) for name in overridden(host, type(host))):
            self.own = fused(host, pop, frameworks)
            self.other = fused(twins.twin, twins.guest, frameworks)
            self.before = self.breed_in_turns

    def breed_in_turns(self) -> Brood:
        twins, own, other = self.host, self.own, self.other
        other.pop = twins.admitted(self.pop)
        (first, v, u), (second, w, _) = own.breed_together(PLAN), other.breed_together(PLAN)
        plan = twins.joined(first, second)
        if self.preparing:
            twins.share(plan := self.prepared(plan))
            own.take(twins.first)
            other.take(twins.second)
        own.breed_together(MUTATION)
        other.breed_together(MUTATION)
        own.breed_together(CROSSOVER)
        return plan, np.concatenate((v, w)), np.concatenate((u, w))


FUSED[Twins] = FusedTwins
