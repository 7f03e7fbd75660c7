"""A tidy table as files for other programs: IOHprofiler's, the competitions', or a long CSV."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from delab.cautions import ROUNDING, ZERO
from delab.errors import DelabError
from delab.exchange.folders import EXPORT_NOTE
from delab.exchange.records import THOUSANDTHS
from delab.files import write_atomically
from delab.problems import suite

Files = Iterator[tuple[str, str]]  # a relative path, and its text
_PROBLEM = ["suite", "function", "dim"]
_LARGEST = np.finfo(float).max


def _distinct(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run once. An id that experiments run in different ways becomes id@experiment."""
    ways = runs.groupby(["algorithm", *_PROBLEM, "run"])["error"].transform("nunique") > 1
    for name in ("settings", "max_evals"):
        ways |= runs.groupby(["algorithm", "suite", "dim"])[name].transform("nunique") > 1
    unlike = ways.groupby(runs["algorithm"]).transform("any")
    runs = runs.assign(algorithm=runs["algorithm"] + ("@" + runs["experiment"]).where(unlike, ""))
    densest = runs.loc[runs["trace"].map(len).sort_values(ascending=False, kind="stable").index]
    return densest.drop_duplicates(["algorithm", *_PROBLEM, "run"]).sort_index()


def _slugs(names: pd.Series) -> pd.Series:
    """File names that are safe and distinct on any system."""
    slugs: dict[str, str] = {}
    for name in names.unique():
        slug = re.sub(r"[^A-Za-z0-9+-]+", "_", name)[:80].strip("_-") or "x"
        taken = slug.lower() in map(str.lower, slugs.values())
        slugs[name] = f"{slug}~v{len(slugs)}" if taken else slug
    return names.map(slugs)


def _cells(runs: pd.DataFrame, *by: str) -> Iterator[tuple[Any, pd.DataFrame]]:
    """Groups of one algorithm's runs in their order, each with its first row."""
    runs = runs.assign(slug=_slugs(runs["algorithm"]), problem=_slugs(runs["function"]))
    parent = _slugs(runs["suite"]) + "/" if runs["suite"].nunique() > 1 else ""
    for _, cell in runs.assign(folder=parent + runs["slug"]).groupby(["folder", *by], sort=False):
        yield cell.iloc[0], cell.sort_values(["dim", "run"])


def _progress(run: dict[Any, Any], before: float) -> dict[int, float]:
    """Evaluation -> error, within what iohinspector reads right. `before` ended the last run."""
    floor = -_LARGEST if run["kind"] == "real-world" else ZERO
    evals, trace = np.minimum(run["trace_evals"], run["nfev"]), run["trace"].clip(floor, _LARGEST)
    rows = {1: min(run["worst"], _LARGEST)} | dict(zip(evals.tolist(), trace.tolist(), strict=True))
    if floor == ZERO and (solved := run["evals_to_1e-08"]) > 0:
        rows[int(solved)] = ZERO
    if rows[1] == before < _LARGEST:  # it would be dropped as a repeat, and the run with it
        rows[1] = float(np.nextafter(before, np.inf))
    return dict(sorted(rows.items()))


