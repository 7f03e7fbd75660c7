"""The five synthetic suites. Run this file as a script to write recorded.csv anew."""

import csv
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from delab.problems import problem, suite

ORACLE = Path(__file__).resolve().parents[3] / "shared" / "oracle"
RECORDED = Path(__file__).with_name("recorded.csv")
FUNCTIONS = [
    (name, function)
    for name in ("cec2005", "cec2013", "cec2014", "cec2017", "cec2022")
    for function in suite(name).functions
]
every_function = pytest.mark.parametrize(("name", "function"), FUNCTIONS)


@cache
def problems(name, function):
    return [problem(name, function, dim, noise=False) for dim in suite(name).dims]


def own_points(p):
    """One point close to the optimum, one further off, and one anywhere in the box."""
    low, high = p.bounds.T
    u = np.random.default_rng([p.function, p.dim]).random((3, p.dim))
    near = p.x_opt + np.array([[1e-3], [0.1]]) * (high - low) * (u[:2] - 0.5)
    return np.vstack([near, low + (high - low) * u[2]])


@cache
def recorded():
    with RECORDED.open() as file:
        rows = list(csv.reader(file))[1:]
    return {(row[0], int(row[1]), int(row[2])): np.array(row[3:], float) for row in rows}


def record():
    """The tolerance is 1e-9 of the value, or more where the last bits of x matter more."""
    lines = ["suite,function,dim,near,further,anywhere,tolerance_1,tolerance_2,tolerance_3"]
    for p in (p for key in FUNCTIONS for p in problems(*key)):
        x = own_points(p)
        ulps = np.random.default_rng(0).integers(-4, 5, (20, *x.shape))
        spread = np.ptp([p(x + step * np.spacing(x)) for step in ulps], axis=0)
        tolerances = np.maximum(1e-9 * np.maximum(abs(p(x)), 1), 100 * spread)
        numbers = [f"{value:.13g}" for value in p(x)] + [f"{value:.1e}" for value in tolerances]
        lines.append(",".join([p.suite, str(p.function), str(p.dim), *numbers]))
    RECORDED.write_text("\n".join(lines) + "\n")


@pytest.mark.skipif(not ORACLE.is_dir(), reason="the organisers' values (../shared) are absent")
@every_function
def test_every_official_value(name, function):
    with np.load(ORACLE / f"{name}.npz") as oracle:
        for p in problems(name, function):
            x, y, tolerance = (oracle[f"f{function}_d{p.dim}_{key}"] for key in ("x", "y", "tol"))
            assert np.all(abs(p(x) - y) <= tolerance), p
            assert p.x_opt == pytest.approx(x[0], abs=1e-9)


def test_one_official_value_of_each_function():
    """These few are in the repository, so this never skips. CEC2011 has its own dimensions."""
    with RECORDED.with_name("organisers.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        x, function = np.array(row["point"].split(), float), row["function"]
        p = problem(
            row["suite"], int(function) if function.isdigit() else function, len(x), noise=False
        )
        assert abs(p(x) - float(row["value"])) <= float(row["tolerance"]), p
    assert len(rows) == len(FUNCTIONS) + len(suite("cec2011").functions)


@every_function
def test_recorded_values(name, function):
    for p in problems(name, function):
        values, tolerances = recorded()[name, function, p.dim].reshape(2, 3)
        assert np.all(abs(p(own_points(p)) - values) <= tolerances), p


@every_function
def test_the_optimum_is_the_bias(name, function):
    for p in problems(name, function):
        assert p(p.x_opt) == pytest.approx(p.f_opt, abs=1e-9, rel=0)
        assert p.objective()(p.x_opt[None])[0] >= 0
        assert np.all(p(own_points(p)) > p.f_opt)
        inside = np.all((p.bounds[:, 0] <= p.x_opt) & (p.x_opt <= p.bounds[:, 1]))
        assert inside == p.bounded


@every_function
def test_a_value_does_not_depend_on_its_batch(name, function):
    p = problems(name, function)[0]
    x = np.random.default_rng(1).uniform(*p.bounds.T, (19, p.dim))
    x[4] = np.nan
    before = x.copy()
    values = p(x)
    np.testing.assert_array_equal(values, [p(point) for point in x])
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(values)), [4])
    np.testing.assert_array_equal(x, before)


@pytest.mark.parametrize(("name", "function"), [("cec2005", 25), ("cec2014", 25)])
def test_a_composition_survives_the_underflow_of_all_weights(name, function):
    assert np.isfinite(problem(name, function, 10)(np.full(10, 1e4)))


def test_cec2013_f8_is_noise_far_from_its_optimum_and_has_no_plateau():
    # No single value can show this, since each depends on the last bits of x. With uniform
    # phases the mean of D cosines is about N(0, 1 / 2D), and the error 20 + e - exp(that mean).
    x = np.random.default_rng(0).uniform(-100, 100, (20_000, 30))
    mean_cosine = np.log(20 + np.e - problem("cec2013", 8, 30).objective()(x))
    assert mean_cosine.mean() == pytest.approx(0, abs=0.005)
    assert mean_cosine.std() == pytest.approx(60**-0.5, rel=0.03)


@pytest.mark.parametrize("function", [1, 2, 4])
def test_cec2005_errors_resolve_far_below_the_bias(function):
    p = problem("cec2005", function, 30, noise=False)
    x = p.x_opt.copy()
    i = np.argmin(abs(x))
    x[i] = np.nextafter(x[i], np.inf)
    terms = 1 if function == 1 else 30 - i
    error = p.objective()(x[None])[0]
    assert error == pytest.approx(terms * (x[i] - p.x_opt[i]) ** 2, rel=1e-12, abs=0)
    assert 0 < error < 1e-28


def test_a_cpu_without_wide_vectors_or_fma_gives_the_same_values():
    p = problem("cec2013", 9, 10)
    x = own_points(p)
    code = f"from delab.problems import problem; print(*{p!r}({x.tolist()}))"
    environment = os.environ | {"NUMBA_CPU_NAME": "generic"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert list(map(float, printed.split())) == pytest.approx(p(x), rel=1e-9)


if __name__ == "__main__":
    record()
