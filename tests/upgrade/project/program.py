"""A user's script, written against the release b9d7f01. It prints what it found, as JSON."""

import json

import dither  # noqa: F401
from scipy.optimize import Bounds

import delab

runs = delab.load_runs("mine", params="params.yaml", store="data/runs", full=True, runs=5)
means = runs.groupby(["algorithm", "function"]).error.mean()
problem = delab.problem("cec2014", 1, dim=10, noise=False, seed=1)
result = delab.minimize(problem, method="dither[np=20,cr=0.5]", max_evals=200, seed=1)
own = delab.minimize(
    lambda x, centre: ((x - centre) ** 2).sum(axis=1),
    Bounds([-1, -1], [1, 1]),
    "dither[np=10]",
    max_evals=200,
    seed=2,
    batch=True,
    args=(0.5,),
    x0=[0, 0],
    callback=lambda best: best.nfev >= 100,
)
found = {" ".join(key): mean for key, mean in means.items()}
found |= {"problem": result.fun, "own": own.fun, "nfev": own.nfev, "steps": len(own.history)}
print(json.dumps({"columns": list(runs), "numbers": found}, indent=1))
