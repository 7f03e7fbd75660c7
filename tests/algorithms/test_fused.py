"""Steps that run together give what they give one by one, and yield to every override."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import delab
from delab.algorithms import DE, JSO, evolution, generation, operators
from delab.algorithms.generation import Fused, Generation, generation_of
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.algorithms.variants.jade import JADE
from delab.compiled.median import median

FUSED = ["de/rand/1/bin", "de/current-to-rand/1", "jde", "sade", "cobide", "jade", "shade"]
FUSED += ["l-shade", "jso", "edev", "de/best/2/bin[crossover=exp]"]
OTHERS = ["sade[memory=last,best=frozen,lp=3]", "l-shade[archived=trial,repair=redraw]"]
OTHERS += ["jade/eig[archived=trial]", "edev[operators=textbook,ng=2,repair=none]", "acm-edev"]
OTHERS += ["cpi-edev", "ep-jso", "bi-jso", "bi-jde", "ep-sade", "acm-cpi-shade", "rank-jde"]


def run(optimizer, dim=9, bounded=True):
    """All that it evaluates on a bowl with steps, so that there are ties."""
    seen = []

    def bowl(x):
        seen.append(x.tobytes())
        return np.round(((x - 4) ** 2).sum(axis=1))

    solve(optimizer, bowl, np.tile([-5.0, 5], (dim, 1)), max_evals=6000, seed=3, bounded=bounded)
    return seen


@pytest.fixture
def generations(monkeypatch):
    made = []
    monkeypatch.setattr(
        evolution, "generation_of", lambda *a: made.append(generation_of(*a)) or made[-1]
    )
    return made


@pytest.mark.parametrize("method", FUSED + OTHERS)
def test_together_is_one_by_one(method, generations, monkeypatch):
    cases = [(9, True), (3, False)]
    together = [run(resolve(method).build(dim), dim, bounded) for dim, bounded in cases]
    assert isinstance(made := generations[0], Fused)
    if method in FUSED:
        assert (made.before, made.after) == (made.breed_together, made.learn_together)
    monkeypatch.setattr(evolution, "generation_of", Generation)
    assert together == [run(resolve(method).build(dim), dim, bounded) for dim, bounded in cases]


TWINS = ["cpi-jade", "acm-cpi-ep-jade", "bi-cpi-jade", "co-cpi-jade"]
TWINS += [f"cpi-{host}[adaptation=separate]" for host in ["sade", "jso", "jde", "ep-shade"]]
TWINS += ["cpi-de/rand/1/exp[adaptation=separate]", "bi-cpi-ep-jso[adaptation=separate]"]


@pytest.mark.parametrize("method", [*TWINS, "cpi-edev[adaptation=separate]"])
def test_twins_in_turns_are_one_by_one(method, generations, monkeypatch):
    together = run(resolve(method).build(9))
    assert (generations[0].before == generations[0].breed_in_turns) == (method in TWINS)
    monkeypatch.setattr(evolution, "generation_of", Generation)
    assert together == run(resolve(method).build(9))


@pytest.mark.parametrize("compiled", [False, True])
def test_a_short_run_waits_for_no_fused_kernel(compiled, generations, monkeypatch):
    run(resolve("jso").build(9))
    monkeypatch.setattr(generation, "LONG_RUN", 6001)
    if not compiled:
        monkeypatch.setattr(generation, "has_compiled", lambda file: False)
    run(resolve("jso").build(9))
    assert isinstance(generations[-1], Fused) == compiled


def spy(step, calls):
    inherited = getattr(JSO, step)
    return lambda *arguments: calls.append(step) or inherited(*arguments)


STEPS = ["plan", "draw_parameters", "pbest_factor", "mutate", "pick_pbest", "pick_r1", "pick_r2"]
STEPS += ["confine", "cross", "learn", "update_archive", "weights", "update_memory", "means"]
STEPS += ["remember", "size", "shrink"]


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("place", ["subclass", "instance", "patched class"])
def test_an_override_is_called_wherever_it_stands(step, place, monkeypatch):
    expected, calls = run(evolution.Evolution(JSO(np=30))), []
    own, host = spy(step, calls), JSO(np=30)
    if place == "subclass":
        host = type("Own", (JSO,), {step: own})(np=30)
    elif place == "instance":
        setattr(host, step, own.__get__(host))
    else:
        monkeypatch.setattr(JSO, step, own)
    assert run(evolution.Evolution(host)) == expected and len(calls) > 10


class Forgetful(operators.Archive):
    def overwrite(self, *arguments):
        self.size = 0
        super().overwrite(*arguments)


class OwnArchive(JSO):
    def start(self, pop):
        super().start(pop)
        self.archive = Forgetful(10**12, pop.run.dim)


class EndlessArchive(JSO):
    def start(self, pop):
        super().start(pop)
        self.archive = operators.Archive(10**12, pop.run.dim)


class BesideThePBest(JSO):
    def pick_r1(self, pop):
        r1 = (pop.donors[:, 0] + 1) % len(pop)
        operators.current_to_pbest(pop, 0.5)
        return r1


class Switching(DE):
    def draw_parameters(self, pop):
        self.crossover = "exp" if pop.run.progress > 0.5 else "bin"
        return super().draw_parameters(pop)


@pytest.mark.parametrize("kind", [OwnArchive, EndlessArchive, BesideThePBest, Switching])
@pytest.mark.parametrize("prefix", ["", "cpi-"])
def test_what_a_users_step_reads_and_sets_counts(kind, prefix, monkeypatch):
    delab.register("mine")(type("Mine", (kind,), {"__module__": __name__}))
    together = run(resolve(f"{prefix}mine[np=30]").build(9))
    monkeypatch.setattr(evolution, "generation_of", Generation)
    assert together == run(resolve(f"{prefix}mine[np=30]").build(9))


def test_edev_yields_to_a_change_in_a_member(monkeypatch):
    plain = run(resolve("edev").build(9))
    monkeypatch.setattr(JADE, "pbest_factor", lambda self, pop, F: F / 2)
    assert run(resolve("edev").build(9)) != plain


def test_a_step_may_keep_what_it_is_shown():
    kept = []

    class Keeping(JSO):
        reads_parents = True

        def weights(self, pop, plan, outcome):
            kept.extend((each, each.copy()) for each in (plan.F, plan.CR, outcome.trial))
            return outcome.gain

    run(evolution.Evolution(Keeping(np=30, final_np=30)))
    assert len(kept) > 100 and all(np.array_equal(*pair) for pair in kept)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.lists(st.floats(0, 1) | st.sampled_from([0.0, 0.5, 1.0]), min_size=1, max_size=40))
def test_the_median_is_numpys(values):
    array = np.array(values)
    assert median(array, np.empty(40)) == np.median(values) and array.tolist() == values
