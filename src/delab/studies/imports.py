"""Imported runs among an experiment's methods."""

from pathlib import Path

from delab.algorithms.catalogue import BUILT_IN, LATER, METHODS
from delab.algorithms.methods import resolve, split_id
from delab.errors import DelabError
from delab.store.imported import Imported
from delab.studies.params import Experiment
from delab.studies.reading import folded


def is_method(name: str) -> bool:
    """Whether a method has this id, and does not leave it to imported runs."""
    if name in LATER:
        return METHODS[name] is not BUILT_IN[name]
    try:
        return bool(resolve(name))
    except ValueError:
        return False


def imports_of(experiment: Experiment, root: Path) -> dict[str, Imported]:
    """The methods that are imported, as listed. Refuses whatever would have them run otherwise."""
    known = Imported.all(root)
    found: dict[str, Imported] = {}
    for listed in experiment.methods if known else ():
        name, brackets = split_id(listed)
        if name not in known:
            for base in known:
                prefix = name.removesuffix(base)
                if prefix != name and is_method(f"{prefix}jade") and not is_method(name):
                    raise DelabError(f"{base} is imported, so it cannot take the prefix {prefix}")
            continue
        if is_method(name):
            raise DelabError(f"{name} is a method and is imported too; rename {known[name].file}")
        if known[name] in found.values():
            raise DelabError(f"{name} is listed twice")
        own = brackets or name in map(folded, experiment.options_for)
        if own or experiment.options or experiment.grid or experiment.start:
            raise DelabError(
                f"{name} is imported, so it takes no options, grid or start. "
                "Set those of the other methods in brackets or with options_for"
            )
        found[listed] = known[name]
    return found
