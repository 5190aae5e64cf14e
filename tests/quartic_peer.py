"""A trap γ² r² + κ r⁴ on a sine grid: a solver that shares nothing with bogolon."""

import numpy as np
from scipy.optimize import minimize_scalar

SIZE, BOX = 90, 6.0
r = BOX * np.arange(1, SIZE + 1) / (SIZE + 1)
k = np.pi * np.arange(1, SIZE + 1) / BOX
SINES = np.sqrt(2 / (SIZE + 1)) * np.sin(np.outer(r, k))
KINETIC = SINES * k**2 @ SINES.T
CONTACT = 2 / (r**2 * r[0])  # 8π|ψ|² over |y|², with Σ|y|² = 1


def linear(kappa):
    return KINETIC + np.diag(r**2 + kappa * r**4)


def state(kappa, a=None, mu=None):
    """y, a and μ, with one of the two given."""
    H = linear(kappa)
    levels, states = np.linalg.eigh(H)
    y, free, fixed = states[:, 0], np.array([0.0, levels[0]]), int(a is None)
    for target in np.linspace(free[fixed], mu if fixed else a, 8):
        free[fixed] = target
        for _ in range(6):
            density = CONTACT * y**2
            minus = H + np.diag(free[0] * density - free[1])
            column = density * y if fixed else -y
            J = np.block([[minus + np.diag(2 * free[0] * density), column[:, None]], [y, 0]])
            step = np.linalg.solve(J, -np.append(minus @ y, (y @ y - 1) / 2))
            y, free[1 - fixed] = y + step[:-1], free[1 - fixed] + step[-1]
    return y, *free


def spectrum(kappa, a):
    """μ, the quartic energy and the breathing frequency."""
    y, _, mu = state(kappa, a)
    minus = linear(kappa) + np.diag(a * CONTACT * y**2 - mu)
    squares = np.linalg.eigvals(minus @ (minus + np.diag(2 * a * CONTACT * y**2)))
    return mu, kappa * r**4 @ y**2, np.sqrt(np.sort(squares.real)[1])


def critical(kappa):
    return minimize_scalar(lambda mu: state(kappa, mu=mu)[1], bounds=(-0.5, 2.5)).fun


def quench(kappa, before, after, until, steps=4000):
    """⟨r²⟩ at the end, by Strang splitting."""
    levels, states = np.linalg.eigh(linear(kappa))
    half = states * np.exp(-0.5j * levels * until / steps) @ states.T
    y = state(kappa, before)[0]
    for _ in range(steps):
        y = half @ y
        y = half @ (y * np.exp(-1j * after * CONTACT * abs(y) ** 2 * until / steps))
    return r**2 @ abs(y) ** 2
