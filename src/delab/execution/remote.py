"""What delab does within a Dask worker.

A run takes place in a child process, as it does locally. Dask would blame a crash on every task
that the worker holds, and has no way to stop a task that hangs.
"""

import base64
from concurrent.futures import wait
from pathlib import Path

from distributed import get_worker
from distributed.core import Status

from delab.execution.messages import Reply, Request
from delab.execution.pool import LocalPool
from delab.files import write_atomically
from delab.paths import cache_dir, cec_dir
from delab.syntax import digest

TOPIC = "delab"  # Dask's events of this name tell which task has begun

_idle: list[LocalPool] = []  # one process each, kept for the next run


def _take() -> LocalPool:
    try:
        return _idle.pop()
    except IndexError:
        return LocalPool(1)


def install(files: dict[str, bytes]) -> None:
    for name, content in files.items():
        if not (cec_dir() / name).exists():
            write_atomically(cec_dir() / name, content)


def _with_copy(request: Request, files: dict[str, str]) -> Request:
    """Lay out the user's files, which come in Base64 by their paths on the runner."""
    if files:
        copy = cache_dir() / "plugins" / digest(files)
        Path(copy, *Path(request["setup"]["cwd"]).parts[1:]).mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            if not (file := Path(copy, *Path(path).parts[1:])).exists():
                write_atomically(file, base64.b64decode(content))
        request["setup"]["copy"] = str(copy)
    return request


def stamps(work: tuple[list[Request], dict[str, str]]) -> list[Reply]:
    pool, (requests, files) = _take(), work
    answers = [pool.submit(_with_copy(request, files)).result() for request in requests]
    _idle.append(pool)
    return answers


def run(request: Request, files: dict[str, str], data: list[str]) -> Reply | dict[str, str]:
    """The reply to a request, or this worker's address if it `lacks_data`."""
    worker = get_worker()
    if not all((cec_dir() / name).exists() for name in data):
        return {"lacks_data": worker.address}
    task = worker.state.tasks[worker.get_current_task()]
    worker.log_event(TOPIC, task.key)
    pool = _take()
    reply = pool.submit(_with_copy(request, files))
    while not wait([reply], 0.5).done:
        if task.state == "cancelled" or worker.status in (Status.closing, Status.closed):
            pool.close()
            return {"failure": "it was cancelled"}
    _idle.append(pool)
    return reply.result()
