"""The centre of mass, which separates exactly in a harmonic trap, even in one that varies.

If φ solves the equation, so does φ(r - R) exp(iP·(r - R) + iS) for any classical path R (Kohn's
theorem, in Dobson's form). So a displaced cloud keeps its symmetry, and costs no more.
"""

import numpy as np

from bogolon.errors import ConvergenceError
from bogolon.model import Axes, is_harmonic
from bogolon.problems.experiment import Array, Hamiltonian, Snapshot


def separates(hamiltonian: Hamiltonian) -> bool:
    return is_harmonic(hamiltonian.terms) and not hamiltonian.components


def classical_path(hamiltonian: Hamiltonian, displacement: Axes) -> Array:
    """[t, 7]: R, P and the action S, for H = P² + RᵀM R from rest."""
    from scipy.integrate import solve_ivp

    def velocity(t: float, y: Array) -> Array:
        R, P = y[:3], y[3:6]
        pull = hamiltonian.trap_matrix(float(t)) @ R
        return np.concatenate([2 * P, -2 * pull, [P @ P - R @ pull]])

    times = hamiltonian.times
    found = solve_ivp(
        velocity,
        (0, times[-1]),
        [*displacement, 0, 0, 0, 0],
        "DOP853",
        times,
        rtol=1e-13,
        atol=1e-14 * max(map(abs, displacement)),
        max_step=np.inf if hamiltonian.steady else times[1],
    )
    if not found.success:
        raise ConvergenceError(f"the centre of mass could not be followed: {found.message}")
    return found.y.T


def carried(samples: Snapshot, hamiltonian: Hamiltonian, path: Array) -> Snapshot:
    """The snapshots of ψ, from those of a φ whose own centre rests at the origin."""
    count = len(np.array(samples.norm))
    R, P, norm = path[:count, :3], path[:count, 3:6], np.array(samples.norm)
    inside = norm if samples.lost is None else norm - samples.lost
    traps = np.array([hamiltonian.trap_matrix(t) for t in hamiltonian.times[:count].tolist()])
    return samples._replace(
        energy=samples.energy + norm * ((P**2).sum(1) + np.einsum("ti,tij,tj->t", R, traps, R)),
        r2=samples.r2 + inside * (R**2).sum(1),
        moments=None,
        first=inside[:, None] * R,
        second=samples.second + np.einsum("t,ti,tj->tij", inside, R, R),
    )
