"""Building on the built-in algorithms: their steps, prefixes of one's own, and the examples."""

import runpy
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import stats

import delab
from delab.algorithms import DE, JADE, JSO, LSHADE, SHADE, Framework
from delab.algorithms.methods import resolve
from delab.plugins.checked_steps import STEPS

EXAMPLES = Path(__file__).parents[2] / "examples"
BASES = {"de/rand/1/bin": DE, "jade": JADE, "shade": SHADE, "l-shade": LSHADE, "jso": JSO}
N, D = 20, 4


def example(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


def batches(method, max_evals=600):
    seen = []

    def sphere(x):
        seen.append(x)
        return (x**2).sum(axis=1)

    options = "" if "[" in method else f"[np={N}]"
    delab.minimize(sphere, [(-1, 2)] * D, method + options, max_evals=max_evals, seed=1, batch=True)
    return seen


def points(method):
    found = np.concatenate(batches(method))
    assert ((found >= -1) & (found <= 2)).all()
    return found


def mine(base, **steps):
    delab.register("mine")(type("Mine", (base,), steps | {"__module__": __name__}))
    return "mine"


def prefix(**steps):
    kind = type("Own", (Framework,), steps | {"__module__": __name__})
    delab.register_prefix("own")(dataclass(kind))


def inherited(base, step):
    return lambda self, *arguments: getattr(base, step)(self, *arguments)


@pytest.mark.parametrize("name", BASES)
def test_an_empty_subclass_is_its_base_and_runs_unchecked(name):
    assert np.array_equal(points(mine(BASES[name])), points(name))
    assert type(resolve("mine").build(D).host) is resolve("mine").core


@pytest.mark.parametrize("prefix", ["", "acm-ep-bi-"])
@pytest.mark.parametrize(("name", "base"), BASES.items())
def test_a_step_that_calls_the_inherited_one_changes_nothing(prefix, name, base):
    expected = points(prefix + name)
    for step in (*STEPS, "start", "plan", "mutate", "confine", "learn"):
        if hasattr(base, step):
            method = mine(base, **{step: inherited(base, step)})
            assert np.array_equal(points(prefix + method), expected), step


OTHER_STEPS = {
    "draw_parameters": lambda self, pop: (0.4, np.full(len(pop), 0.3)),
    "pbest_factor": lambda self, pop, F: F / 2,
    "pick_pbest": lambda self, pop: pop.f.argmin(),
    "pick_r1": lambda self, pop: pop.everyone - 1,
    "pick_r2": lambda self, pop, r1: list(r1 - 1),
    "pick_donors": lambda self, pop: pop.everyone - np.array([[1], [2], [3]]),
    "weights": lambda self, pop, plan, outcome: plan.F**4,
    "means": lambda self, plan, weights: (0.2, 0.2),
    "size": lambda self, pop: max(5.0, len(pop) - 1),
    "update_archive": lambda self, pop: None,
    "update_memory": lambda self, pop, plan, weights: None,
    "remember": lambda self, mean_F, mean_CR: None,
    "adapt": lambda self, plan, won: None,
}


@pytest.mark.parametrize(("name", "base"), BASES.items())
def test_every_step_has_an_effect(name, base):
    for step in filter(lambda step: hasattr(base, step), OTHER_STEPS):
        assert not np.array_equal(points(mine(base, **{step: OTHER_STEPS[step]})), points(name)), (
            step
        )


def set_memory(self, mean_F, mean_CR):
    self.M_F[0] = -np.inf


@pytest.mark.parametrize(
    ("step", "method", "message"),
    [
        ("size", lambda self, pop: 3, "size returned 3; expected a whole number from 4 to 20"),
        ("size", lambda self, pop: 21, "size returned 21"),
        ("size", lambda self, pop: 10.5, "size returned 10.5"),
        ("size", lambda self, pop: None, "size is None: is a `return` missing"),
        ("pick_r1", lambda self, pop: pop.everyone + 1, "pick_r1 runs from 1 to 20.*start at 0"),
        ("pick_r1", lambda self, pop: pop.everyone[1:], r"pick_r1 returned int64 \(19,\)"),
        ("pick_r1", lambda self, pop: pop.f, "pick_r1 runs from.*whole numbers"),
        ("pick_r1", lambda self, pop: pop.x.sort(), "pick_r1 changed pop.x"),
        ("pick_r1", lambda self, pop: np.random.permutation(len(pop)), "not replay"),  # noqa: NPY002
        ("pick_r2", lambda self, pop, r1: r1 + 100, "pick_r2 runs from"),
        ("pick_pbest", lambda self, pop: None, "pick_pbest is None"),
        ("weights", lambda s, pop, plan, o: o.gain[o.won], "weights returned shape.*each trial"),
        ("weights", lambda s, pop, plan, o: -o.gain, "weights must be finite and not negative"),
        ("weights", lambda s, pop, plan, o: o.gain * np.nan, "weights must be finite"),
        ("draw_parameters", lambda self, pop: pop.f, "draw_parameters must return F and CR"),
        ("draw_parameters", lambda self, pop: (np.nan, 1), "draw_parameters' F holds NaN"),
        ("means", lambda self, plan, weights: 0.5, "means must return two"),
        ("remember", set_memory, "remember left a mean F"),
        ("shrink", lambda self, pop, size: pop.keep([0, 1]), "shrink left 2 individuals"),
        ("start", lambda self, pop: None, r"start must call super\(\).start"),
        ("plan", lambda self, pop: delab.Plan([0, 1], 0.5, 0.5), "plan has 2 targets"),
    ],
)
def test_a_mistake_names_its_step(step, method, message):
    with pytest.raises(delab.DelabError, match=f"^mine: .*{message}"):
        points(mine(JSO, **{step: method}))


JUNK = st.sampled_from([None, "x", -1, 2**70, (1, None), [[1], [1, 2]], {1: 2}]) | arrays(
    st.sampled_from(["f8", "f4", "i8", "u1", "?"]),
    st.sampled_from([(N,), (2, N), (N, 1), (2,)]) | array_shapes(min_dims=0, min_side=0),
)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("step", [*STEPS[:9], "vary"])
@given(JUNK)
def test_no_result_of_a_step_crashes(step, junk):
    if step == "vary":
        prefix(vary=lambda self, host, pop, plan, trials: setattr(trials, "u", junk))
    base = DE if step == "pick_donors" else SHADE
    method = "own-jade" if step == "vary" else mine(base, **{step: lambda *_: junk})
    try:
        assert len(points(method)) == 600
    except delab.DelabError as error:
        assert step in str(error) and len(str(error)) < 250


def test_a_step_with_the_wrong_arguments_is_refused_and_a_misspelt_one_is_pointed_out(caplog):
    with pytest.raises(delab.DelabError, match=r"must be a method weights\(self, pop, plan, out"):
        mine(JSO, weights=lambda self, outcome: 1)
    mine(JSO, weight=lambda self, pop, plan, outcome: 1)
    assert "Mine.weight is never called" in caplog.text


def test_the_releases_step_for_the_pbest_still_works():
    def pick_pbest(self, pop):
        pop.donors[:, 0] = pop.f.argmin()

    returning = points(mine(JSO, pick_pbest=OTHER_STEPS["pick_pbest"]))
    assert np.array_equal(points(mine(JSO, pick_pbest=pick_pbest)), returning)


def test_the_second_donor_differs_from_the_target_and_from_an_own_first_one():
    def pick_r2(self, pop, r1):
        r2 = JSO.pick_r2(self, pop, r1)
        assert ((r2 != r1) & (r2 != pop.everyone)).all()
        archived.append((r2 >= len(pop)).any())
        return r2

    archived = []
    points(mine(JSO, pick_r1=lambda self, pop: JSO.pick_r1(self, pop)[::-1], pick_r2=pick_r2))
    assert any(archived)


@pytest.mark.parametrize(
    "method",
    ["mine", "cpi-mine", "cpi-mine[adaptation=separate]", "edev[members=code+mine,share=0.4]"],
)
def test_an_outcome_shows_each_trials_parent_also_after_the_population_shrank(method):
    def learn(self, pop, plan, outcome):
        JSO.learn(self, pop, plan, outcome)
        won = outcome.won
        assert np.array_equal((outcome.parent**2).sum(axis=1), outcome.parent_f)
        assert np.array_equal((outcome.trial[won] ** 2).sum(1), outcome.trial_f[won])
        assert np.array_equal((outcome.parent_f - outcome.trial_f)[won], outcome.gain[won])
        wins.append(won.sum())

    wins = []
    mine(JSO, learn=learn)
    assert len(points(method)) == 600 and sum(wins) > 10


def test_the_reduction_can_be_switched_off():
    assert {len(batch) for batch in batches("l-shade[np=20,final_np=20]")} == {20}


def test_the_examples_are_short():
    for name in ("distance_weights", "ranked_donor", "nonlinear_size", "opposition"):
        assert len((EXAMPLES / f"{name}.py").read_text().splitlines()) <= 25


def test_the_example_of_distance_weights():
    class Watched(example("distance_weights")["DistanceJSO"]):
        def update_memory(self, pop, plan, weights):
            seen.append(weights)
            super().update_memory(pop, plan, weights)

    seen = []
    delab.register("watched")(Watched)
    parents, trials = batches("watched")[:2]
    better = (trials**2).sum(axis=1) < (parents**2).sum(axis=1)
    assert seen[0] == pytest.approx(better * np.sqrt(((trials - parents) ** 2).sum(axis=1)))
    assert 0 < better.sum() < N


def test_the_example_of_a_ranked_donor(population):
    variant, pop = example("ranked_donor")["RankedJSO"](), population(np.eye(5), [2, 0, 4, 1, 3])
    drawn = np.array([variant.pick_r1(pop) for _ in range(2000)])
    assert (drawn != pop.everyone).all()
    weights = np.array([13, 1, 10, 4])  # of the others, for the individual of rank 3
    assert stats.chisquare(np.bincount(drawn[:, 0])[1:], 2000 * weights / 28).pvalue > 0.001
    assert len(points("ranked-jso")) == 600


def test_the_example_of_a_nonlinear_size():
    example("nonlinear_size")
    sizes = np.array([len(batch) for batch in batches("nonlinear-jso[np=50]", 2000)])
    t = sizes.cumsum()[1:-2] / 2000
    assert sizes[2:-1].tolist() == np.round(50 - 46 * t ** (1 - t)).tolist() and sizes[-2] == 4


def test_the_example_of_a_framework():
    example("opposition")
    parents, opposites = batches("opp-jade[np=20,rate=1,repair=none]")[:2]
    trials = batches("jade[np=20,repair=none]")[1]
    assert opposites == pytest.approx(parents.min(axis=0) + parents.max(axis=0) - trials)
    assert resolve("acm-opp-shade[rate=0.2]").label == "ACM-Opposition-SHADE"


@pytest.mark.parametrize("host", ["mine", "code", "edev[np=60]", "cpi-jade", "acm-cpi-jso+ep"])
def test_own_prefixes_stack_in_any_order(host):
    example("opposition")
    mine(JSO)
    prefix(vary=lambda self, host, pop, plan, trials: setattr(trials, "u", trials.u * 0.9))
    assert np.array_equal(points(f"opp-own-{host}"), points(f"own-opp-{host}"))
    assert len({points(each + host).tobytes() for each in ("", "own-", "opp-", "opp-own-")}) == 4


@pytest.mark.parametrize("host", ["jade", "edev", "cpi-jade", "mpede", "dither", "mine"])
def test_a_frameworks_f_reaches_every_mutation(host):
    """With F = 0 no trial has a new coordinate."""

    def prepare(self, pop, plan):
        plan.F *= 0

    def mutate(self, pop, plan):
        return pop.x + plan.F * (pop.x[::-1] - pop.x)

    prefix(prepare=prepare)
    example("dither")
    mine(dataclass(type("One", (delab.Variant,), {"__annotations__": {"np": int}, "np": N})),
         plan=lambda self, pop: delab.Plan(pop.everyone, 0.5, 0.9), mutate=mutate)  # fmt: skip
    parents, trials = batches(f"own-{host}[np=60]")[:2]
    assert np.isin(trials[:30], parents).all()
    assert not np.isin(batches(f"{host}[np=60]")[1][:30], parents).all()


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"vary": lambda s, host, pop, plan, t: t.u * 2}, "assign the new trials to trials.u"),
        ({"vary": lambda s, host, pop, plan, t: setattr(t, "u", t.u[1:])}, "vary left trials.u"),
        ({"vary": lambda s, host, pop, plan, t: t.u.fill(np.nan)}, "after vary, trials.u holds"),
        ({"vary": lambda s, host, pop, plan, t: host.cross(pop, plan, pop.x, t.v.T)}, "in vary"),
        ({"vary": lambda s, host, pop, plan, t: pop.x.fill(0)}, "vary changed pop.x"),
        ({"prepare": lambda s, pop, plan: setattr(plan, "F", [1, 2])}, "after prepare, plan's F"),
        ({"prepare": lambda s, pop, plan: plan.target.fill(0)}, "not plan.target"),
        ({"learn": lambda s, pop, u, fu, outcome: pop.keep([0, 1, 2])}, "must not resize"),
    ],
)
def test_a_frameworks_mistake_names_its_step(steps, message):
    prefix(**steps)
    with pytest.raises(delab.DelabError, match=f"^own-jade: .*{message}"):
        points("own-jade")


