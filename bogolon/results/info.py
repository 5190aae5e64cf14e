"""The Gaussians' keys of `info`, for a result that the program chose to compute otherwise."""

import re
from collections.abc import Callable
from typing import Any, ClassVar

GAUSSIAN_KEYS = r"gaussians|precision|cond_(K|response).*|(widths|amplitudes|response_widths).*"


class Info(dict[str, Any]):
    """`[key]` and `get` compute those keys once. They are not among those listed and saved."""

    by_gaussians: ClassVar[Callable[..., dict[str, Any]]]  # `bogolon` hands it over
    request: tuple[Any, ...] = ()  # its arguments
    computed: dict[str, Any] | None = None

    def __missing__(self, key: str) -> Any:
        if not (self.request and re.fullmatch(GAUSSIAN_KEYS, str(key))):
            raise KeyError(key)
        if self.computed is None:
            self.computed = Info.by_gaussians(*self.request)
        return self.computed[key]

    def get(self, key: str, default: Any = None) -> Any:
        try:
            return self[key]
        except KeyError:
            return default


def offer_gaussians(result: Any, task: str) -> None:
    """To a new Spectrum or Critical, which stays as it is unless Gaussians were passed over."""
    chosen = result.info.get("method", "variational")
    if chosen != "variational" and result.model.symmetry == "spherical":
        info = Info(result.info)
        info.request = task, result.model, result.settings
        object.__setattr__(result, "info", info)
