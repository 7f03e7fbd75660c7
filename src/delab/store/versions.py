"""The behaviour that a run names: the versions of our parts, and a hash of the user's code."""

import json
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from delab.algorithms.method import Method
from delab.algorithms.variant import Framework, Variant, is_built_in
from delab.plugins.fingerprint import data_of, delab_names, fingerprint, packages, sources_of
from delab.plugins.loading import Plugins
from delab.plugins.problems import registered
from delab.problems import is_built_in_suite
from delab.store.job import Job
from delab.store.parts import GENERATION, LOOP, PLUGINS, Parts, function_part

# Beside the names of parts: the user's code, a file that it read, a package that it uses.
OWN, FILE, PACKAGE = "own", "file:", "package:"

Versions = dict[str, str]
Naming = Callable[[Path], str]


class Stamp(NamedTuple):
    """The `Versions` of a run's method and of its problem, as the store has them."""

    method_code: str
    problem_code: str


def as_text(versions: Versions) -> str:
    return json.dumps(versions, sort_keys=True, separators=(",", ":"))


@cache
def as_versions(text: str) -> Versions:
    """The first two releases stored a hash of source text, which matches no version."""
    return json.loads(text) if text.startswith("{") else {"digest": text}


def code_of(stamp: Stamp) -> list[Versions]:
    """Less the files and packages, which depend on when and where the run took place."""
    sides = map(as_versions, stamp)
    return [{k: v for k, v in side.items() if not k.startswith((FILE, PACKAGE))} for side in sides]


def relative(file: Path, root: Path) -> str:
    try:
        return Path(os.path.relpath(file, root)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


class Behaviour:
    """Stamps for the runs that this process's code would make."""

    def __init__(self, parts: Parts, plugins: Plugins) -> None:
        self.parts, self.plugins = parts, plugins
        self._sides: dict[tuple[object, ...], tuple[Versions, set[Path]]] = {}

    def stamp(self, method: Method, job: Job, naming: Naming | None = None) -> Stamp:
        """After a run, give the `naming` of files: the stamp then holds those that were read."""
        texts = []
        for versions, files in (self.of_method(method), self.of_problem(job)):
            if naming and files:
                read = data_of(self.plugins, files).items()
                versions = versions | {FILE + naming(file): held for file, held in read}
            texts.append(as_text(versions))
        return Stamp(*texts)

    def of_method(self, method: Method) -> tuple[Versions, set[Path]]:
        """Its versions, and the user's files that it rests on."""
        own = [part for part in method.parts if not is_built_in(part)]
        # The version of a built-in class speaks for all that it inherits.
        classes = {*method.parts, *(base for part in own for base in part.__mro__)}
        names = [name for name, part in self.parts.classes.items() if part in classes]
        names += [GENERATION] if any(issubclass(part, Variant | Framework) for part in own) else []
        return self._side(tuple(names), tuple(part.__module__ for part in own))

    def of_problem(self, job: Job) -> tuple[Versions, set[Path]]:
        if is_built_in_suite(job.suite):
            return self._side((function_part(job.suite, job.function),), ())
        module = registered()[job.suite, job.function, job.dim].module
        return self._side((), (module.__name__ if module else "",))

    def handling(self) -> Stamp:
        """Of a run that rests on nothing but our handling of users' code."""
        return Stamp(as_text({PLUGINS: self.parts.version(PLUGINS)}), "{}")

    def _side(self, names: tuple[str, ...], modules: tuple[str, ...]) -> tuple[Versions, set[Path]]:
        if (names, modules) not in self._sides:
            parts, plugins = self.parts, self.plugins
            used, versions = set(names), {}
            if (files := sources_of(plugins, modules)) or modules:
                used |= {LOOP, PLUGINS}.union(*map(parts.behind, delab_names(plugins, files)))
                versions = {PACKAGE + name: v for name, v in packages(plugins, files).items()}
                versions[OWN] = fingerprint(plugins, files)
            versions |= {part: parts.version(part) for part in used}
            self._sides[names, modules] = versions, files
        return self._sides[names, modules]
