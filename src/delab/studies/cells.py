"""From an experiment to its cells: one method on one problem, to be run a number of times."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from delab.algorithms.methods import Method, resolve, split_id
from delab.algorithms.variant import is_built_in
from delab.errors import DelabError
from delab.plugins.loading import explain
from delab.problems import suite, suite_names
from delab.scale import Scale
from delab.store.cell import Cell
from delab.store.identity import former_identity, identity
from delab.store.imported import Imported
from delab.store.job import Job
from delab.store.versions import Behaviour
from delab.studies.imports import imports_of
from delab.studies.limits import spread_functions, spread_values
from delab.studies.params import Experiment, Limit, Options, Params
from delab.studies.reading import folded, one_of, refuse_dotted, under

MAX_CELLS = 50_000  # in one experiment
MAX_EXPERIMENT_RUNS = 1_000_000

Grid = dict[str, tuple[Any, ...]]


class _Column(NamedTuple):
    """A listed method at one point of the grid."""

    algorithm: str
    listed: str
    options: Options
    point: Options
    method: Method | Imported

    @property
    def label(self) -> str:
        if isinstance(self.method, Imported):
            return self.method.label
        return self.method.label + " (reconstruction)" * self.method.reconstruction


def _spelled(name: str, options: Options) -> str:
    values = {key: v if isinstance(v, str) else json.dumps(v) for key, v in options.items()}
    return f"{name}[{','.join(f'{key}={v}' for key, v in values.items())}]" if values else name


def _layered(*layers: Mapping[str, Any]) -> Options:
    """The last value of each option, in whichever case its name is typed."""
    return {name.lower(): value for layer in layers for name, value in layer.items()}


def _resolved(listed: str, options: Options) -> Method:
    method = resolve(listed, options)
    chosen = _layered(method.options)
    for name, value in options.items():
        if isinstance(chosen.get(name), int):
            with under(name):
                refuse_dotted(value)
    return method


def _options_of_each(experiment: Experiment) -> dict[str, Options]:
    """`options`, then `options_for` the base id, the id, and the id with its brackets."""
    given = {folded(key): each for key, each in experiment.options_for.items()}
    options: dict[str, Options] = {}
    known: dict[str, None] = {}
    for listed in experiment.methods:
        with under("methods"):
            method = resolve(listed)
        keys = dict.fromkeys([method.base, method.name, folded(listed)])
        options[listed] = _layered(experiment.options, *(given.get(key, {}) for key in keys))
        known |= keys
    with under("options_for"):
        for key in given:
            one_of(key, known, "or unlisted method")
    return options


def _columns(experiment: Experiment, grid: Grid, imports: Mapping[str, Imported]) -> list[_Column]:
    columns: dict[str, _Column] = {}
    own = tuple(listed for listed in experiment.methods if listed not in imports)
    options_of = _options_of_each(replace(experiment, methods=own))
    for listed in experiment.methods:
        if imported := imports.get(listed):
            columns[imported.name] = _Column(imported.name, listed, {}, {}, imported)
            continue
        brackets = split_id(listed)[1]
        if fixed := [name for name in grid if name.lower() in _layered(brackets)]:
            raise DelabError(f"{listed} fixes {fixed[0]}, which the grid is to vary")
        for values in product(*grid.values()):
            point = dict(zip(grid, values, strict=True))
            options = _layered(options_of[listed], point)
            method = _resolved(listed, options)
            algorithm = _spelled(method.name, brackets | point)
            if algorithm in columns:
                raise DelabError(f"{algorithm} is listed twice")
            columns[algorithm] = _Column(algorithm, listed, options, point, method)
    return list(columns.values())


def _printed(experiment: Experiment, columns: list[_Column]) -> dict[str, dict[str, Any]]:
    """The fields of each algorithm's cells that only its tables and figures use."""
    given = {folded(key): label for key, label in experiment.labels.items()}
    with under("labels"):
        known = dict.fromkeys(folded(key) for c in columns for key in (c.listed, c.algorithm))
        for key in given:
            one_of(key, known, "or unlisted method")
    found = {}
    for column in columns:
        label = given.get(folded(column.algorithm))
        if not label and (label := given.get(folded(column.listed))) and column.point:
            label = _spelled(label, column.point)
        found[column.algorithm] = {
            "label": label or column.label,
            "label_is_given": bool(label),
            "title": experiment.title,
            "base": _base(column, columns),
        }
    return found


def _base(column: _Column, columns: list[_Column]) -> str:
    """The listed algorithm whose class a user's class derives from."""
    if isinstance(column.method, Imported) or is_built_in(column.method.core):
        return ""
    plain = [(c.method, c.algorithm) for c in columns if isinstance(c.method, Method)]
    cores = {method.core: name for method, name in reversed(plain) if not method.frameworks}
    return next((cores[each] for each in column.method.core.__mro__[1:] if each in cores), "")


