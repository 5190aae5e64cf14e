"""Quantum-defect analysis of a self-trapped condensate's spectrum, from either method."""

import numpy as np

from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.results.defects import Level, QuantumDefects, Series
from bogolon.results.stationary import Mode, Spectrum, State
from bogolon.validation import integer


def quantum_defects(spectrum: Spectrum, *, n_min: int | None = None) -> QuantumDefects:
    """Fit ω = -μ - 1/(n + l + 1 - δ_l)² to each l, and give each level's own defect.

    The formula holds for large n, so the fit takes the levels from `n_min` on: by default,
    the upper half of those that lie below the limit -μ.
    """
    if not isinstance(spectrum, Spectrum):
        raise InputError(f"quantum_defects takes a Spectrum, not {type(spectrum).__name__}")
    require_series(spectrum.model, spectrum.settings.modes)
    if n_min is not None:
        n_min = integer("n_min", n_min, 0, max(mode.n for mode in spectrum.modes))
    series = []
    for l in range(spectrum.settings.l_max + 1):
        bound = [mode for mode in spectrum.band(l) if _is_bound(mode, spectrum.state)]
        if bound and (n_min is None or bound[-1].n >= n_min):
            first = bound[len(bound) // 2].n if n_min is None else n_min
            series.append(_fit(l, bound, spectrum.state, first))
    if not series:
        raise InputError(
            "no stable mode to fit lies measurably below the series limit -mu: "
            "ask for more with --modes, or for a smaller --tol"
        )
    return QuantumDefects(-spectrum.state.mu, tuple(series))


def require_series(model: Model, modes: int) -> None:
    """The formula is that of the tail -2/r alone."""
    if model.mixed:
        raise InputError("quantum defects need the 1/r attraction, which mixtures lack")
    if model.trapped or not (model.monopolar and model.symmetry == "spherical" and model.harmonic):
        raise InputError(
            "quantum defects describe the Rydberg series of a self-trapped condensate, which is "
            "spherical and has no trap: use --monopolar without --trap, --potential or --a-dd"
        )
    if not modes:
        raise InputError("quantum defects are fitted to modes: ask for some with --modes")


def _is_bound(mode: Mode, state: State) -> bool:
    return mode.kind == "stable" and -state.mu - mode.omega > mode.error + state.errors["mu"]


def _fit(l: int, modes: list[Mode], state: State, first: int) -> Series:
    from scipy.optimize import least_squares

    principal = np.array([mode.n + l + 1 for mode in modes])
    binding = np.array([-state.mu - mode.omega for mode in modes])
    fitted = np.array([mode.n >= first for mode in modes])
    own = principal - binding**-0.5
    errors = np.array([mode.error + state.errors["mu"] for mode in modes]) / (2 * binding**1.5)

    def residuals(defect: float) -> np.ndarray:
        return 1 / (principal - defect) ** 2 - binding

    fit = least_squares(
        lambda defect: residuals(defect[0])[fitted] / binding[fitted][0],
        own[fitted][0],
        method="lm",
        xtol=1e-14,
        ftol=1e-14,
    )
    misfit = residuals(fit.x[0])
    levels = tuple(
        Level(
            mode.n, mode.omega, float(own[i]), float(errors[i]), float(misfit[i]), bool(fitted[i])
        )
        for i, mode in enumerate(modes)
    )
    return Series(l, float(fit.x[0]), float(np.sqrt(np.mean(misfit[fitted] ** 2))), levels)
