"""How `delab run` scales with workers, runs and budget. Needs idle cores."""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import DEVNULL

import psutil

STUDY = """
seed: 1
max_hours: 1
studies:
  scaling:
    runs: {runs}
    experiments:
      only:
        methods: [jde, cpi-jade]
        suites: [cec2014]
        functions: [1, 9, 17, 23]
        dims: [30]
        max_evals: {max_evals}
"""


def watched(command, **options):
    """Wall seconds, and the most memory in MB that one of the command's processes held."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=DEVNULL, **options)
    while process.poll() is None:
        try:
            peak = max([peak, *(child.memory_info().rss for child in process.children())])
            process.wait(0.25)
        except (psutil.NoSuchProcess, psutil.TimeoutExpired):
            continue
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - start, peak / 1e6


def study(workers, runs, max_evals):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "params.yaml").write_text(STUDY.format(runs=runs, max_evals=max_evals))
        command = [sys.executable, "-m", "delab", "run", "--workers", str(workers)]
        seconds, memory = watched(command, cwd=folder, stderr=DEVNULL)
    print(
        f"{workers} worker(s), {8 * runs} runs of {max_evals:,} evaluations: "
        f"{seconds:.1f} s, {memory:.0f} MB a worker",
        flush=True,
    )
    return seconds


def main():
    study(1, 1, 1_000)  # fills the usual kernel cache
    base = study(1, 8, 100_000)
    more_budget = study(1, 8, 1_000_000)
    # In this order a steady drift of the machine's speed weighs on both sides alike.
    times = [study(workers, 80, 100_000) for workers in (2, 1, 2)]
    more_runs, two_workers = times[1], (times[0] + times[2]) / 2
    with ThreadPoolExecutor() as both:
        unrelated = max(both.map(lambda _: study(1, 40, 100_000), range(2)))
    print(f"Ten times the runs: {more_runs / base:.1f} times as long")
    print(f"Ten times the budget: {more_budget / base:.1f} times as long")
    print(f"Two workers: {more_runs / two_workers:.2f} times as fast as one")
    print(f"Two separate commands with half the runs each: {more_runs / unrelated:.2f} times")


if __name__ == "__main__":
    main()
