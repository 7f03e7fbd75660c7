"""EP: every trial moves along the population's recent path and towards its recent centres.

Y.-L. Li, Z.-H. Zhan, Y.-J. Gong, W.-N. Chen, J. Zhang and Y. Li (DEEP), IEEE Transactions on
Cybernetics 45 (2015). A host with a p-best term gets the two changes that make JADEEP.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from delab.algorithms.options import Count, Scale, Share
from delab.algorithms.population import Outcome, Population
from delab.algorithms.variant import Framework, Plan, Trials, Variant
from delab.arrays import Bools, Floats, Ints
from delab.compiled.jit import disjoint, in_place
from delab.compiled.streams import Stream, normal


@dataclass
class EvolutionPath(Framework):
    s: Count = 20  # the centre is the mean of this many best individuals
    lam: Share = 0.5  # λ, the anchor's memory
    alpha_max: Scale = 2.0
    beta_max: Scale = 0.25
    alpha_sig: Scale = 0.3
    beta_sig: Scale = 0.05
    path: Literal["step", "anchor"] = "step"  # from the last centre (Eq. 5), or from the anchor
    stage, yields = 2, ("path",)
    raw_mutants = True

    def start(self, pop: Population) -> None:
        self.alpha_m = self.beta_m = 0.0
        self.alpha = self.beta = self.sCR = np.empty(0)
        self.centre = pop.x.mean(axis=0)
        self.v_EP, self.c_EP = np.zeros_like(self.centre), self.centre.copy()

    def prepare(self, pop: Population, plan: Plan) -> None:
        if (n := len(plan.F)) != len(self.sCR):
            self.alpha, self.beta, self.sCR = np.empty((3, n))
        _draw(
            pop.run.stream, self.alpha_m, self.alpha_sig, self.alpha_max,
            self.beta_m, self.beta_sig, self.beta_max, self.alpha, self.beta,
        )  # fmt: skip
        if plan.F_best is None:
            np.minimum(plan.CR, 1.0, out=self.sCR)
        else:
            plan.F_best = _weaken(plan.F_best, plan.CR, self.beta, self.sCR, np.empty(n))

    def vary(self, host: Variant, pop: Population, plan: Plan, trials: Trials) -> None:
        _move(trials.u, plan.F, self.sCR, self.alpha, self.beta, self.v_EP, self.c_EP)

    def learn(self, pop: Population, u: Floats, fu: Floats, outcome: Outcome) -> None:
        self.alpha_m, self.beta_m = _adapt(
            self.alpha_m, self.beta_m, self.alpha, self.beta, outcome.won
        )
        if self.path == "anchor":  # not the paper's
            self.centre[:] = self.c_EP
        _follow(pop.x, pop.f.argsort(), self.s, self.lam, self.centre, self.v_EP, self.c_EP)

    def diagnostics(self) -> dict[str, float]:
        return {"alpha_m": self.alpha_m, "beta_m": self.beta_m}


@disjoint
def _draw(
    stream: Stream, alpha_m: float, alpha_sig: float, alpha_max: float,
    beta_m: float, beta_sig: float, beta_max: float, alpha: Floats, beta: Floats,
) -> None:  # fmt: skip
    for i in range(len(alpha)):
        alpha[i] = min(max(2 * normal(stream, alpha_m, alpha_sig), -alpha_max), alpha_max)  # Eq. 9
        beta[i] = min(max(normal(stream, beta_m, beta_sig), 0.0), beta_max)  # Eq. 11


@in_place
def _weaken(F_best: Floats, CR: Floats, beta: Floats, sCR: Floats, weaker: Floats) -> Floats:
    """JADEEP's two changes."""
    for i in range(len(CR)):
        sCR[i] = 1.0 if CR[i] > 0.2 else CR[i]  # Eq. 14
        weaker[i] = F_best[i] * (1 - beta[i] * sCR[i])  # Eq. 16
    return weaker


@disjoint
def _move(
    u: Floats, F: Floats, sCR: Floats, alpha: Floats, beta: Floats, v_EP: Floats, c_EP: Floats
) -> None:
    """Eq. 4, on every block of trials."""
    for t in range(len(u)):
        i = t if t < len(F) else t % len(F)
        scale, a, b = F[i] * sCR[i], alpha[i], beta[i]
        for j in range(u.shape[1]):
            u[t, j] += scale * (a * v_EP[j] + b * (c_EP[j] - u[t, j]))


@in_place
def _adapt(
    alpha_m: float, beta_m: float, alpha: Floats, beta: Floats, won: Bools
) -> tuple[float, float]:
    """Eqs. 10 and 12."""
    successes, sum_alpha, sum_beta = 0, 0.0, 0.0
    for i in range(len(won)):
        successes += won[i]
        sum_alpha += won[i] * alpha[i]
        sum_beta += won[i] * beta[i]
    if successes == 0:
        return alpha_m, beta_m
    return (
        0.9 * alpha_m + 0.1 * sum_alpha / successes / 2,
        0.9 * beta_m + 0.1 * sum_beta / successes,
    )


@disjoint
def _follow(
    x: Floats, ranking: Ints, s: int, lam: float, centre: Floats, v_EP: Floats, c_EP: Floats
) -> None:
    best, total = ranking[:s], v_EP  # the old path is no longer needed
    total[:] = 0.0
    for i in best:
        for j in range(len(centre)):
            total[j] += x[i, j]
    for j in range(len(centre)):
        new_centre = total[j] / len(best)  # Eq. 6
        v_EP[j] = new_centre - centre[j]  # Eq. 5
        c_EP[j] = lam * c_EP[j] + (1 - lam) * new_centre  # Eq. 7
        centre[j] = new_centre
