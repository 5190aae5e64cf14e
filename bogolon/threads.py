"""The use of cores. Independent tasks may share them out, but BLAS gets one thread: more gain
small matrices nothing, and would change last digits."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")

MOST_THREADS = 4  # each holds its own arrays, and more would mostly wait for the interpreter


def cores() -> int:
    """How many this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def each(task: Callable[[T], R], items: Sequence[T], heavy: bool) -> list[R]:
    """The results in order, from several threads if the tasks are `heavy` enough to repay them.

    OMP_NUM_THREADS limits the threads. A worker process takes one, as its siblings have the rest.
    """
    if not heavy or (count := min(len(items), _allowed())) < 2:
        return [task(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(count)
    try:
        futures = [pool.submit(copy_context().run, task, item) for item in items]
        return [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


def _allowed() -> int:
    from multiprocessing import parent_process

    named = os.environ.get("OMP_NUM_THREADS", "")
    wanted = int(named) if named.isdecimal() else cores()
    return 1 if parent_process() else min(wanted, cores(), MOST_THREADS)


@contextmanager
def one_thread() -> Iterator[None]:
    """For the libraries loaded so far. It also serves as a decorator."""
    with _libraries("scipy.linalg" in sys.modules).limit(limits=1):
        yield


@cache
def _libraries(with_scipy: bool) -> Any:
    """NumPy's BLAS and SciPy's. Finding them takes as long as a short scan."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
