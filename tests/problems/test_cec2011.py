import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from delab.problems import problem, suite
from delab.problems.cec2011 import orbits

ORACLE = Path(__file__).parents[3] / "shared" / "oracle" / "cec2011.npz"
NAMES = suite("cec2011").functions

# At `own_points`. minionpy gives the same values, but NaN for Tersoff, as the official code would.
RECORDED = {
    "fm_sound": (74.9857783056, 198.275095265),
    "radar_polyphase": (4.22775297747, 5.75131357474),
    "transmission_pricing": (3866743.19038, 4288941.29198),
    "ded_5": (484467927.658, 473736162.165),
    "eld_40": (244554012.142, 167772431.297),
    "hydrothermal_1": (393482249.503, 319568631.367),
    "hydrothermal_2": (394223269.503, 320994401.367),
    "messenger": (189.784709562, 156.212865725),
    "lennard_jones": (-1.14181201027, -0.229655481391),
    "tersoff_si_c": (79.2376063451, 4.21395438016),
}


def own_points(p):
    low, high = p.bounds.T
    shares = np.sqrt(2) * np.arange(1, 2 * p.dim + 1) ** 2 % 1
    return low + shares.reshape(2, -1) * (high - low)


def atoms(*first):
    """Ten atoms: these, and the others too far away to matter."""
    x = 1e4 * np.arange(1.0, 31).reshape(10, 3)
    x[: len(first)] = first
    return x.ravel()


@pytest.mark.skipif(not ORACLE.exists(), reason="the official values are not beside the checkout")
@pytest.mark.parametrize("name", NAMES)
def test_official_values_and_box(name):
    p = problem("cec2011", name)
    with np.load(ORACLE) as oracle:
        x, y, tol, lower, upper = (
            oracle[f"{name}_{key}"] for key in ("x", "y", "tol", "lower", "upper")
        )
    np.testing.assert_array_less(np.abs(p(x) - y), tol)
    np.testing.assert_allclose(p.bounds.T, [lower, upper], rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", NAMES)
def test_recorded_values(name):
    p = problem("cec2011", name)
    assert p(own_points(p)) == pytest.approx(RECORDED[name], rel=1e-8)


@pytest.mark.parametrize("name", NAMES)
def test_finite_inside_the_box_and_leaves_its_argument_alone(name):
    p = problem("cec2011", name)
    x = np.random.default_rng(0).uniform(*p.bounds.T, (500, p.dim))
    before = x.copy()
    assert np.isfinite(p.objective()(x)).all()
    assert np.array_equal(x, before)


def test_the_target_wave_has_no_error():
    assert problem("cec2011", "fm_sound")([1, 5, -1.5, 4.8, 2, 4.9]) == 0


def test_radar_without_phase_shifts_has_twenty_unit_terms():
    assert problem("cec2011", "radar_polyphase")(np.zeros(20)) == 20


def test_lennard_jones_tetrahedron_has_six_bonds_at_rest():
    corners = np.vstack([np.eye(3), np.ones(3)]) / np.sqrt(2)
    assert problem("cec2011", "lennard_jones")(atoms(*corners)) == pytest.approx(-6)


def test_tersoff_dimer_is_a_morse_bond():
    energy = 1830.8 * np.exp(-2.4799 * 2.3) - 471.18 * np.exp(-1.7322 * 2.3)
    p = problem("cec2011", "tersoff_si_c")
    assert p(atoms([0, 0, 0], [2.3, 0, 0])) == pytest.approx(energy)


@pytest.mark.parametrize("name", ["lennard_jones", "tersoff_si_c"])
def test_coincident_atoms_are_infinitely_bad(name):
    assert problem("cec2011", name)(atoms([1, 1, 1], [1, 1, 1])) == np.inf


def test_pricing_survives_idle_lines():
    assert np.isfinite(problem("cec2011", "transmission_pricing")(np.zeros(126)))


@pytest.mark.parametrize("name", ["ded_5", "eld_40", "hydrothermal_1", "hydrothermal_2"])
def test_dispatch_sees_four_decimals(name):
    p = problem("cec2011", name)
    x = own_points(p)[0].round(4)
    assert p(x + 4e-5) == p(x) != p(x + 6e-5)


def test_prohibited_discharge_costs_its_depth():
    x = np.tile([10.0, 10, 15, 20], 24)
    x[2] = 23.5  # 1.5 inside the third reservoir's range of 22 to 27
    extra = problem("cec2011", "hydrothermal_2")(x) - problem("cec2011", "hydrothermal_1")(x)
    assert extra == pytest.approx(1.5e5)


@given(speed=st.floats(22, 38), outward=st.floats(1, 8), days=st.floats(1, 200))
def test_lambert_recovers_a_coast(speed, outward, days):
    start, velocity = (1.5e8, 0.0, 0.0), (outward, speed, 2.0)
    end, arrival = orbits.coast(start, velocity, days * 86400)
    np.testing.assert_allclose(
        orbits.lambert(start, end, days * 86400), [velocity, arrival], atol=1e-6
    )


def test_messenger_is_the_same_freshly_compiled_and_from_the_cache(tmp_path):
    code = (
        "import delab, numpy as np; p = delab.problem('cec2011', 'messenger');"
        "print(p(np.random.default_rng(0).uniform(*p.bounds.T, (1000, 26))).tobytes().hex())"
    )
    environment = os.environ | {"DELAB_CACHE_DIR": str(tmp_path)}
    fresh, cached = (
        subprocess.check_output([sys.executable, "-c", code], env=environment) for _ in range(2)
    )
    assert fresh == cached