def _ioh(runs: pd.DataFrame) -> Files:
    starts = runs["trace"].str[0].groupby([runs[name] for name in _PROBLEM])
    worst = starts.transform("max").astype(float)
    runs = runs.assign(worst=worst.mask((worst < ZERO) & (runs["kind"] != "real-world"), ZERO))
    for first, cell in _cells(runs, "function"):
        names = [f if isinstance(f, str) else f"F{f}" for f in suite(first.suite).functions]
        number, scenarios = names.index(first.function) + 1, []
        for dim, part in cell.groupby("dim"):
            path = f"data_f{number}_{first.problem}/IOHprofiler_f{number}_DIM{dim}.dat"
            lines, listed, last = [], [], np.nan
            for run in part.to_dict("records"):
                rows = _progress(run, last)
                lines += ["evaluations raw_y", *(f"{at} {y!r}" for at, y in rows.items())]
                last = rows[run["nfev"]]
                found = next(at for at, y in rows.items() if y <= last + 1e-6 * abs(last))
                best = {"evals": found, "y": last, "x": []}
                listed.append({"instance": 1, "evals": run["nfev"], "best": best})
            scenarios.append({"dimension": dim, "path": path, "runs": listed})
            yield f"{first.folder}/{path}", "\n".join(lines) + "\n"
        about = {
            "version": "0.4.2",
            "suite": first.suite,
            "function_id": number,
            "function_name": first.function,
            "maximization": False,
            "algorithm": {
                "name": first.algorithm,
                "info": f"{first.label} {first.reduced}".strip(),
            },
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        yield f"{first.folder}/IOHprofiler_f{number}_{first.problem}.json", json.dumps(about)


def _cec(runs: pd.DataFrame) -> Files:
    for first, cell in _cells(runs, "function", "dim"):
        shares = THOUSANDTHS[11 if first.suite == "cec2013" else 14]
        at = np.maximum(1, shares * first.max_evals // 1000)
        if checkpoints := suite(first.suite).checkpoints:
            at = np.array(checkpoints(first.dim, first.max_evals))
        if not all(np.isin(at, evals).all() for evals in cell["trace_evals"]):
            at = at[-1:]  # imported runs with other checkpoints
        traces = zip(cell["trace_evals"], cell["trace"], strict=True)
        errors = np.array(
            [trace[np.searchsorted(evals, at, "right") - 1] for evals, trace in traces]
        )
        counts = []
        if checkpoints and len(at) > 1:  # 2022 adds the evaluations, and writes 1e-8 once solved
            counts = [cell["evals_to_1e-08"].fillna(cell["nfev"]).astype(int).tolist()]
        if first.kind != "real-world":
            errors[(errors >= -ROUNDING) & (errors < ZERO)] = ZERO if counts else 0
        text = "".join(" ".join(map(repr, row)) + "\n" for row in errors.T.tolist() + counts)
        yield f"{first.folder}/{first.slug}_{first.problem.lstrip('F')}_{first.dim}.txt", text
        names = first.slug + "_{function}_{dim}"
        note = {"suite": first.suite, "max_evals": int(first.max_evals), "names": names}
        yield f"{first.folder}/{EXPORT_NOTE.format(first.dim)}", json.dumps(note) + "\n"


def _csv(runs: pd.DataFrame) -> Files:
    runs = runs.drop(columns="diagnostics")
    for name in runs.columns.drop(["trace", "trace_evals"]):
        if pd.api.types.is_string_dtype(runs[name]):  # a spreadsheet would take it for a formula
            runs[name] = runs[name].str.replace(r"^(\s*[=+@-]|[\t\r])", r"'\1", regex=True)
    yield "runs.csv", runs.drop(columns=["trace", "trace_evals"]).to_csv(index=False)
    names = {"trace_evals": "evaluations", "trace": "error"}
    traces = runs[["algorithm", *_PROBLEM, "max_evals", "run", *names]].explode(list(names))
    yield "traces.csv", traces.rename(columns=names).to_csv(index=False)


def export(runs: pd.DataFrame, form: str, folder: Path, overwrite: bool) -> tuple[int, int]:
    """Returns the numbers of runs and of files. Writes nothing if another file is in the way."""
    runs = _distinct(runs)
    write = {"ioh": _ioh, "cec": _cec, "csv": _csv}[form]
    files = {folder / name: text.encode() for name, text in write(runs)}
    for file, content in files.items():
        if not overwrite and file.exists() and file.read_bytes() != content:
            raise DelabError(f"{file} exists; choose another --output, or pass --overwrite")
    for file, content in files.items():
        write_atomically(file, content)
    return len(runs), len(files)
