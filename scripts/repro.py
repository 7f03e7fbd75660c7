"""`dvc repro` with several studies at a time, since DVC itself runs one stage after another."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

JOBS = min(os.cpu_count() or 1, 4)  # a large study takes over a gigabyte
FIRST = ["data", "run", "collect"]
REPRO = ["dvc", "--wait-for-lock", "repro", "--single-item"]
IMPORTS = "import delab.reporting.summary, delab.compat, papermill, nbconvert, ipykernel.kernelapp"


def reproduce(stage: str, *prefix: str) -> int:
    """Print the output in one piece, so that two studies' lines do not mix."""
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run([*prefix, *REPRO, stage], text=True, check=False, **merged)
    print(done.stdout, flush=True)
    return done.returncode


def main() -> None:
    # The first stages leave a core idle, and a new environment has no bytecode yet.
    with subprocess.Popen([sys.executable, "-c", IMPORTS], stderr=subprocess.DEVNULL):
        subprocess.run([*REPRO, *FIRST], check=True)
    stages = subprocess.check_output(["dvc", "stage", "list", "--name-only"], text=True).split()
    studies = [stage for stage in stages if stage.startswith("notebook@")]
    with ThreadPoolExecutor(JOBS) as pool:
        reports = {study: pool.submit(reproduce, study) for study in studies}
        # No report reads the replay, so it takes only the time that the summary leaves idle.
        last = {"verify": pool.submit(reproduce, "verify", "nice")}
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
