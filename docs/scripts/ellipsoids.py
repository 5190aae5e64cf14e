"""Print the tables of docs/ellipsoids.md: N Gaussians against the converged solver."""

import logging

import bogolon
from bogolon import Model

STATES = [
    Model(trap=(1, 2), a=-0.4),
    Model(trap=(1, 2), a=-0.2, a_dd=0.3),
    Model(trap=(1, 8**0.5), a=43.3),
    Model(trap=(1, 7), a=0, a_dd=10),
]
THRESHOLDS = [Model(trap=(1, 2), a_dd=0.3), Model(trap=(1, 7), a_dd=10)]
MODES = [("0+", 1), ("2+", 0), ("3+", 0)]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def values(found: bogolon.Spectrum) -> list[float]:
    stable = {key: [x.omega for x in found.band(key) if not x.growth] for key, _ in MODES}
    return [found.state.mu, found.state.central_density, *(stable[key][n] for key, n in MODES)]


logging.disable(logging.WARNING)
for model in STATES:
    exact = values(bogolon.spectrum(model, modes=2))
    for N in range(1, 6):
        found = bogolon.spectrum(model, gaussians=N, modes=15)
        errors = (f"{abs(x / y - 1):.0e}" for x, y in zip(values(found), exact, strict=True))
        pairs = sum(map(any, found.info["widths_imag"])) // 2
        row(model.trap, model.a, model.a_dd, N, pairs, *errors, f"{found.stability.growth:.3g}")
for model in THRESHOLDS:
    for N in (1, 2, 3, 4, 5, None):
        point = bogolon.critical(model, gaussians=N)
        row(model.trap, model.a_dd, N or "converged", f"{point.a_crit:.5f}", point.soft_mode.key)
