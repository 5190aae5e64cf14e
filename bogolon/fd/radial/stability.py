"""Which angular momenta can hold the fastest-growing mode.

A mode can grow only if L₋ = H - μ or L₊ = L₋ + 2X has a negative eigenvalue. Both rise with l,
since the centrifugal barrier grows and the 1/r attraction's multipoles weaken. So once both are
positive, no higher l is unstable. Without nodes that is so from l = 1 on (Perron-Frobenius).
"""

from itertools import count

import numpy as np

from bogolon import progress
from bogolon.fd.radial.bdg import band, squares
from bogolon.fd.radial.schemes import SCHEMES
from bogolon.fd.radial.stationary import Solution, newton


def suspects(rough: Solution, energy: float, tol: float) -> tuple[list[int], float]:
    """Those l, and `energy` raised until a grid for it holds their fastest mode too."""
    if not len(rough.nodes):
        return [0], energy
    # A mode of negative energy grows by lifting as much into a level above μ. Only a trap that
    # dominates the state holds that level in a box of reasonable size.
    depth = rough.mu - squares(rough, 0)[0]
    held = rough.mu > 0 and depth < rough.mu + 8 * rough.trap
    room = max(energy, rough.mu + depth) if held else energy
    grid = SCHEMES["high-order"].grid(rough, room, tol, 0)
    state = newton(rough.on(grid), "a" if rough.sensitivity > 1 else "mu")
    growths = []
    for l in count():
        progress.report(f"stability: l = {l}")
        lowest, values = squares(state, l)
        growths.append(np.sqrt(values + 0j).imag.max())
        if l > 1 and lowest > state.mu and values.real.min() > 0:
            break
    fastest = max(growths)
    # Otherwise this grid's box may cramp a mode, and falsify its growth.
    doubt = fastest * (1e-3 if held else 0.3) + tol * min(1, state.energy_scale)
    reach = band(state, int(np.argmax(growths)), 1).growth_energy
    return [l for l, growth in enumerate(growths) if growth >= fastest - doubt], max(energy, reach)
