"""The papers' ideas, each in a form that can act in only a part of the run.

They tell when an idea helps or hurts, and why. An id takes one as a suffix, as in `jso+ep`. With
its defaults, each is the framework from which it derives.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.frameworks.cauchy import AdvancedCauchyMutation
from delab.algorithms.frameworks.covariance import CovarianceLearning
from delab.algorithms.frameworks.cpi import CPI
from delab.algorithms.frameworks.ep import EvolutionPath
from delab.algorithms.frameworks.rotation import rotate_some
from delab.algorithms.options import Share
from delab.algorithms.population import Population
from delab.algorithms.variant import Framework, Plan, Trials, Variant
from delab.compiled.eigen import eigenvectors
from delab.errors import DelabError


@dataclass
class Phased(Framework):
    """An idea that acts between two shares of the budget. It watches the whole run."""

    since: Share = 0.0
    until: Share = 1.0

    def __post_init__(self) -> None:
        if self.since > self.until:
            raise DelabError(f"since={self.since:g} must not be later than until={self.until:g}")

    def start(self, pop: Population) -> None:
        self.pop = pop
        super().start(pop)

    @property
    def acting(self) -> bool:
        return self.since <= self.pop.run.progress < self.until

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        if self.acting:
            super().vary(host, pop, plan, trials)

    def diagnostics(self) -> dict[str, float]:
        return {"spread": float(self.pop.x.std(axis=0).mean())}


@dataclass
class PhasedCovariance(Phased, CovarianceLearning):
    pass


@dataclass
class PhasedCPI(Phased, CPI):
    """`unrotated` keeps the second trial without the basis, and `single` the basis without it."""

    adaptation: Literal["shared"] = "shared"
    form: Literal["paper", "unrotated", "single"] = "paper"
    pb: Share = 0.5  # in the single form, the share of the trials that use the basis

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        if self.form == "paper" or not self.acting:
            super().vary(host, pop, plan, trials)
        elif self.form == "unrotated":
            second = host.cross(pop, plan, pop.x, host.mutate(pop, plan))
            trials.u = np.concatenate((trials.u, second))
        else:
            rotate_some(host, pop, plan, trials, eigenvectors(self.C), self.pb)


@dataclass
class PhasedPath(Phased, EvolutionPath):
    def start(self, pop: Population) -> None:
        super().start(pop)
        self.limits = self.alpha_max, self.beta_max

    def prepare(self, pop: Population, plan: Plan) -> None:
        self.alpha_max, self.beta_max = self.limits if self.acting else (0.0, 0.0)
        super().prepare(pop, plan)


@dataclass
class PhasedCauchy(Phased, AdvancedCauchyMutation):
    low_rate: Share = 0.1
    high_rate: Share = 0.9

    def start(self, pop: Population) -> None:
        super().start(pop)
        self.rates = self.low_rate, self.high_rate
