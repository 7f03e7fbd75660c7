"""Made-up tidy tables with the shape that params.yaml asks for; no optimiser runs."""

import itertools
import json
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from delab.analysis import NoRuns, Notebook
from delab.analysis.tidy import SUITE_BUDGETS, SUITE_SIZES
from delab.places import InProcess
from delab.reporting.sources import read_cells
from delab.reporting.tagged import in_process
from delab.studies import loading

REPOSITORY = Path(__file__).resolve().parents[2]
KINDS = ["unimodal", "multimodal", "hybrid", "composition"]
TARGETS = 10.0 ** np.arange(3, -10, -1)
DIAGNOSTICS = ["eigen_success", "alpha_m", "beta_m", "share_jade", "share_code", "share_epsde"]
DIAGNOSTICS += ["spread"]


def make_tidy(study, experiments=None, runs=3, functions=4, grid=3, budget=1.0, error=None):
    """The tidy table of a study of params.yaml, or of `experiments` written as in that file.

    `functions=None` and `grid=None` cut nothing. `error(algorithm, function, rng)` plants results.
    """
    if experiments is None:
        params = YAML(typ="safe").load(REPOSITORY / "params.yaml")
        experiments = params["studies"][study]["experiments"]
    rows = []
    for name, experiment in experiments.items():
        for problem in _problems(experiment, functions):
            usual = SUITE_BUDGETS.get((problem["suite"], problem["dim"]), 10_000 * problem["dim"])
            max_evals = int(budget * experiment.get("max_evals", usual))
            for method in _methods(experiment, grid):
                key = [*problem.values(), method["algorithm"]]
                rng = np.random.default_rng(zlib.crc32(repr(key).encode()))
                for run in range(1, runs + 1):
                    final = (error or _error)(method["algorithm"], problem["function"], rng)
                    outcome = _run(final, max_evals, experiment.get("detail"), rng)
                    place = {"study": study, "experiment": name, "run": run, "reduced": ""}
                    rows.append(place | method | problem | outcome)
    return pd.DataFrame(rows)


def _spread(values, count):
    if count is None or count >= len(values):
        return values
    return [values[round(i)] for i in np.linspace(0, len(values) - 1, count)]


def _problems(experiment, functions):
    for suite, dim in itertools.product(experiment["suites"], experiment.get("dims", [30])):
        size = SUITE_SIZES.get(suite)
        for f in experiment.get("functions") or _spread(range(1, size + 1), functions):
            name, kind = (f"F{f}", KINDS[4 * (f - 1) // size]) if size else (f, "real-world")
            yield {"suite": suite, "function": name, "kind": kind, "dim": dim}


def _methods(experiment, grid):
    axes = {option: _spread(v, grid) for option, v in experiment.get("grid", {}).items()}
    for method, values in itertools.product(
        experiment["methods"], itertools.product(*axes.values())
    ):
        point = dict(zip(axes, values, strict=True))
        options = ",".join(f"{option}={value}" for option, value in point.items())
        yield {
            "algorithm": f"{method}[{options}]" if point else method,
            "label": method.upper(),
            "settings": json.dumps({"np": 100, **experiment.get("options", {}), **point}),
            "grid": json.dumps(point),
        }


def _error(algorithm, function, rng):
    if function == "F1":
        return 0.0
    level = zlib.crc32(function.encode()) % 6 - 2 + zlib.crc32(algorithm.encode()) % 100 / 100
    return 10 ** (level + 0.2 * rng.normal())


def _run(error, max_evals, detail, rng):
    progress = np.linspace(0.01, 1, 100 if detail else 12)
    evals = (progress * max_evals).astype(int)
    trace = error + 1e5 * np.exp(-40 * rng.uniform(0.9, 1.1) * progress) * (1 - progress)
    drift = {name: (0.3 + rng.uniform(0, 0.3) * progress).tolist() for name in DIAGNOSTICS}
    return {
        "max_evals": max_evals,
        "error": error,
        "feasible": True,
        "nfev": max_evals,
        "seconds": rng.uniform(0.1, 0.2),
        **{f"evals_to_{t:.0e}": evals[trace < t][0] if error < t else np.nan for t in TARGETS},
        "trace_evals": evals,
        "trace": trace,
        "diagnostics": json.dumps(drift) if detail else None,
    }


@pytest.fixture(scope="session")
def synthetic():
    """`synthetic(study, ...)` is a tidy table: see make_tidy."""
    return make_tidy


# Made-up runs are in no store, so their tidy file is declared current: here, and in any kernel.
TRUSTING = """
from delab.studies import loading
loading.current_tidy = lambda study, params: next(
    params.parent.glob(f"build/tidy/{study}.parquet"), None
)
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """`project(table)` is the params.yaml of a project whose tidy file is `table`."""
    monkeypatch.setattr(loading, "current_tidy", None, raising=False)  # to be put back
    exec(TRUSTING, {})
    startup = tmp_path / "ipython/profile_default/startup"
    startup.mkdir(parents=True)
    (startup / "trusting.py").write_text(TRUSTING)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))

    def make(table, root=tmp_path):
        (root / "build/tidy").mkdir(parents=True, exist_ok=True)
        (root / "params.yaml").write_bytes((REPOSITORY / "params.yaml").read_bytes())
        table.to_parquet(root / "build/tidy" / f"{table['study'].iloc[0]}.parquet")
        return root / "params.yaml"

    return make


@pytest.fixture(scope="session")
def run_cells():
    """`run_cells(notebook, params, ...)` runs all but the live cells, and returns their names.

    It spares a test the seconds that a kernel takes to start.
    """

    def run(notebook, params, table=None, **parameters):
        with in_process(InProcess(params, table)) as names:
            for cell in read_cells(notebook):
                with suppress(NoRuns):
                    if "live" not in cell.tags:
                        cell.run(names)
                names |= parameters if "parameters" in cell.tags else {}
        return names

    return run


@pytest.fixture
def notebook_of(tmp_path):
    """`notebook_of(table, ...)` is a study's Notebook on a tidy table, with these parameters."""

    def make(table, **parameters):
        return Notebook(table["study"].iloc[0], tmp_path / "params.yaml", parameters, table)

    return make


@pytest.fixture
def study_of(notebook_of):
    """The `Study` that its set-up cells open."""
    return lambda table, **parameters: notebook_of(table, **parameters).study
