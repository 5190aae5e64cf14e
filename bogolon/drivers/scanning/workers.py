"""Who computes the points: this process, a pool of its own, or the user's executor."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, contextmanager
from functools import cache

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from bogolon import progress
from bogolon.drivers import methods
from bogolon.drivers.scanning.runs import batches, run_length
from bogolon.errors import BogolonError, InputError
from bogolon.problems.line import Line, Values
from bogolon.results.rows import Batch
from bogolon.validation import integer

MOST_JOBS = 4096
# Seconds between hand-overs of finished points. A worker starts cold after each.
OWN_TURN, WORKER_TURN = 0.1, 2.0
# For an executor of unknown size: at most so many shares, of at least so many points.
SHARES, SHORTEST_SHARE = 64, 16

Indices = NDArray[np.intp]


class WorkerLost(BogolonError):
    """The executor failed. The points that were finished are sound."""


class Workers:
    """`jobs` processes, or an executor that is kept busy with `jobs` tasks."""

    def __init__(self, jobs: int | None, executor: Executor | None) -> None:
        self.jobs = None if jobs is None else integer("jobs", jobs, 1, MOST_JOBS)
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
                "For dask, pass client.get_executor()"
            )
        self.executor = executor

    def solve(
        self, line: Line, values: Values, todo: Indices
    ) -> Generator[tuple[Indices, Batch], None, None]:
        """The points at `values[todo]`, batch by batch as they finish, with their indices."""
        processes = min(self.jobs or 1, cores(), len(todo))
        with _one_thread(line):
            if self.executor is not None:
                shares = self.jobs or min(SHARES, 1 + len(todo) // SHORTEST_SHARE)
                yield from _share_out(self.executor, shares, line, values, todo)
            elif processes > 1:
                with _pool(processes) as pool:
                    yield from _share_out(pool, processes, line, values, todo)
            else:
                for batch in batches(line, values[todo], OWN_TURN):
                    finished, todo = np.split(todo, [len(batch[0])])
                    yield finished, batch


def cores() -> int:
    """How many this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _share_out(
    executor: Executor, shares: int, line: Line, values: Values, todo: Indices
) -> Iterator[tuple[Indices, Batch]]:
    """Each task is a stretch of the line. What its turn leaves over goes to the idle workers."""
    running: dict[Future[Batch], Indices] = {}

    def hand_out(indices: Indices) -> None:
        for share in np.array_split(indices, shares - len(running)):
            if len(share):
                running[executor.submit(_take_turn, line, values[share[: run_length(line)]])] = (
                    share
                )

    try:
        hand_out(todo)
        while running:
            done = wait(running, return_when=FIRST_COMPLETED).done
            for future in sorted(done, key=_failed):  # what is finished is kept first
                batch = future.result()
                finished, rest = np.split(running.pop(future), [len(batch[0])])
                hand_out(rest)
                yield finished, batch
    except BaseException as error:
        if (cause := _lost_because(error)) is None:
            raise
        raise WorkerLost(cause) from error
    finally:
        for future in running:
            future.cancel()


def _take_turn(line: Line, values: Values) -> Batch:
    with _one_thread(line):
        return next(batches(line, values, WORKER_TURN))


def _failed(future: Future[Batch]) -> bool:
    return future.cancelled() or future.exception() is not None


def _lost_because(error: BaseException) -> str | None:
    """What to tell the user if the executor failed, and not the calculation."""
    names = {kind.__name__ for kind in type(error).__mro__}  # dask need not be installed
    if isinstance(error, BrokenExecutor):
        return (
            "a worker of the scan died. If memory ran out, use fewer jobs. A script that uses "
            'jobs must start its work under `if __name__ == "__main__":`'
        )
    if "KilledWorker" in names:
        return "workers of the scan died again and again: see their logs, and their memory limit"
    if names & {"CancelledError", "CommClosedError", "ClosedClientError"}:
        return "the executor cancelled the scan's work, as when a cluster restarts or shuts down"
    return None


def _one_thread(line: Line) -> AbstractContextManager[object]:
    """The matrices are too small to gain from BLAS threads, which would fight the other jobs."""
    next(methods.serving(line.model, line.settings, "scan"))  # loads what is to be limited
    return _libraries("scipy.linalg" in sys.modules).limit(limits=1)


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """NumPy's BLAS and SciPy's. Finding them takes as long as a short scan."""
    return ThreadpoolController()


@contextmanager
def _pool(processes: int) -> Iterator[Executor]:
    from concurrent.futures import ProcessPoolExecutor

    # A fork starts in milliseconds, but is safe only on Linux and without other threads.
    with progress.paused():
        safe = sys.platform == "linux" and threading.active_count() == 1
        context = multiprocessing.get_context("fork" if safe else "spawn")
        pool = ProcessPoolExecutor(processes, context, initializer=_prepare_worker)
        pool.submit(int)  # the first task is what forks
    with pool:
        yield pool


def _prepare_worker() -> None:
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{library}_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker at once, and quietly
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    """The workers of a killed scan would otherwise wait for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
