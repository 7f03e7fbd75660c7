"""CPU time on CEC2014 against pygmo, minionpy and SciPy, side by side and with warm kernels."""

import argparse
import time
from functools import partial

import minionpy
import numpy as np
import pandas as pd
import pygmo
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

import delab

NP = 100
FUNCTIONS = range(1, 31)


def delab_run(method, function, dim, budget):
    problem = delab.problem("cec2014", function, dim=dim)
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


def best_times(contenders, function, dim, budget):
    """The contenders take turns, up to five each, because short timings are noisy."""
    rounds, start = [], time.process_time()
    while len(rounds) < 5 and time.process_time() - start < 2:
        runs = {name: partial(run, function, dim) for name, run in contenders.items()}
        rounds.append({name: microseconds(run, budget) for name, run in runs.items()})
    return pd.DataFrame(rounds).min()


def race(method, peer, dim, budget):
    contenders = {"delab": partial(delab_run, method), peer.__name__: peer}
    times = pd.DataFrame([best_times(contenders, f, dim, budget) for f in FUNCTIONS], FUNCTIONS)
    ours, theirs = times["delab"], times[peer.__name__]
    ratio = theirs / ours
    print(
        f"{method} against {peer.__name__}, D={dim}, {budget:,} evaluations a run: "
        f"{ours.mean():.2f} against {theirs.mean():.2f} µs an evaluation, "
        f"{theirs.sum() / ours.sum():.1f} times as fast in sum, "
        f"{ratio.median():.1f} on the median function, "
        f"at least {ratio.min():.1f} (F{ratio.idxmin()})",
        flush=True,
    )
    return times.assign(ratio=ratio)


def evaluation(function, dim):
    x = np.random.default_rng(1).uniform(-100, 100, (NP, dim))
    ours = delab.problem("cec2014", function, dim=dim)
    minion, as_lists = minionpy.CEC2014Functions(function, dim), x.tolist()
    pagmo = pygmo.problem(pygmo.cec2014(function, dim))
    in_cpp = pygmo.bfe(pygmo.thread_bfe())  # spares pygmo a Python call for each point

    def repeated(evaluate):
        return lambda budget: lambda: sum(len(evaluate()) for _ in range(budget // NP))

    return {
        "delab": microseconds(repeated(lambda: ours(x)), 50_000),
        "pygmo": microseconds(repeated(lambda: in_cpp(pagmo, x.ravel())), 2_000),
        "minionpy": microseconds(repeated(lambda: minion(as_lists)), 2_000),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evals", type=int, default=300_000, help="of the jDE runs at D=30")
    parser.add_argument("--only-jde", action="store_true", help="only those runs")
    args = parser.parse_args()
    budget = args.evals
    threadpool_limits(1)
    print(race("jde", pygmo_jde, 30, budget).round(2).to_string(), end="\n\n")
    if args.only_jde:
        return
    race("jde", pygmo_jde, 50, budget // 10)
    race("jde", pygmo_jde, 100, budget // 20)
    race("jade", minionpy_jade, 30, budget // 10)
    race("de/rand/1/bin", scipy_de, 30, budget // 10)

    print("\nEvaluation alone, D=30, in batches of 100: µs a point")
    times = pd.DataFrame([evaluation(f, 30) for f in FUNCTIONS], index=FUNCTIONS)
    times.loc["mean"] = times.mean()
    print(times.round(3).to_string())


if __name__ == "__main__":
    main()
