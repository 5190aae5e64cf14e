"""Results print as tables, yet know nothing of printing: `bogolon` hands them their printer."""

from collections.abc import Callable
from typing import Any, ClassVar


class Printable:
    printer: ClassVar[Callable[[Any, str], str]]  # of a result, and "text" or "html"

    def __str__(self) -> str:
        return Printable.printer(self, "text")

    def _repr_html_(self) -> str:
        return Printable.printer(self, "html")
