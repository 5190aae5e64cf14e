"""Telling the user what a long calculation is doing: a bar for a person, log lines for a file."""

import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic
from typing import Any

DELAY = 2.0  # seconds; anything shorter shows nothing
BETWEEN_DRAWINGS, BETWEEN_LINES = 0.25, 5.0

log = logging.getLogger("bogolon")


@dataclass
class _Stage:
    text: str = ""
    done: float | None = None
    total: float | None = None


class _Display:
    """A thread shows the stages, since a solver may report nothing for a long time."""

    def __init__(self, title: str) -> None:
        self.title, self.stages = title, [_Stage()]
        self.began = monotonic()
        self.due = self.began + DELAY
        self.bar: Any = None
        self.thread: threading.Thread | None = None
        self.stopping = threading.Event()

    def start(self) -> None:
        self.stopping.clear()
        self.thread = threading.Thread(target=self._tick, name="bogolon progress", daemon=True)
        self.thread.start()

    def stop(self) -> None:
        if self.thread is not None:
            self.stopping.set()
            self.thread.join()
            self.thread = None

    def _tick(self) -> None:
        while not self.stopping.wait(max(0, self.due - monotonic())):
            self.show()

    def show(self) -> None:
        stages = [(stage.text, stage.done, stage.total) for stage in list(self.stages)]
        text = ": ".join([self.title, *(text for text, _, _ in stages if text)])
        shares = (min(1, done / total) for _, done, total in stages if total and done is not None)
        share, elapsed = next(shares, None), monotonic() - self.began
        if watched := _is_watched():
            self._draw(f"{text} ({elapsed:.0f} s)", share)
        else:
            log.info("%s (%s%.0f s)", text, "" if share is None else f"{share:.0%}, ", elapsed)
        self.due = monotonic() + (BETWEEN_DRAWINGS if watched else max(BETWEEN_LINES, elapsed / 10))

    def _draw(self, text: str, share: float | None) -> None:
        if self.bar is None:
            self.bar = _new_bar()
            log.addFilter(self._make_room)
        self.bar.bar_format = "{desc}" if share is None else "{percentage:3.0f}%|{bar:20}| {desc}"
        self.bar.n = share or 0
        self.bar.set_description_str(text)

    def _make_room(self, record: logging.LogRecord) -> bool:
        """A message gets a line of its own."""
        self.bar.clear()
        return True

    def close(self) -> None:
        self.stop()
        if self.bar is not None:
            log.removeFilter(self._make_room)
            self.bar.close()


def _is_watched() -> bool:
    notebook = "ipykernel" in sys.modules
    return notebook or (sys.stderr is not None and sys.stderr.isatty())


def _new_bar() -> Any:
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # tqdm's own thread would outlive the bar, and forbid a fork

    Bar.set_lock(threading.RLock())
    return Bar(total=1, leave=False, bar_format="{desc}", dynamic_ncols=True)


_current: ContextVar[_Display | None] = ContextVar("progress", default=None)
if hasattr(os, "register_at_fork"):  # a worker does not write over its parent's bar
    os.register_at_fork(after_in_child=lambda: _current.set(None))


@contextmanager
def shown(title: str) -> Iterator[None]:
    """A driver wraps its whole calculation in this. A level above INFO on `log` silences it.

    What is reported inside an inner one is added to the outer one's text, and keeps its count.
    """
    if (display := _current.get()) is not None:
        display.stages.append(_Stage())
        try:
            yield
        finally:
            display.stages.pop()
    elif log.isEnabledFor(logging.INFO) or (log.level <= logging.INFO and _is_watched()):
        token = _current.set(display := _Display(title))
        try:
            display.start()
            yield
        finally:
            _current.reset(token)
            display.close()
    else:
        yield


@contextmanager
def paused() -> Iterator[None]:
    """No thread runs inside, so a fork is safe. Progress then appears only on a `report`."""
    if (display := _current.get()) is None or display.thread is None:
        yield
        return
    display.stop()
    try:
        yield
    finally:
        display.start()


def report(text: str, done: float | None = None, total: float | None = None) -> None:
    """What is being done now, and how far it is. Cheap enough for every step of a loop."""
    log.debug("%s", text)
    if (display := _current.get()) is not None:
        display.stages[-1] = _Stage(text, done, total)
        if display.thread is None and monotonic() >= display.due:
            display.show()
