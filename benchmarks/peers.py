"""CPU time on CEC2014 against pygmo, minionpy and SciPy, side by side and with warm kernels."""

import argparse
import os
import platform
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import minionpy
import numpy as np
import pandas as pd
import pygmo
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

import delab

NP = 100
FUNCTIONS = range(1, 31)
ROOT = Path(__file__).parents[1]
AVX2 = {  # for Numba, NumPy and OpenBLAS on x86-64
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Haswell",
}


def delab_run(method, function, dim, budget):
    problem = delab.problem("cec2014", function, dim=dim)
    delab.minimize(problem, method=method, max_evals=50_000)  # a shorter run compiles less
    return lambda: delab.minimize(problem, method=method, max_evals=budget, seed=1).nfev


def pygmo_jde(function, dim, budget):
    problem = pygmo.problem(pygmo.cec2014(function, dim))
    jde = pygmo.sade(gen=budget // NP - 1, variant=7, variant_adptv=1, ftol=0, xtol=0, seed=1)

    def run():
        population = pygmo.population(problem, NP, seed=1)
        return pygmo.algorithm(jde).evolve(population).problem.get_fevals()

    return run


def minionpy_jade(function, dim, budget):
    problem = minionpy.CEC2014Functions(function, dim)
    options = {"population_size": NP, "minimum_population_size": NP, "x_tol": 0.0}
    box = [(-100, 100)] * dim
    return lambda: (
        minionpy.JADE(problem, box, maxevals=budget, seed=1, options=options).optimize().nfev
    )


def scipy_de(function, dim, budget):
    """SciPy has no CEC functions, so it gets ours: the gap is that of the algorithm alone."""
    problem = delab.problem("cec2014", function, dim=dim)
    textbook = {"strategy": "rand1bin", "mutation": 0.5, "recombination": 0.9, "polish": False}
    batches = {"updating": "deferred", "vectorized": True, "tol": 0, "maxiter": budget // NP - 1}
    start = np.random.default_rng(1).uniform(-100, 100, (NP, dim))

    def run():
        result = differential_evolution(
            lambda x: problem(x.T), problem.bounds, init=start, seed=1, **textbook, **batches
        )
        return (result.nit + 1) * NP

    return run


def microseconds(prepare, budget):
    """CPU time an evaluation, after a short run that loads whatever has to be loaded."""
    prepare(2 * NP)()
    run = prepare(budget)
    start = time.process_time()
    evaluations = run()
    return (time.process_time() - start) / evaluations * 1e6


def here(run, function, dim, budget):
    return microseconds(partial(run, function, dim), budget)


def briefly(run, function, dim, budget):
    """A run that would take over two seconds is cut to that."""
    affordable = int(2e6 / here(run, function, dim, 20 * NP)) // NP * NP
    return here(run, function, dim, min(budget, affordable))


def with_avx2(source):
    """Times the delab in this folder, in a process that uses no later instructions."""
    pool = ProcessPoolExecutor(1, get_context("spawn"))
    with patch.dict(os.environ, AVX2), patch.object(sys, "path", [str(source), *sys.path]):
        pool.submit(int).result()  # starts it
    return lambda *arguments: pool.submit(here, *arguments).result()


def best_times(contenders, function, dim, budget):
    """The contenders take turns, up to five each, because short timings are noisy."""
    rounds, start = [], time.perf_counter()
    while len(rounds) < 5 and time.perf_counter() - start < budget / 100_000:
        rounds.append({name: run(function, dim, budget) for name, run in contenders.items()})
    return pd.DataFrame(rounds).min()


def race(method, peer, dim, budget, others=None):
    ours = {"delab": here} | (others or {})
    contenders = {name: partial(timer, partial(delab_run, method)) for name, timer in ours.items()}
    contenders["peer"] = partial(briefly, peer)
    times = pd.DataFrame([best_times(contenders, f, dim, budget) for f in FUNCTIONS], FUNCTIONS)
    print(f"{method} against {peer.__name__}, D={dim}, {budget:,} evaluations a run")
    for name in ours:
        ratio = times["peer"] / times[name]
        print(
            f"  {name}: {times[name].mean():.2f} against {times['peer'].mean():.2f} µs an "
            f"evaluation, {times['peer'].sum() / times[name].sum():.1f} times as fast in sum, "
            f"{ratio.median():.1f} on the median function, "
            f"at least {ratio.min():.1f} (F{ratio.idxmin()})",
            flush=True,
        )
    return times


def evaluation(function, dim):
    x = np.random.default_rng(1).uniform(-100, 100, (NP, dim))
    ours = delab.problem("cec2014", function, dim=dim)
    minion, as_lists = minionpy.CEC2014Functions(function, dim), x.tolist()
    pagmo = pygmo.problem(pygmo.cec2014(function, dim))
    in_cpp = pygmo.bfe(pygmo.thread_bfe())  # spares pygmo a Python call for each point

    def best(evaluate, budget):
        def repeated(budget):
            return lambda: sum(len(evaluate()) for _ in range(budget // NP))

        return min(microseconds(repeated, budget) for _ in range(5))

    return {
        "delab": best(lambda: ours(x), 50_000),
        "pygmo": best(lambda: in_cpp(pagmo, x.ravel()), 2_000),
        "minionpy": best(lambda: minion(as_lists), 2_000),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evals", type=int, default=300_000, help="of the jDE runs at D=30")
    parser.add_argument("--only-jde", action="store_true", help="only those runs")
    parser.add_argument("--baseline", metavar="COMMIT", help="its jDE takes turns too, with AVX2")
    args = parser.parse_args()
    budget = args.evals
    threadpool_limits(1)
    with TemporaryDirectory() as folder:
        from delab.git import unpack  # which the old code lacks, and it imports this file too
        from delab.paths import cec_dir

        os.environ["DELAB_CEC_DIR"], others = str(cec_dir()), {}
        if platform.machine().lower() in ("x86_64", "amd64"):
            others["AVX2"] = with_avx2(ROOT / "src")
        if args.baseline:
            others[args.baseline] = with_avx2(unpack(ROOT, args.baseline, Path(folder))[1])
        print(race("jde", pygmo_jde, 30, budget, others).round(2).to_string(), end="\n\n")
    if args.only_jde:
        return
    race("jde", pygmo_jde, 50, budget // 10)
    race("jde", pygmo_jde, 100, budget // 20)
    race("jade", minionpy_jade, 30, budget // 10)
    race("de/rand/1/bin", scipy_de, 30, budget // 10)

    print("\nEvaluation alone, D=30, in batches of 100: µs a point")
    if sys.platform == "linux":  # on more cores, pygmo's threads would double its CPU time
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    times = pd.DataFrame([evaluation(f, 30) for f in FUNCTIONS], index=FUNCTIONS)
    times.loc["mean"] = times.mean()
    print(times.round(3).to_string())


if __name__ == "__main__":
    main()
