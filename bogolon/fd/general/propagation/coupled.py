"""A mixture in a box: each component as a gas of its own, on one mesh, and what couples them.

A gas holds ψ_j normalised to 1, under M_j H_j. y is theirs, one after the other.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bogolon.fd.general.propagation.fixed import Fixed
from bogolon.fd.general.propagation.system import Projected
from bogolon.mixture import LENGTHS
from bogolon.problems.experiment import Array, Experiment, Snapshot
from bogolon.problems.starts import Cloud


class Coupled(Projected):
    """`crowding`, `walls` and what is omitted are the worse of the two gases'."""

    def __init__(self, experiment: Experiment[Cloud], gases: Sequence[Fixed]) -> None:
        super().__init__(experiment, gases[0].space, gases[0].accuracy)
        self.gases, self.y0 = gases, np.concatenate([gas.y0 for gas in gases])
        self.places = slice(len(gases[0].y0)), slice(len(gases[0].y0), None)
        self.masses, self.fractions = np.transpose(
            [(x.mass, x.fraction) for x in experiment.model.species]
        )
        self.price = sum(gas.price for gas in gases)
        self.missed = max(gas.missed for gas in gases)
        self.crowding = np.maximum(*(gas.crowding for gas in gases))
        self.info = gases[1].info = gases[0].info  # so that either can stall the run
        self.info["functions"] = np.max([gas.space.shape for gas in gases], axis=0).tolist()
        self._mix = self.fractions  # the shares of the density at its peak
        self._known: tuple[float, Array, Any] | None = None

    @property
    def walls(self) -> Array:
        return np.maximum(*(gas.walls for gas in self.gases))

    def velocity(self, t: float, y: Array) -> Array:
        if "stalled_because" in self.info:
            return y * np.nan
        (sampled, n), (contact, local) = self._densities(y), self._coupling(t)
        fields = contact[0, 1] * n[::-1] + (local(n, 1) if local else 0)
        each = zip(self.gases, self.places, sampled, self.masses, fields, strict=True)
        return np.concatenate(
            [
                gas.driven(t, y[at], *own, gas.remainder(t) + M * V) / M
                for gas, at, own, M, V in each
            ]
        )

    def volume(self, y: Array) -> float:
        return 1.0

    def highest(self, y: Array) -> Array:
        return self.gases[0].highest(y)

    def squared_sizes(self, y: Array, changes: Array) -> Array:
        each = zip(self.gases, self.places, strict=True)
        return np.maximum(*(gas.squared_sizes(y[at], changes[:, at]) for gas, at in each))

    def peak_density(self, t: float, y: Array) -> float:
        n = self._densities(y)[1].reshape(2, -1)
        densest = n[:, n.sum(axis=0).argmax()]
        self._mix = densest / (peak := float(densest.sum()))
        for gas, at in zip(self.gases, self.places, strict=True):
            gas.watch_basis(y[at])
            self.crowding = np.maximum(self.crowding, gas.crowding)
        self._watch_peak(t, y, peak)
        return peak

    def observe(self, t: float, y: Array) -> Snapshot:
        n, (contact, local) = self._densities(y)[1], self._coupling(t)
        shared = contact[0, 1] * n[0] * n[1] + (local(n) if local else 0)
        own: Any = [gas.observe(t, y[at]) for gas, at in zip(self.gases, self.places, strict=True)]
        self.crowding = np.max([x.crowding for x in (self, *self.gases)], axis=0)
        (f, g), names = self.fractions, ("norm", "r2", "first", "second", "central_density")
        energy = (self.fractions / self.masses) @ [x.energy for x in own]
        fields = (
            replace(x.psi, coefficients=x.psi.coefficients * share**0.5)
            for x, share in zip(own, self.fractions, strict=True)
        )
        return Snapshot(
            energy=float(energy + np.sum(shared * self.space.weights)),
            psi=tuple(fields) if self.experiment.keeps(t) else None,
            components=np.array([[f], [g]])
            * [[x.norm, *x.first, *x.second.diagonal()] for x in own],
            **{name: f * getattr(own[0], name) + g * getattr(own[1], name) for name in names},
        )

    def _densities(self, y: Array) -> tuple[list[tuple[Array, Array]], Array]:
        """Each gas's φ and |φ|² on the grid; and n, as [component, image, *grid]."""
        sampled = [gas.sampled(y[at][:-1]) for gas, at in zip(self.gases, self.places, strict=True)]
        return sampled, np.array([f * n for f, (_, n) in zip(self.fractions, sampled, strict=True)])

    def _coupling(self, t: float) -> tuple[Array, Any]:
        """The contact matrix, and the energy density."""
        experiment: Any = self.experiment
        if not self._known or not (experiment.steady or self._known[0] == t):
            contact = experiment.model.contact(*(experiment.value(name, t) for name in LENGTHS))
            self._known = t, contact, experiment.stated(t).local
        return self._known[1:]

    def _attraction(self, t: float, n: Any) -> Any:
        """That of one gas which has the mix of the peak everywhere."""
        (contact, local), mix = self._coupling(t), self._mix
        stiffness = mix @ contact @ mix
        if local:
            stiffness += np.einsum("j,jk...,k", mix, local(np.multiply.outer(mix, n), 2), mix)
        return -n * stiffness / np.sum(mix / self.masses)
