"""The imports of src, those inside functions included, form no circle."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

SRC = Path(__file__).parents[1] / "src"
FILES = {
    ".".join(path.relative_to(SRC).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SRC.rglob("*.py")
}


def imported(module):
    package = ".".join(FILES[module].relative_to(SRC).parent.parts)
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{base}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else base for name in names)


GRAPH = {module: set(imported(module)) & FILES.keys() for module in FILES}


def test_no_modules_import_each_other():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(FILES)  # or a CycleError


SHARED = {"delab", "delab.studies.printing"}  # the second reads the page from params.yaml


def rooms_used_by(room):
    """A package's own __init__ is its public face, and may forward to other rooms."""
    modules = [module for module in GRAPH if module.startswith(f"delab.{room}.")]
    return {name.split(".")[1] for module in modules for name in GRAPH[module] - SHARED}


def test_the_toolkit_knows_no_paper_no_algorithm_and_no_notebook():
    assert rooms_used_by("analysis") <= {
        "analysis",
        "arrays",
        "cautions",
        "errors",
        "files",
        "paths",
        "places",
        "scale",
    }


def test_only_released_programs_use_the_forwards():
    forwards = {
        f"delab.compat.{name}" for name in ["evidence", "papers", "published", "report", "results"]
    }
    users = {module for module, names in GRAPH.items() if names & forwards}
    assert all(module.startswith("delab.compat") for module in users)
