"""Workers behind a Dask scheduler. They share no files with the runner, only delab itself.

Nothing is registered with the scheduler, so nothing stays there, however the runner ends.
"""

import base64
import json
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker

from delab.errors import DelabError
from delab.execution.messages import Reply, Request
from delab.execution.remote import TOPIC
from delab.execution.runner import has_stamp_of, request_for
from delab.paths import cec_dir
from delab.plugins.loading import Plugins
from delab.plugins.named_files import named_files
from delab.store.cell import Cell
from delab.studies.project import Project

MAX_BYTES = 5_000_000  # of the user's files, which travel with every run

_LOST = "the Dask scheduler is gone, or has dropped a run; finished runs are kept"
_UNFIT = (
    "refused worker {}: it cannot run this delab ({}). Install this delab there, and restart it."
)


def _callers() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Two ways to call a function of `remote`: as a task, and on a worker's event loop.

    Inner functions are pickled whole and not by name, so the scheduler needs no delab.
    """

    def call(name: str, *arguments: Any) -> Any:
        from importlib import import_module

        return getattr(import_module("delab.execution.remote"), name)(*arguments)

    def task(text: str) -> Any:  # as text, in which Dask seeks no keys of other tasks
        from distributed import get_worker

        try:
            return call("run", *json.loads(text))
        except Exception as error:
            return {"unfit": [get_worker().address, repr(error)]}

    async def aside(name: str, argument: Any) -> Any:
        import asyncio

        return await asyncio.to_thread(call, name, argument)

    return task, aside


def _packed(plugins: Plugins) -> dict[str, str]:
    """The user's code, what it read while loading, and the files beside it that it names. Nothing
    if that is too much: the workers then need these files under the same paths."""
    data = [*plugins.reads.by(set(plugins.texts))]
    data += [f for module, each in plugins.sources.items() for f in named_files(module, each.tree)]
    if sum(file.stat().st_size for file in set(data) if file.is_file()) > MAX_BYTES:
        return {}
    files = (file for file in [*plugins.texts, *data] if file.is_file())
    return {str(file): base64.b64encode(file.read_bytes()).decode() for file in files}


class DaskPool:
    def __init__(self, address: str) -> None:
        try:
            self._client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise DelabError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._task, self._aside = _callers()
        # By key. Dask drops a task when its future is forgotten.
        self._pending: dict[str, tuple[Future[Reply], Any]] = {}
        self._files: dict[str, str] = {}
        self._data: dict[str, bytes] = {}
        self._supplied: dict[str, float] = {}  # when each worker was last sent the data
        self._counted_at, self._size = -float("inf"), 0
        self._relaying, self._closed = threading.Lock(), False
        self._client.subscribe_topic(TOPIC, self._begun)

    def prepare(self, project: Project, cells: list[Cell]) -> None:
        """Refuse a worker with other code before any work."""
        cells = list({(cell.method, cell.stamp): cell for cell in cells}.values())
        requests = [{**request_for(project, cell.job), "stamp_only": True} for cell in cells]
        self._files = _packed(project.plugins)
        plain = json.loads(json.dumps([requests, self._files]))
        answered = self._client.run(self._aside, "stamps", plain, on_error="return")
        for address, answers in answered.items():
            if isinstance(answers, OSError):  # it has left
                continue
            if isinstance(answers, Exception):
                raise DelabError(_UNFIT.format(address, repr(answers)))
            for cell, reply in zip(cells, answers, strict=True):
                if not has_stamp_of(cell, reply):
                    raise DelabError(
                        f"refused worker {address}: it has other code for {cell.algorithm} on "
                        f"{cell.job.suite} ({reply.get('failure', 'the versions differ')}). "
                        "Install this delab there, and restart it."
                    )
        files = [file for file in cec_dir().glob("*.npz") if not file.name.startswith(".")]
        self._data = {file.name: file.read_bytes() for file in files}

    def size(self) -> int:
        if self._client.status != "running":
            raise DelabError(_LOST)
        if time.monotonic() > self._counted_at + 2 or not self._size:
            try:
                self._size = sum(self._client.nthreads().values())
            except OSError:
                raise DelabError(_LOST) from None
            self._counted_at = time.monotonic()
        return self._size

    def submit(self, request: Request) -> Future[Reply]:
        reply: Future[Reply] = Future()
        self._send(json.dumps([request, self._files, list(self._data)]), reply, last_try=False)
        return reply

    def _send(self, text: str, reply: Future[Reply], last_try: bool) -> None:
        key, sent_at = f"delab-{uuid.uuid4().hex}", time.monotonic()

        def relay(future: Any) -> None:
            del self._pending[key]
            try:
                if (answer := _outcome(future)) is None and last_try:
                    reply.set_result({"failure": "one Dask worker after another died with it"})
                elif answer is None:  # it may only have stood in their queues
                    self._send(text, reply, last_try=True)
                elif "lacks_data" in answer:
                    self._supply(answer["lacks_data"], sent_at)
                    self._send(text, reply, last_try)
                else:
                    reply.set_result(answer)
            except Exception as error:
                reply.set_exception(error if isinstance(error, DelabError) else DelabError(_LOST))

        def unless_closed(future: Any) -> None:
            # A call to a client that is closing can wait for ever, and Python for it at its exit.
            with self._relaying:
                if not self._closed:
                    relay(future)

        self._pending[key] = reply, None
        future = self._client.submit(self._task, text, key=key)
        self._pending[key] = reply, future
        future.add_done_callback(unless_closed)

    def _supply(self, address: str, asked_at: float) -> None:
        """Send the CEC data to a worker that lacks them, unless that was done meanwhile."""
        if self._supplied.get(address, -float("inf")) < asked_at:
            arguments = self._aside, "install", self._data
            error = self._client.run(*arguments, workers=[address], on_error="return").get(address)
            if error and address in self._client.nthreads():
                raise DelabError(f"worker {address} cannot keep the CEC data: {error!r}")
            self._supplied[address] = time.monotonic()

    def _begun(self, event: tuple[float, str]) -> None:
        reply, _ = self._pending.get(event[1], (None, None))  # or another runner's
        if reply and not reply.running() and not reply.done():
            with suppress(RuntimeError):  # it has finished just now
                reply.set_running_or_notify_cancel()

    def close(self) -> None:
        with self._relaying:
            self._closed = True
        self._client.close()


def _outcome(future: Any) -> Any:
    """A task's answer, or None if Dask has given it up because its workers died."""
    try:
        answer = future.result()
    except KilledWorker:
        return None
    except (CancelledError, OSError) as error:
        raise DelabError(f"{_LOST} ({error!r})") from None
    except Exception as error:
        raise DelabError(
            f"Dask could not pass a run on ({error.__cause__ or error!r}). The scheduler and the "
            "workers need this machine's versions of Python and Dask; finished runs are kept."
        ) from None
    if "unfit" in answer:
        raise DelabError(_UNFIT.format(*answer["unfit"]))
    return answer
