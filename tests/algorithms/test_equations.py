"""Every point of a short run, against a plain statement of the algorithm's equations."""

from functools import partial as given

import numpy as np
import pytest

from delab.algorithms.comparators.cnepsin import generations
from delab.algorithms.loop import solve
from delab.algorithms.methods import resolve

from . import plain

D, NP, BUDGET = 9, 60, 1800
JUMPS = given(plain.Jumps, first=8, last=2)
CASES = {
    "de/rand/1/bin": [plain.DE],
    "de/best/2/bin[f=0.7,cr=0.4]": [given(plain.DE, base="best", pairs=2, F=0.7, CR=0.4)],
    "de/current-to-best/1/bin": [given(plain.DE, base="current-to-best")],
    "de/current-to-rand/1": [given(plain.DE, base="current-to-rand", CR=None)],
    "jde": [plain.JDE],
    "jade": [plain.JADE],
    "shade[h=7]": [given(plain.SHADE, H=7)],
    "l-shade": [plain.LSHADE],
    "l-shade[final_np=20]": [given(plain.LSHADE, final=20)],
    "jso": [plain.JSO],
    # With fewer individuals the neighbours' covariance is singular, and its basis arbitrary.
    "lshade-cnepsin[final_np=30,lp=4]": [given(plain.CnEpSin, final=30, LP=4)],
    "lshade-cnepsin[final_np=30,repair_trials=false]": [
        given(plain.CnEpSin, final=30, repair_trials=False)
    ],
    "sade[lp=6]": [given(plain.SaDE, LP=6)],
    "code": [plain.CoDE],
    "epsde": [plain.EPSDE],
    "edev[ng=3]": [given(plain.EDEV, ng=3)],
    "edev[ng=2,members=shade+epsde,share=0.3]": [
        given(plain.EDEV, ng=2, kinds=(plain.SHADE, plain.EPSDE), share=0.3)
    ],
    "cobide": [given(plain.DE, repair="reflect"), plain.Bimodal, plain.Covariance],
    "co-jade": [plain.JADE, plain.Covariance],
    "bi-jso": [plain.JSO, plain.Bimodal],
    "bi-code": [plain.CoDE, plain.Bimodal],
    "bi-edev[ng=3]": [given(plain.EDEV, ng=3), plain.Bimodal],
    "cpi-de/rand/1/bin": [plain.DE, plain.CPI],
    "cpi-jade[adaptation=shared]": [plain.JADE, plain.CPI],
    "de/rand/1/ep": [plain.DE, plain.Path],
    "jadeep": [plain.JADE, plain.Path],
    "ep-bi-jade": [plain.JADE, plain.Bimodal, plain.Path],  # whose CR is often under 0.2
    "acm-de/rand/1/bin[ft_init=8,ft_fin=2]": [plain.DE, JUMPS],
    "acm-shade[ft_init=8,ft_fin=2]": [plain.SHADE, JUMPS],
    "cm-epsde": [plain.EPSDE, given(plain.Jumps, first=5, p=0, rates=(0.5, 0.5))],
}


def rastrigin(x):
    """Its minimum is near a bound, so that repairs are frequent, and its values are small, so
    that EDEV's starting sums matter."""
    y = x - np.linspace(-4, 4.5, D)
    return (y**2 + 10 * np.sin(np.pi * y) ** 2).sum(axis=1) / 100


@pytest.mark.parametrize("method", CASES)
def test_a_run_follows_the_equations(method):
    seen = []

    def recorded(x):
        seen.append(x.copy())
        return rastrigin(x)

    bounds = np.tile([plain.LOW, plain.HIGH], (D, 1))
    solve(resolve(method, {"np": NP}).build(D), recorded, bounds, max_evals=BUDGET, seed=7)
    expected = plain.Run(rastrigin, D, NP, BUDGET, 7, *CASES[method]).batches
    assert len(seen) == len(expected) > 10
    for generation, (ours, theirs) in enumerate(zip(seen, expected, strict=True)):
        assert ours == pytest.approx(theirs[: len(ours)], abs=1e-7), generation


def test_cnepsin_counts_the_generations_that_its_authors_program_lists():
    counts = [generations(18 * dim, 4, 10_000 * dim) for dim in (10, 30, 50, 100)]
    assert counts == [2163, 2745, 3022, 3401]
