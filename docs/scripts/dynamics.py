"""docs/figures/dynamics_*.png, and the figures in docs/dynamics.md. It takes a few minutes."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import bogolon
from bogolon.output.plots.style import colour, save_figure

FOLDER = Path(__file__).parents[1] / "figures"
TRAP, GRAVITY = bogolon.Model(a=-0.4, trap=1), bogolon.Model(a=-0.4, monopolar=True)
R2, QUADRUPOLE = r"$\langle r^2 \rangle$", r"$\langle r^2 Y_{20} \rangle$"
EXACT = {"color": "0.75", "linewidth": 4, "label": "full equation"}


def best(model, until, **options):
    try:
        return bogolon.evolve(model, until, **options)
    except bogolon.EvolutionError as error:
        return error.trajectory


def compare(top, bottom, title, signal, model, until, sizes, l_max=None, **options):
    """A signal of each ansatz over the full equation's, and the largest error so far."""
    exact = best(model, until, method="fd", **options)
    runs = [best(model, until, gaussians=N, l_max=l_max, **options) for N in sizes]
    want = getattr(exact, signal)
    top.plot(exact.t, want, **EXACT)
    for index, (N, run) in enumerate(zip(sizes, runs, strict=True)):
        got, both = getattr(run, signal), min(len(run.t), len(want))
        error = np.maximum.accumulate(abs(got[:both] - want[:both]) / np.maximum(1, want[:both]))
        top.plot(run.t, got, color=colour(index), linewidth=1, label=f"$N = {N}$")
        if bottom:
            bottom.semilogy(run.t[:both], error, color=colour(index))
            bottom.set(xlabel="$t$", ylabel="largest error so far")
        print(f"{title}, N = {N}: error {error[-1]:.0e}, collapse {run.collapse_time}")
    print(f"{title}, fd: error {np.nanmax(exact.error):.0e}, collapse {exact.collapse_time}")
    top.set(title=title, xlabel="$t$", ylabel=R2 if signal == "r2" else QUADRUPOLE)
    return exact, runs


def finish(figure, name):
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
    save_figure(figure, FOLDER / f"dynamics_{name}.png", dpi=110)


def follows():
    figure = Figure(figsize=(10, 6), layout="constrained")
    left, right = figure.subplots(2, 2).T
    sizes, kick = (1, 3, 5), {"imprint": (2, 0, 0.1j), "l_max": 4}
    compare(*left, "Quench in the trap", "r2", TRAP, 6, sizes, a=-0.3, samples=241)
    compare(*right, "Quadrupole kick", "multipole", TRAP, 6, sizes, samples=241, **kick)
    for ax in left[1], right[1]:
        ax.set_ylim(1e-9, 1e-1)
    finish(figure, "follows")


def limits():
    figure = Figure(figsize=(10, 9), layout="constrained")
    left, right = figure.subplots(3, 2).T
    sizes = (3, 5, 8)
    exact, runs = compare(*left[:2], "Radiating condensate", "r2", GRAVITY, 200, sizes, a=0.5)
    r = np.linspace(0.1, 300, 1500)
    styles = [EXACT, *({"color": colour(index), "linewidth": 1} for index in range(len(sizes)))]
    for run, style in zip([exact, *runs], styles, strict=True):
        left[2].semilogy(r, 4 * np.pi * abs(r * run.psi(r[:, None] * [0, 0, 1])) ** 2, **style)
    left[2].set(xlabel="$r$", ylabel=r"$4\pi r^2 |\psi|^2$ at $t = 200$", ylim=(1e-7, 1))

    exact, runs = compare(*right[:2], "Collapse", "r2", TRAP, 0.44, sizes, a=-0.8, samples=881)
    for run, style in zip([exact, *runs], styles, strict=True):
        right[2].plot(run.t, 1 / run.central_density, **style)
    right[2].set(xlabel="$t$", ylabel=r"$1/|\psi(0)|^2$", xlim=(0.39, 0.425), ylim=(0, 0.35))
    for ax in left[1], right[1]:
        ax.set_ylim(1e-9, 1)
    finish(figure, "limits")


if __name__ == "__main__":
    follows()
    limits()
