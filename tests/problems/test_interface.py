import pickle
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from delab.problems import SUITES, problem, suite


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cec2015", 1, 10), "unknown suite 'cec2015'; choose from cec2005"),
        (("cec2013", 29, 10), "no function 29; it has the integers 1 to 28"),
        (("cec2014", 0, 10), "no function 0"),
        (("cec2014", "F31", 10), "no function 'F31'"),
        (("cec2014", "-1", 10), "no function '-1'"),
        (("cec2014", "1-3", 10), "no function '1-3'"),
        (("cec2011", "F1"), "no function 'F1'; it has fm_sound"),
        (("cec2014", True, 10), "no function True"),
        (("cec2014", [1], 10), r"no function \[1\]"),
        (("cec2005", 1, 100), "dim = 10 or 30 or 50, not 100"),
        (("cec2017", 1), "not None"),
        (("cec2017", 1, 30.0), "not 30.0"),
    ],
)
def test_a_bad_request_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        problem(*arguments)


@pytest.mark.parametrize(
    ("typed", "listed"),
    [
        (("CEC2014", "F1", 10), ("cec2014", 1, 10)),
        (("CEC 2014", "f09", 10), ("cec2014", 9, 10)),
        (("cec-2014", "10", 10), ("cec2014", 10, 10)),
        (("CEC_2011", "FM sound"), ("cec2011", "fm_sound")),
        (("cec2011", "Lennard-Jones"), ("cec2011", "lennard_jones")),
    ],
)
def test_names_may_be_spelled_as_in_papers(typed, listed):
    assert repr(problem(*typed)) == repr(problem(*listed))


@pytest.mark.parametrize("name", SUITES)
def test_no_invalid_coordinate_scores(name):
    family, rng = suite(name), np.random.default_rng(1)
    for function in family.functions:
        for dim in family.dims or [None]:
            p = problem(name, function, dim)
            centres = [rng.uniform(*p.bounds.T)] + ([] if p.x_opt is None else [p.x_opt])
            for centre in centres:
                for bad in (np.nan, np.inf, -np.inf):
                    points = np.vstack([np.where(np.eye(p.dim), bad, centre), centre])
                    for *values, healthy in (p(points), p.objective(1)(points)):
                        lost = np.isnan(values) if np.isnan(bad) else ~np.isfinite(values)
                        assert lost.all() and np.isfinite(healthy), (p, bad)


def test_exact_numbers_are_numbers_and_a_masked_one_is_none():
    p = problem("cec2014", 1, 10)
    assert p([Decimal("0.5"), Fraction(1, 4), 10**30] + [0] * 7) == p([0.5, 0.25, 1e30] + [0] * 7)
    assert np.isnan(p(np.ma.masked_equal(np.arange(10), 3)))


@pytest.mark.parametrize("shape", [(), (9,), (10, 3), (2, 2, 10)])
def test_a_bad_shape_is_refused(shape):
    with pytest.raises(ValueError, match=r"takes shape \(10,\) or \(n, 10\)"):
        problem("cec2014", 1, 10)(np.zeros(shape))


@pytest.mark.parametrize("point", [["1"] * 10, [1j] * 10, [None] * 10])
def test_only_real_numbers_are_taken(point):
    with pytest.raises(ValueError, match="real numbers"):
        problem("cec2014", 1, 10)(point)


def test_the_hot_path_never_reads_past_a_batch():
    with pytest.raises(ValueError, match="dimension"):
        problem("cec2014", 1, 10).objective()(np.zeros((4, 9)))


def test_any_layout_and_number_type_will_do():
    p = problem("cec2014", np.int64(9), np.int64(10))
    x = np.arange(30).reshape(3, 10)
    expected = p(x.astype(float))
    frozen = np.broadcast_to(x.astype(float), x.shape)
    for same in (x, x.tolist(), x.astype(np.float32), np.asfortranarray(x, float), frozen):
        np.testing.assert_array_equal(p(same), expected)
    assert type(p(x[0])) is float
    assert p(np.empty((0, 10))).shape == (0,)


def test_describing_a_suite_needs_no_data(monkeypatch, tmp_path):
    monkeypatch.setenv("DELAB_CEC_DIR", str(tmp_path))
    s = suite("cec2017")
    kinds = Counter(map(s.kind, s.functions))
    assert kinds == {"unimodal": 3, "multimodal": 7, "hybrid": 10, "composition": 10}
    assert s.dims == (10, 30, 50, 100)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("function", [1, 4, 24])
def test_a_pickled_problem_goes_on_with_the_same_noise(function):
    p, x = problem("cec2005", function, 10, seed=3), np.ones((5, 10))
    p(x)
    copy = pickle.loads(pickle.dumps(p))
    np.testing.assert_array_equal(copy(x), p(x))


def test_an_objective_refuses_to_take_its_addresses_to_another_process():
    with pytest.raises(TypeError, match="pickle its problem"):
        pickle.dumps(problem("cec2014", 1, 10).objective())


@pytest.mark.parametrize("function", [4, 17, 24, 25])
def test_noise_follows_its_seed(function):
    p, x = problem("cec2005", function, 10, seed=1), np.ones((9, 10))
    first = p(x)
    assert len(set(first)) == 9
    assert np.all(p(x) != first)
    np.testing.assert_array_equal(p.objective(1)(x) + p.f_opt, first)
    assert np.all(p.objective(2)(x) + p.f_opt != first)
    assert len(set(problem("cec2005", function, 10, noise=False)(x))) == 1


@pytest.mark.parametrize(("function", "quiet", "size"), [(4, 2, 0.4), (17, 16, 0.2)])
def test_noise_multiplies_the_error_and_not_the_bias(function, quiet, size):
    x = np.ones((9, 10))
    factors = 1 + size * abs(np.random.default_rng(5).standard_normal(9))
    expected = problem("cec2005", quiet, 10).objective()(x) * factors
    assert problem("cec2005", function, 10).objective(5)(x) == pytest.approx(expected, rel=1e-14)


def test_the_noise_of_f24_is_a_signed_ratio_on_one_component():
    x = np.zeros((50, 10))
    normal = np.random.default_rng(5).standard_normal(51)
    ratio = (1 + 0.1 * normal[:50]) / (1 + 0.1 * normal[50])
    quiet = problem("cec2005", 24, 10, noise=False).objective()(x)
    share = (problem("cec2005", 24, 10).objective(5)(x) / quiet - 1) / (ratio - 1)
    assert share == pytest.approx(share[0], rel=1e-6)
    assert 0 < share[0] < 0.5
