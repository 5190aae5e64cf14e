"""What only Gaussians have, for a trajectory whose grid was the program's choice."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

OF_GAUSSIANS = "gaussians ridge largest_condition double_double_evaluations drift_removed"


class GridInfo(dict[str, Any]):
    """Such a trajectory's `info`. Asked for a key of the Gaussians, it repeats the run by them."""

    repeater: ClassVar[Callable[[Any, Any], Any]]  # `bogolon` hands it over, like the printer
    grid: Any = None  # the trajectory
    request: Callable[[], Any] | None = None  # the same run by Gaussians; no file holds it

    @cached_property
    def by_gaussians(self) -> Any:
        return GridInfo.repeater(self.grid, self.request)

    def __missing__(self, key: str) -> Any:
        if self.grid is None or key not in OF_GAUSSIANS.split():
            raise KeyError(key)
        return self.by_gaussians.info[key]

    def __getstate__(self) -> dict[str, Any]:
        """A request may hold the user's functions, which cannot be pickled."""
        return vars(self) | {"request": None}
