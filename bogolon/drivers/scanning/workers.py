"""Who computes the points: this process, a pool of its own, or the user's executor."""

import multiprocessing
import os
import re
import signal
import sys
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from bogolon import progress
from bogolon.drivers.scanning.runs import Run
from bogolon.errors import BogolonError, InputError
from bogolon.results.rows import Batch
from bogolon.threads import cores, one_thread
from bogolon.validation import integer

MOST_JOBS = 4096
TASKS = 64  # kept in an executor of unknown size

Indices = NDArray[np.intp]
Task = tuple[Indices, Run]  # with the places of its points in the scan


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

    def solve(self, tasks: list[Task]) -> Generator[tuple[Indices, Batch], None, None]:
        """The points of these runs, batch by batch as they finish, with their indices."""
        processes = min(self.jobs or 1, cores(), len(tasks))
        with one_thread():
            if self.executor is not None:
                yield from _share_out(self.executor, self.jobs or TASKS, tasks)
            elif processes > 1:
                with _pool(processes) as pool:
                    yield from _share_out(pool, 2 * processes, tasks)  # so that none waits
            else:
                for todo, run in tasks:
                    for batch in run.batches():
                        finished, todo = np.split(todo, [len(batch[0])])
                        yield finished, batch


def _share_out(executor: Executor, most: int, tasks: list[Task]) -> Iterator[tuple[Indices, Batch]]:
    running: dict[Future[Batch], Indices] = {}
    waiting = iter(tasks)

    def hand_out(count: int) -> None:
        for indices, run in islice(waiting, count):
            running[executor.submit(Run.solved, run)] = indices

    try:
        hand_out(most)
        while running:
            done = wait(running, return_when=FIRST_COMPLETED).done
            for future in sorted(done, key=_failed):  # what is finished is kept first
                batch = future.result()
                yield running.pop(future), batch
                hand_out(1)
    except BaseException as error:
        if (cause := _lost_because(error)) is None:
            raise
        raise WorkerLost(cause) from error
    finally:
        for future in running:
            future.cancel()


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
    if "PicklingError" in names or re.search(
        "(?i)can(.{1,2}t) (pickle|get local)", str(error.args)
    ):
        return (
            f"the potential cannot be sent to other processes ({error}). Give it as text, or as a "
            "function at the top level of a module, or use no jobs"
        )
    if "KilledWorker" in names:
        return "workers of the scan died again and again: see their logs, and their memory limit"
    if names & {"CancelledError", "CommClosedError", "ClosedClientError"}:
        return "the executor cancelled the scan's work, as when a cluster restarts or shuts down"
    return None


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
