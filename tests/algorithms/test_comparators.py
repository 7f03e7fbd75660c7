"""What every comparator must survive, and the published speeds that identify two of them."""

import numpy as np
import pytest

from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve
from delab.problems import problem

OTHERS = ["clpso", "cma-es", "gl-25", "dcma-ea", "l-srtde"]
VARIANTS = ["sansde", "saepsde", "rank-jde", "sinde", "aepd-jade", "de-vns", "l-shade", "jso"]
VARIANTS += ["lshade-cnepsin"]
ALL = OTHERS + VARIANTS


def sphere(x):
    return ((x - 2) ** 2).sum(axis=1)


def pitted(x):
    return np.select(
        [x[:, 0] < -1, x[:, 1] < -1, x[:, 2] < -1], [np.nan, np.inf, -np.inf], sphere(x)
    )


def run(method, f, bounds, max_evals, **keywords):
    """The solution, and every point that was evaluated."""
    bounds, seen = np.array(bounds, dtype=float), []

    def evaluate(x):
        seen.append(x.copy())
        return f(x)

    optimizer = resolve(method).build(len(bounds))
    return solve(optimizer, evaluate, bounds, max_evals=max_evals, seed=1, **keywords), np.vstack(
        seen
    )


CASES = {  # objective, box, minimum
    "not finite in places": (pitted, [(-5, 5)] * 3, 0),
    "never finite": (lambda x: np.full(len(x), np.nan), [(-5, 5)] * 3, np.inf),
    "flat": (lambda x: np.ones(len(x)), [(-5, 5)] * 3, 1),
    "one dimension": (sphere, [(-5, 5)], 0),
    "a fixed variable": (sphere, [(-5, 5), (0.1, 0.1), (-5, 5)], 1.9**2),
    "only fixed variables": (sphere, [(0.1, 0.1)] * 2, 2 * 1.9**2),
    "minimum in a corner": (sphere, [(3, 7.1)] * 2, 2),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("method", ALL)
def test_awkward_problems_are_solved_inside_the_box(method, case):
    f, box, minimum = CASES[case]
    solution, seen = run(method, f, box, 6007)
    low, high = np.transpose(box)
    assert ((low <= seen) & (seen <= high)).all()
    assert solution.nfev == len(seen) == 6007
    assert solution.fun == pytest.approx(minimum, abs=0.01)


@pytest.mark.parametrize("method", ALL)
def test_an_unbounded_problem_is_followed_out_of_its_initial_range(method):
    solution, _ = run(method, sphere, [(-5, 1.5)] * 3, 6000, bounded=False)
    assert (solution.x > 1.5).all()


@pytest.mark.parametrize("method", [*ALL, "dcma-ea[init=unit]"])
def test_the_first_point_is_the_users_guess(method):
    _, seen = run(method, sphere, [(-5, 5)] * 3, 500, x0=np.array([1.0, 2, 3]))
    assert seen[0].tolist() == [1, 2, 3]


@pytest.mark.parametrize("method", ALL)
def test_the_smallest_population_works(method):
    least = resolve(method).core.min_np
    solution, seen = run(f"{method}[np={least}]", sphere, [(-5, 5)] * 3, 1000)
    assert solution.nfev == 1000
    assert (np.abs(seen) <= 5).all()


@pytest.mark.parametrize("method", VARIANTS)
def test_the_variants_take_every_prefix(method):
    stack = f"acm-cpi-ep-{method}[ft_init=5]"
    solution, seen = run(stack, sphere, [(-5, 5)] * 4, 8000)
    assert (np.abs(seen) <= 5).all()
    assert solution.fun < 0.01


def test_which_are_reconstructions():
    marked = {method for method in ALL if resolve(method).reconstruction}
    assert marked == {"saepsde", "dcma-ea", "sinde", "aepd-jade", "de-vns"}


@pytest.mark.parametrize(
    ("method", "published", "tolerance"), [("sansde", 78_500, 0.05), ("cma-es", 7_900, 0.15)]
)
def test_evaluations_to_solve_cec2013_f1(method, published, tolerance):
    p = problem("cec2013", 1, dim=30)
    counts = [
        solve(
            resolve(method).build(30), p.objective(), p.bounds,
            max_evals=300_000, seed=seed, stop=lambda x, error, nfev: error < 1e-9,
        ).nfev
        for seed in range(10)
    ]  # fmt: skip
    assert np.mean(counts) == pytest.approx(published, rel=tolerance)


def test_the_published_f4_of_cnepsin_comes_from_outside_the_bounds():
    """Its authors' 51 runs at 30-D end between 34.8 and 50.1."""
    f4 = problem("cec2017", 4, 30)
    ours, theirs = (
        solve(resolve(method).build(30), f4.objective(), f4.bounds, max_evals=300_000, seed=1)
        for method in ("lshade-cnepsin", "lshade-cnepsin[repair_trials=false]")
    )
    assert abs(ours.x).max() <= 100 < abs(theirs.x).max() and theirs.fun < 55 < ours.fun
