"""A plugin author's mistakes: each is a named error, or is read as it was meant."""

import random
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import delab
from delab.algorithms.methods import resolve
from delab.algorithms.variants.jade import JADE

N, D = 12, 4


@dataclass
class Good(delab.Variant):
    np: int = N

    def plan(self, pop):
        return delab.Plan(np.arange(len(pop)), np.full(len(pop), 0.5), np.full(len(pop), 0.9))

    def mutate(self, pop, plan):
        a, b, c = pop.x[pop.run.rng.integers(len(pop), size=(3, len(plan.target)))]
        return a + plan.F[:, None] * (b - c)


def run(prefix="", base=Good, **steps):
    """The points that a variant with other steps evaluates."""
    delab.register("mine")(type("Mine", (base,), steps | {"__module__": __name__}))
    seen = []

    def sphere(x):
        seen.append(x)
        return (x**2).sum(axis=1)

    result = delab.minimize(
        sphere, [(-1, 2)] * D, f"{prefix}mine", max_evals=300, seed=1, batch=True
    )
    points = np.concatenate(seen)
    assert ((points >= -1) & (points <= 2)).all() and result.fun == (result.x**2).sum()
    return points


def planning(target=range(N), F=0.5, CR=0.9):
    return {"plan": lambda self, pop: delab.Plan(target, F, CR)}


def mutating(change):
    return {"mutate": lambda self, pop, plan: change(Good.mutate(self, pop, plan))}


def in_place(self, pop, plan):
    v = pop.x
    v += Good.mutate(self, pop, plan) - v
    return v


def restart(self, pop, plan, outcome):
    pop.x[0] = 0.5


def drawing(draw):
    return mutating(lambda v: v * draw())


@pytest.mark.parametrize("prefix", ["", "acm-cpi-ep-"])
@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (planning(np.arange(1, N + 1)), "target runs from 1 to 12.*start at 0"),
        (planning(np.arange(N) / 2), "whole numbers"),
        (planning([]), "target is empty"),
        (planning(np.zeros((N, 1), int)), "one index a trial"),
        (planning(F=np.ones(5)), r"F has shape \(5,\); expected a number, or \(12,\)"),
        (planning(CR=np.ones((N, D))), "CR has shape"),
        (planning(F=np.nan), "F holds NaN"),
        (planning(CR="high"), "CR must be an array of real numbers"),
        ({"plan": lambda self, pop: None}, "plan must return a delab.Plan.*`return` missing"),
        (mutating(np.transpose), r"mutate returned shape \(4, 12\).*transposed"),
        (mutating(lambda v: v[:5]), r"expected \(12, 4\)"),
        (mutating(lambda v: None), "mutate is None: is a `return` missing"),
        (mutating(lambda v: v * np.nan), "mutate holds NaN"),
        (mutating(lambda v: v + 0j), "real numbers"),
        ({"cross": lambda self, pop, plan, x, v: v[1:]}, "cross returned shape"),
        ({"mutate": in_place}, "mutate changed pop.x"),
        ({"learn": restart}, "learn changed pop.x"),
        ({"repair": "clamp"}, "repair must be one of midpoint"),
        ({"mutate": delab.Variant.mutate}, "needs a method `mutate`"),
        (drawing(np.random.rand), "would not replay"),
        (drawing(random.random), "would not replay"),
        ({"mutate": lambda s, pop, p: pop.x * np.random.default_rng().random()}, "not replay"),
    ],
)
def test_a_mistake_is_named(prefix, steps, message):
    with pytest.raises(delab.DelabError, match=f"^mine: .*{message}"):
        run(prefix, **steps)


def scaled_by_a_number(self, pop, plan):
    a, b, c = pop.x[pop.run.rng.integers(len(pop), size=(3, len(plan.target)))]
    return a + plan.F * (b - c)


@pytest.mark.parametrize("prefix", ["", "acm-cpi-ep-"])
@pytest.mark.parametrize(
    "steps",
    [
        planning(),
        planning() | {"mutate": scaled_by_a_number},
        planning(F=np.full((N, 1), 0.5)) | {"mutate": scaled_by_a_number},
        planning() | {"cross": lambda *arguments: delab.Variant.cross(*arguments)},
        planning(list(range(N)), [0.5] * N, np.array([0.9])),
        planning(np.ones(N, bool), np.full(N, 0.5, "f4")),
        planning(np.arange(N, dtype=float)),
        mutating(np.asfortranarray),
        mutating(np.ndarray.tolist),
    ],
)
def test_what_is_plainly_meant_gives_the_same_run(prefix, steps):
    assert np.array_equal(run(prefix, **steps), run(prefix))


