"""The compiled pieces against libm, NumPy and the series as the reports write them."""

import math
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.linalg import block_diag

from delab.problems import elementary, functions, matrix
from delab.problems.formula import Point, stack
from delab.problems.program import Program

EPS = np.finfo(float).eps


def vectors(limit):
    return arrays(float, st.integers(1, 7), elements=st.floats(-limit, limit))


def value(function, z):
    x = Point(len(z))
    return Program(function(x), x).at(z)


@given(st.floats(-1e6, 1e6) | st.floats(-7, 7))
def test_sine_and_cosine(x):
    assert abs(elementary.sin(x) - math.sin(x)) <= 2 * EPS * abs(x) + 1e-320
    assert abs(elementary.cos(x) - math.cos(x)) <= 2 * EPS * (2 + abs(x))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_whole_turns_are_removed_exactly(t):
    angle = 2 * math.pi * math.remainder(t, 1)
    assert abs(elementary.sin2pi(t) - math.sin(angle)) <= 4 * EPS
    assert abs(elementary.cos2pi(t) - math.cos(angle)) <= 5 * EPS
    assert elementary.cos2pi(t) <= 1


@given(st.floats(-10, 10), st.integers(-5, 268))
def test_cosine_of_huge_arguments(mantissa, exponent):
    x = mantissa * 10.0**exponent
    assert abs(elementary.cos_of_huge(x) - math.cos(x)) <= 1e-14


@given(st.floats(-750, 709))
def test_exp(x):
    assert abs(elementary.exp(x) - math.exp(x)) <= 2 * math.ulp(math.exp(x))


@given(st.floats(0, exclude_min=True, allow_infinity=False) | st.floats(0.5, 2))
def test_log(x):
    assert abs(elementary.log(x) - math.log(x)) <= 2 * math.ulp(math.log(x))


@given(st.floats(1e-10, 1e10), st.floats(-20, 20))
def test_power(x, y):
    tolerance = 2 * EPS * (1 + abs(y * math.log(x)))
    assert elementary.power(x, y) == pytest.approx(x**y, rel=tolerance, abs=0)


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos"])
def test_special_values(name):
    beyond = {"exp": [710.0, -746.0], "log": [-1.0]}.get(name, [])
    special = [0.0, np.inf, -np.inf, np.nan, *beyond]
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(special)
    np.testing.assert_array_equal([getattr(elementary, name)(x) for x in special], expected)


def weierstrass_series(z):
    turns = [(k, 3**k * (Fraction(zi) + Fraction(1, 2)) % 1) for zi in z for k in range(21)]
    return sum(0.5**k * (math.cos(2 * math.pi * t) + 1) for k, t in turns)


@given(vectors(2))
def test_weierstrass_is_its_whole_series(z):
    assert value(functions.weierstrass, z) == pytest.approx(weierstrass_series(z), abs=1e-10)


@pytest.mark.parametrize("worst", [0.5, 0.5 / 3**7, 0.5 / 3**14])
def test_weierstrass_where_its_recurrence_is_least_stable(worst):
    for offset in np.geomspace(1e-14, 1e-3, 45):
        z = [worst * (1 + offset)]
        assert value(functions.weierstrass, z) == pytest.approx(weierstrass_series(z), abs=3e-11)


@given(vectors(50))
def test_katsuura_is_its_whole_series(z):
    n, scales = len(z), 2.0 ** np.arange(1, 33)
    t = np.outer(z, scales)
    series = (abs(t - np.rint(t)) / scales).sum(axis=1)
    expected = 10 / n**2 * (np.prod((1 + np.arange(1, n + 1) * series) ** (10 / n**1.2)) - 1)
    assert value(functions.katsuura, z) == pytest.approx(expected, rel=1e-13, abs=1e-13)


@given(st.integers(1, 23), st.integers(1, 23), st.floats(0, 1), st.integers(0, 1000))
def test_any_matrix_is_multiplied_as_numpy_would(rows, columns, density, seed):
    rng = np.random.default_rng(seed)
    M = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)
    z, factors = rng.normal(size=(2, columns))

    def formula(x):
        return 3 * (M @ (factors * (x - 1))) + 2

    assert value(formula, z) == pytest.approx(formula(z), abs=1e-12)


@given(st.integers(1, 40), st.integers(1, 40), st.floats(0, 1), st.integers(0, 1000))
def test_a_product_has_the_same_bits_with_any_registers_and_panels(rows, columns, density, seed):
    rng = np.random.default_rng(seed)
    M = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)
    points, x, found = rng.normal(size=(11, columns)), Point(columns), set()
    for wide, cost in [(False, 3), (True, 3), (True, -1000)]:  # the last has a row to a panel
        with patch.multiple(matrix, ONE_REGISTER=wide, _PANEL_COST=cost):
            values = Program(functions.schwefel_1_2(M @ x), x)(points)
        assert values == pytest.approx(((points @ M.T).cumsum(axis=1) ** 2).sum(axis=1))
        found.add(values.tobytes())
    assert len(found) == 1


def test_panels_part_where_the_blocks_do():
    blocks = block_diag(*(np.ones((size, size)) for size in (3, 4, 2, 2)))
    assert matrix._cuts(blocks != 0, 5) == [3, 7]


def test_a_shared_value_outlives_the_steps_between_its_uses():
    def formula(x):
        d = x - 1
        return stack([functions.total(d[:2]), functions.total(2 * (d + 1) + 1), functions.total(d)])

    assert value(formula, [1, 2, 4]).tolist() == [1, 17, 4]
