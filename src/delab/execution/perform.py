"""Performing one run: its seeds, the search, and what is kept of it."""

import hashlib
import json
from functools import cache

import numpy as np

from delab.algorithms.loop import solve
from delab.algorithms.method import Method
from delab.arrays import Floats
from delab.problems import is_built_in_suite, problem
from delab.store.job import TARGETS, Job, Result, checkpoints, official_checkpoints

_problem = cache(problem)  # not for a user's own, which may be loaded anew


def seeds(job: Job) -> list[np.random.SeedSequence]:
    """For the algorithm and for the noise. The method plays no part, so runs are paired."""
    name = f"{job.seed}/{job.suite}/{job.function}/{job.dim}/{job.run}"
    entropy = int.from_bytes(hashlib.sha256(name.encode()).digest()[:16], "big")
    return np.random.SeedSequence(entropy).spawn(2)


def _coarse(values: Floats) -> Floats:
    """Rounded up to 21 bits: half the bytes of a double, with all of its range."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.ceil(np.ldexp(fraction, 21)), exponent - 21)


def _as_json(diagnostics: dict[str, Floats]) -> str:
    return json.dumps({k: [float(f"{x:.5g}") for x in v] for k, v in diagnostics.items()})


def perform(method: Method, job: Job) -> Result:
    find = _problem if is_built_in_suite(job.suite) else problem
    benchmark = find(job.suite, job.function, job.dim)
    search_seed, noise_seed = seeds(job)
    official = official_checkpoints(job.suite, job.dim, job.max_evals)
    trace_evals = np.union1d(checkpoints(job.max_evals, job.detail), official)
    result = solve(
        method.build(job.dim),
        benchmark.objective(noise_seed),
        benchmark.bounds,
        max_evals=job.max_evals,
        seed=search_seed,
        bounded=benchmark.bounded,
        start=None if job.start is None else np.tile(job.start, (job.dim, 1)),
        sample_at=trace_evals if job.detail else (),
    )
    evals, best = result.history
    trace = np.append(np.inf, best)[np.searchsorted(evals, trace_evals, side="right")]
    reached = [] if benchmark.f_opt is None else [t for t in TARGETS if np.any(best < t)]
    low, high = benchmark.bounds.T
    return {
        "error": float(result.fun),
        "feasible": not benchmark.bounded or bool(np.all((low <= result.x) & (result.x <= high))),
        "nfev": int(result.nfev),
        "hits": [int(evals[np.argmax(best < target)]) for target in reached],
        "trace_evals": trace_evals.tolist(),
        "trace": _coarse(trace).tolist(),
        "diagnostics": _as_json(result.diagnostics) if job.detail else None,
    }
