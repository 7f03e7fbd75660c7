"""Method ids: from "acm-edev[ft_init=30]" to an optimiser."""

import pkgutil
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from delab.algorithms.evolution import Evolution
from delab.algorithms.loop import Optimizer
from delab.algorithms.options import Value, annotations_of, checked, defaults_of, nearest, parse
from delab.algorithms.variant import Framework, Variant

Part = TypeVar("Part", bound=type)


@dataclass(frozen=True)
class Method:
    """An algorithm, the frameworks around it, and the options that were chosen."""

    name: str
    base: str  # the name without its prefixes
    label: str
    reconstruction: bool  # its source is incomplete
    core: type
    frameworks: tuple[type[Framework], ...]
    options: Mapping[str, Value]

    @property
    def parts(self) -> tuple[type, ...]:
        """The classes whose code decides what this method does."""
        engine = (Evolution,) if issubclass(self.core, Variant) else ()
        return (self.core, *self.frameworks, *engine)

    def settings(self, dim: int) -> dict[str, Value]:
        """Every option, with its value in this dimension."""
        chosen = dict(self.options)
        if chosen.get("np") == "D":
            chosen["np"] = dim
        return self._defaults(dim) | chosen

    def identity(self, dim: int) -> str:
        """Text that is equal for equal configurations, however their ids were spelled.

        Defaults belong to the code and are left out, so that adding an option renames nothing.
        """
        defaults = self._defaults(dim)
        changed = [f"{k}={v}" for k, v in sorted(self.settings(dim).items()) if v != defaults[k]]
        classes = "+".join(part.__name__ for part in (self.core, *self.frameworks))
        owner = "" if _is_built_in(self.core) else f"{self.base}:"
        return f"{owner}{classes}[{','.join(changed)}]"

    def build(self, dim: int) -> Optimizer:
        """A fresh optimiser, for one run."""
        settings = self.settings(dim)
        core, *frameworks = (
            part(**{name: settings[name] for name in annotations_of(part)})
            for part in (self.core, *self.frameworks)
        )
        return Evolution(core, tuple(frameworks)) if isinstance(core, Variant) else core

    def check(self, dim: int, max_evals: int) -> None:
        optimizer = self.build(dim)
        core = optimizer.host if isinstance(optimizer, Evolution) else optimizer
        size, least = self.settings(dim).get("np"), getattr(core, "min_np", 1)
        if isinstance(size, int) and size < least:
            raise ValueError(f"{self.name} needs a population of at least {least}, not np={size}")
        if max_evals < (first := optimizer.first_batch()):
            raise ValueError(
                f"a budget of {max_evals} evaluations is less than the first population of "
                f"{self.name} ({first}): raise max_evals or lower np"
            )

    def _defaults(self, dim: int) -> dict[str, Value]:
        parts = (self.core, *self.frameworks)
        return {name: value for part in parts for name, value in defaults_of(part, dim).items()}


_METHODS: dict[str, Method] = {}
_PREFIXES: dict[str, type[Framework]] = {}


def register(
    name: str,
    label: str | None = None,
    *,
    frameworks: Iterable[type[Framework]] = (),
    reconstruction: bool = False,
    **options: Value,
) -> Callable[[Part], Part]:
    """Give a dataclass a method id, a label for tables and, if need be, other defaults."""
    name = name.lower()

    def decorate(part: Part) -> Part:
        _check_registration(name, part)
        if issubclass(part, Framework):
            _PREFIXES[name] = part
        else:
            _METHODS[name] = Method(
                name, name, label or name.upper(), reconstruction, part, tuple(frameworks), options
            )
        return part

    return decorate


def _is_built_in(part: type) -> bool:
    return part.__module__.startswith("delab.")


