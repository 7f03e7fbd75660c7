"""params.yaml as records. docs/studies.md explains each key."""

import math
import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from delab.studies.reading import (
    each_value,
    flag,
    number,
    read_yaml,
    record,
    scalar,
    several,
    text,
    whole,
)

MAX_RUNS = 10_000
MAX_EVALS = 1_000_000_000
MAX_DIM = 1_000

Options = dict[str, Any]


@dataclass(frozen=True)
class Experiment:
    methods: tuple[str, ...]
    suites: tuple[str, ...]
    options: Options = field(default_factory=dict)
    options_for: dict[str, Options] = field(default_factory=dict)
    grid: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    functions: tuple[int | str, ...] = ()
    dims: tuple[int, ...] = ()
    max_evals: int | None = None
    runs: int | None = None
    start: tuple[float, float] | None = None
    detail: bool = False


@dataclass(frozen=True)
class Limit:
    runs: int | None = None
    functions: int | None = None
    grid: int | None = None
    budget: float = 1.0


@dataclass(frozen=True)
class Study:
    experiments: dict[str, Experiment]
    runs: int | None = None
    limit: Limit = Limit()


@dataclass(frozen=True)
class Params:
    file: Path
    studies: dict[str, Study]
    seed: int = 0
    max_hours: float = 1.0
    plugins: tuple[str, ...] = ()

    @property
    def root(self) -> Path:
        return self.file.parent


def _named(value: Any, read: Any) -> dict[str, Any]:
    """Studies or experiments. Their names become folders, DVC stages and captions."""
    named = each_value(value, read)
    folded = [name.lower() for name in named]
    for name in named:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
            raise ValueError(
                f"{name!r} cannot be a name: use up to 64 of A-Z, a-z, 0-9, _ and -, "
                "beginning with a letter or a digit"
            )
        if folded.count(name.lower()) > 1:
            raise ValueError(f"{name!r} differs from another name only in case")
    return named


def _lower(value: Any) -> str:
    return text(value).lower()


def _function(value: Any) -> int | str:
    if not isinstance(value, str):
        return whole(value, 1, 1_000)
    numbered = re.fullmatch(r"f?(\d+)", _lower(value))
    return int(numbered[1]) if numbered else _lower(value)


def _start(value: Any) -> tuple[float, float]:
    if isinstance(value, list) and len(value) == 2:
        low, high = map(number, value)
        if -math.inf < low < high < math.inf:
            return low, high
    raise ValueError("expected [low, high], both finite, with low < high")


_runs = partial(whole, low=1, high=MAX_RUNS)
_options = partial(each_value, read=scalar)


def read_experiment(value: Any) -> Experiment:
    readers: dict[str, Any] = {
        "methods": partial(several, read=text),
        "options": _options,
        "options_for": partial(each_value, read=_options),
        "grid": partial(each_value, read=partial(several, read=scalar)),
        "suites": partial(several, read=_lower),
        "functions": partial(several, read=_function),
        "dims": partial(several, read=partial(whole, low=1, high=MAX_DIM)),
        "max_evals": partial(whole, low=1, high=MAX_EVALS),
        "runs": _runs,
        "start": _start,
        "detail": flag,
    }
    return Experiment(**record(value, readers, "methods", "suites"))


def _limit(value: Any) -> Limit:
    count = partial(whole, low=1, high=1_000)
    share = partial(number, low=1e-6, high=1)
    readers: dict[str, Any] = {"runs": _runs, "functions": count, "grid": count, "budget": share}
    return Limit(**record(value, readers))


def _study(value: Any) -> Study:
    experiments = partial(_named, read=read_experiment)
    readers: dict[str, Any] = {"runs": _runs, "limit": _limit, "experiments": experiments}
    return Study(**record(value, readers, "experiments"))


def _studies(value: Any) -> dict[str, Study]:
    studies = _named(value, _study)
    for name in studies:
        if name.lower() == "summary":
            raise ValueError(f"{name!r} cannot be a study's name: reports/summary is taken")
    return studies


def find_params(file: str | Path | None = None) -> Path:
    """The given file, or the nearest params.yaml from the working directory upwards."""
    if file is not None:
        if not Path(file).is_file():
            raise ValueError(f"there is no file {file}")
        return Path(file).absolute()
    for folder in [Path.cwd(), *Path.cwd().parents]:
        if (folder / "params.yaml").is_file():
            return folder / "params.yaml"
    raise ValueError("found no params.yaml in this folder or above; name one with --params")


def read_params(file: Path) -> Params:
    """Checks the form. `cells.expand` checks the names of methods and problems."""
    readers: dict[str, Any] = {
        "seed": partial(whole, low=0, high=2**32 - 1),
        "max_hours": partial(number, low=0),
        "plugins": partial(several, read=text, at_least=0),
        "studies": _studies,
    }
    try:
        return Params(file, **record(read_yaml(file), readers, "studies"))
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