def test_float32_mutants_are_taken():
    assert np.allclose(run(**mutating(np.float32))[: 2 * N], run()[: 2 * N], atol=1e-6)


def test_an_own_crossover_is_repaired():
    def extrapolate(self, pop, plan, x, v):
        return x[plan.target] + 30 * (v - x[plan.target])

    assert len(run(cross=extrapolate)) == 300  # and `run` has seen them all inside the box


def test_a_global_generator_that_the_run_seeds_is_no_mistake():
    def start(self, pop):
        random.seed(int(pop.run.rng.integers(2**32)))

    steps = drawing(random.random) | {"start": start}
    assert np.array_equal(run(**steps), run(**steps))


@pytest.mark.parametrize("change", [-1, 1])
def test_a_population_that_is_resized_by_hand_is_one_that_is_kept(change):
    def rows(pop):
        return np.resize(pop.f.argsort(), max(5, len(pop) + change))

    def by_hand(self, pop, *_):
        pop.x, pop.f = pop.x[rows(pop)], pop.f[rows(pop)]

    assert np.array_equal(run(learn=by_hand), run(learn=lambda s, pop, *_: pop.keep(rows(pop))))


def test_a_built_in_mutation_gets_arrays_for_a_plan_of_numbers():
    assert len(run(base=JADE, plan=lambda self, pop: delab.Plan(pop.everyone, 0.5, 0.9))) == 300


JUNK = st.one_of(
    st.sampled_from([None, "x", 0.5, range(N), range(-99, 0), [[1], [1, 2]], np.full(N, 2**62)]),
    arrays(
        st.sampled_from(["f8", "f4", "i8", "u1", "?"]),
        st.sampled_from([(N,), (N, D), (D, N)]) | array_shapes(min_dims=0, min_side=0, max_side=N),
    ),
)


@settings(max_examples=150)
@given(st.sampled_from(["target", "F", "CR", "mutate", "cross"]), JUNK, st.booleans())
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_no_malformed_plan_or_mutant_crashes_or_scores(place, junk, stacked):
    steps = {place: lambda *_: junk} if place in ("mutate", "cross") else planning(**{place: junk})
    steps = {"mutate": lambda self, pop, plan: pop.x[plan.target] / 2} | steps
    try:
        assert len(run("acm-cpi-ep-" * stacked, **steps)) == 300
    except delab.DelabError as error:
        assert str(error).startswith("mine: ") and len(str(error)) < 250


def test_options_with_capitals_and_multiples_of_the_dimension():
    @delab.register("mine")
    @dataclass
    class Mine(Good):
        CR: float = 0.9

    assert resolve("mine[cr=0.2]", {"NP": "5*D"}).settings(10) == {"np": 50, "CR": 0.2}
    assert [resolve(f"jade[np={n}]").settings(10)["np"] for n in ("D", "2D", "D x 1.5")] == [
        10,
        20,
        15,
    ]


@pytest.mark.parametrize(
    ("method", "hint"),
    [("jade[popsize=15]", r"'np'.*15\*D"), ("mpede[injection=no]", "write injection: false")],
)
def test_hints(method, hint):
    with pytest.raises(delab.DelabError, match=hint):
        resolve(method)


def test_an_option_that_a_framework_has_is_refused_unless_the_plugin_had_it_first():
    @delab.register("mine")
    @dataclass
    class Mine(Good):
        S: float = 0.1
        adaptation: str = "fast"

    with pytest.raises(delab.DelabError, match="both have an option 's'"):
        resolve("ep-mine")
    built = resolve("cpi-mine[adaptation=slow]").build(D)
    assert (built.host.own.adaptation, built.frameworks[0].adaptation) == ("slow", "shared")


def test_an_id_is_for_one_class():
    delab.register("mine")(Good)
    delab.register("mine")(Good)
    with pytest.raises(delab.DelabError, match=r"registered twice: for Good in .* and for Mine"):
        run()
