"""What a run is stamped with: which method it is, and which code made it."""

from delab.algorithms.methods import Method
from delab.problems import suite
from delab.provenance.digest import Code, Name
from delab.store.cell import Stamp

# What builds, seeds and measures any run. The rest of `Method` only chooses parts and options,
# and the identity records that choice.
_EVERY_RUN = (
    ("delab.experiments.measure", "measure"),
    ("delab.algorithms.methods", "Method.build"),
)


def method_roots(method: Method) -> tuple[Name, ...]:
    return (*_EVERY_RUN, *((part.__module__, part.__qualname__) for part in method.parts))


def suite_roots(name: str) -> tuple[Name, ...]:
    return ((suite(name).module, "SUITE"),)


def stamp(code: Code, method: Method, suite_name: str, dim: int) -> Stamp:
    roots = method_roots(method), suite_roots(suite_name)
    return Stamp(method.identity(dim), *map(code.digest, roots))
