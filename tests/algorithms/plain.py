"""The algorithms as their equations state them: one individual at a time, in plain Python.

They share only the order of the random draws with delab's, and two parts that have their own
tests: the normal draws and the eigensolver.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from delab.compiled import streams
from delab.compiled.eigen import eigenvectors

LOW, HIGH = -5.0, 5.0


def half_up(number):
    return math.floor(number + 0.5)


def clip(value, low=0.0, high=1.0):
    return min(max(value, low), high)


def lehmer(values, weights):
    return np.dot(weights, np.square(values)) / np.dot(weights, values)


class Draws:
    """SplitMix64, and the distributions made from it."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.state = self.rng.integers(2**64, size=1, dtype=np.uint64)

    def bits(self):
        self.state[0] = z = (int(self.state[0]) + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    def uniform(self):
        return (self.bits() >> 11) / 2**53

    def below(self, n, but=()):
        while (k := (self.bits() >> 32) * n >> 32) in but:
            pass
        return k

    def block(self, *shape):
        size = math.prod(shape)
        words = np.array([self.bits() for _ in range((size + 1) // 2)], np.uint64).view(np.uint32)
        return words[:size].reshape(shape) / 2**32

    def normal(self, mean, deviation):
        return streams.normal(self.state, float(mean), deviation)

    def normals(self, *shape):
        streams.normals(self.state, z := np.empty(shape))
        return z

    def cauchy(self, centre):
        while True:
            a, b = 2 * self.uniform() - 1, 1 - self.uniform()
            if a * a + b * b <= 1:
                return centre + 0.1 * a / b

    def positive_cauchy(self, centre):
        while (F := self.cauchy(centre)) <= 0:
            pass
        return min(F, 1)

    def permutation(self, n):
        order = list(range(n))
        for i in range(n):
            k = self.below(i + 1)
            order[i], order[k] = order[k], i
        return order

    def donors(self, n, count, target_allowed=False):
        rows = []
        for i, firsts in enumerate(self.block(n, count)):
            row = [] if target_allowed else [i]
            for k in (firsts * n).astype(int):
                row.append(self.below(n, but=row) if k in row else k)
            rows.append(row[-count:])
        return rows


@dataclass
class Individual:
    x: np.ndarray
    f: float
    F: float = 0.5
    CR: float = 0.9
    failures: int = 0


@dataclass
class Trial:
    of: Individual
    F: float
    CR: float | None  # None: no crossover
    strategy: int = 0
    F_best: float | None = None
    gain: float = 0.0
    tried: bool = True
    tied: bool = False  # only a trial of CoDE's can equal its target, and then it wins


def points(pop):
    return np.array([each.x for each in pop])


def ranked(pop):
    return sorted(pop, key=lambda each: each.f)


class Algorithm:
    """`run` has the draws as `draw`, the share of the budget as `t`, and the `beaten` parents."""

    repair, always_force = "midpoint", True

    def __init__(self, run, pop, **options):
        self.run, self.draw, self.np = run, run.draw, len(pop)
        vars(self).update(options)
        self.start(pop)

    def start(self, pop):
        pass

    def learn(self, pop, trials):
        pass

    def confine(self, trials, v):
        for row, (j, value) in ((k, each) for k in range(len(v)) for each in enumerate(v[k])):
            if (bound := clip(value, LOW, HIGH)) != value:
                if self.repair == "midpoint":
                    v[row][j] = (trials[row % len(trials)].of.x[j] + bound) / 2
                elif self.repair == "reflect":
                    v[row][j] = clip(2 * bound - value, LOW, HIGH)
                else:
                    v[row][j] = LOW + self.draw.uniform() * (HIGH - LOW)
        return v

    def cross(self, trials, v, B=None):
        D, u = len(v[0]), []
        B = np.eye(D) if B is None else B
        for trial, mutant, draws in zip(trials, v, self.draw.block(len(v), D), strict=True):
            taken = draws < (2 if trial.CR is None else trial.CR)
            if self.always_force or not taken.any():
                taken[self.draw.below(D)] = True
            u.append(B @ np.where(taken, B.T @ mutant, B.T @ trial.of.x))
        return u


class DE(Algorithm):
    F, CR, base, pairs = 0.5, 0.9, "rand", 1

    def plan(self, pop):
        return [Trial(each, self.F, self.CR) for each in pop]

    def mutate(self, pop, trials):
        x, best, v = points(pop), ranked(pop)[0].x, []
        for i, r in enumerate(self.draw.donors(len(pop), 1 + 2 * self.pairs)):
            F = trials[i].F
            base = {"rand": x[r[0]], "best": best, "current-to-best": x[i] + F * (best - x[i])}
            if self.base == "current-to-rand":
                base[self.base] = x[i] + self.draw.uniform() * (x[r[0]] - x[i])
            v.append(base[self.base] + F * (x[r[1::2]] - x[r[2::2]]).sum(axis=0))
        return v


class JDE(DE):
    repair = "reflect"

    def plan(self, pop):
        uniform = self.draw.uniform
        return [
            Trial(
                each,
                0.1 + 0.9 * uniform() if uniform() < 0.1 else each.F,
                uniform() if uniform() < 0.1 else each.CR,
            )
            for each in pop
        ]

    def learn(self, pop, trials):
        for trial in trials:
            if trial.gain:
                trial.of.F, trial.of.CR = trial.F, trial.CR


class JADE(Algorithm):
    p, archive_rate = 0.05, 1.0

    def start(self, pop):
        self.mu_F, self.mu_CR, self.archive = 0.5, 0.5, []
        self.capacity = round(self.archive_rate * self.np)

    def parameters(self):
        return self.draw.positive_cauchy(self.mu_F), clip(self.draw.normal(self.mu_CR, 0.1))

    def plan(self, pop):
        drawn = [self.parameters() for _ in pop]
        return [Trial(each, F, CR, F_best=F) for each, (F, CR) in zip(pop, drawn, strict=True)]

    def pbest(self, ranking, target):
        return ranking[self.draw.below(max(2, half_up(self.p * len(ranking))))]

    def mutate(self, pop, trials):
        n, both, v = len(pop), [*points(pop), *self.archive], []
        pbests = [self.pbest(ranked(pop), each).x for each in pop]
        for i, (trial, pbest) in enumerate(zip(trials, pbests, strict=True)):
            r1 = self.draw.below(n, but=[i])
            r2 = self.draw.below(len(both), but=[i, r1])
            v.append(both[i] + trial.F_best * (pbest - both[i]) + trial.F * (both[r1] - both[r2]))
        return v

    def learn(self, pop, trials):
        self.archive += [self.run.beaten[id(each)] for each in pop if id(each) in self.run.beaten]
        while len(self.archive) > self.capacity:
            self.archive[self.draw.below(len(self.archive))] = self.archive[-1]
            self.archive.pop()
        if won := [trial for trial in trials if trial.gain]:
            self.mu_F = 0.9 * self.mu_F + 0.1 * lehmer([t.F for t in won], np.ones(len(won)))
            self.mu_CR = 0.9 * self.mu_CR + 0.1 * np.mean([t.CR for t in won])


class SHADE(JADE):
    H = 100

    def start(self, pop):
        super().start(pop)
        self.M, self.k = [(0.5, 0.5)] * self.H, 0

    def parameters(self):
        self.mu_F, self.mu_CR = self.M[self.draw.below(self.H)]
        return super().parameters()

    def pbest(self, ranking, target):
        self.p = 2 / len(ranking) + self.draw.uniform() * (0.2 - 2 / len(ranking))
        return super().pbest(ranking, target)

    def cell(self, F, CR, gains):
        return lehmer(F, gains), np.average(CR, weights=gains)

    def learn(self, pop, trials):
        for parent in (self.run.beaten[id(each)] for each in pop if id(each) in self.run.beaten):
            if len(self.archive) < self.capacity:
                self.archive.append(parent)
            else:
                self.archive[self.draw.below(self.capacity)] = parent
        if won := [(trial.F, trial.CR, trial.gain) for trial in trials if trial.gain]:
            self.M[self.k] = self.cell(*np.transpose(won))
            self.k = (self.k + 1) % self.H


class LSHADE(SHADE):
    H, p, archive_rate, final = 5, 0.11, 1.4, 4

    def parameters(self):
        mu_F, mu_CR = self.M[self.draw.below(self.H)]
        CR = 0 if mu_CR < 0 else clip(self.draw.normal(mu_CR, 0.1))
        return self.draw.positive_cauchy(mu_F), CR

    pbest = JADE.pbest

    def cell(self, F, CR, gains):
        return lehmer(F, gains), lehmer(CR, gains) if CR.any() else -1

    def learn(self, pop, trials):
        super().learn(pop, trials)
        if (size := half_up(self.np + (self.final - self.np) * self.run.t)) < len(pop):
            pop[:] = ranked(pop)[:size]
            self.capacity = int(self.archive_rate * size)
            del self.archive[self.capacity :]


class JSO(LSHADE):
    p, archive_rate = 0.25, 1.0

    def start(self, pop):
        super().start(pop)
        self.M = [(0.3, 0.8)] * 4 + [(0.9, 0.9)]

    def plan(self, pop):
        t, trials = self.run.t, super().plan(pop)
        for trial in trials:
            trial.CR = max(trial.CR, 0.7 if t < 0.25 else 0.6 if t < 0.5 else 0)
            trial.F = min(trial.F, 0.7 if t < 0.6 else 1)
            trial.F_best = trial.F * (0.7 if t < 0.2 else 0.8 if t < 0.4 else 1.2)
        return trials

    def pbest(self, ranking, target):
        while (pbest := super().pbest(ranking, target)) is target and self.run.t < 0.5:
            pass
        return pbest

    def cell(self, F, CR, gains):
        return (0.9, 0.9) if self.k == 4 else np.add(self.M[self.k], super().cell(F, CR, gains)) / 2

    def learn(self, pop, trials):
        size = len(pop)
        super().learn(pop, trials)
        if len(pop) < size:
            self.p = 0.25 * (1 - 0.5 * self.run.t)


class CnEpSin(LSHADE):
    LP, repair_trials = 20, True

    def start(self, pop):
        super().start(pop)
        self.M_q, self.rates, self.g, self.G = [0.5] * self.H, [], 0, 0
        size = spent = self.np
        while spent < self.run.budget:
            self.G, spent = self.G + 1, spent + size
            size = half_up(self.np + (self.final - self.np) * spent / self.run.budget)

    def plan(self, pop):
        self.pop, self.g, self.q = pop, self.g + 1, []
        if self.run.t > 0.5:
            return super().plan(pop)
        if self.g <= self.LP:
            self.scheme = 1 if self.draw.rng.random() < 0.5 else 2
        else:
            won, lost = np.sum(self.rates[-self.LP :], axis=0).T
            first, second = won / (won + lost)
            self.scheme = 1 if first > second else 2
        trials, g, G = [], self.g, self.G
        for each in pop:
            h = self.draw.below(self.H)
            CR = 0 if self.M[h][1] < 0 else clip(self.draw.normal(self.M[h][1], 0.1))
            self.q.append(q := self.draw.positive_cauchy(self.M_q[h]))
            if self.scheme == 1:
                F = 0.5 * (1 + math.sin(2 * math.pi * 0.5 * g + math.pi) * (G - g) / G)
            else:
                F = 0.5 * (1 + math.sin(2 * math.pi * q * g) * g / G)
            trials.append(Trial(each, F, CR, F_best=F))
        return trials

    def cross(self, trials, v):
        if self.draw.rng.random() >= 0.4:
            return super().cross(trials, v)
        best = ranked(self.pop)[0].x
        near = sorted(points(self.pop), key=lambda x: math.dist(x, best))[: half_up(len(v) / 2)]
        u = super().cross(trials, v, eigenvectors(np.cov(np.transpose(near))))
        return self.confine(trials, u) if self.repair_trials else u

    def learn(self, pop, trials):
        self.archive += [self.run.beaten[id(each)] for each in pop if id(each) in self.run.beaten]
        self.cut(len(pop))
        F, CR, gains = np.transpose([(trial.F, trial.CR, trial.gain) for trial in trials])
        if self.q:
            counts = np.count_nonzero(gains), np.count_nonzero(gains == 0)
            self.rates.append([counts if scheme == self.scheme else (1, 1) for scheme in (1, 2)])
        if gains.any():
            marked = self.M[self.k][1] < 0 or not CR[gains > 0].any()
            self.M[self.k] = lehmer(F, gains), -1 if marked else lehmer(CR, gains)
            self.M_q[self.k] = lehmer(self.q, gains) if self.q else None
            self.k = (self.k + 1) % self.H
        pop[:] = pop if (size := self.size()) >= len(pop) else ranked(pop)[:size]
        self.cut(len(pop))

    def size(self):
        return half_up(self.np + (self.final - self.np) * self.run.t)

    def cut(self, size):
        while len(self.archive) > half_up(1.4 * size):
            self.archive[self.draw.below(len(self.archive))] = self.archive[-1]
            self.archive.pop()


class SaDE(Algorithm):
    repair, LP = "redraw", 50

    def start(self, pop):
        self.history, self.CRm, self.good = [], [0.5] * 4, [[] for _ in range(4)]

    def probabilities(self):
        if len(self.history) < self.LP:
            return np.full(4, 0.25)
        recent = [trial for trials in self.history[-self.LP :] for trial in trials if trial.tried]
        rates = [np.mean([t.gain > 0 for t in recent if t.strategy == k] or 0) for k in range(4)]
        return (np.array(rates) + 0.01) / (sum(rates) + 0.04)

    def plan(self, pop):
        for k in range(4) if len(self.history) + 1 >= self.LP else ():
            good = [CR for generation in self.good[k] for CR in generation]
            self.CRm[k] = np.median(good) if good else self.draw.uniform()
            del self.good[k][:1]
        n, trials = len(pop), {}
        pointers = (self.draw.uniform() + np.arange(n)) / n
        strategies = np.searchsorted(self.probabilities().cumsum(), pointers)
        for i, k in zip(self.draw.permutation(n), strategies, strict=True):
            trials[i] = trial = Trial(pop[i], self.draw.normal(0.5, 0.3), None, k)
            while k != 3 and (trial.CR is None or not 0 <= trial.CR <= 1):
                trial.CR = self.draw.normal(self.CRm[k], 0.1)
        return [trials[i] for i in range(n)]

    def mutate(self, pop, trials):
        x, best, order = points(pop), ranked(pop)[0].x, self.draw.permutation(len(pop))
        shifts = np.cumsum([0, *(shift + 1 for shift in self.draw.permutation(4))])
        K, v = self.draw.uniform(), []
        for i, trial in enumerate(trials):
            F, (a, b, c, d, e) = trial.F, (x[order[(i + shift) % len(x)]] for shift in shifts)
            strategies = (
                a + F * (b - c),
                x[i] + F * (best - x[i]) + F * (a - b + c - d),
                e + F * (a - b + c - d),
                x[i] + K * (a - x[i]) + F * (b - c),
            )
            v.append(strategies[trial.strategy])
        return v

    def learn(self, pop, trials):
        self.history.append(trials)
        for k in range(3):
            if good := [trial.CR for trial in trials if trial.strategy == k and trial.gain]:
                self.good[k].append(good)


class CoDE(Algorithm):
    repair = "reflect"

    def plan(self, pop):
        pool = [(1.0, 0.1), (1.0, 0.9), (0.8, 0.2)]
        three = [[Trial(each, *pool[self.draw.below(3)]) for _ in range(3)] for each in pop]
        for _, second, _ in three:
            second.CR = None
        return [trials[k] for k in range(3) for trials in three]

    def mutate(self, pop, trials):
        x, n, F, draw = points(pop), len(pop), (trial.F for trial in trials), self.draw
        v = [a + next(F) * (b - c) for a, b, c in x[draw.donors(n, 3)]]
        for i in range(n):
            a, b, c = (x[draw.below(n)] for _ in range(3))
            v.append(x[i] + draw.uniform() * (a - x[i]) + next(F) * (b - c))
        for a, b, c, d, e in x[draw.donors(n, 5)]:
            v.append(a + draw.uniform() * (b - c) + next(F) * (d - e))
        return v


class EPSDE(Algorithm):
    always_force = False
    POOL = tuple(product(range(3), np.arange(4, 10) / 10, np.arange(1, 10) / 10))

    def start(self, pop):
        best = ranked(pop)[0]
        self.best, self.successful, self.failures = Individual(best.x, best.f), [], []

    def plan(self, pop):
        R, self.settings, self.reused = np.mean(self.failures[-11:] or 0), [], []
        for _ in pop:
            self.reused.append(self.draw.uniform() < R and bool(self.successful))
            pool = self.successful if self.reused[-1] else self.POOL
            self.settings.append(pool[self.draw.below(len(pool))])
        settings = zip(pop, self.settings, strict=True)
        return [Trial(each, F, None if k == 2 else CR, k) for each, (k, F, CR) in settings]

    def mutate(self, pop, trials):
        x, v = points(pop), []
        donors = x[self.draw.donors(len(x), 4, target_allowed=True)]
        jitter, K = self.draw.normals(*x.shape), self.draw.block(*x.shape)
        for i, (trial, (a, b, c, d)) in enumerate(zip(trials, donors, strict=True)):
            F = trial.F + 0.001 * jitter[i]
            strategies = (
                self.best.x + F * (a - b + c - d),
                a + F * (b - c),
                x[i] + K[i] * (a - x[i]) + F * (b - c),
            )
            v.append(strategies[trial.strategy])
        return v

    def learn(self, pop, trials):
        best = ranked([self.best, *(each for each in pop if id(each) in self.run.beaten)])[0]
        self.best, older, evicted = Individual(best.x, best.f), len(self.successful), []
        for trial, setting, reused in zip(trials, self.settings, self.reused, strict=True):
            if trial.gain and reused and (place := self.draw.below(older)) not in evicted:
                self.successful[place] = setting
                evicted.append(place)
            elif trial.gain:
                self.successful.append(setting)
        if tried := [trial for trial in trials if trial.tried]:
            self.failures.append(np.mean([not trial.gain for trial in tried]))


class EDEV(Algorithm):
    kinds, share, ng = (JADE, CoDE, EPSDE), 0.1, 20

    def start(self, pop):
        self.g, self.rewarded, self.delta = 0, 0, np.ones(len(self.kinds))
        groups = self.groups(pop)
        self.members = [
            kind(self.run, group, np=len(groups[0]))
            for kind, group in zip(self.kinds, groups, strict=True)
        ]

    def groups(self, pop):
        sizes = np.full(len(self.kinds), half_up(self.share * len(pop)))
        sizes[self.rewarded] += len(pop) - sizes.sum()
        return [pop[end - size : end] for size, end in zip(sizes, sizes.cumsum(), strict=True)]

    def plan(self, pop):
        self.g += 1
        if self.g % self.ng == 0:
            self.rewarded = np.argmax(self.delta / [len(trials) for *_, trials in self.turns])
            self.delta[:] = 1
        for i in range(1, len(pop)) if self.g > 1 else ():
            k = self.draw.below(i + 1)
            pop[i], pop[k] = pop[k], pop[i]
        pairs = zip(self.members, self.groups(pop), strict=True)
        self.turns = [(member, group, member.plan(group)) for member, group in pairs]
        return [trial for *_, trials in self.turns for trial in trials]

    def mutate(self, pop, trials):
        return [v for member, group, own in self.turns for v in member.mutate(group, own)]

    def by_member(self, step, v):
        rows = iter(v)
        for member, _, own in self.turns:
            yield from getattr(member, step)(own, [next(rows) for _ in own])

    def confine(self, trials, v):
        return list(self.by_member("confine", v))

    def cross(self, trials, v):
        return list(self.by_member("cross", v))

    def learn(self, pop, trials):
        for k, (member, group, own) in enumerate(self.turns):
            member.learn(group, own)
            self.delta[k] += sum(trial.gain for trial in own)


class Idea(Algorithm):
    def prepare(self, trials):
        pass

    def vary(self, host, pop, trials, v, u):
        return u


class Bimodal(Idea):
    def start(self, pop):
        self.everyone = list(pop)
        for each in pop:
            self.redraw(each)

    def redraw(self, each):
        each.F = self.draw.positive_cauchy(0.65 if self.draw.uniform() < 0.5 else 1.0)
        CR = self.draw.cauchy(0.1 if self.draw.uniform() < 0.5 else 0.95)
        each.CR = min(CR, 1) if CR > 0 else 0.1

    def prepare(self, trials):
        for trial in trials:
            trial.F_best = trial.F_best and trial.F_best / trial.F * trial.of.F
            trial.F, trial.CR = trial.of.F, None if trial.CR is None else trial.of.CR

    def learn(self, pop, trials):
        for each in self.everyone:
            own = [trial for trial in trials if trial.of is each and trial.tried]
            if own and not any(trial.gain or trial.tied for trial in own):
                self.redraw(each)


class Covariance(Idea):
    def vary(self, host, pop, trials, v, u):
        if self.draw.rng.random() >= 0.4:
            return u
        better_half = points(ranked(pop)[: half_up(0.5 * len(pop))])
        return host.cross(trials, v, eigenvectors(np.cov(better_half.T)))


class CPI(Idea):
    def start(self, pop):
        D = len(pop[0].x)
        self.C, self.m = np.eye(D), self.draw.rng.uniform(LOW, HIGH, D)

    def vary(self, host, pop, trials, v, u):
        return u + host.cross(trials, host.mutate(pop, trials), eigenvectors(self.C))

    def learn(self, pop, trials):
        NP, best = len(pop), points(ranked(self.run.evaluated)[: len(pop)])
        w = np.log(NP + 0.5) - np.log(np.arange(1, NP + 1))
        w /= w.sum()
        c = min(1, 1 / np.sum(w**2) / len(self.m) ** 2)
        C_NP = sum(wi * np.outer(z - self.m, z - self.m) for wi, z in zip(w, best, strict=True))
        self.C, self.m = (1 - c) * self.C + c * C_NP, w @ best


class Path(Idea):
    def start(self, pop):
        self.centre = self.anchor = points(pop).mean(axis=0)
        self.path, self.alpha_m, self.beta_m = 0, 0, 0

    def prepare(self, trials):
        for trial in trials:
            trial.alpha = clip(2 * self.draw.normal(self.alpha_m, 0.3), -2, 2)
            trial.beta, trial.sCR = clip(self.draw.normal(self.beta_m, 0.05), 0, 0.25), trial.CR
            if trial.F_best:
                trial.sCR = 1 if trial.CR > 0.2 else trial.CR
                trial.F_best *= 1 - trial.beta * trial.sCR

    def vary(self, host, pop, trials, v, u):
        return [
            ui + t.F * t.sCR * (t.alpha * self.path + t.beta * (self.anchor - ui))
            for t, ui in zip(trials, u, strict=True)
        ]

    def learn(self, pop, trials):
        if won := [trial for trial in trials if trial.gain]:
            self.alpha_m = 0.9 * self.alpha_m + 0.1 * np.mean([t.alpha for t in won]) / 2
            self.beta_m = 0.9 * self.beta_m + 0.1 * np.mean([t.beta for t in won])
        centre = points(ranked(pop)[:20]).mean(axis=0)
        self.path, self.centre = centre - self.centre, centre
        self.anchor = 0.5 * self.anchor + 0.5 * centre


class Jumps(Idea):
    first, last, p, rates = 100, 5, 0.05, (0.1, 0.9)

    def vary(self, host, pop, trials, v, u):
        S = 1 / (1 + math.exp(-(-6 + 12 * self.run.t)))
        FT = half_up(self.first + S * (self.last - self.first))
        rows = [k for k, t in enumerate(trials) if t.of.failures and t.of.failures % FT == 0]
        best, D = ranked(pop)[: max(1, half_up(self.p * len(pop)))], len(u[0])
        noise, jumps, mutants = streams.cauchies(self.draw.state, len(rows) * D), [], []
        for row, steps in zip(rows, noise.reshape(-1, D), strict=True):
            mutants.append(best[self.draw.below(len(best))].x + 0.1 * steps)
            jumps.append(Trial(trials[row].of, 0, self.rates[self.draw.uniform() >= 0.5]))
        for row, jump in zip(rows, self.cross(jumps, mutants) if rows else [], strict=True):
            u[row], trials[row].tried = jump, False
        return u


class Run:
    """Its `batches` are the points that it evaluates."""

    def __init__(self, objective, D, NP, budget, seed, *parts):
        self.draw, self.budget = Draws(seed), budget
        self.batches = [x := self.draw.rng.uniform(LOW, HIGH, (NP, D))]
        pop = [Individual(*each) for each in zip(x, objective(x), strict=True)]
        host, *ideas = (make(self, pop) for make in parts)
        while (spent := sum(map(len, self.batches))) < budget:
            self.t = spent / budget
            trials = host.plan(pop)
            self.batches.append(u := self.trials(host, ideas, pop, trials))
            self.t = (spent + len(u)) / budget
            self.select(pop, trials, u, objective(u))
            for part in (host, *ideas):
                part.learn(pop, trials)

    def trials(self, host, ideas, pop, trials):
        for idea in ideas:
            idea.prepare(trials)
        v = host.mutate(pop, trials)
        if not any(isinstance(idea, Path) for idea in ideas):
            v = host.confine(trials, v)
        u = host.cross(trials, v)
        for idea in ideas:
            u = idea.vary(host, pop, trials, v, u)
        return np.array(Algorithm.confine(host, trials, u) if ideas else u)

    def select(self, pop, trials, u, fu):
        self.evaluated, self.beaten = [Individual(*pair) for pair in zip(u, fu, strict=True)], {}
        for each in pop:
            rows = [k for k in range(len(u)) if trials[k % len(trials)].of is each]
            k = min(rows, key=fu.__getitem__)
            trial, each.failures = trials[k % len(trials)], each.failures + 1
            trial.tied = fu[k] == each.f
            if fu[k] < each.f:
                trial.gain, self.beaten[id(each)] = each.f - fu[k] if trial.tried else 0, each.x
                each.x, each.f, each.failures = u[k], fu[k], 0
