"""EDEV with other members, and CoBiDE's two ideas on other algorithms."""

import numpy as np
import pytest

import delab
from delab.algorithms import JADE
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve

VARIANTS = [
    "de/best/2/exp", "jade", "jde", "sade", "epsde", "shade", "l-shade", "jso", "mpede",
    "aepd-jade", "de-vns", "rank-jde", "saepsde", "sansde", "sinde",
]  # fmt: skip


def run(method, max_evals=6000):
    optimizer, bounds = resolve(method).build(4), np.tile([-5.0, 5.0], (4, 1))
    result = solve(optimizer, lambda x: (x**2).sum(axis=1), bounds, max_evals=max_evals, seed=1)
    assert np.array_equal(optimizer.pop.f, (optimizer.pop.x**2).sum(axis=1))
    return optimizer, result


@pytest.mark.parametrize(
    ("method", "same"),
    [
        ("edev[members=JADE + code+epsde,share=0.1]", "edev"),
        ("co-jade", "cojade"),
        ("co-shade", "shade+cov"),
        ("co-bi-de/rand/1/bin[np=60,repair=reflect]", "cobide"),
        ("shade+ep", "ep-shade"),
    ],
)
def test_two_spellings_give_one_run(method, same):
    assert np.array_equal(run(method)[0].pop.x, run(same)[0].pop.x)


@pytest.mark.parametrize("member", VARIANTS)
def test_any_variant_may_be_a_member_and_take_the_bimodal_parameters(member):
    optimizer, result = run(f"edev[members=code+{member},share=0.35,ng=2]")
    shares = optimizer.diagnostics()
    assert list(shares) == ["share_code", f"share_{member}"] and min(shares.values()) > 0
    assert len(optimizer.pop) == 60 and result.fun < 0.01
    alone = f"{member}[np=30]"
    assert run(f"bi-{alone}", 900)[1].fun != run(alone, 900)[1].fun


def test_a_users_variant_is_a_member_like_its_base_and_a_part_of_the_method():
    @delab.register("my+jade")
    class Mine(JADE):
        def mutate(self, pop, plan):
            return super().mutate(pop, plan)

    method = "edev[members=my+jade+code+epsde]"
    assert np.array_equal(run(method)[0].pop.x, run("edev")[0].pop.x)
    assert Mine in resolve(method).parts

    Mine.learn = lambda self, pop, plan, outcome: pop.keep(pop.everyone[1:])
    with pytest.raises(delab.DelabError, match=r"my\+jade: in learn, a member .* cannot resize"):
        run(method)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("members=jade", "two or more"),
        ("members=jade+jade", "names jade twice"),
        ("members=jade+cod", "unknown method 'cod'; did you mean 'code'"),
        ("members=jade+cma-es", "cma-es cannot be a member"),
        ("members=jade+jadeep", "jadeep cannot be a member, as it has a framework"),
        ("share=0.4", "3 members cannot each have share=0.4"),
        ("share=0.05", "at least 110, not np=60"),
        ("members=jade+sade", "at least 105"),
        ("np=54", "at least 55"),
    ],
)
def test_an_ensemble_that_cannot_work_is_refused(options, message):
    with pytest.raises(delab.DelabError, match=message):
        resolve(f"edev[{options}]").check(30, 1000)
