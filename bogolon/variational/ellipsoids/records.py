"""The engine's rows of numbers as states and modes, with the errors of their arithmetic."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.problems.line import Line
from bogolon.results.rows import PARITY_LABELS, Batch, blank
from bogolon.results.stationary import OBSERVABLES
from bogolon.variational.ellipsoids.ansatz import BODIES, TERMS, TRAP, Ansatz, Floats
from bogolon.variational.ellipsoids.shape import shape
from bogolon.variational.records import WEAK_TRAP, frequencies, mode_kinds, relative


class Records:
    """Fixed points, as line.hpp records them. Modes are indexed [point, examined sector, n]."""

    def __init__(self, ansatz: Ansatz, rows: Floats, rest: Floats, harmonic: bool) -> None:
        self.ansatz, N, G = ansatz, ansatz.N, ansatz.groups
        ends = np.cumsum(
            [6, G, len(TERMS), 2 * N * G, 2 * N, 2 * N * (1 + G) * len(ansatz.examined)]
        )
        head, self.sizes, self.parts, A, D, squares, self.beyond = np.split(rows, ends, axis=1)
        mu, miss, self.condition, self.epsilon, self.noise, faintest = head.T
        self.A, self.D = A.copy().view(complex).reshape(-1, N, G), D.copy().view(complex)
        self.D *= np.where(self.D.sum(axis=1).real < 0, -1, 1)[:, None]
        self.squares = squares.copy().view(complex).reshape(len(rows), -1, N * (1 + G))
        self.state = np.column_stack([mu, self.parts.sum(axis=1), np.sqrt(self.sizes.sum(axis=1))])
        self.scale = np.abs(self.parts) @ BODIES
        self._kohn = 4 * rest[:, TRAP] if harmonic else None
        # The fainter a Gaussian, the more the same noise disturbs the equations of its widths.
        self.widths_error = miss + self.epsilon * self.condition / np.minimum(1, 10 * faintest)
        # Near the fold, where a mode is soft, noise moves the state far along the branch.
        softest = np.fmin.reduce(np.abs(self.squares[:, 0, 1:]), axis=1)
        self.branch_error = self.noise * (3 + self.scale**2 / (softest + 1e-300))
        self.bound()

    def bound(self, differenced: NDArray | None = None) -> None:
        """Fill in frequencies and errors. `differenced` are ω² to report in place of the exact."""
        self.relative = 3 * (self.widths_error + self.branch_error) + 1e-15
        self.state_errors = self.relative[:, None] * np.column_stack(
            [self.scale, self.scale, self.state[:, 2]]
        )
        squares, sizes = self.squares.copy(), np.abs(self.squares)
        noise = self.relative[:, None, None] * (np.sqrt(sizes) + self.scale[:, None, None]) ** 2
        noise += 2e-15 * np.fmax.reduce(sizes, axis=2, keepdims=True)
        if differenced is not None:
            squares, noise = differenced.copy(), noise + 2 * np.abs(differenced - squares)
        self.defects = np.full(squares.shape, np.nan)
        self.defects[:, 0, 0] = 0.0  # the gauge mode is projected out
        self.order = np.broadcast_to(np.arange(squares.shape[2]), squares.shape).copy()
        for s, place in enumerate(self.ansatz.examined):
            if self._kohn is not None and (axis := self.ansatz.moved_axis(place)) is not None:
                self._use_kohns_theorem(s, self._kohn[:, axis], squares, noise)
        self.omega = frequencies(squares)
        self.errors = np.where(
            self.defects == self.defects, 0, noise / (np.abs(self.omega) + np.sqrt(noise))
        )

    def _use_kohns_theorem(self, s: int, kohn: Floats, squares: NDArray, noise: Floats) -> None:
        """In a weak trap, where the computed ω² agrees with it. That mode is then listed first."""
        for point in np.flatnonzero(kohn < (2 * WEAK_TRAP * self.state[:, 0]) ** 2):
            gaps, at = squares[point, s] - kohn[point], (point, s)
            n = np.nanargmin(np.abs(gaps))
            if abs(gaps[n]) <= noise[point, s, n]:
                order = self.order[at] = np.append(n, np.delete(self.order[at], n))
                squares[at], noise[at] = squares[at][order], noise[at][order]
                squares[point, s, 0], self.defects[point, s, 0] = kohn[point], gaps[n].real

    def state_excess(self) -> Floats:
        return relative(self.state_errors, self.state).max(axis=1) / self.ansatz.settings.tol

    def excess(self, listed: int) -> Floats:
        """Each point's largest error over the tolerance, which binds listed and growing modes."""
        settings, binding = self.ansatz.settings, self.omega.imag > 0
        count = np.searchsorted(self.ansatz.examined, listed)
        binding[:, :count, : settings.modes] |= ~np.isnan(self.omega[:, :count, : settings.modes])
        modes = np.where(binding, relative(self.errors, self.omega), 0).max(axis=(1, 2))
        return np.maximum(self.state_excess(), modes / settings.tol)

    def batch(self, line: Line, values: Floats) -> Batch:
        rows, axes = blank(line, values), self.ansatz.axes
        for name, column in zip(OBSERVABLES, self.state.T, strict=True):
            rows[name] = column
        for n, name in enumerate(line.parts):
            rows["parts"][:, n] = self.parts[:, TERMS.index(name)] + 0.0
        rows["errors"], rows["rms"] = (
            self.state_errors,
            np.sqrt(self.sizes / np.bincount(axes))[:, axes],
        )
        rows["shape"] = shape(self.D, self.A, self.sizes)
        cancellation = np.abs(self.D).sum(axis=1) / np.abs(self.D.sum(axis=1))
        rows["shape_errors"] = (3 * self.relative + 1e-14 * cancellation)[:, None] * rows["shape"]
        self._fill_modes(rows)
        return rows, self._notes()

    def _fill_modes(self, rows: NDArray[np.void]) -> None:
        ansatz, (listed, modes) = self.ansatz, rows["omega"].shape[1:]
        places, modes = [n for n in ansatz.examined if n < listed], min(modes, self.omega.shape[2])
        source, target = np.s_[:, : len(places), :modes], np.s_[:, places, :modes]
        omega, exact = self.omega[source], self.defects[source] == self.defects[source]
        rows["kind"][target] = mode_kinds(omega, exact)
        rows["omega"][target], rows["growth"][target] = omega.real, omega.imag + 0 * omega.real
        rows["error"][target], rows["theorem_defect"][target] = (
            self.errors[source],
            self.defects[source],
        )
        growths = np.column_stack([np.fmax.reduce(self.omega.imag, axis=2), self.beyond[:, 0]])
        rows["fastest_growth"], rows["fastest_sector"][:, 2] = growths.max(axis=1), 0
        for point in np.flatnonzero(rows["fastest_growth"]):
            place = [*ansatz.examined, int(self.beyond[point, 1])][growths[point].argmax()]
            sector = ansatz.labels[place]
            rows["fastest_sector"][point] = sector.l, sector.m, PARITY_LABELS.index(sector.parity)

    def _notes(self) -> list[dict[str, Any]]:
        """ψ = Σ amplitudes × exp(-Σ widths × x²), with a width for each of x, y and z."""
        A, D = self.A[:, :, self.ansatz.axes], self.D
        columns = self.epsilon, self.condition, A.real, A.imag + 0.0, D.real, D.imag + 0.0
        common: dict[str, Any] = {}
        if self.ansatz.settings.jacobian != "exact":
            common["differenced"] = [
                str(self.ansatz.labels[n].key) for n in self.ansatz.differenced
            ]
            if self.ansatz.differenced != self.ansatz.examined:
                common["note"] = (
                    f"only the sectors {', '.join(common['differenced'])} have a flow to "
                    "difference; the others' Jacobian is exact"
                )
        return [
            {
                **common,
                "precision": "float64" if epsilon > 1e-20 else "double-double",
                "error_excludes": ["gaussians"],
                "cond_K_scaled": condition,
                "gaussians": self.ansatz.N,
                "widths": widths,
                "widths_imag": widths_imag,
                "amplitudes": amplitudes,
                "amplitudes_imag": amplitudes_imag,
            }
            for epsilon, condition, widths, widths_imag, amplitudes, amplitudes_imag in zip(
                *(column.tolist() for column in columns), strict=True
            )
        ]
