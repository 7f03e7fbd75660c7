"""EDEV's generation in two calls and a shuffle, if its members are the paper's."""

from inspect import isfunction
from typing import Any

import numpy as np

import delab.algorithms.variants.code as code
import delab.algorithms.variants.epsde as epsde
from delab.algorithms.archive import merged
from delab.algorithms.bounds import repair_rows
from delab.algorithms.generation import ALL, Brood, Fused, Room, Words, overridden, remember_members
from delab.algorithms.mutation import current_to_pbest, draw_difference, draw_pbest
from delab.algorithms.population import Outcome, select, share_of
from delab.algorithms.variant import Plan
from delab.algorithms.variants.edev import EDEV, add_gains, cross_each
from delab.algorithms.variants.jade import JADE, adapted_means, draw_around_means
from delab.arrays import BOOL, INT, Bools, Floats, Ints
from delab.compiled.jit import in_place
from delab.compiled.streams import Stream

MEMBERS = JADE, code.CoDE, epsde.EPSDE
remember_members(*MEMBERS)
STEPS = {name for kind in MEMBERS for name in dir(kind) if isfunction(getattr(kind, name))}


class FusedEDEV(Fused[EDEV]):
    variant = EDEV
    in_parts = False

    def can_breed(self) -> bool:
        return self.can_learn()

    def can_learn(self) -> bool:
        members = [turn.member for turn in self.host.turns]
        return (
            tuple(map(type, members)) == MEMBERS
            and not self.preparing
            and self.own.isdisjoint(self.breeding + self.learning)
            and all(overridden(each, type(each)).isdisjoint(STEPS) for each in members)
        )

    def renew(self) -> Room:
        """Give each member a plan that is its part of the room."""
        host = self.host
        for t in host.turns:
            target = np.concatenate([t.group.everyone] * (t.member.trials_per_target or 1))
            t.plan = Plan(target, t.group.f, t.group.f)  # F and CR follow
        host.lay_out()
        self.room = Room(self.pop, host.target, False)
        host.joint = joint = self.room.brood[0]
        for t in host.turns:
            t.plan.F, t.plan.CR = joint.F[t.rows], joint.CR[t.rows]
        self.members: list[Any] = [t.member for t in host.turns]
        self.firsts = np.array([*(t.first for t in host.turns), len(self.pop)])
        self.repairs = np.array([self.rules[each.repair] for each in self.members])
        count, third = len(host.turns[2].group), self.members[2]
        third.setting, self.evicted = np.empty((2, count), INT)
        third.reused = np.empty(count, BOOL)
        return self.room

    def breed_in_stages(self) -> Brood:
        self.host.regrouped = True  # and so a new room
        return self.breed_together()

    def breed_together(self, parts: int = ALL) -> Brood:
        host, pop = self.host, self.pop
        host._begin_generation(pop)
        room = self.renew() if host.regrouped else self.room
        (jade, _, third), turns = self.members, host.turns
        ranking = turns[0].group.f.argsort()
        _before(
            self.stream, pop.x, host.target, self.repairs, self.bounds, room.parameters,
            room.donors, room.draws, room.vectors, self.firsts, host.ends, host.always_forced,
            host.operators == "textbook", turns[1].plan.target,
            jade.archive.rows, jade.archive.size, ranking, share_of(len(ranking), jade.p, 2),
            jade.mu_F, jade.mu_CR,
            third.successful, third.listed, third._reuse_rate(), third.setting, third.reused,
            third.x_best,
        )  # fmt: skip
        return room.brood

    def learn_together(self, plan: Plan, outcome: Outcome, u: Floats, fu: Floats) -> None:
        host, pop = self.host, self.pop
        jade, _, third = self.members
        (archive := jade.archive)._make_room(n := len(pop.f))
        third._make_room(n)
        archive.size, jade.mu_F, jade.mu_CR, third.f_best, third.listed, rate = _after(
            pop.x, pop.f, pop.ties_win, pop.failures, pop.gain, pop.beaten, pop.best_trial,
            u, fu, plan.target, outcome.tried, outcome.won, outcome.gain,
            self.stream, plan.F, plan.CR, self.firsts, host.ends, host.delta, host.trials,
            archive.rows, archive.sums, archive.size, archive.capacity,
            jade.mu_F, jade.mu_CR, jade.c,
            third.x_best, third.f_best, third.successful, third.listed, third.setting,
            third.reused, self.evicted,
        )  # fmt: skip
        if rate >= 0:
            third.failure_rates.append(rate)


@in_place
def _before(
    stream: Stream, x: Floats, target: Ints, rules: Ints, bounds: Floats, parameters: Floats,
    r: Ints, draws: Words, vectors: Floats, firsts: Ints, ends: Ints, forced: Bools,
    textbook: bool, code_target: Ints,
    archive: Floats, archived: int, ranking: Ints, top: int, mu_F: float, mu_CR: float,
    successful: Ints, listed: int, reuse: float, setting: Ints, reused: Bools, x_best: Floats,
) -> None:  # fmt: skip
    """The groups part at the individuals i and j, and their trials at the rows a and b."""
    F, CR, v, u = parameters[0], parameters[1], vectors[0], vectors[1]
    i, j, a, b = firsts[1], firsts[2], ends[1], ends[2]
    draw_around_means(stream, mu_F, mu_CR, F[:a], CR[:a])
    code.draw_settings(stream, textbook, code_target, F[a:b], CR[a:b])
    epsde.draw_settings(stream, successful, listed, reuse, textbook, setting, reused, F[b:], CR[b:])
    draw_pbest(stream, ranking, top, True, r[:i])
    draw_difference(stream, r[:i], archived, False)
    current_to_pbest(x[:i], r[:i], archive, F[:a], F[:a], v[:a])
    code.mutants(stream, x[i:j], r[i:j], F[a:b], textbook, v[a:b])
    epsde.mutants(stream, x[j:], r[j:], x_best, setting, F[b:], v[b:])
    for k in range(3):
        a, b = ends[k], ends[k + 1]
        repair_rows(rules[k], stream, bounds[0], bounds[1], x, target[a:b], v[a:b])
    cross_each(stream, x, target, v, CR, ends, forced, draws, u)


@in_place
def _after(
    x: Floats, f: Floats, ties_win: Bools, failures: Ints, gain: Floats, beaten: Floats,
    best_trial: Ints, u: Floats, fu: Floats, target: Ints, tried: Bools, won: Bools, gains: Floats,
    stream: Stream, F: Floats, CR: Floats, firsts: Ints, ends: Ints, delta: Floats, trials: Ints,
    archive: Floats, sums: Floats, size: int, capacity: int, mu_F: float, mu_CR: float, c: float,
    x_best: Floats, f_best: float, successful: Ints, listed: int, setting: Ints,
    reused: Bools, evicted: Ints,
) -> tuple[int, float, float, float, int, float]:  # fmt: skip
    select(x, f, ties_win, failures, gain, beaten, best_trial, u, fu, target, tried, won, gains)
    i, j, a, b = firsts[1], firsts[2], ends[1], ends[2]
    size = merged(stream, archive, sums, size, capacity, beaten[:i], gain[:i])
    mu_F, mu_CR = adapted_means(mu_F, mu_CR, c, F[:a], CR[:a], won[:a])
    f_best = epsde.follow_best(x_best, f_best, x[j:], f[j:], gain[j:])
    listed = epsde.update_list(stream, successful, listed, setting, reused, won[b:], evicted)
    add_gains(delta, trials, gains, ends)
    return size, mu_F, mu_CR, f_best, listed, epsde.failure_rate(tried[b:], won[b:])
