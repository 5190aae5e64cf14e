"""docs/figures/convergence.png: error against basis size, in float64 and in double-double."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from bogolon.variational.core.engine import Basis

import bogolon
from bogolon.output.plots.style import colour
from bogolon.problems.settings import Settings
from bogolon.variational.converged.level import Level
from bogolon.variational.converged.placement import Extent
from bogolon.variational.core.failures import IllConditioned
from bogolon.variational.records import frequencies

MODEL, L, MODES = bogolon.Model(a=-0.4, monopolar=True), 2, 20
STYLES = {
    "double-double": {"marker": "o", "color": colour(0)},
    "float64": {"marker": "x", "color": colour(1), "linestyle": "--"},
}
reference = bogolon.spectrum(MODEL, method="fd", l_max=L, modes=MODES, tol=1e-11)
exact = np.array([mode.omega for mode in reference.band(L)])
state = Level(Settings(), Extent.of([MODEL], "ground"), 35, sectors=0).state(MODEL, None)


def papers_error(N: int, precision: str) -> float:
    try:
        result = bogolon.spectrum(MODEL, gaussians=N, l_max=L, precision=precision, tol=0.1)
    except bogolon.ConvergenceError:
        return np.nan
    return abs(result.band(L)[0].omega - exact[0])


def response_error(size: int, precision: str) -> float:
    try:
        basis = Basis(L, np.geomspace(3e-6, 0.6, size), precision, state.basis)
    except IllConditioned:
        return np.nan
    return np.abs(frequencies(state.block(basis).band(MODES)[0]) - exact).max()


figure, axes = plt.subplots(1, 2, figsize=(8.4, 3.4), layout="constrained", sharey=True)
panels = [
    (papers_error, range(1, 19), "Gaussians N", "The paper's method: lowest l = 2 mode"),
    (response_error, range(20, 84, 4), "response widths", "Own widths: worst of 20 l = 2 modes"),
]
for ax, (error, sizes, label, title) in zip(axes, panels, strict=True):
    for precision, style in STYLES.items():
        errors = [error(size, precision) for size in sizes]
        ax.semilogy(sizes, errors, label=precision, markersize=5, **style)
    ax.set(xlabel=label, title=title)
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.grid(alpha=0.25)
axes[0].set_ylabel(r"error of $\omega$")
axes[0].legend(frameon=False, loc="lower left")
figure.savefig(Path(__file__).parents[1] / "figures/convergence.png", dpi=130)