def _problems(experiment: Experiment, limit: Limit) -> list[tuple[str, int | str, int]]:
    """Suite, function and dimension, in the order of the tidy table."""
    problems = []
    for name in experiment.suites:
        with under("suites"):
            family = suite(one_of(name, suite_names(), "suite"))
        functions = experiment.functions or spread_functions(family, limit.functions)
        with under("functions"):
            for function in functions:
                one_of(function, family.functions, f"{name} function")
        if family.dims and not experiment.dims:
            raise DelabError(f"'dims' is missing; {name} has {list(family.dims)}")
        found = []
        for function in functions:
            known = family.dims_of(function)
            # Beside a suite that needs `dims`, a problem that has only one dimension keeps it.
            free = len(known) > 1 or len(experiment.suites) == 1
            with under("dims"):
                dims = [family.dim_of(function, dim) for dim in experiment.dims if free]
            found += [(place, function, dim) for place, dim in enumerate(dims or known)]
        problems += [(name, f, dim) for _, f, dim in sorted(found, key=lambda each: each[0])]
    return problems


def _grid_size(grid: Grid) -> int:
    return math.prod(map(len, grid.values()))


def _check_size(experiment: Experiment, runs: int) -> None:
    cells = len(experiment.methods) * _grid_size(experiment.grid)
    cells *= len(_problems(experiment, Limit()))
    if cells > MAX_CELLS or cells * runs > MAX_EXPERIMENT_RUNS:
        raise DelabError(
            f"{cells:,} cells of {runs:,} runs are beyond the limit of an experiment, "
            f"{MAX_CELLS:,} cells and {MAX_EXPERIMENT_RUNS:,} runs in all"
        )


def _limited_grid(experiment: Experiment, limit: Limit, dim: int) -> Grid:
    if not experiment.grid:
        return {}
    _columns(experiment, experiment.grid, {})  # a fault is named even where the limit cuts it out
    listed, options = next(iter(_options_of_each(experiment).items()))
    defaults = _layered(resolve(listed, options).settings(dim))
    return {
        name: spread_values(values, limit.grid, defaults.get(name.lower()))
        for name, values in experiment.grid.items()
    }


def expand(
    params: Params, study: str, name: str, limit: Limit, behaviour: Behaviour
) -> Iterator[Cell]:
    """An experiment's cells, by suite, dimension, function and algorithm."""
    experiment = params.studies[study].experiments[name]
    all_runs = experiment.runs or params.studies[study].runs
    if not all_runs:
        raise DelabError("'runs' is missing, here and in the study")
    _check_size(experiment, all_runs)
    runs = min(all_runs, limit.runs or all_runs)
    limit = replace(limit, functions=None) if experiment.functions else limit
    problems = _problems(experiment, limit)
    imports = imports_of(experiment, params.root)
    grid = _limited_grid(experiment, limit, dim=problems[0][2])
    columns = _columns(experiment, grid, imports)
    printed = _printed(experiment, columns)
    described: dict[tuple[Any, ...], dict[str, Any]] = {}
    for (suite_name, function, dim), column in product(problems, columns):
        family, method = suite(suite_name), column.method
        with under("max_evals"):
            budget = experiment.max_evals.at(dim) if experiment.max_evals else family.budget(dim)
        max_evals = round(budget * limit.budget)
        if (key := (column.algorithm, dim, max_evals)) not in described:
            described[key] = _described(method, dim, max_evals)
        counts = {
            "runs": (runs, all_runs),
            "functions": (limit.functions or len(family.functions), len(family.functions)),
            "grid points": (_grid_size(grid), _grid_size(experiment.grid)),
        }
        job = Job(
            column.listed, column.options, suite_name, function, dim, max_evals,
            experiment.start, params.seed, detail=experiment.detail,
        )  # fmt: skip
        cell = Cell(
            job=job, runs=runs, study=study, experiment=name, algorithm=column.algorithm,
            grid=json.dumps(column.point), kind=family.kind(function),
            scale=Scale(counts, limit.budget), **described[key], **printed[column.algorithm],
        )  # fmt: skip
        if isinstance(method, Imported):
            yield method.fill(cell)
        else:
            yield replace(cell, stamp=behaviour.stamp(method, job))


def _described(method: Method | Imported, dim: int, max_evals: int) -> dict[str, Any]:
    if isinstance(method, Imported):
        return {"method": method.name}
    try:
        method.check(dim, max_evals)
    except ValueError as error:  # a user's class may refuse its options so
        if isinstance(error, DelabError) or all(map(is_built_in, method.parts)):
            raise
        raise DelabError(f"{method.name}: {explain(error)}") from None
    return {
        "method": identity(method, dim),
        "former": former_identity(method, dim),
        "settings": json.dumps(method.settings(dim)),
    }
