"""Telling the user what a long calculation is doing."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("bogolon")


@contextmanager
def shown(title: str) -> Iterator[None]:
    """A driver wraps its whole calculation in this. An inner one changes nothing."""
    yield


def report(text: str, done: float | None = None, total: float | None = None) -> None:
    """What is being done now, and how far it is. Cheap enough for every step of a loop."""
    log.debug("%s", text)
