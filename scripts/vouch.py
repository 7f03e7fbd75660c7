"""Record the present engine in the package, as one that gives the runs of the earlier releases.

Run it after any edit to the engine, once `delab equate` has carried the stored runs across.
"""

import json
import lzma
from argparse import ArgumentParser
from dataclasses import asdict

import delab
from delab.algorithms.checked import Checked
from delab.algorithms.evolution import Evolution
from delab.algorithms.foreign import CheckedSearch, Function
from delab.problems import SUITES
from delab.provenance.digest import computing_modules, package_sources
from delab.provenance.releases import FILE, Release, releases
from delab.provenance.stamp import EVERY_RUN, root_of, stored_names, suite_roots
from delab.studies.project import Project

PRESENT = "present"
SHARED = ["__init__", "arrays", "jit", "lanes", "paths", "store.__init__", "store.measure"]


def present() -> Release:
    sources = package_sources()
    wanted = {*computing_modules(sources), *(f"delab.{name}" for name in SHARED)}
    wanted |= {name for name in sources if name.startswith("delab.optimize")}
    kept = {n: text for n, text in sources.items() if {n, n.removesuffix(".__init__")} & wanted}
    roots = {"run": EVERY_RUN, "variant": [root_of(Evolution)], "plugin": [root_of(Checked)]}
    roots |= {"search": [root_of(CheckedSearch)], "function": [root_of(Function)]}
    roots |= {name: [root_of(part)] for part, name in stored_names().items()}
    roots |= {name: suite_roots(name) for name in SUITES}
    served = {name: root_of(getattr(delab, name)) for name in delab.__all__}
    return Release(PRESENT, kept, roots, served, [])


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--released", metavar="COMMIT", help="keep the last record, by this name")
    parser.add_argument(
        "--corrected", nargs="+", default=[], metavar="NAME",
        help="parts (JADE) or problems ('cec2013 F1 D=30') whose behaviour has changed",
    )  # fmt: skip
    args = parser.parse_args()
    project = Project()
    stock = project.stock()
    if stale := [cell for cell in project.every_cell() if stock.stale(cell)]:
        parser.error(f"{stale[0].algorithm} is stale on {stale[0].problem}: equate or run it first")
    entries = [asdict(each) for each in releases() if args.released or each.name != PRESENT]
    for entry in entries:
        entry["name"] = args.released if entry["name"] == PRESENT else entry["name"]
        entry["corrected"] = sorted({*entry["corrected"], *args.corrected})
    FILE.write_bytes(lzma.compress(json.dumps([*entries, asdict(present())]).encode()))


if __name__ == "__main__":
    main()
