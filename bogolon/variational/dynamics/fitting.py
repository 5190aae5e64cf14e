"""The Gaussians nearest to a given ψ. `slack` is the misfit that is traded for a regular K."""

import numpy as np

from bogolon.problems.starts import Array, Start
from bogolon.variational.dynamics import marquardt
from bogolon.variational.dynamics.marquardt import Fit

FEW = 8  # Gaussians, which a fifth of the samples pins down
OUTSIDE = 0.25 * (np.arange(12) + 0.5)  # log(r / extent) of radii at which ψ must vanish


def best_fit(start: Start, N: int, slack: float) -> Fit:
    """The better of two: real widths suit a peak and a tail, complex ones a flat top."""
    r, weight, R = start.samples
    # A cloud that expands or contracts has the phase -chirp r², which every Gaussian should share.
    turn = (R[:, :-1].conj() * R[:, 1:]).sum(axis=0)
    chirp = -np.average(np.angle(turn) / np.diff(r**2), weights=abs(turn) * (weight * r**2)[1:])
    centre, k = np.sqrt(max(start.p2 / start.r2 / 4 - chirp**2, 0.5 / start.r2**2)), np.arange(N)
    line = centre * 1.8 ** (k - 0.3 * (N - 1))
    w = min(0.7, 0.3 + 0.025 * N) * np.exp(2j * np.pi * k / N)
    ring = 1.5 * centre * (1 + w) / (1 - w)
    return min((fit(start, A + 1j * chirp, slack) for A in (line, ring)), key=lambda f: f.cost)


def fit(start: Start, widths: Array, slack: float) -> Fit:
    """The local optimum that these widths lead to."""
    found = marquardt.fit(Shells(start, len(widths)), widths[:, None] + 0j, slack)
    return found._replace(shapes=found.shapes[:, 0], amplitudes=start.norm**0.5 * found.amplitudes)


class Shells:
    """A start's channels at its radii, as a `Problem` for N Gaussians."""

    stiffness, gain, most_steps = 1.0, 1.03, 60

    def __init__(self, start: Start, N: int) -> None:
        r, weight, R = start.samples
        thinned = r[2::5], 5 * weight[2::5], R[:, 2::5]  # again a midpoint rule
        norm = (abs(thinned[2]) ** 2 @ thinned[1]).sum()
        if N <= FEW and abs(norm / start.norm - 1) < 1e-9:
            r, weight, R = thinned
        # Or else wide Gaussians could cancel within the samples, and hold most of the norm beyond.
        far = start.extent * np.exp(OUTSIDE)
        r, root = np.append(r, far), np.sqrt(np.append(weight, (OUTSIDE[1] - OUTSIDE[0]) * far**3))
        self.targets = root * np.hstack([R / start.norm**0.5, np.zeros((len(R), len(far)))])
        self.monomials, self.factors = (
            r[None] ** 2,
            root * r ** np.array(start.channels)[:, :1, None],
        )

    def terms(self, shapes: Array) -> Array:
        return self.factors * np.exp(-shapes * self.monomials)

    def units(self, shapes: Array) -> Array:
        return abs(shapes)

    def resolved(self, shapes: Array, origin: Array) -> bool:
        """Not if a Gaussian would oscillate too fast."""
        least = np.minimum(0.1, origin.real / abs(origin) / 3)
        return bool((shapes.real > least * abs(shapes)).all())
