"""Print the table of docs/methods.md: N Gaussians against the converged solver."""

import logging

import bogolon
from bogolon import Model

STATES = {  # with the numbers of Gaussians
    Model(trap=(1, 2), a=-0.2, a_dd=0.3): (1, 4),
    Model(trap=(1, 8**0.5), a=43.3): (1, 4),
    Model(trap=(1, 7), a=0, a_dd=10): (1, 5),
}
MODES = [("0+", 1), ("2+", 0), ("3+", 0)]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def values(found: bogolon.Spectrum) -> list[float]:
    stable = {key: [x.omega for x in found.band(key) if not x.growth] for key, _ in MODES}
    return [found.state.mu, *(stable[key][n] for key, n in MODES)]


logging.disable(logging.WARNING)
for model, counts in STATES.items():
    exact = values(bogolon.spectrum(model, modes=2))
    for N in counts:
        found = bogolon.spectrum(model, gaussians=N, modes=15)
        errors = (f"{abs(x / y - 1):.0e}" for x, y in zip(values(found), exact, strict=True))
        row(model.trap, model.a, model.a_dd, N, *errors)
print("a_crit of the last:", *(bogolon.critical(model, gaussians=n).a_crit for n in (N, None)))