@pytest.mark.parametrize("name", ["jso", "jso+ep", "co-jade", "acm-edev", "JADE"])
def test_a_built_in_id_cannot_be_taken_over(name):
    before = resolve(name)
    with pytest.raises(delab.DelabError, match="taken by a built-in"):
        delab.register(name, frameworks=resolve("ep-jade").frameworks)(JSO)
    assert resolve(name) == before


@pytest.mark.parametrize("name", ["cpi", "co-", "l", "rank"])
def test_nor_can_the_start_of_one(name):
    with pytest.raises(delab.DelabError, match="taken by the built-in"):
        delab.register_prefix(name)(example("opposition")["Opposition"])


def test_an_id_of_the_releases_may_begin_like_a_new_prefix():
    delab.register("co-evolution")(type("Mine", (JADE,), {"__module__": __name__}))
    assert resolve("co-co-evolution").frameworks == resolve("cojade").frameworks


def columns(fun, bounds, max_evals, rng):
    """As many points as variables, in any dimension, as SciPy's with popsize=1."""
    while True:
        fun(rng.uniform(*bounds.T, (len(bounds), len(bounds))).T)


def four_columns(fun, bounds, max_evals, rng):
    while True:
        fun(rng.uniform(-1, 2, (len(bounds), 4)))


def four_rows(fun, bounds, max_evals, rng):
    while True:
        fun(rng.uniform(-1, 2, (len(bounds), 4)).T)


@pytest.mark.parametrize("optimiser", [columns, four_columns, four_rows])
def test_a_square_batch_of_columns_is_not_read_as_rows(optimiser):
    delab.register("square")(optimiser)
    if optimiser is four_rows:
        assert len(points("square[]")) == 600
    else:
        with pytest.raises(delab.DelabError, match="seem to be the columns"):
            points("square[]")
