"""The stability diagram of a purely dipolar gas, after Ronen, Bortolotti and Bohn (2007).

    python stability_diagram.py            # aspect ratios from 1 to 12, in a few minutes
    python stability_diagram.py 6.5 7      # or those that you name

With a = 0 and γ_ρ = 1, the gas is stable up to a dipolar strength D = 3 a_dd that depends on the
trap's aspect ratio γz/γρ. This prints that D, and draws stability_diagram.png.
"""

import sys
from functools import cache

import numpy as np
from matplotlib import pyplot
from scipy.optimize import brentq

import bogolon

TOL = 1e-3  # of a_crit and the states
SLICES = 14  # of each stable range of D, in which the state's shape is looked at


def gas(aspect, D):
    return bogolon.Model(trap=(1, aspect), a_dd=D / 3)


@cache
def critical(aspect, D):
    return bogolon.critical(gas(aspect, D), tol=TOL)


def largest_D(aspect, guess):
    """Where the critical scattering length, below which the gas is unstable, rises through 0."""

    def a_crit(D):
        return critical(aspect, D).a_crit

    D, step = guess, 1.03 if a_crit(guess) < 0 else 1 / 1.03
    while a_crit(D) * a_crit(D * step) > 0:
        D, step = D * step, step**1.5
    return brentq(a_crit, D, D * step, rtol=1e-4)


def biconcave(aspect, largest):
    """The middles of the slices in which the density peaks on a ring, and not at the centre."""
    D = largest * (np.arange(SLICES) + 0.5) / SLICES
    states = bogolon.scan(gas(aspect, 0), a_dd=D / 3, m_max=0, modes=1, tol=TOL)
    return D[[state.info["biconcave"] for state in states]]


aspects = sorted(map(float, sys.argv[1:])) or np.arange(1, 12.1, 0.5)
rows, rings, ratio = [], [], 1.0
print("aspect         D  soft m  biconcave near D")
for aspect in aspects:
    rough = 4 + 0.55 * aspect**2 * (aspect > 6)  # each result corrects the next guess
    D = largest_D(aspect, ratio * rough)
    m, ring, ratio = critical(aspect, D).soft_mode.m, biconcave(aspect, D), min(D / rough, 1.3)
    rows.append((aspect, D, m))
    rings += [(aspect, middle, D / SLICES) for middle in ring]
    print(f"{aspect:6g} {D:9.3f} {m:7} ", *(f"{middle:.0f}" for middle in ring), flush=True)

aspect, D, m = np.array(rows).T
figure, ax = pyplot.subplots(figsize=(6, 4), layout="constrained")
ax.fill_between(aspect, D, color="0.92", label="stable")
if rings:
    x, middle, height = np.array(rings).T
    ax.bar(x, height, 0.25, middle - height / 2, color="0.55", label="stable and biconcave")
ax.plot(aspect, D, color="black", linewidth=0.8)
for index, soft in enumerate(np.unique(m)):
    on, marker = m == soft, "os^Dvph"[index % 7]
    ax.plot(aspect[on], D[on], marker, markersize=4, label=f"$m = {soft:g}$ goes soft")
ax.set(xlabel=r"aspect ratio $\gamma_z/\gamma_\rho$", ylabel=r"$D = 3a_\mathrm{dd}$")
ax.margins(x=0.01)
ax.set_ylim(bottom=0)
ax.legend(loc="upper left", frameon=False)
figure.savefig("stability_diagram.png", dpi=150)
