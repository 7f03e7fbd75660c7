"""The competitions' files, one for each function: which is which, and how its numbers lie."""

import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from delab.arrays import Floats
from delab.errors import DelabError
from delab.exchange.sheets import read_matrix
from delab.problems import Suite

ZERO = 1e-8  # the competitions count smaller errors as 0
MAX_MAT_NUMBERS = 1_000_000  # in one file, whose size says little, as it is compressed
# The checkpoints in thousandths of the budget, by their number.
THOUSANDTHS = {
    11: np.array([10, *range(100, 1001, 100)]),
    14: np.array([10, 20, 30, 50, *range(100, 1001, 100)]),
    1000: np.arange(1, 1001),
    1001: np.arange(1001),
    1: np.array([1000]),
}


class Records(NamedTuple):
    errors: Floats  # a run in each row
    evals: Floats | None = None  # of the columns, where the file states them


def _named(files: list[Path], family: Suite, dim: int) -> list[tuple[int, Path]]:
    """The function of each file of this dimension. The names differ only in their numbers."""
    readings: list[list[tuple[int, int, Path]]] = [[], []]
    for file in files:
        name = re.sub(r"\(\d+\)|\d+\.\d+|\d{4,}", "", file.stem.lower())
        marked = re.findall(r"(?<![a-z])f(?:un|unc|unction)?(\d+)", name)
        sized = re.findall(r"(?<![a-z])d(?:im)?(\d+)|(?<![a-z\d])(\d+)-?d(?![a-z\d])", name)
        free = re.findall(r"(?<![a-z\d])\d+(?![a-z\d]|-d\b)", name)
        dims = ["".join(each) for each in sized]
        if marked:
            dims = dims or [n for n in free if int(n) in family.dims] or [str(dim)]
            pair = [marked[-1], dims[-1]]
        else:
            pair = [*free[-1:], dims[-1]] if dims else free[-2:] if free[1:] else [*free, str(dim)]
        if len(pair) == 2:
            readings[0].append((int(pair[0]), int(pair[1]), file))
            if free[1:] and not marked and not dims:
                readings[1].append((int(pair[1]), int(pair[0]), file))
    valid = [r for r in readings if all(d in family.dims for _, d, _ in r)]
    found = [chosen for r in valid if (chosen := [(f, file) for f, d, file in r if d == dim])]
    if len(found) == 2 and found[0] != found[1]:
        raise DelabError(
            f"{files[0].name} may name the function or the dimension first; "
            "rename the files as in name_F10_D30.txt"
        )
    return found[0] if found else []


def _read(file: Path) -> tuple[Floats, list[Floats]]:
    from scipy.io import loadmat, whosmat

    try:
        if file.suffix.lower() != ".mat":
            return read_matrix(file)
        try:
            shapes = {n: np.prod(s) for n, s, kind in whosmat(file) if kind in ("double", "single")}
            names = [name for name, size in shapes.items() if size > 1]
            if len(names) != 1 or shapes[names[0]] > MAX_MAT_NUMBERS:
                raise DelabError(f"expected one matrix of at most {MAX_MAT_NUMBERS:,} numbers")
            matrix = loadmat(file, variable_names=names)[names[0]].astype(float)
            return matrix.reshape(len(matrix), -1), []
        except Exception as error:  # SciPy raises many kinds for a damaged file
            raise DelabError(f"it is no MATLAB 5 file of results: {error}") from None
    except ValueError as error:
        raise DelabError(f"{file.name}: {error}") from None


def never_rises(errors: Floats) -> bool:
    errors = np.where(np.abs(errors) < ZERO, ZERO, errors)
    return bool(np.all(errors[..., 1:] <= errors[..., :-1]))


def _records(errors: Floats, labels: list[Floats]) -> Records | None:
    """The runs, if each row can be one."""
    count, last = errors.shape[1], errors[:, -1]
    evals = next((each for each in labels if len(each) == count < each[-1] / 10), None)
    if count == 1001 and np.all((last >= 1) & (last == last.round()) & (last != errors[:, -2])):
        budgets = np.unique(last[errors[:, -2] > ZERO])
        if len(budgets) <= 1:  # the last record counts evaluations: to the target, or all
            errors = errors[:, :-1]
            evals = THOUSANDTHS[1000] * budgets[0] // 1000 if len(budgets) else None
    known = count > 1 and (evals is not None or count in THOUSANDTHS)
    return Records(errors, evals) if known and never_rises(errors) else None


def _layouts(matrix: Floats, labels: list[Floats]) -> dict[str, Records]:
    """Every way to read a file in which no run's error rises."""
    cut = len(matrix) if min(matrix.shape) > 1 else 14
    views = {"a run in each column": matrix.T, "a run in each row": matrix}
    if matrix.size % cut == 0:
        views["run after run"] = matrix.reshape(-1, cut)
    found = {name: runs for name, view in views.items() if (runs := _records(view, labels))}
    if min(matrix.shape) == 1:
        found = found if np.ptp(matrix) else {}
        found["final errors"] = Records(matrix.reshape(-1, 1))
    return found


def _runs(files: list[tuple[int, Path]]) -> list[tuple[int, Path, Records]]:
    """One layout has to fit all files: a single one, such as all zeros, may fit several."""
    shared: dict[str, list[Records]] = {}
    shape = None
    for _, file in files:
        matrix, labels = _read(file)
        if np.isnan(matrix).any():
            raise DelabError(f"{file.name} has NaN for an error")
        holds = f"{file.name} holds {matrix.shape[0]} × {matrix.shape[1]} numbers"
        if shape and matrix.shape != shape:
            raise DelabError(f"{holds}, but {files[0][1].name} holds {shape[0]} × {shape[1]}")
        layouts = _layouts(matrix, labels)
        shared = {
            n: [*shared.get(n, []), r] for n, r in layouts.items() if not shape or n in shared
        }
        if not shared:
            raise DelabError(
                f"{holds} that fit no layout{' of the other files' * bool(layouts)}: expected "
                "runs of 11, 14, 1,000 or 1,001 checkpoints, over which the error never rises"
            )
        shape = matrix.shape
    (name, chosen), *others = shared.items()
    for other, runs in others:
        finals = ([each.errors[:, -1].tolist() for each in reading] for reading in (chosen, runs))
        if other != "final errors" and next(finals) != next(finals):
            raise DelabError(f"the layout is ambiguous: both '{name}' and '{other}' fit")
    return [(*file, runs) for file, runs in zip(files, chosen, strict=True)]


def read_set(files: list[Path], family: Suite, dim: int) -> dict[int, Records]:
    """The runs by the number in their file's name. Files that are named unlike most are strays,
    unless they hold runs too."""
    groups = defaultdict(list)
    for file in files:
        groups[re.sub(r"\d+", "0", file.name.lower())].append(file)
    named = [each for group in groups.values() if (each := _named(group, family, dim))]
    named.sort(key=lambda group: (len(group), group[0][1].stat().st_size), reverse=True)
    found = _runs(named[0]) if named else []
    for group in named[1:]:
        with suppress(ValueError):
            more = _runs(group)
            shape = more[0][2].errors.shape
            found += more if shape[1] > 1 or shape == found[0][2].errors.shape else []
    kept: dict[int, tuple[Path, Records]] = {}
    for number, file, runs in found:
        first, same = kept.setdefault(number, (file, runs))
        if not np.array_equal(same.errors, runs.errors):
            raise DelabError(f"{first.name} and {file.name} both seem to be F{number}, and differ")
    return {number: runs for number, (_, runs) in sorted(kept.items())}
