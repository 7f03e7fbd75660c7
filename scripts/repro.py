"""`dvc repro` with several studies at a time, since DVC itself runs one stage after another."""

import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

CORES = sorted(os.sched_getaffinity(0) if sys.platform == "linux" else range(os.cpu_count() or 1))
JOBS = min(len(CORES), 4)  # a large study takes over a gigabyte
FIRST = ["data", "run", "collect"]
REPRO = ["dvc", "--wait-for-lock", "repro", "--single-item"]
IMPORTS = "import delab.reporting.summary, delab.compat, ipykernel.kernelapp"


def claim_cores(jobs: Iterator[int]) -> None:
    """For this thread and what it starts. Or else each stage starts a worker for every core."""
    if sys.platform == "linux":
        os.sched_setaffinity(0, CORES[next(jobs) :: JOBS])


def reproduce(stage: str) -> int:
    """Print the output in one piece, so that two studies' lines do not mix."""
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run([*REPRO, stage], text=True, check=False, **merged)
    print(done.stdout, flush=True)
    return done.returncode


def main() -> None:
    # The first stages leave a core idle, and a new environment has no bytecode yet.
    with subprocess.Popen([sys.executable, "-c", IMPORTS], stderr=subprocess.DEVNULL) as importing:
        subprocess.run([*REPRO, *FIRST], check=True)
        importing.kill()
    stages = subprocess.check_output(["dvc", "stage", "list", "--name-only"], text=True).split()
    studies = [stage for stage in stages if stage.startswith("notebook@")]
    with ThreadPoolExecutor(JOBS, initializer=claim_cores, initargs=(iter(range(JOBS)),)) as pool:
        reports = {study: pool.submit(reproduce, study) for study in studies}
        # No report reads the replay, so it runs beside the summary.
        last = {"verify": pool.submit(reproduce, "verify")}
        wait(reports.values())
        if not any(code.result() for code in reports.values()):
            last["summary"] = pool.submit(reproduce, "summary")
    if failed := [stage for stage, code in (reports | last).items() if code.result()]:
        sys.exit(f"Failed: {', '.join(failed)}. The cause is printed above.")
    if others := [stage for stage in stages if stage not in {*FIRST, *reports, *last}]:
        subprocess.run([*REPRO, *others], check=True)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:  # DVC has named the cause
        sys.exit(error.returncode)
