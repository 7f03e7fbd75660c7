"""params.yaml as records. docs/studies.md explains each key."""

import math
import os
import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from delab.errors import DelabError
from delab.studies.printing import Page, read_names, read_page, read_words
from delab.studies.reading import (
    each_value,
    flag,
    number,
    record,
    scalar,
    seconds,
    several,
    text,
    whole,
)
from delab.studies.yaml_file import read_yaml

MAX_RUNS = 10_000
MAX_EVALS = 1_000_000_000
MAX_DIM = 1_000
MAX_FUNCTION = 1_000

Options = dict[str, Any]


class Budget(NamedTuple):
    evals: int
    per_dim: bool = False

    def at(self, dim: int) -> int:
        return whole(self.evals * dim, 1, MAX_EVALS) if self.per_dim else self.evals


@dataclass(frozen=True)
class Experiment:
    methods: tuple[str, ...]
    suites: tuple[str, ...]
    options: Options = field(default_factory=dict)
    options_for: dict[str, Options] = field(default_factory=dict)
    grid: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    functions: tuple[int | str, ...] = ()
    dims: tuple[int, ...] = ()
    max_evals: Budget | None = None  # by default the suite's
    runs: int | None = None
    start: tuple[float, float] | None = None
    detail: bool = False
    title: str = ""
    labels: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Limit:
    runs: int | None = None
    functions: int | None = None
    grid: int | None = None
    budget: float = 1.0


@dataclass(frozen=True)
class StudyPlan:
    experiments: dict[str, Experiment]
    runs: int | None = None
    limit: Limit = Limit()


@dataclass(frozen=True)
class Params:
    file: Path
    studies: dict[str, StudyPlan]
    seed: int = 0
    max_hours: float = 1.0
    run_limit: float | None = None  # seconds
    plugins: tuple[str, ...] = ()
    page: Page = field(default_factory=Page)
    names: dict[str, str] = field(default_factory=dict)

    @property
    def root(self) -> Path:
        return self.file.parent


def _named(value: Any, read: Any) -> dict[str, Any]:
    """Studies or experiments. Their names become folders, DVC stages and captions."""
    named = each_value(value, read)
    for name in named:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
            raise DelabError(
                f"{name!r} cannot be a name: use up to 64 of A-Z, a-z, 0-9, _ and -, "
                "beginning with a letter or a digit"
            )
    return named


def _lower(value: Any) -> str:
    return text(value).lower()


def _function(value: Any) -> int | str:
    if not isinstance(value, str):
        return whole(value, 1, MAX_FUNCTION)
    numbered = re.fullmatch(r"f?(\d+)", _lower(value))
    return int(numbered[1]) if numbered else _lower(value)


def _spanned(value: Any) -> list[Any]:
    """The numbers of a range such as F1-F3 or 17..20, with both ends; else the value alone."""
    pattern = r"f?(\d+) *(?:[-–—]|\.\.\.?|…) *f?(\d+)"
    if not (ends := isinstance(value, str) and re.fullmatch(pattern, _lower(value))):
        return [value]
    first, last = (whole(end, 1, MAX_FUNCTION) for end in ends.groups())
    if first > last:
        raise DelabError(f"the range {value} runs backwards")
    return list(range(first, last + 1))


def _functions(value: Any) -> tuple[int | str, ...]:
    listed = value if isinstance(value, list) else [value]
    return several([each for item in listed for each in _spanned(item)], _function)


def _budget(value: Any) -> Budget:
    """A number, or one for each dimension: 2000*D, 2000D or D*2000."""
    pattern = r"(?i)([\d.,_e+]+) ?[*x×·]? ?D|D ?[*x×·] ?([\d.,_e+]+)"
    if scaled := isinstance(value, str) and re.fullmatch(pattern, " ".join(value.split())):
        return Budget(whole(scaled[1] or scaled[2], 1, MAX_EVALS), per_dim=True)
    return Budget(whole(value, 1, MAX_EVALS))


def _start(value: Any) -> tuple[float, float]:
    if isinstance(value, list) and len(value) == 2:
        low, high = map(number, value)
        if -math.inf < low < high < math.inf:
            return low, high
    raise DelabError("expected [low, high], both finite, with low < high")


_runs = partial(whole, low=1, high=MAX_RUNS)
_options = partial(each_value, read=scalar)


def read_experiment(value: Any) -> Experiment:
    readers: dict[str, Any] = {
        "methods": partial(several, read=text),
        "options": _options,
        "options_for": partial(each_value, read=_options),
        "grid": partial(each_value, read=partial(several, read=scalar)),
        "suites": partial(several, read=_lower),
        "functions": _functions,
        "dims": partial(several, read=partial(whole, low=1, high=MAX_DIM)),
        "max_evals": _budget,
        "runs": _runs,
        "start": _start,
        "detail": flag,
        "title": read_words,
        "labels": partial(each_value, read=read_words),
    }
    return Experiment(**record(value, readers, "methods", "suites"))


def _limit(value: Any) -> Limit:
    count = partial(whole, low=1, high=1_000)
    share = partial(number, low=1e-6, high=1)
    readers: dict[str, Any] = {"runs": _runs, "functions": count, "grid": count, "budget": share}
    return Limit(**record(value, readers))


def _study(value: Any) -> StudyPlan:
    experiments = partial(_named, read=read_experiment)
    readers: dict[str, Any] = {"runs": _runs, "limit": _limit, "experiments": experiments}
    return StudyPlan(**record(value, readers, "experiments"))


def _studies(value: Any) -> dict[str, StudyPlan]:
    studies = _named(value, _study)
    for key in value if "DVC_STAGE" in os.environ and studies else ():
        if not isinstance(key, str):
            raise DelabError(f'DVC would leave out the study {key}; write its name as "{key}"')
    for name in studies:
        if name.lower() == "summary":
            raise DelabError(f"{name!r} cannot be a study's name: reports/summary is taken")
    return studies


def find_params(file: str | Path | None = None) -> Path:
    """The given file, or the nearest params.yaml from the working directory upwards."""
    if file is not None:
        if not Path(file).is_file():
            raise DelabError(f"there is no file {file}")
        return Path(file).absolute()
    for folder in [Path.cwd(), *Path.cwd().parents]:
        if (folder / "params.yaml").is_file():
            return folder / "params.yaml"
    raise DelabError("found no params.yaml in this folder or above; name one with --params")


def read_params(file: Path) -> Params:
    """Checks the form. `cells.expand` checks the names of methods and problems."""
    readers: dict[str, Any] = {
        "seed": partial(whole, low=0, high=2**32 - 1),
        "max_hours": partial(number, low=0),
        "run_limit": seconds,
        "plugins": partial(several, read=text, at_least=0),
        "page": read_page,
        "names": read_names,
        "studies": _studies,
    }
    try:
        return Params(file, **record(read_yaml(file), readers, "studies"))
    except DelabError as error:
        raise DelabError(f"{file.name}: {error}") from None
