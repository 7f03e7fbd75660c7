"""Known runs, written in many layouts and spellings. Each is read right or refused."""

import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from delab import DelabError, read_results

SHARES = np.array([10, 20, 30, 50, *range(100, 1001, 100)])
FUNCTIONS = ["F{}", "f{}", "F_{}", "F{:02}", "F {}", "Function {}", "{}", "{}.0"]
RUNS = ["Run {}", "run{}", "run_{}", "R{}", "trial {}", "{}"]
HEADERS = {
    "function": ["function", "Function", "func_id", "F", "Problem", "fid", "Func No."],
    "run": ["run", "Run", "run_id", "seed", "Trial", "rep"],
    "error": ["error", "Error", "error_val", "best_error", "Final error", "err", "Best"],
    "dim": ["dim", "D", "dims", "Dimension", "n_dim", "size"],
    "evals": ["evaluations", "FEs", "nfev", "evals", "num_evals", "NFE"],
    "budget": ["max_evals", "MaxFES", "budget", "nfev", "limit"],
}
NAMES = [
    "a_{f}_{d}", "a_{d}_{f}", "a_F{f}_D{d}", "a_D{d}_S{f}", "D{d}/a_{f}", "{d}D/F{f}",
    "{d}/a_{f}_{d}", "dim_{d}/func_{f}", "de_f_0_5_{f}_{d}", "MOEA-D_{f}_{d}", "F{f}_{d}",
    "a_F#{f}_D#{d}", "v2_cec2017_f{f}_{d}d", "a_F_{f}_D_{d}",
]  # fmt: skip
RUN_NAMES = ["a_F{f}_D{d}_run{r}", "D{d}/F{f}/run_{r}", "F{f}_D{d}_{r}", "{d}D/F{f}/{r}"]


