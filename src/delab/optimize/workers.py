"""Where `minimize` calls the objective: here, in a pool of processes, or through a user's map."""

import os
import pickle
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from numbers import Integral
from typing import Any

from delab.arrays import Floats
from delab.errors import DelabError

Evaluate = Callable[[Floats], Floats]
Deliver = Callable[[Floats], None]
Map = Callable[[Any, Any], Iterable[Any]]

_CANNOT_SEND = (
    "the objective and its args cannot be sent to other processes ({}): define it with def at "
    "the top level of a module, or pass a map that can send it, or workers=1"
)
_pickled = b""  # in a worker, the objective


@dataclass(frozen=True)
class Workers:
    count: int
    run: Callable[[list[Floats], Deliver], None]  # delivers the values of each task, in order


@contextmanager
def started(workers: int | Map, evaluate: Evaluate) -> Iterator[Workers]:
    if callable(workers):
        yield Workers(_cores(), partial(_run_mapped, workers, evaluate))
    elif not isinstance(workers, Integral) or not (workers >= 1 or workers == -1):
        raise DelabError(
            "workers must be a number of processes, -1 for one on each core, or a callable "
            f"like map, not {workers!r}"
        )
    elif workers == 1:
        yield Workers(1, partial(_run_here, evaluate))
    else:
        count = _cores() if workers == -1 else int(workers)
        try:
            pickled = pickle.dumps(evaluate)
        except Exception as error:
            raise DelabError(_CANNOT_SEND.format(error)) from None
        pool = ProcessPoolExecutor(count, initializer=_set_up, initargs=(pickled,))
        try:
            yield Workers(count, partial(_run_in_pool, pool, count))
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            raise
        pool.shutdown()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_here(evaluate: Evaluate, tasks: list[Floats], deliver: Deliver) -> None:
    for task in tasks:  # `map` would take the objective's StopIteration for the end
        deliver(evaluate(task))


def _run_mapped(mapper: Map, evaluate: Evaluate, tasks: list[Floats], deliver: Deliver) -> None:
    results = list(mapper(evaluate, tasks))
    if len(results) != len(tasks) or not all(hasattr(each, "dtype") for each in results):
        raise DelabError("workers(f, items) must return f(item) for every item, in their order")
    for values in results:
        deliver(values)


def _run_in_pool(
    pool: ProcessPoolExecutor, count: int, tasks: list[Floats], deliver: Deliver
) -> None:
    size = -(-len(tasks) // (4 * count))  # few messages, and yet no worker waits long
    try:
        futures = [pool.submit(_work, tasks[i : i + size]) for i in range(0, len(tasks), size)]
        for future in futures:
            for values in future.result():
                deliver(values)
    except BrokenExecutor as error:
        raise RuntimeError(
            "a worker process died: the objective crashed it, or the script does not call "
            'minimize under `if __name__ == "__main__":`'
        ) from error


def _set_up(pickled: bytes) -> None:
    global _pickled
    _pickled = pickled
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, and quietly


@lru_cache(maxsize=1)
def _unpickled(pickled: bytes) -> Evaluate:
    try:
        return pickle.loads(pickled)
    except Exception as error:
        raise DelabError(_CANNOT_SEND.format(error)) from None


def _work(tasks: list[Floats]) -> list[Floats]:
    return [_unpickled(_pickled)(task) for task in tasks]
