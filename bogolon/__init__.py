"""Stationary states, excitation spectra and dynamics of Bose-Einstein condensates.

`__init__.pyi` lists the public names. Each is imported on first use, so start-up stays short.
"""

from typing import Any as _Any

import lazy_loader

from bogolon.results.on_demand import OnDemand as _OnDemand
from bogolon.results.printable import Printable as _Printable
from bogolon.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _show(result: object, style: str) -> str:
    from bogolon.output.tables.layouts import show

    return show(result, style)


def _repeat(result: _Any, request: _Any) -> object:
    from bogolon.drivers.repetition import by_gaussians

    return by_gaussians(result, request)


_Printable.printer = _show
_OnDemand.repeater = _repeat
