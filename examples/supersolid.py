"""A cigar of dysprosium turns into a supersolid as its scattering length falls.

    python supersolid.py            # from 98 to 91 bohr, in under a minute
    python supersolid.py 94 93      # or at the scattering lengths that you name

This prints the lowest state's order, and draws its density and its modes along the cigar as
supersolid.png. A roton softens, and beyond the transition gives way to a Goldstone mode, far
below the trap's frequency, and an amplitude mode, which rises steeply.
"""

import sys

import numpy as np
from matplotlib import pyplot

import bogolon

LENGTHS = [98, 97, 96, 95.5, 95, 94.5, 94, 93, 92, 91]  # bohr
X, Y = np.linspace(-12, 12, 241), np.linspace(-5, 5, 31)  # µm


def lowest(a):
    gas = bogolon.physical_model(
        mass="162Dy",
        atoms=30_000,
        scattering_length=f"{a} bohr",
        dipolar_length="130.8 bohr",
        quantum_fluctuations=True,
        trap_frequency="30 90 110 Hz",
    )
    return bogolon.spectrum(gas, modes=3, tol=0.1)


def line_density(result):
    """In atoms per µm."""
    units = result.model.units
    micron = 1e-6 / units.length
    points = np.stack(np.meshgrid(X, Y, 2 * Y, indexing="ij"), axis=-1)
    n = np.sum(abs(result.state.psi(micron * points)) ** 2, axis=(1, 2))
    return units.particles * n / np.trapezoid(n, X)


lengths, results = sorted(map(float, sys.argv[1:]), reverse=True) or LENGTHS, []
print("a [bohr]  droplets  contrast  superfluid fraction")
for a in lengths:
    results.append(result := lowest(a))
    contrast, fraction = result.info.get("contrast", 0), result.info.get("superfluid_fraction", 1)
    print(f"{a:8g} {result.info['droplets']:9} {contrast:9.3f} {fraction:20.3f}", flush=True)

figure, (top, bottom) = pyplot.subplots(2, figsize=(6, 6), sharex=True, layout="constrained")
densities = np.transpose([line_density(result) for result in results])
figure.colorbar(top.pcolormesh(lengths, X, densities, cmap="magma"), label="atoms per µm")
top.set(ylabel="$x$ [µm]")
for key, name, style in ("+++", "even in $x$", "o"), ("-++", "odd in $x$", "s"):
    rows = [
        (a, *(result.model.units.to_si("frequency", x) for x in (mode.omega, mode.error)))
        for a, result in zip(lengths, results, strict=True)
        for mode in result.band(key)
        if mode.omega
    ]
    bottom.errorbar(*np.transpose(rows), fmt=style, markersize=4, label=name)
bottom.axhline(30, color="gray", linewidth=0.6, zorder=0, label="Kohn's mode")
bottom.set(xlabel="scattering length [bohr]", ylabel="frequency [Hz]", ylim=(0, None))
bottom.legend(frameon=False)
figure.savefig("supersolid.png", dpi=130)
