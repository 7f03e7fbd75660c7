"""What a user's algorithm costs: CPU time on CEC2017 F5 at 30-D, with warm kernels."""

import argparse
import runpy
import time
from collections import defaultdict
from functools import wraps
from pathlib import Path
from statistics import median

from threadpoolctl import threadpool_limits

import delab
from delab.algorithms import JSO
from delab.algorithms.method import CHECKS

EXAMPLES = Path(__file__).parents[1] / "examples"


def seconds(method, budget=300_000):
    problem = delab.problem("cec2017", 5, dim=30)
    start = time.process_time()
    result = delab.minimize(problem, method=method, max_evals=budget, seed=1)
    return time.process_time() - start, result.nit


def best(methods, rounds):
    """They take turns, and each one's best time counts."""
    for method in methods:
        seconds(method, 50_000)
    times = [[seconds(method) for method in methods] for _ in range(rounds)]
    return dict(zip(methods, map(min, zip(*times, strict=True)), strict=True))


def timed(variant, spent):
    """The variant, with the time of each call of its steps noted in `spent`."""

    def with_clock(step):
        @wraps(step)
        def call(*arguments):
            start = time.perf_counter()
            returned = step(*arguments)
            spent[step].append(time.perf_counter() - start)
            return returned

        return call

    steps = {name: with_clock(getattr(variant, name)) for name in ("plan", "mutate", "learn")}
    return type("Timed", (variant,), steps)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=40)
    rounds = parser.parse_args().rounds
    threadpool_limits(1)
    examples = {file.stem: runpy.run_path(str(file)) for file in EXAMPLES.glob("*.py")}
    delab.register("same")(type("Same", (JSO,), {"__module__": __name__}))
    methods = ["jso", "same", "distance-jso", "ranked-jso", "nonlinear-jso", "opp-jso"]
    times = best(methods, rounds)
    for method, (spent, generations) in times.items():
        ratio = spent / times["jso"][0]
        print(f"{method:<14}{spent:6.3f} s, {ratio:.2f} times jSO's, in {generations} generations")

    dither = examples["dither"]["Dither"]
    spent = defaultdict(list)
    for name, kind in {"bare": type("Bare", (dither,), {}), "timed": timed(dither, spent)}.items():
        del CHECKS[delab.register(name)(kind)]
    times = best(["dither", "bare", "timed"], rounds)
    checks = (times["dither"][0] - times["bare"][0]) / times["dither"][1]
    own = sum(map(median, spent.values()))  # by the clock, which other processes can only delay
    print(f"A generation of Dither: {own * 1e6:.1f} µs in its steps, {checks * 1e6:.1f} in checks")


if __name__ == "__main__":
    main()
