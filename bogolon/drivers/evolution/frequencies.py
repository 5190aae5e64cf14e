"""Frequencies and growth rates of a signal.

It fits damped sinusoids, so a few periods give many digits, where a Fourier transform would
resolve only 2π/T.
"""

import logging

import numpy as np
from numpy.typing import ArrayLike

from bogolon.drivers.evolution.sinusoids import WIDEST_PENCIL, sinusoids
from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.results.lines import Line, Lines
from bogolon.results.trajectory import Signals, Trajectory
from bogolon.units.scales import units_of
from bogolon.units.words import in_unit, moment
from bogolon.validation import choice, integer

FEWEST_SAMPLES = 12
MARGIN = 1.25  # on an estimate of the main frequency
SIGNALS: tuple[str, ...] = ("r2", "multipole", "energy", "central_density", "xz", "aspect_ratio")
SIGNALS += tuple(f"{vector}_{axis}" for vector in ("rms", "centre") for axis in "xyz")
SIGNALS += tuple(f"{name}{j}" for j in (1, 2) for name in SIGNALS[-6:])
NEEDED = {"y": 2, "ratio": 2, "z": 3, "xz": 3}  # dimensions, by the end of a signal's name

log = logging.getLogger("bogolon")


def frequencies(trajectory: Trajectory, signal: str | ArrayLike = "r2", count: int = 5) -> Lines:
    """The strongest lines in a signal, each with its error.

    Args:
        trajectory: A result of `evolve`.
        signal: r2, multipole, energy, central_density, xz, aspect_ratio, rms_x, rms_y, rms_z,
            centre_x, centre_y or centre_z, or a component's such as centre_x2; each at the fine
            times `trajectory.signals.t`. Or any real values, at those times or at `trajectory.t`.
            These are taken as exact, apart from what the lines leave unexplained.
        count: How many lines to give at most.
    """
    if not isinstance(trajectory, Trajectory):
        raise InputError(f"frequencies takes a Trajectory, not {type(trajectory).__name__}")
    count, fine = integer("count", count, 1, WIDEST_PENCIL), trajectory.signals
    if hasattr(signal, "units"):
        raise InputError("the signal must be plain numbers: take the quantity's magnitude")
    y = _named(fine, signal) if isinstance(signal, str) else np.asarray(signal)
    t = trajectory.t if y.shape == trajectory.t.shape else fine.t
    if y.shape != t.shape or y.dtype.kind not in "iuf" or not np.isfinite(y).all():
        raise InputError(f"the signal must be {len(t)} finite real numbers, one for each time")
    held = _hold(trajectory, t)
    t, y = t[held] - t[held][:1], y[held]
    if len(t) < FEWEST_SAMPLES:
        raise InputError(f"frequencies need at least {FEWEST_SAMPLES} samples, not {len(t)}")
    if isinstance(signal, str) and _is_constant(trajectory, signal, y):
        log.warning("%s is constant in this run, and has no frequencies", signal)
        return Lines(trajectory.model, float(y.mean()) + 0.0, (), float(y.std()))
    _require_resolved(trajectory, t)
    error = _error(trajectory, signal, y) if isinstance(signal, str) else 0.0
    found = _lines(trajectory.model, t, y, count, error)
    if np.ptp(y) < error:
        log.warning(
            "%s varies by %.1e, and the run is good only to %.1e: these lines may be noise. "
            "Lower --tol, or kick harder",
            *(signal, np.ptp(y), error),
        )
    elif any(x.omega * t[-1] < 2 * np.pi and abs(x.growth) * t[-1] < 1 for x in found.lines[:1]):
        log.warning(
            "the strongest line makes less than one period, and may be a drift that does not "
            "oscillate: a longer --until would tell"
        )
    return found


def _hold(trajectory: Trajectory, t: np.ndarray) -> np.ndarray:
    """The times after a drive and before a flight: only those have steady lines."""
    settings, units = trajectory.settings, units_of(trajectory.model)
    first, last = settings.drive_for or 0, trajectory.release_time or np.inf
    if not (held := (first <= t) & (t <= last * (1 + 1e-12))).all():
        ends = (moment(units, x) for x in (t[np.argmax(t >= first)], min(last, t[-1])))
        log.warning("the lines are those from t = %s, where their phases count from, to %s", *ends)
    return held


