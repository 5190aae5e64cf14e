"""The dipolar and the 1/r potential of a density in free space."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import exp, pi, sin
from typing import Any

import numpy as np

from bogolon.energy.geometry import leans
from bogolon.fd.general.basis import Basis, outer, transform
from bogolon.fd.general.products import Product
from bogolon.fd.general.terms import KERNELS
from bogolon.fd.general.waves import DEGREE, Waves, spline_waves, waves
from bogolon.results.functions import Function, Profile
from bogolon.results.oscillators import Array, CoulombField


class LongRange:
    """Call it with a density on the basis's grid, of the basis's symmetry, for its potential.

    `strengths` are a model's. The relative error is about exp(-2 depth), if the basis resolves
    the density's two factors to exp(-depth).
    """

    def __init__(
        self, basis: Basis, strengths: Mapping[str, float], depth: float = 12.0, tilt: float = 0.0
    ) -> None:
        self.basis, self.tilt = basis, tilt
        self.strengths = {name: strengths[name] for name in KERNELS if strengths.get(name)}
        self.offset, self.shear = 0.0, None
        if not self:
            return
        # What lies beyond the horizon matters as its inverse cube, but for a constant.
        horizon = max(axis.reach for axis in basis.axes) * exp(0.65 * depth - 1)
        self.waves = [waves(axis, horizon, depth) for axis in basis.axes]
        self.forward = [w.values * a.weights for w, a in zip(self.waves, basis.axes, strict=True)]
        self.backward = [w.values.T for w in self.waves]
        self.there, self.back = Product(self.forward), Product(self.backward)
        self.kernel: Array = reduce(np.add, map(self._kernel, self.strengths))
        if "dipolar" in self.strengths and leans(tilt):
            self.shear = _Shear(basis, self.waves, self.strengths["dipolar"], tilt)
        if "monopolar" in self.strengths and not any(basis.orders):
            self.offset = self.strengths["monopolar"] * beyond_horizon(basis, self.waves)

    def __bool__(self) -> bool:
        return bool(self.strengths)

    def __call__(self, density: Array) -> Array:
        if not self:
            return np.zeros_like(density)
        potential = self.convolved(density, self.kernel)
        if self.shear:
            potential += self.shear(density)
        if self.offset:
            potential += self.offset * self._charge(density)
        return potential

    def convolved(self, density: Array, kernel: Array) -> Array:
        """With any V(k) on the waves."""
        return self.there.weighted(density, kernel, self.back)

    def energies(self, density: Array) -> dict[str, float]:
        """½ ∫ n V * n of each term that is present."""
        if not self:
            return {}
        power = self.there(density) ** 2
        found = {name: float(np.vdot(power, self._kernel(name))) / 2 for name in self.strengths}
        if self.shear:
            found["dipolar"] += (
                float(np.vdot(self.basis.weights * density, self.shear(density))) / 2
            )
        if self.offset:
            found["monopolar"] += self.offset * abs(self._charge(density).item()) ** 2 / 2
        return found

    def _kernel(self, name: str) -> Array:
        squares = [w.k**2 for w in self.waves]
        x2, z2 = np.ix_(*squares)[0], squares[-1]
        along = z2 + sin(self.tilt) ** 2 * (x2 - z2) if self.tilt else z2
        return self.strengths[name] * KERNELS[name](outer(squares, np.add), along)

    def _charge(self, density: Array) -> Array:
        return transform([axis.weights[None] for axis in self.basis.axes], density)


class _Shear:
    """The part of tilted dipoles' V(k) that goes as kx kz, and so turns a wave into its slope."""

    def __init__(self, basis: Basis, found: Sequence[Waves], strength: float, tilt: float) -> None:
        k2, V = outer((w.k**2 for w in found), np.add), KERNELS["dipolar"]
        self.kernel = strength * (V(k2, 1) - V(k2, 0)) * sin(2 * tilt) / 2
        self.there, self.back = list[Product](), list[Product]()
        for i in 0, 2:
            tables: Any = [w.slopes if j == i else w.values for j, w in enumerate(found)]
            pairs = zip(tables, basis.axes, strict=True)
            self.there.append(Product([table * axis.weights for table, axis in pairs]))
            self.back.insert(0, Product([table.T for table in tables]))

    def __call__(self, density: Array) -> Array:
        x, z = (
            a.weighted(density, self.kernel, b) for a, b in zip(self.there, self.back, strict=True)
        )
        return x + z


def beyond_horizon(basis: Basis, found: Sequence[Waves]) -> float:
    """The constant that the waves miss of 1/r: as much as for a Gaussian of the cloud's size."""
    times = [(axis.reach / 5) ** 2 for axis in basis.axes]
    power = outer(w.weights * np.exp(-t * w.k**2) for w, t in zip(found, times, strict=True))
    summed = np.sum(power / outer((w.k**2 for w in found), np.add))
    # 1/k² = ∫ exp(-t k²) dt, and then each axis's integral over k is a Gaussian's.
    step = 0.25
    t = min(times) * np.exp(np.arange(-40, 110, step))
    pairs = zip(basis.axes, times, strict=True)
    spread = np.prod([(4 * pi * (t + t0)) ** (-axis.dimension / 2) for axis, t0 in pairs], axis=0)
    return 4 * pi * float(step * t @ spread - summed)


def coulomb_field(basis: Basis, density: Array, strength: float, depth: float) -> Function:
    """The 1/r potential of a normalised density, as a function of any point."""
    reach = max(axis.reach + abs(axis.middle) for axis in basis.axes)
    each = (spline_waves(axis, 1e5 * reach, depth) for axis in basis.axes)
    found, knots, splines = zip(*each, strict=True)
    forward = [w.values * axis.weights for w, axis in zip(found, basis.axes, strict=True)]
    kernel = KERNELS["monopolar"](outer((w.k**2 for w in found), np.add), None)
    potential = transform(splines, kernel * transform(forward, density))
    potential += beyond_horizon(basis, found)  # the splines add up to 1
    if len(knots) == 1:
        from scipy.interpolate import BSpline

        r = knots[0][(knots[0] >= 0) & (knots[0] < 1e2 * reach)]
        values = BSpline(knots[0], strength * potential, DEGREE)(r)
        return Profile(r, values, coulomb_tail=True)
    field = CoulombField(strength * potential, np.concatenate(knots), DEGREE, strength, 1e3 * reach)
    if not any(whole := tuple(axis.whole for axis in basis.axes)):
        return field
    moments = (basis.marginal(density, i) @ (a.weights * a.nodes) for i, a in enumerate(basis.axes))
    centre = tuple(float(x) * w for x, w in zip(moments, whole, strict=True))
    return replace(field, centre=centre, whole=whole)