def _check_registration(name: str, part: type) -> None:
    if not hasattr(part, "__dataclass_fields__"):
        raise ValueError(f"{part.__name__} must be a dataclass: put @dataclass under @register")
    if _is_built_in(part):
        return
    _import_built_ins()
    if not re.fullmatch(r"[a-z][a-z0-9/_.+-]*", name):
        raise ValueError(f"method id {name!r} must be a letter, then letters, digits or / _ . + -")
    if name.startswith(tuple(_PREFIXES)) or (
        name in _METHODS and _is_built_in(_METHODS[name].core)
    ):
        raise ValueError(f"method id {name!r} is taken by a built-in method or prefix")
    options = annotations_of(part)
    if not issubclass(part, Variant | Optimizer):
        raise ValueError(f"{part.__name__} must derive from delab.Variant")
    if issubclass(part, Variant) and "np" not in options:
        raise ValueError(f"{part.__name__} needs a population size, such as `np: int = 50`")
    for option in options:
        if not hasattr(part, option):
            raise ValueError(f"option {option} of {part.__name__} needs a plain default value")


@cache
def _import_built_ins() -> None:
    for folder in ("variants", "frameworks", "comparators"):
        package = import_module(f"delab.algorithms.{folder}")
        for module in pkgutil.iter_modules(package.__path__):
            import_module(f"{package.__name__}.{module.name}")


def method_ids() -> list[str]:
    """Every id that needs no prefix."""
    _import_built_ins()
    return sorted(_METHODS)


def split_id(text: str) -> tuple[str, dict[str, Value]]:
    """The name and the bracketed options of an id."""
    match = re.fullmatch(r"([^\[\]]+)(?:\[([^\[\]]*)\])?", str(text).strip())
    if not match:
        raise ValueError(f"method {text!r} is not of the form name or name[option=value,...]")
    options: dict[str, Value] = {}
    for pair in filter(str.strip, (match[2] or "").split(",")):
        key, equals, value = (piece.strip() for piece in pair.partition("="))
        if not equals:
            raise ValueError(f"option {key!r} of {text!r} has no value: write {key}=...")
        if key.lower() in options:
            raise ValueError(f"option {key!r} occurs twice in {text!r}")
        options[key.lower()] = parse(value)
    return match[1].strip().lower(), options


def resolve(text: str, defaults: Mapping[str, Any] | None = None) -> Method:
    """The method that an id names. Options in its brackets override `defaults`."""
    name, bracketed = split_id(text)
    method = _stacked(name)
    annotations = {
        option: annotation
        for part in (method.core, *method.frameworks)
        for option, annotation in annotations_of(part).items()
    }
    chosen = {**method.options, **{k.lower(): v for k, v in (defaults or {}).items()}, **bracketed}
    options: dict[str, Value] = {}
    for option, value in chosen.items():
        if option not in annotations:
            raise ValueError(
                f"{name} has no option {option!r}{nearest(option, annotations)} "
                f"Its options are {', '.join(annotations)}."
            )
        is_dim = option == "np" and value in ("D", "d")
        options[option] = "D" if is_dim else checked(option, value, annotations[option])
    return replace(method, options=options)


def _stacked(name: str) -> Method:
    known = method_ids()
    if name in known:
        return _METHODS[name]
    prefix = next((prefix for prefix in _PREFIXES if name.startswith(prefix)), None)
    if prefix is None:
        candidates = known + [prefix + other for prefix in _PREFIXES for other in known]
        raise ValueError(f"unknown method {name!r}{nearest(name, candidates)}")

    host, framework = _stacked(name.removeprefix(prefix)), _PREFIXES[prefix]
    if not issubclass(host.core, Variant):
        raise ValueError(
            f"{name} cannot work: {prefix} acts on the targets, mutants and trials of a DE "
            f"generation, and {host.base} does not have such a generation"
        )
    for other in host.frameworks:
        if other.stage == framework.stage:
            raise ValueError(
                f"{name} cannot work: {host.name} already has {other.__name__}, "
                f"which takes the same step as {prefix}"
            )
    frameworks = tuple(sorted((*host.frameworks, framework), key=lambda part: part.stage))
    return replace(host, name=name, label=prefix.upper() + host.label, frameworks=frameworks)
