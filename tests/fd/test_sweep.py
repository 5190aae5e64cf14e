"""Random models against a finer and wider grid. BOGOLON_FD_SWEEP sets how many."""

import os
from dataclasses import replace

import numpy as np
import pytest

from bogolon import Model, critical, spectrum
from bogolon.fd.radial.schemes import SCHEMES


def draw(seed):
    rng = np.random.default_rng(seed)
    trap = 10 ** rng.uniform(-3, 3) * (seed % 3 > 0)
    model = Model(trap=trap, monopolar=seed % 3 < 2)
    nodes = int(rng.choice(4, p=[0.79, 0.07, 0.07, 0.07]))
    a_crit = critical(model, method="fd", nodes=nodes).a_crit
    a = rng.choice(
        [
            a_crit * rng.uniform(),
            a_crit * (1 - 10 ** rng.uniform(-4, -1)),
            a_crit * 10 ** rng.uniform(-9, -1),
            10 ** rng.uniform(-9, 0),
            10 ** rng.uniform(0, 4 if trap else 2),
        ]
    )
    options = {
        "branch": "excited" if a < 0 and rng.random() < 0.5 else "ground",
        "nodes": nodes,
        "l_max": int(rng.choice([1, 3, 6, 24], p=[0.45, 0.35, 0.15, 0.05])),
        "modes": int(rng.choice([1, 4, 8, 24], p=[0.2, 0.45, 0.25, 0.1])),
        "tol": float(rng.choice([1e-4, 1e-7, 1e-9, 1e-10])),
    }
    return replace(model, a=a), options


def values_and_errors(result):
    state, modes = result.state, result.modes
    values = [getattr(state, name) for name in state.errors]
    values += [complex(m.omega, m.growth) for m in modes]
    return np.array(values), np.array([*state.errors.values(), *(m.error for m in modes)])


@pytest.mark.parametrize("seed", range(int(os.environ.get("BOGOLON_FD_SWEEP", 10))))
def test_error_estimates_hold(seed, monkeypatch):
    model, options = draw(seed)
    result = spectrum(model, method="fd", **options)
    scheme, used = SCHEMES["high-order"], len(result.info["points"])

    def finer(state, energy, tol, stage):
        return scheme.grid(state, energy, options["tol"], used + stage)

    monkeypatch.setitem(SCHEMES, "high-order", replace(scheme, grid=finer))
    reference = spectrum(model, method="fd", **options | {"tol": 1e-4})

    (got, estimate), (want, slack) = values_and_errors(result), values_and_errors(reference)
    assert np.all(abs(got - want) <= estimate + slack)
    bound = np.delete(abs(got - want) / np.maximum(1, abs(want)), [3, 4, 5])  # not the shape
    assert bound.max() <= options["tol"]
    growth = pytest.approx(reference.stability.growth, rel=options["tol"], abs=options["tol"])
    assert result.stability.growth == growth
    psi = reference.state.psi
    assert abs(result.state.psi(psi.r) - psi.values).max() <= options["tol"] * psi.values.max()
