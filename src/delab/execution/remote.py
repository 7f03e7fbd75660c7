"""What delab does within a Dask worker.

A run takes place in a child process, as it does locally. Dask would blame a crash on every task
that the worker holds, and has no way to stop a task that hangs.
"""

from concurrent.futures import wait

from distributed import get_worker
from distributed.core import Status

from delab.execution.pool import LocalPool, Message
from delab.files import write_atomically
from delab.paths import cec_dir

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


def stamps(requests: list[Message]) -> list[Message]:
    pool = _take()
    answers = [pool.submit(request).result() for request in requests]
    _idle.append(pool)
    return answers


def run(request: Message, data: list[str]) -> Message:
    """The reply to a request, or this worker's address if it `lacks_data`."""
    worker = get_worker()
    if not all((cec_dir() / name).exists() for name in data):
        return {"lacks_data": worker.address}
    task = worker.state.tasks[worker.get_current_task()]
    worker.log_event(TOPIC, task.key)
    pool = _take()
    reply = pool.submit(request)
    while not wait([reply], 0.5).done:
        if task.state == "cancelled" or worker.status in (Status.closing, Status.closed):
            pool.close()
            return {"failure": "it was cancelled"}
    _idle.append(pool)
    return reply.result()
