"""`dvc repro` with several studies at a time, since DVC itself runs one stage after another."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

JOBS = min(os.cpu_count() or 1, 4)  # a large study takes over a gigabyte
FIRST = ["data", "run", "verify", "collect"]
REPRO = ["dvc", "--wait-for-lock", "repro", "--single-item"]


def reproduce(stage: str) -> int:
    """Print the output in one piece, so that two studies' lines do not mix."""
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run([*REPRO, stage], text=True, check=False, **merged)
    print(done.stdout, flush=True)
    return done.returncode


def main() -> None:
    subprocess.run([*REPRO, *FIRST], check=True)
    stages = subprocess.check_output(["dvc", "stage", "list", "--name-only"], text=True).split()
    studies = [stage for stage in stages if stage.startswith("notebook@")]
    with ThreadPoolExecutor(JOBS) as pool:
        codes = pool.map(reproduce, studies)
        if failed := [study for study, code in zip(studies, codes, strict=True) if code]:
            sys.exit(f"Failed: {', '.join(failed)}. The cause is printed above.")
    made = {*FIRST, *studies}
    subprocess.run([*REPRO, *(stage for stage in stages if stage not in made)], check=True)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:  # DVC has named the cause
        sys.exit(error.returncode)
