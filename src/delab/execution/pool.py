"""Worker processes on this machine, and the loop that keeps any pool of workers busy."""

import json
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import Any, Protocol, TypeVar

from delab.errors import DelabError
from delab.execution.messages import Reply, Request
from delab.paths import PACKAGE, cec_dir
from delab.plugins.loading import place

Tag = TypeVar("Tag")

_THREAD_SETTINGS = ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"]
_THREAD_SETTINGS += ["VECLIB_MAXIMUM_THREADS"]


class Pool(Protocol):
    def size(self) -> int: ...

    def submit(self, request: Request) -> Future[Reply]:
        """The future is `running` from when a worker takes the request up."""

    def close(self) -> None: ...


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class LocalPool:
    """Each worker has its own pipe: one that dies takes only its own run with it, and one whose
    runner dies sees the pipe close and leaves. `source` is the folder that holds `delab`."""

    def __init__(self, size: int, source: Path = PACKAGE.parent) -> None:
        self._size = size
        self._threads = ThreadPoolExecutor(size)
        self._own = threading.local()
        self._processes: list[subprocess.Popen[str]] = []
        self._closed, self._launches = False, count()
        early = (source / "delab" / "experiments" / "worker.py").exists()  # the first release
        self._worker = f"delab.{'experiments' if early else 'execution'}.worker"
        path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
        self._environment = os.environ | dict.fromkeys(_THREAD_SETTINGS, "1")
        self._environment |= {"PYTHONPATH": path, "DELAB_CEC_DIR": str(cec_dir())}

    def size(self) -> int:
        return self._size

    def submit(self, request: Request) -> Future[Reply]:
        return self._threads.submit(self._ask, json.dumps(request))

    def _launch(self) -> subprocess.Popen[str] | None:
        process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", self._worker],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=self._environment | ({"DELAB_QUIET": "1"} if next(self._launches) else {}),
            # Ctrl-C is for the runner, which then ends its workers. Windows ignores the first.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._processes.append(process)
        ready = not self._closed and "ready\n" in process.stdout
        return process if ready and not self._closed else None

    def _ask(self, request: str) -> Reply:
        for _ in range(2):  # the first death may be no fault of the run
            if self._closed:
                break
            process: Any = getattr(self._own, "process", None) or self._launch()
            if process:
                with suppress(OSError, ValueError):
                    print(request, file=process.stdin, flush=True)
                    if (line := process.stdout.readline()).startswith("Timeout"):
                        self._own.process = None
                        return {"failure": _overdue(process)}
                    reply = json.loads(line)
                    self._own.process = process
                    return reply
            self._own.process = None
        else:
            if not process:
                raise DelabError("a worker could not start; its own message is above")
        return {"failure": "the worker died twice on this run"}

    def close(self) -> None:
        self._closed = True
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()


def _overdue(process: Any) -> str:
    """From the stacks that a worker leaves at its run limit. The last is its main thread's."""
    stack = process.stdout.read().rpartition("most recent call first")[2]
    process.communicate()  # reaps it, and closes its pipes
    frames = re.findall(r'File "(.*)", line (\d+)', stack)[::-1]
    return f"it was stopped at the run limit ({place(frames)})"


def replies(
    pool: Pool,
    requests: Iterable[tuple[Tag, Request]],
    stop: Callable[[], bool] = lambda: False,
    watch: Callable[[list[tuple[Tag, float]]], None] = lambda _: None,
) -> Iterator[tuple[Tag, Reply]]:
    """Each request's tag and reply, as they finish. After `stop`, those that have finished.

    `watch` is told time and again which are under way, and for how many seconds.
    """
    waiting = iter(requests)
    running: dict[Future[Reply], Tag] = {}
    began: dict[Future[Reply], float] = {}
    while True:
        stopped = stop()
        room = 0 if stopped else max(0, 2 * pool.size() + 1 - len(running))
        running |= {pool.submit(request): tag for tag, request in islice(waiting, room)}
        done = wait(running, 0 if stopped else 0.2, FIRST_COMPLETED).done
        # Results first, so that an error loses none of them.
        for future in sorted(done, key=lambda each: each.cancelled() or bool(each.exception())):
            yield running.pop(future), future.result()
        now = time.monotonic()
        began = {future: began.get(future, now) for future in running if future.running()}
        watch([(running[future], now - since) for future, since in began.items()])
        if stopped or not (running or done):
            return
