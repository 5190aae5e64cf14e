"""Stationary states, excitation spectra and dynamics of Bose-Einstein condensates.

`__init__.pyi` lists the public names. Each is imported on first use, so start-up stays short.
"""

from typing import Any as _Any

import lazy_loader

from bogolon.results.info import Info as _Info
from bogolon.results.on_demand import GridInfo as _GridInfo
from bogolon.results.printable import Printable as _Printable
from bogolon.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _show(result: object, style: str) -> str:
    from bogolon.output.tables.layouts import show

    return show(result, style)


def _repeat(grid: _Any, request: _Any) -> object:
    from bogolon.drivers.evolution.repetition import by_gaussians

    return by_gaussians(grid, request)


def _by_gaussians(*request: object) -> dict[str, object]:
    from bogolon.drivers.stationary import gaussian_info

    return gaussian_info(*request)  # type: ignore[arg-type]


_Printable.printer = _show
_Info.by_gaussians = _by_gaussians
_GridInfo.repeater = _repeat
