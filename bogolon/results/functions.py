"""Functions of position: ψ, φ, u and v."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.errors import InputError
from bogolon.units.arguments import lengths
from bogolon.units.scales import units_of

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Profile:
    """A radial function: its samples from r = 0 outwards. Call it to interpolate.

    Radii are numbers in the model's units or, for a physical model, quantities such as "2 um".
    The values are dimensionless either way.
    """

    r: NDArray[np.float64]
    values: NDArray[Any]
    coulomb_tail: bool = False  #: beyond the samples it falls as 1/r; otherwise it is 0 there
    length: float | None = field(default=None, kw_only=True)  #: the unit of length in m, if any

    @classmethod
    def on_demand(cls, sampled: Callable[[], "Profile"], coulomb_tail: bool) -> "Profile":
        """One that is sampled when it is first read. That takes longer than a small spectrum."""
        found = object.__new__(cls)
        vars(found).update(_sampled=sampled, coulomb_tail=coulomb_tail, length=None)
        return found

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name not in ("r", "values") or "_sampled" not in vars(self):
            raise AttributeError(f"'Profile' object has no attribute {name!r}")
        return vars(self).setdefault(name, getattr(vars(self)["_sampled"](), name))

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __call__(self, r: ArrayLike | str) -> NDArray[Any]:
        from scipy.interpolate import make_interp_spline

        r = np.abs(np.asarray(lengths(self.length, r, "r"), dtype=float))
        end = self.r[-1]
        inside = make_interp_spline(self.r, self.values, k=7)(np.minimum(r, end))
        return inside * (end / np.maximum(r, end) if self.coulomb_tail else r <= end)


@dataclass(frozen=True, eq=False)
class Field:
    """A function without spherical symmetry. Call it at points of shape (…, dimensions).

    They may carry a unit, as the radii of a `Profile` may.
    """

    length: float | None = field(default=None, kw_only=True)  #: the unit of length in m, if any

    @property
    def ndim(self) -> int:
        """The coordinates of a point. On a line it may be a plain number."""
        return 3

    def __call__(self, points: ArrayLike) -> NDArray[Any]:
        xyz = cartesian(lengths(self.length, points, "points"), self.ndim)
        return self._at(*xyz.reshape(-1, self.ndim).T).reshape(xyz.shape[:-1])

    def _at(self, x: NDArray, y: NDArray, z: NDArray) -> NDArray[Any]:
        """The values at points given as three vectors. Each basis has its own subclass."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class MovingField(Field):
    """φ(r - R) exp(iP·(r - R) + iS)."""

    phi: Field
    path: NDArray[np.float64]  # R, P and S

    @property
    def ndim(self) -> int:
        return self.phi.ndim

    def _at(self, *xyz: Any) -> NDArray[Any]:
        R, P, S = self.path[: len(xyz)], self.path[3 : 3 + len(xyz)], self.path[6]
        r = np.array(xyz) - R[:, None]
        return self.phi._at(*r) * np.exp(1j * (P @ r + S))


Function = Profile | Field


def cartesian(points: ArrayLike, d: int = 3) -> NDArray[np.float64]:
    xyz = np.asarray(points, dtype=float)
    if d == 1 and (xyz.ndim < 2 or xyz.shape[-1] != 1):
        xyz = xyz[..., None]
    if xyz.shape[-1:] != (d,) or not np.isfinite(xyz).all():
        raise InputError(f"points must be finite and have shape (…, {d}), not {xyz.shape}")
    return xyz


def measured(function: Any, model: object) -> Any:
    """A function, or None, that knows the model's unit of length."""
    units = units_of(model)
    return replace(function, length=units.length) if units and function is not None else function


def with_length(result: T) -> T:
    """A Spectrum or Critical whose functions take lengths with a unit, if its model has units."""
    found: Any = result
    if units_of(found.model) is None:
        return result

    def measure(owner: Any, *names: str) -> Any:
        return replace(owner, **{x: measured(getattr(owner, x), found.model) for x in names})

    state = measure(found.state, "psi", "phi")
    if state.components:
        state = replace(state, components=tuple(measure(x, "psi") for x in state.components))
    changes = {"state": state}
    if hasattr(found, "modes"):
        changes["modes"] = tuple(measure(mode, "u", "v", "u2", "v2") for mode in found.modes)
    return replace(found, **changes)
