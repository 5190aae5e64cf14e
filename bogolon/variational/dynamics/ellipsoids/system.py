"""Ellipsoidal or general Gaussians for the compiled time stepping, in y = (A[k], p[k], D[k]).

The amplitudes are D = exp(-γ).
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.starts import Cloud
from bogolon.results.gaussians import GaussianField
from bogolon.runtime.ellipsoids import SHAPES, arranged, joined, symmetric
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec
from bogolon.stepping.ridged import Kernel
from bogolon.variational.dynamics.regularised import Care, RidgedSystem

NOISY = 3e6  # float64's noise in dD/dt, over rate × accuracy, from which double-double pays


class EllipsoidFlow(RidgedSystem):
    """From these Gaussians, which miss `misfit` of the start and are scaled to its norm."""

    def __init__(
        self,
        experiment: Experiment[Cloud],
        ansatz: str,
        psi: GaussianField,
        misfit: float,
        care: Care,
    ) -> None:
        N, module = len(psi.amplitudes), load_kernel(KernelSpec(ansatz))
        self.experiment, self.ansatz, self.misfit = experiment, ansatz, float(misfit)
        self.omitted = 0.0  # the relative error that a run with more Gaussians may share
        self.means = len(module.MONOMIALS)
        experiment.require_room(N * self.means * experiment.stride)
        assert psi.shifts is not None
        y0 = np.roll(joined(psi.amplitudes + 0j, psi.widths, psi.shifts, ansatz), -N)
        geometry, means = module.Geometry(N), np.empty(self.means, complex)
        geometry.observe(y0, means)
        y0[-N:] *= np.sqrt(experiment.start.norm / means[0].real)

        def kernel(precision: str) -> Kernel:
            velocity = load_kernel(KernelSpec(ansatz, precision)).Velocity(N)
            return Kernel(velocity, range(len(y0)), len(y0))

        super().__init__(
            y0,
            N,
            kernel,
            care,
            shapes=N * SHAPES[ansatz],
            geometry=geometry,
            observables=self.means,
            couplings=_couplings(module, experiment),
            experiment=experiment,
            noisy=NOISY,
            reluctance=0,
        )

    @property
    def info(self) -> dict[str, Any]:
        return super().info | {"misfit": self.misfit, "omitted": self.omitted}

    def snapshots(self, which: int | slice) -> Snapshot:
        rows, N, general = self.equation.rows[which], self.N, self.ansatz == "general"
        each = rows.shape[:-1]
        (energy, norm), elements = rows[..., :2].real.T, 6 if general else 3
        moments, y = np.split(rows[..., 2:], [self.means - 1], axis=-1)
        A, D = symmetric(y[..., : N * elements].reshape(*each, N, -1)), y[..., -N:].copy()
        second = symmetric(moments[..., :elements].real)
        first = moments[..., 6:].real if general else np.zeros((*each, 3))
        p = y[..., 6 * N : -N].reshape(*each, N, 3).copy() if general else None
        terms = D
        if any(self.experiment.start.displacement):
            R = (first / norm[..., None])[..., None, :]
            terms = D * np.exp(-(((A * R[..., None, :]).sum(-1) + p) * R).sum(-1))
        psi = np.full(len(rows), None) if each else None
        for t in range(0, len(rows), self.experiment.stride) if each else ():
            psi[t] = GaussianField(D[t], A[t], p[t] if general else None)  # type: ignore[index]
        r2, density = np.trace(second, axis1=-2, axis2=-1), abs(terms.sum(axis=-1)) ** 2
        return Snapshot(
            norm, energy, r2, first=first, second=second, central_density=density, psi=psi
        )


def _couplings(module: ModuleType, experiment: Experiment[Cloud]) -> Callable[[float], Array]:
    """As a function of time, which a ramp calls at every evaluation."""
    first, varies = experiment.trap_matrix(0.0), callable(experiment.schedules["trap"])
    return lambda t: arranged(
        module, experiment.strengths(t), {"trap": experiment.trap_matrix(t) if varies else first}
    )
