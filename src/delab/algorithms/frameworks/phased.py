"""The papers' ideas on L-SHADE and jSO, each in a form that acts in only a part of the run.

They tell when an idea helps or hurts, and why. With their defaults they are the papers' own forms.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.comparators.lshade import JSO, LSHADE
from delab.algorithms.eigen import cross_in_basis, eigenvectors
from delab.algorithms.frameworks.cauchy import AdvancedCauchyMutation, _replace_stagnant
from delab.algorithms.frameworks.covariance import CovarianceLearning
from delab.algorithms.frameworks.cpi import CPI
from delab.algorithms.frameworks.ep import EvolutionPath
from delab.algorithms.methods import register
from delab.algorithms.operators import share_of
from delab.algorithms.options import Share
from delab.algorithms.population import Population
from delab.algorithms.variant import Framework, Plan, Trials, Variant


@dataclass
class Phased(Framework):
    """An idea that acts between two shares of the budget. It watches the whole run."""

    since: Share = 0.0
    until: Share = 1.0

    def __post_init__(self) -> None:
        if self.since > self.until:
            raise ValueError(f"since={self.since:g} must not be later than until={self.until:g}")

    def start(self, pop: Population) -> None:
        self.pop = pop
        super().start(pop)

    @property
    def acting(self) -> bool:
        return self.since <= self.pop.run.progress < self.until

    def diagnostics(self) -> dict[str, float]:
        return {"spread": float(self.pop.x.std(axis=0).mean())}


@dataclass
class PhasedCovariance(Phased, CovarianceLearning):
    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        if self.acting:
            super().vary(host, pop, plan, trials)


@dataclass
class PhasedCPI(Phased, CPI):
    """`unrotated` keeps the second trial without the basis, and `single` the basis without it."""

    adaptation: Literal["shared"] = "shared"
    form: Literal["paper", "unrotated", "single"] = "paper"
    pb: Share = 0.5  # in the single form, the share of the trials that use the basis

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        if not self.acting:
            return
        if self.form == "paper":
            super().vary(host, pop, plan, trials)
        elif self.form == "unrotated":
            second = host.cross(pop, plan, pop.x, host.mutate(pop, plan))
            trials.u = np.concatenate((trials.u, second))
        else:
            rotated = cross_in_basis(host, pop, plan, trials.v, eigenvectors(self.C))
            chosen = pop.run.rng.random((len(rotated), 1)) < self.pb
            trials.u = np.where(chosen, rotated, trials.u)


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
    low_rate: Share = 0.1  # a jump is crossed at one of these two rates
    high_rate: Share = 0.9

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        if self.acting:
            FT, top = self.threshold(pop.run.progress), share_of(len(pop), self.top, least=1)
            _replace_stagnant(pop, plan, trials, FT, top, (self.low_rate, self.high_rate))


_IDEAS = {"Cov": PhasedCovariance, "CPI": PhasedCPI, "EP": PhasedPath, "ACM": PhasedCauchy}
for _label, _host in {"L-SHADE": LSHADE, "jSO": JSO}.items():
    for _idea, _framework in _IDEAS.items():
        register(f"{_label}+{_idea}", f"{_label}+{_idea}", frameworks=[_framework])(_host)
