"""The records of ellipsoids, with the errors of their arithmetic."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.variational import report
from bogolon.variational.ellipsoids.ansatz import LOCAL, POWERS, TERMS, TRAP, Ansatz, Floats
from bogolon.variational.ellipsoids.peak import peak
from bogolon.variational.fixed import errors
from bogolon.variational.records import Spectra


class Records(Spectra):
    """Of the examined sectors. The descriptions are as line.hpp lays them out."""

    def __init__(
        self, ansatz: Ansatz, records: Floats, described: Floats, rest: Floats, harmonic: bool
    ) -> None:
        moved = enumerate(map(ansatz.moved_axis, ansatz.examined))
        kohn = {s: 4 * rest[:, TRAP[axis]] for s, axis in moved if harmonic and axis is not None}
        sectors = ansatz.labels, ansatz.examined, ansatz.listed
        self.powers, traps = rest[:, POWERS], np.sqrt(rest[:, TRAP])
        self.names = np.array(TERMS[:-1] + TERMS[-1:] * (self.powers.shape[1] + 1 - len(LOCAL)))
        # A droplet emits particles along a free axis, in the ground state of the others.
        edges = np.where(traps.all(axis=1) | (not ansatz.local), np.inf, traps.sum(axis=1))
        super().__init__(
            records, len(self.names), ansatz.count, ansatz.settings, *sectors, kohn, edges
        )
        self.ansatz, N, G = ansatz, ansatz.N, ansatz.groups
        self.epsilon, self.beyond, self.sizes = (
            described[:, 0],
            described[:, 1:3],
            described[:, 3 : 3 + G],
        )
        numbers = described[:, 3 + G :].copy().view(complex)
        self.A, self.D = numbers[:, :-N].reshape(-1, N, G), numbers[:, -N:]
        self.D *= np.where(self.D.sum(axis=1).real < 0, -1, 1)[:, None]
        # Only Gaussians of opposite sign, or complex ones, can move the peak from the centre.
        if G > 1 and (mixed := self.A.imag.any(axis=(1, 2)) | (self.D.real < 0).any(axis=1)).any():
            self["peak_density"][mixed] = peak(self.D[mixed], self.A[mixed], self.sizes[mixed])
        self["widths_error"][:] += self.epsilon * errors.magnified(self)
        # Near the fold, where a mode is soft, noise moves the state far along the branch.
        softest = np.fmin.reduce(np.abs(self.squares[:, 0, 1:]), axis=1) + 1e-300
        self["branch_error"][:] = self["noise"] * (3 + self["energy_scale"] ** 2 / softest)

    def bound(self, more: Floats | float = 0) -> "Records":
        """Fills in the errors, with any `more` noise in ω²."""
        rounding = 1e-15 * errors.scales(self) ** 2
        if self.ansatz.N == 1:  # L₋ of its own sector is kinetic, however large the other energies
            rounding[:, 0] = 4e-15 * errors.scales(self)[:, 0] * 8 * np.abs(self.A).max(axis=2)
        rounding += 2e-15 * np.fmax.reduce(np.abs(self.squares), axis=2, keepdims=True) + more
        relative = self["widths_error"] + self["branch_error"]
        errors.bound(self, relative, errors.of_squares(self, relative, rounding))
        return self

    def parts(self, names: Sequence[str]) -> Floats:
        return self.means(len(self.names)) @ (self.names[:, None] == np.array(names))

    def stated_virial(self) -> Floats:
        stated = (self.means(len(self.names)) * (self.names == TERMS[-1]))[
            :, -self.powers.shape[1] :
        ]
        return 3 * (stated * (self.powers - 1)).sum(axis=1)

    def rms(self) -> Floats:
        return np.sqrt(self.sizes / np.bincount(self.ansatz.axes))[:, self.ansatz.axes]

    def fastest(self) -> tuple[Floats, NDArray[np.intp]]:
        """It may be in a sector that is not examined."""
        (growths, places), (others, where) = super().fastest(), self.beyond.T
        return np.maximum(growths, others), np.where(others > growths, where.astype(int), places)

    def notes(self) -> list[dict[str, Any]]:
        ansatz = self.ansatz
        common: dict[str, Any] = {"error_excludes": ["gaussians"]}
        if ansatz.settings.jacobian != "exact":
            common["differenced"] = [str(ansatz.labels[n].key) for n in ansatz.differenced]
            if ansatz.differenced != ansatz.examined:
                common["note"] = (
                    f"only the sectors {', '.join(common['differenced'])} have a flow to "
                    "difference; the others' Jacobian is exact"
                )
        precision = np.where(self.epsilon > 1e-20, "float64", "double-double")
        A = self.A[:, :, ansatz.axes]
        return report.notes(common, A, self.D, precision=precision, cond_K_scaled=self["condition"])
