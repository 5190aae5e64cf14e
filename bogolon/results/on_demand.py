"""What only Gaussians have, for a result that the program chose to compute otherwise."""

import logging
import re
from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import Any, ClassVar

from bogolon.errors import InputError

STATIONARY = r"gaussians|precision|cond_(K|response).*|(widths|amplitudes|response_widths).*"
IN_TIME = r"gaussians|ridge|largest_condition|double_double_evaluations|drift_removed"


class OnDemand(dict[str, Any]):
    """Such a result's `info`. Asked for a key of the Gaussians, it repeats the calculation, once.

    Those keys are not among the ones that are listed and saved.
    """

    repeater: ClassVar[Callable[[Any, Any], Any]]  # `bogolon` hands it over, like the printer
    offered = ""  # the pattern of those keys
    result: Any = None
    request: Callable[[], Any] | None = None  # the repetition, if the result cannot describe it

    @cached_property
    def by_gaussians(self) -> Any:
        return OnDemand.repeater(self.result, self.request)

    def __missing__(self, key: str) -> Any:
        if self.offered and re.fullmatch(self.offered, str(key)):
            try:
                return self.by_gaussians.info[key]
            except InputError as error:
                logging.getLogger("bogolon").warning("%s", error)
                self.offered = ""
        raise KeyError(key)

    def get(self, key: str, default: Any = None) -> Any:
        try:
            return self[key]
        except KeyError:
            return default

    def __getstate__(self) -> dict[str, Any]:
        """A request may hold the user's functions, which cannot be pickled."""
        return vars(self) | {"request": None}


def offer_gaussians(result: Any, keys: str) -> None:
    """To a new result, which stays as it is unless Gaussians were passed over."""
    chosen = result.info.get("method", "variational")
    if result.model.potential is not None or result.model.energy_density is not None:
        return  # a look into `info` is no request to compile a kernel
    if chosen != "variational" and not isinstance(result.info, OnDemand):
        info = OnDemand(result.info)
        info.offered, info.result = keys, copy(result)  # a circle would hold on to the arrays
        object.__setattr__(result, "info", info)
