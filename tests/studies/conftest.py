import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import Future
from types import SimpleNamespace

import psutil
import pytest
from ruamel.yaml import YAML

from delab import load_runs
from delab.cli import main, running
from delab.execution import equating, experiment, replaying, timing, worker
from delab.paths import PACKAGE
from delab.plugins.loading import unload_plugins
from delab.store.folder import Store

PLUGIN = '''
import itertools
import os
import pathlib
import time
from dataclasses import dataclass

import numpy as np

import delab
from delab.algorithms.loop import Optimizer


@delab.register("my-de")
@dataclass
class MyDE(delab.Variant):
    """DE/rand/1/bin, with faults that a test can switch on."""

    np: int = 12
    fault: str = "none"

    def start(self, pop):
        while self.fault == "waits" and os.path.exists(os.environ.get("GATE", "")):
            time.sleep(0.02)
        if self.fault == "hangs":
            (pathlib.Path(os.environ["HANGING"]) / str(os.getpid())).touch()
            sum(itertools.repeat(0))  # like a compiled loop, it never lets go of Python's lock
        if self.fault == "raises":
            raise ArithmeticError("no luck")
        if self.fault == "dies":
            os._exit(1)
        if self.fault == "prints":
            print("{chatter")

    def plan(self, pop):
        n = len(pop.x)
        return delab.Plan(np.arange(n), np.full(n, 0.5), np.full(n, 0.9))

    def mutate(self, pop, plan):
        a, b, c = pop.x[pop.run.rng.integers(len(pop.x), size=(3, len(plan.target)))]
        return a + plan.F[:, None] * (b - c)


@delab.register("my-guess")
@dataclass
class Guess(Optimizer):
    """Random search. A copy of delab, whose kernel cache is cold, compiles little for it."""

    def first_batch(self):
        return 10

    def search(self, run):
        while True:
            yield 0.9 * run.first_points(10)
'''
EXPERIMENT = {
    "methods": ["jade", "my-de"],
    "suites": ["cec2013"],
    "functions": [1, 11],
    "dims": [10],
    "max_evals": 1000,
}


class InlinePool:
    """Answers in this process, which spares most tests the start of a worker."""

    def __init__(self, *_):
        self.folder = os.getcwd()

    def size(self):
        return 1

    def submit(self, request):
        if request["setup"] != getattr(InlinePool, "last", None) or not hasattr(self, "used"):
            worker._behaviour.cache_clear()  # a real worker would be a new process
        InlinePool.last, self.used = request["setup"], True
        future = Future()
        future.set_result(worker.answer(request))
        os.chdir(self.folder)
        return future

    def close(self):
        pass


class Lab:
    """A user's project folder, and the command line in it."""

    def __init__(self, root, capsys):
        self.root, self.capsys, self.processes = root, capsys, []
        self.params, self.plugin = root / "params.yaml", root / "my_de.py"
        self.store = Store(root / "data" / "runs")
        self.plugin.write_text(PLUGIN)
        self.declare()

    def declare(self, study=None, **changes):
        """One study `s` of 3 runs, with one experiment `e`."""
        self.declare_all(
            s={"runs": 3, "experiments": {"e": self.experiment(**changes)}} | (study or {})
        )

    def experiment(self, **changes):
        return {key: value for key, value in (EXPERIMENT | changes).items() if value is not None}

    def declare_all(self, **studies):
        yaml = YAML(typ="safe", pure=True)
        yaml.sort_base_mapping_type_on_output = False
        yaml.dump({"seed": 1, "plugins": ["my_de.py"], "studies": studies}, self.params)

    def edit(self, old, new, file=None):
        file = file or self.plugin
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def __call__(self, line, code=0):
        self.capsys.readouterr()
        returned = main(line.split())
        text = "".join(self.capsys.readouterr())
        assert returned == code, text
        return text

    def spawn(self, *arguments, **environment):
        process = subprocess.Popen(
            [sys.executable, "-m", *arguments],
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.processes.append(process)
        return process

    def results(self, study="s", store=None):
        frame = load_runs(study, store=store).drop(columns="seconds")
        return frame.map(lambda value: repr(getattr(value, "tolist", lambda: value)()))

    def stale(self):
        """How many runs are, by algorithm."""
        runs = load_runs(stale=True)
        return runs[runs["stale"]].groupby("algorithm").size().to_dict()

    def copy_of_delab(self):
        """The folder of a copy that a test may edit."""
        source = self.root / "src"
        shutil.copytree(PACKAGE, source / "delab", ignore=shutil.ignore_patterns("__pycache__"))
        return source

    def git(self, *arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 600  # only against a hang
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.fixture
def lab(tmp_path, monkeypatch, capsys):
    root = tmp_path / "mon étude"
    root.mkdir()
    monkeypatch.chdir(root)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(equating, "write_ties", None)  # only those of a copy may change
    real_pool = running.LocalPool

    def use(pool):
        for module in (running, replaying, experiment, timing):
            monkeypatch.setattr(module, "LocalPool", pool)

    use(InlinePool)
    lab = Lab(root, capsys)
    lab.use_processes = lambda: use(real_pool)
    yield lab
    unload_plugins()
    for process in lab.processes:
        process.kill()
        process.stdout.close()
        process.wait()


@pytest.fixture
def hanging(lab, monkeypatch):
    """A function that lists the live processes which have come to `my-de[fault=hangs]`."""
    folder = lab.root.parent / "hanging"
    folder.mkdir()
    monkeypatch.setenv("HANGING", str(folder))

    def processes():
        return [pid for pid in map(int, os.listdir(folder)) if psutil.pid_exists(pid)]

    yield processes
    for pid in processes():
        psutil.Process(pid).kill()


@pytest.fixture
def gate(lab):
    """`my-de[fault=waits]` waits while this file exists, in processes that are told of it."""
    file = lab.root / "gate"
    file.touch()
    yield SimpleNamespace(environment={"GATE": str(file)}, open=file.unlink)
    file.unlink(missing_ok=True)