def _scale(trajectory: Trajectory, name: str, y: np.ndarray) -> float:
    """What the tolerance of a signal is relative to."""
    powers = {"xz": 2, "centre": 1, "multipole": 0 if trajectory.channels else 2}
    size = trajectory.r2.max() ** (powers.get(name.partition("_")[0], 0) / 2)
    return abs(y).max() if name == "central_density" else max(1, size, abs(y).max())


def _error(trajectory: Trajectory, name: str, y: np.ndarray) -> float:
    error = trajectory.error.max()
    if name == "central_density":
        error = np.maximum(error, trajectory.info.get("central_density_error", 0))
    return error * _scale(trajectory, name, y)


def _is_constant(trajectory: Trajectory, name: str, y: np.ndarray) -> bool:
    """To rounding; or, for the energy in a steady Hamiltonian, to the tolerance."""
    schedules = trajectory.a, trajectory.trap, *trajectory.parameters.values()
    moves = (getattr(x.external, "moves", False) for x in trajectory.model.species)
    stirred = trajectory.settings.loss or any(moves)
    if name == "energy" and all((x == x[0]).all() for x in schedules) and not stirred:
        return np.ptp(y) <= trajectory.settings.tol * _scale(trajectory, name, y)
    return np.ptp(y) <= 1e-13 * _scale(trajectory, name, y)


def _named(signals: Signals, name: str) -> np.ndarray:
    name = choice("signal", name, SIGNALS)
    if name in (own := signals.by_component):
        return own[name]
    vector, _, axis = name.rpartition("_")
    if axis[:-1] in ("x", "y", "z") and axis[-1].isdigit():
        raise InputError(f"this model has no {name}: that needs a mixture, with that coordinate")
    if (values := getattr(signals, vector if axis in ("x", "y", "z") else name)) is None:
        raise InputError(f"this trajectory comes from a file without {name}: compute it again")
    d = 3 if signals.rms is None else signals.rms.shape[1]
    if d < NEEDED.get(axis, 1):
        raise InputError(f"a model in {d} dimension{'s' * (d > 1)} has no {name}: choose another")
    return values[:, "xyz".index(axis)] if values.ndim > 1 else values


def _require_resolved(trajectory: Trajectory, t: np.ndarray) -> None:
    """Samples show a frequency above π over their spacing as a lower one, without a trace."""
    fine, model = trajectory.signals, trajectory.model
    # A file of format 1 has no estimate: take the breathing mode of the trap, or of gravity.
    gravity = model.monopolar * (5 / trajectory.r2.mean() ** 1.5) ** 0.5
    fastest = trajectory.info.get("typical_frequency", max(4 * trajectory.trap.max(), gravity))
    fastest *= MARGIN
    remedy = "evolve with more samples, or for a shorter time"
    if len(fine.t) > len(t) and fastest * fine.t[1] < np.pi:
        found = [_lines(model, fine.t, y, 5).lines for y in (fine.r2, fine.multipole)]
        fastest = max(
            (x.omega for lines in found for x in lines if x.amplitude > 0.05 * lines[0].amplitude),
            default=0,
        )
        remedy = "compute the signal from trajectory.signals, which has finer ones"
    if fastest * (t[1] - t[0]) > np.pi:
        units = units_of(model)
        limit, main = (
            in_unit(units, "frequency", x) if units else f"{x:.3g}" for x in (np.pi / t[1], fastest)
        )
        raise InputError(
            f"these samples are too coarse: they alias frequencies above {limit}, "
            f"and the motion has some near {main}. To avoid that, {remedy}"
        )


def _lines(model: Model, t: np.ndarray, y: np.ndarray, count: int, error: float = 0.0) -> Lines:
    """`error` is that of each sample."""
    fit, errors = sinusoids(y.astype(float), count, error)
    each = (fit.exponents / t[-1]).tolist(), fit.weights.tolist(), (errors / t[-1]).tolist()
    lines = tuple(
        Line(s.imag, s.real, abs(c), -float(np.angle(c)), e) for s, c, e in zip(*each, strict=True)
    )
    rest = fit.rest + fit.parts[:, count:].sum(axis=1)
    return Lines(model, fit.offset, lines[:count], float(np.sqrt(np.mean(rest**2))))
