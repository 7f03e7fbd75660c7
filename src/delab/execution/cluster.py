"""Workers behind a Dask scheduler. They share no files with the runner, only delab itself."""

import time
from concurrent.futures import Future
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin

from delab.execution import worker
from delab.execution.pool import Message
from delab.execution.runner import has_stamp_of
from delab.files import write_atomically
from delab.paths import cec_dir
from delab.store.cell import Cell
from delab.studies.project import Project

_LOST = "the Dask scheduler is gone, or has dropped a run; finished runs are kept"


class _Setup(WorkerPlugin):
    """Brings the CEC data to each worker, also to one that joins later."""

    name = "delab"

    def __init__(self, files: dict[str, bytes]) -> None:
        self.files = files

    def setup(self, worker: Any) -> None:
        for name, content in self.files.items():
            if not (cec_dir() / name).exists():
                write_atomically(cec_dir() / name, content)


def _answer_all(requests: list[Message]) -> list[Message]:
    return [worker.answer(request) for request in requests]


class DaskPool:
    def __init__(self, address: str) -> None:
        try:
            self._client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._futures: set[Any] = set()  # Dask drops a task when its future is forgotten
        self._counted_at, self._size = -float("inf"), 0

    def prepare(self, project: Project, cells: list[Cell]) -> None:
        """Refuse a worker with other code before any work, and send the data."""
        if not self.size():
            print("Waiting for the first worker", flush=True)
            self._client.wait_for_workers(1)
        cells = list({cell.stamp: cell for cell in cells}.values())
        requests = [project.request(cell.job) | {"stamp_only": True} for cell in cells]
        for address, answers in self._client.run(_answer_all, requests, on_error="return").items():
            if isinstance(answers, OSError):  # it has left
                continue
            if isinstance(answers, Exception):
                raise ValueError(f"refused worker {address}: it cannot run this delab: {answers!r}")
            for cell, reply in zip(cells, answers, strict=True):
                if not has_stamp_of(cell, reply):
                    raise ValueError(
                        f"refused worker {address}: it has other code for {cell.algorithm} on "
                        f"{cell.job.suite} ({reply.get('failure', 'the digests differ')}). "
                        "Install this delab there, and restart it."
                    )
        files = [file for file in cec_dir().glob("*.npz") if not file.name.startswith(".")]
        self._client.register_plugin(_Setup({file.name: file.read_bytes() for file in files}))

    def size(self) -> int:
        if self._client.status != "running":
            raise ValueError(_LOST)
        if time.monotonic() > self._counted_at + 2 or not self._size:
            self._counted_at, self._size = time.monotonic(), sum(self._client.nthreads().values())
        return self._size

    def submit(self, request: Message) -> Future[Message]:
        reply: Future[Message] = Future()

        def relay(future: Any) -> None:
            try:
                reply.set_result(future.result())
            except KilledWorker:
                reply.set_result({"failure": "several workers died on this run"})
            except BaseException as error:  # a cancellation is no Exception
                reply.set_exception(ValueError(f"{_LOST} ({error!r})"))
            self._futures.discard(future)

        future = self._client.submit(worker.answer, request, pure=False)
        self._futures.add(future)
        future.add_done_callback(relay)
        return reply

    def close(self) -> None:
        self._client.close()