@dataclass
class Case:
    """A set at 30-D with a copy at 10-D, whose errors are others, wherever it can hold one."""

    folder: Path
    rng: random.Random

    def __post_init__(self):
        rng, self.options, self.remedies = self.rng, {}, {}
        self.functions = sorted(rng.sample([1, 3, 4, 5, 7, 9, 12, 21], rng.choice([2, 3, 4])))
        self.runs = rng.choice([2, 3, 5, 6, 11, 14, 15])
        self.budget = rng.choice([300_000, 300_000, 5000])
        steps = np.random.default_rng(rng.randrange(10**6)).integers(1, 40, (31, self.runs, 14))
        steps[..., -1] += np.random.default_rng(1).integers(0, 300, (31, self.runs))
        self.traces = steps[..., ::-1].cumsum(axis=-1)[..., ::-1] / 8
        if rng.random() < 0.15:  # a deterministic method
            self.traces[:] = self.traces[:, :1]
        self.suffix = rng.choice([".csv", ".csv", ".txt", ".dat", ".txt", ".xlsx"])
        self.separator = rng.choice([",", ";", "\t", " "])
        self.number = rng.choice(["{}", "{:.6e}", "{:.3f}"])
        self.comma = self.separator in ";\t" and rng.random() < 0.3
        self.remedies |= {"decimal": "," if self.comma else ".", "max_evals": self.budget}
        self.header = {key: rng.choice(each) for key, each in HEADERS.items()}
        self.function, self.run = rng.choice(FUNCTIONS).format, rng.choice(RUNS).format
        self.title = rng.choice([[], [], [["Results of our algorithm"], []]])
        self.encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])

    def errors(self, function, dim):
        return self.traces[function] + (dim != 30)

    def evals(self):
        return (SHARES * self.budget // 1000).tolist()

    def state_budget(self):
        """For a layout that has no place for it."""
        if self.budget != 300_000:
            if self.suffix != ".mat" and self.rng.random() < 0.5:
                self.title = [[f"MaxFES = {self.budget}"]]
            else:
                self.options["max_evals"] = self.budget

    def cell(self, value):
        if isinstance(value, float):
            text = self.number.format(value)
            return text.replace(".", ",") if self.comma else text
        if self.comma and str(value).endswith(".0"):
            return value.replace(".", ",")
        return f'"{value}"' if self.separator in str(value) else str(value)

    def write(self, name, rows):
        file = self.folder / (name + self.suffix)
        file.parent.mkdir(parents=True, exist_ok=True)
        if self.suffix == ".mat":
            savemat(file, {"res": np.array(rows), "time": np.ones(5)})
        elif self.suffix == ".xlsx":
            book = openpyxl.Workbook()
            for row in self.title + rows:
                book.active.append(row)
            book.save(file)
        else:
            lines = [" ".join(row) for row in self.title]
            lines += [self.separator.join(map(self.cell, row)) for row in rows]
            file.write_text("\r\n".join(lines) + "\n", self.encoding)

    def each(self):
        return [(f, d, self.errors(f, d)) for d in (10, 30) for f in self.functions]


def transposed(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def blocks(case):
    rng, name = case.rng, case.rng.choice(NAMES).format
    labelled, finals, across = (rng.random() < share for share in (0.5, 0.3, 0.5))
    if not labelled and rng.random() < 0.2:
        case.suffix = ".mat"
    if finals or not labelled:
        case.state_budget()
    for f, d, errors in case.each():
        rows = (errors[:, -1:] if finals else errors).tolist()
        if labelled:
            top = [case.header["error"]] if finals else case.evals()
            rows = [[case.header["run"], *top]] + [
                [case.run(r), *row] for r, row in enumerate(rows, 1)
            ]
        case.write(name(f=f, d=d), transposed(rows) if across else rows)


def file_for_each_run(case):
    name, form = case.rng.choice(RUN_NAMES).format, case.rng.randrange(3)
    case.suffix, case.runs = ".txt", min(case.runs, 5)
    case.traces = case.traces[:, : case.runs]
    if form < 2:
        case.state_budget()
    for f, d, errors in case.each():
        for r, trace in enumerate(errors.tolist(), 1):
            curve = [
                [case.header["evals"], case.header["error"]],
                *transposed([case.evals(), trace]),
            ]
            case.write(name(f=f, d=d, r=r), [[trace[-1:]], transposed([trace]), curve][form])


def long_table(case):
    rng = case.rng
    keys = ["function", "run", "error", *rng.sample(["dim", "evals", "budget"], rng.randrange(4))]
    if "evals" in keys and case.header["budget"] == "nfev":
        case.header["budget"] = "budget"
    if not {"evals", "budget"} & {*keys}:
        case.state_budget()
    rng.shuffle(keys)
    case.remedies["columns"] = {"size": "dim", "limit": "max_evals"}
    rows = {10: [], 30: []}
    for f, d, errors in case.each():
        for r, trace in enumerate(errors.tolist(), 1):
            for at, error in list(zip(case.evals(), trace, strict=True))[
                -3 if "evals" in keys else -1 :
            ]:
                row = {"function": case.function(f), "run": r, "error": error}
                row |= {"dim": d, "evals": at, "budget": case.budget}
                rows[d].append([row[key] for key in keys])
    top = [[case.header[key] for key in keys]]
    if "dim" in keys:
        case.write("results", top + rows[10] + rows[30])
    else:
        name = rng.choice(["a_D{}", "a_{}", "{}D/results"]).format
        for d, part in rows.items():
            case.write(name(d), top + part)


def functions_by_runs(case):
    rng, name = case.rng, case.rng.choice(["a_D{}", "a_{}", "D{}/results"]).format
    corner, across, means = rng.choice(["", "Function", "jSO"]), rng.random() < 0.5, rng.random()
    case.state_budget()
    case.remedies["layout"] = "functions-in-columns" if across else "functions-in-rows"
    if across and corner == "Function":
        corner = "Run"
    for d in (10, 30):
        rows = [
            [
                corner or ("x" if case.separator == " " else ""),
                *map(case.run, range(1, case.runs + 1)),
            ]
        ]
        rows += [[case.function(f), *case.errors(f, d)[:, -1].tolist()] for f in case.functions]
        if means < 0.3:
            rows = [[*rows[0], "Mean"]] + [[*row, float(np.mean(row[1:]))] for row in rows[1:]]
        case.write(name(d), transposed(rows) if across else rows)


def outcome(write, seed, folder):
    """Returns the refusal, if there is one. The option that it names has to settle it."""
    case, refusal = Case(folder, random.Random(seed)), None
    write(case)
    while True:
        try:
            runs = read_results(folder, "cec2017", 30, **case.options)
            break
        except DelabError as error:
            refusal = error
            named = [name for name in case.remedies if f"the option {name}" in str(error)]
            assert named, (seed, error)
            case.options |= {name: case.remedies.pop(name) for name in named}
    expected = [
        [f"F{f}", case.budget, error] for f in case.functions for error in case.traces[f, :, -1]
    ]
    assert runs[["function", "max_evals", "error"]].to_numpy().tolist() == expected, seed
    return refusal


@pytest.mark.parametrize("write", [blocks, file_for_each_run, long_table, functions_by_runs])
def test_no_set_is_misread_and_most_are_read(tmp_path, write):
    refusals = [outcome(write, seed, tmp_path / f"case{seed}x") for seed in range(25)]
    assert refusals.count(None) >= 15, [str(each) for each in refusals if each]
