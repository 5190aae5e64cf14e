"""One thread for BLAS: more gain small matrices nothing, and would change last digits."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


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
