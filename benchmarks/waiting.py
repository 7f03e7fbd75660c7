"""How long a user waits, against another commit: the two take turns. Needs idle cores."""

import argparse
import os
import re
import resource
import subprocess
import sys
from pathlib import Path
from subprocess import DEVNULL
from tempfile import TemporaryDirectory

from scaling import watched

from delab.git import git, unpack
from delab.paths import PACKAGE, cec_dir

ROOT = PACKAGE.parents[1]
DELAB = [sys.executable, "-m", "delab"]
FIRST_RESULT = """
import delab
delab.minimize(delab.problem("cec2014", 30, dim=30), method="cpi-jade", max_evals=10_000, seed=1)
"""
FIRST_STUDY = """
seed: 1
studies:
  first:
    runs: 3
    experiments:
      only:
        methods: [jade, cpi-jade, jadeep, jde, cpi-jde, sade, cobide, edev, acm-shade, jso]
        suites: [cec2014]
        functions: [1, 9, 17, 23]
        dims: [10]
        max_evals: 20000
"""


def environment(**settings):
    """With bytecode, as an installed package has it."""
    return os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | {k: str(v) for k, v in settings.items()}


def cpu_of_children():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def with_empty_cache(source, folder):
    settings = environment(PYTHONPATH=source, DELAB_CACHE_DIR=folder, DELAB_CEC_DIR=cec_dir())
    subprocess.run([sys.executable, "-m", "compileall", "-q", source], env=settings, check=True)
    return {"env": settings, "cwd": folder, "stderr": DEVNULL}


def first_result(source, folder):
    command, options = [sys.executable, "-c", FIRST_RESULT], with_empty_cache(source, folder)
    cold, *warm = (watched(command, **options)[0] for _ in range(3))
    return {"first result, empty cache (s)": cold, "first result, filled cache (s)": min(warm)}


def first_study(source, folder):
    (folder / "params.yaml").write_text(FIRST_STUDY)
    command, options = [*DELAB, "run", "--workers", "2"], with_empty_cache(source, folder)
    before = cpu_of_children()
    seconds, compiling = watched(command, **options)
    return {
        "120 short runs, empty cache (s)": seconds,
        "their CPU time (s)": cpu_of_children() - before,
        "a worker that compiles (MB)": compiling,
        "a worker once compiled (MB)": watched([*command, "--store", "again"], **options)[1],
    }


def make_repro(commit, folder):
    """The clone builds its own environment, and has no CEC data and no compiled kernels."""
    git(folder, "clone", "--quiet", str(ROOT), "clone")
    git(folder / "clone", "checkout", "--quiet", git(ROOT, "rev-parse", commit).decode().strip())
    settings = os.environ | {"DELAB_CACHE_DIR": str(folder / "cache")}
    for name in ("PYTHONPATH", "DELAB_CEC_DIR"):
        settings.pop(name, None)
    return {"make repro (s)": watched(["make", "repro"], cwd=folder / "clone", env=settings)[0]}


def take_turns(measure, old, new, rounds):
    """Prints each figure's lowest value for the two."""
    best = [{}, {}]
    for turn in [0, 1, 1, 0] * (rounds // 2) + [0, 1] * (rounds % 2):
        with TemporaryDirectory() as folder:
            for name, value in measure([old, new][turn], Path(folder)).items():
                best[turn][name] = min(value, best[turn].get(name, value))
    for name, then in best[0].items():
        print(f"{name:<32}{then:9.1f}{best[1][name]:9.1f}{then / best[1][name]:9.2f}", flush=True)


def starter(folder):
    """Earlier releases have no such project."""

    def repro():
        before = cpu_of_children()
        printed = subprocess.check_output(["dvc", "repro"], text=True, **options)
        runs = int(re.search(r"Computed [1-9]\d* runs in (\d+) s", printed)[1])
        return cpu_of_children() - before - runs

    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": folder, "env": environment(PATH=path), "stderr": DEVNULL}
    subprocess.run([*DELAB, "init", ".", "--starter"], stdout=DEVNULL, check=True, **options)
    repro()
    plugin = folder / "mine.py"
    plugin.write_text(plugin.read_text().replace("tournament: int = 2", "tournament: int = 3"))
    print(f"After an edit to a starter's plugin: {repro():.0f} s of CPU beyond the runs")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", default="4eeaea1", metavar="COMMIT", help="the old code")
    parser.add_argument("--rounds", type=int, default=2, help="of each part by each contender")
    parts = {
        "first": "a first result of delab.minimize",
        "study": "a first study, and a worker's memory",
        "repro": "make repro in a fresh clone of HEAD, which takes minutes",
        "starter": "dvc repro after an edit to a starter's plugin",
    }
    for part, about in parts.items():
        parser.add_argument(
            f"--{part}", action="append_const", dest="parts", const=part, help=about
        )
    args = parser.parse_args()
    chosen = args.parts or parts
    print(f"{'':<32}{args.baseline:>9}{'now':>9}{'ratio':>9}")
    with TemporaryDirectory() as folder:
        old = unpack(ROOT, args.baseline, Path(folder))[1]
        if "first" in chosen:
            take_turns(first_result, old, PACKAGE.parent, args.rounds)
        if "study" in chosen:
            take_turns(first_study, old, PACKAGE.parent, args.rounds)
    if "repro" in chosen:
        take_turns(make_repro, args.baseline, "HEAD", args.rounds)
    if "starter" in chosen:
        with TemporaryDirectory() as folder:
            starter(Path(folder))


if __name__ == "__main__":
    main()
