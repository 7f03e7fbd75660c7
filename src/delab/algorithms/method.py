"""A method: an algorithm, the frameworks around it, and the options that were chosen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from delab.algorithms.evolution import Evolution
from delab.algorithms.loop import Optimizer
from delab.algorithms.options import TimesD, Value, annotations_of, checked, defaults_of
from delab.algorithms.variant import Framework, Variant
from delab.errors import DelabError

# For each class of a user's, what puts its checks around an instance: (instance, id, method, dim).
CHECKS: dict[type, Callable[[Any, str, "Method", int], Any]] = {}


@dataclass(frozen=True)
class Method:
    name: str
    base: str  # the name without its prefixes
    label: str
    reconstruction: bool  # its source is incomplete
    core: type
    frameworks: tuple[type[Framework], ...]
    options: Mapping[str, Value | TimesD]
    members: tuple["Method", ...] = ()  # of an ensemble

    @property
    def parts(self) -> tuple[type, ...]:
        """The classes whose code decides what this method does."""
        return self.core, *self.frameworks, *(each.core for each in self.members)

    def options_of(self, part: type) -> dict[str, Any]:
        """A part's options with their annotations, less those that it leaves to its host."""
        left = set(getattr(part, "yields", ())) & set(annotations_of(self.core))
        return {name: kind for name, kind in annotations_of(part).items() if name not in left}

    @property
    def annotations(self) -> dict[str, Any]:
        parts = (self.core, *self.frameworks)
        return {name: kind for part in parts for name, kind in self.options_of(part).items()}

    def defaults(self, dim: int) -> dict[str, Value]:
        parts = (self.core, *self.frameworks)
        return {name: defaults_of(p, dim)[name] for p in parts for name in self.options_of(p)}

    def settings(self, dim: int) -> dict[str, Value]:
        """Every option, with its value in this dimension."""
        settings = self.defaults(dim)
        for name, value in self.options.items():
            if isinstance(value, TimesD):
                value = checked(name, round(value.factor * dim, 9), self.annotations[name])
            settings[name] = value
        return settings

    def build(self, dim: int) -> Optimizer:
        """A fresh optimiser, for one run."""
        settings = self.settings(dim)
        core, *frameworks = (
            part(**{name: settings[name] for name in self.options_of(part)})
            for part in (self.core, *self.frameworks)
        )
        if self.members:
            core.makers = {m.name: (m.core, partial(self._member, m, dim)) for m in self.members}
        core = self._checked(core, self.base, dim)
        if not isinstance(core, Variant):
            return core
        return Evolution(core, tuple(self._checked(each, self.name, dim) for each in frameworks))

    def _member(self, member: "Method", dim: int, **chosen: Value) -> Variant:
        """With those of the chosen options that it has."""
        settings = {name: chosen.get(name, value) for name, value in member.settings(dim).items()}
        return self._checked(member.core(**settings), member.base, dim)

    def _checked(self, part: Any, name: str, dim: int) -> Any:
        checks = CHECKS.get(type(part))
        return checks(part, name, self, dim) if checks else part

    def check(self, dim: int, max_evals: int) -> None:
        optimizer = self.build(dim)
        core = optimizer.host if isinstance(optimizer, Evolution) else optimizer
        size, least = self.settings(dim).get("np"), getattr(core, "min_np", 1)
        if isinstance(size, int) and size < least:
            why = ": its smallest group, share·np, must suit every member" if self.members else ""
            raise DelabError(
                f"{self.name} needs a population of at least {least}, not np={size}{why}"
            )
        if max_evals < (first := optimizer.first_batch()):
            raise DelabError(
                f"a budget of {max_evals} evaluations is less than the first population of "
                f"{self.name} ({first}): raise max_evals or lower np"
            )
