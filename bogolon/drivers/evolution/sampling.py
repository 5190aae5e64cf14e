"""Times that are close enough to show the motion, whatever samples the user prints."""

from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from bogolon.problems.experiment import Array, Experiment, Hamiltonian
from bogolon.problems.starts import Cloud, Start

PER_PERIOD = 16  # of the breathing mode, so that its overtones are resolved too
FEWEST_INTERVALS = 32
MOST_INTERVALS = 200_000
FLIGHT = 12  # periods' worth of samples are enough for any free flight
ROUGHEST = 0.05  # the share of a schedule's variation that may fall between the times
BEFORE_COLLAPSE = 24  # intervals; a collapse that comes within half as many is followed again
MOST_FOR_COLLAPSE = 20_000  # intervals in all, for which Gaussians reserve their history


class Overlooked(Exception):
    """A collapse came too soon for the times. The argument is the experiment with closer ones."""


def of_trap(hamiltonian: Hamiltonian) -> float:
    """The fastest breathing of an ideal gas, which is known before the start is."""
    gases = hamiltonian.components or (hamiltonian,)
    return 4 * max(max(x.axes(t)) / x.model.mass for x in gases for t in x.glimpses)


def breathing(start: Start | Cloud, hamiltonian: Hamiltonian) -> float:
    """Roughly the frequency of the main motion: each force gives one, and the fastest counts."""
    if isinstance(start, Cloud) and start.components:
        return _of_mixture(start, hamiltonian)
    glimpses, r2, mass = hamiltonian.glimpses, start.r2, hamiltonian.model.mass
    pressure = 8 * np.pi * max(abs(hamiltonian.a(t)) for t in glimpses) * start.peak_density
    omega = max(
        of_trap(hamiltonian) * mass,
        2 * start.p2 * (3 / hamiltonian.model.dimensions),
        (4 * pressure / r2) ** 0.5,
        (5 * start.norm / r2**1.5) ** 0.5 * hamiltonian.monopolar,
    )
    if hamiltonian.model.external:  # as for the harmonic one that varies as much over the cloud
        points = _within(start)
        felt = [_felt(hamiltonian, points, t) for t in hamiltonian.probes]
        spread = np.ptp(np.quantile(felt, (0.25, 0.75), axis=1), axis=0)
        omega = max(omega, 4 * np.sqrt(mass * np.median(spread) / points.var(axis=1).sum()))
    if hamiltonian.model.local:
        stiffness = abs(hamiltonian.model.local(np.array(start.peak_density), 2))
        omega = max(omega, np.sqrt(4 * stiffness / r2))
    forces = {term.name for term in hamiltonian.terms} - {"kinetic", "contact", "dipolar"}
    omega /= mass
    if hamiltonian.steady and not forces:  # nothing turns a released cloud back
        return min(omega, FLIGHT * 2 * np.pi / hamiltonian.times[-1])
    return omega


def _of_mixture(start: Cloud, hamiltonian: Hamiltonian) -> float:
    model: Any = hamiltonian.model
    a12 = max(abs(hamiltonian.value("a12", t)) for t in hamiltonian.glimpses)
    n = [
        x.fraction * own.peak_density
        for x, own in zip(model.species, start.components, strict=True)
    ]
    pressures = abs(model.contact(a12, 0, 0) + (model.local(n, 2) if model.local else 0)) @ n
    each = zip(start.components, hamiltonian.components, pressures, strict=True)
    return max(
        max(breathing(own, gas), np.sqrt(4 * pressure / (gas.model.mass * own.r2)))
        for own, gas, pressure in each
    )


def fine_times(
    hamiltonian: Hamiltonian, start: Start | Cloud, samples: int, omega: float
) -> tuple[Array, int]:
    """The times, and the stride at which they are the samples."""
    until, most = hamiltonian.times[-1], max(1, MOST_INTERVALS // (samples - 1))
    intervals = max(FEWEST_INTERVALS, PER_PERIOD * omega * until / (2 * np.pi))
    stride = ceil(min(intervals / (samples - 1), most))
    drives = [
        hamiltonian.axes if name == "trap" else schedule
        for name, schedule in {**hamiltonian.schedules, **hamiltonian.constants}.items()
        if callable(schedule)
    ]
    stirring = hamiltonian.model.external and hamiltonian.stirred
    felt = partial(_felt, hamiltonian, _within(start)[:, :8]) if stirring else None
    for _ in range(6):
        if 2 * stride > most or _resolved(hamiltonian, drives, felt, stride * (samples - 1)):
            break
        stride *= 2
    return _between(np.linspace(0, until, samples), stride), stride


def _between(coarse: Array, stride: int) -> Array:
    times = np.linspace(0, coarse[-1], stride * (len(coarse) - 1) + 1)
    times[::stride] = coarse
    return times


def require_seen(experiment: Experiment[Any], collapse: float) -> None:
    """Raise `Overlooked` if closer times should, and can, show a collapse at this one."""
    times = experiment.times
    wanted = ceil(BEFORE_COLLAPSE * times[1] / collapse)
    if (closer := min(wanted, MOST_FOR_COLLAPSE // (len(times) - 1))) > 2:
        stride = closer * experiment.stride
        raise Overlooked(replace(experiment, times=_between(times, closer), stride=stride))


def _resolved(hamiltonian: Hamiltonian, drives: list[Any], felt: Any, intervals: int) -> bool:
    """Whether straight lines between the times follow every schedule, as a fast drive needs.

    The potential that is `felt` may have pulses between them, at which the steps stop anyway.
    """
    step = hamiltonian.times[-1] / intervals
    left = step * np.unique(np.linspace(0, intervals - 1, 200).astype(int))
    for t in hamiltonian.switches:  # no times are close enough for a jump, and none need be
        left = left[abs(left + step / 2 - t) > 0.51 * step]
    share = 0.382  # irrational enough that no drive looks the same there as at both ends
    for read in drives + [felt] * bool(felt):
        before, between, after = (
            np.array([read(t) for t in (left + x * step).tolist()]) for x in (0, share, 1)
        )
        missed = between - before - share * (after - before)
        rough = np.quantile(abs(missed), 0.7, axis=0) if read is felt else missed.std(axis=0)
        if rough.max() > ROUGHEST * between.std(axis=0).max() + 1e-14:
            return False
    return True


def _within(start: Start | Cloud) -> Array:
    """[coordinate, point]: the densest of many points, in no order."""
    rms = start.rms if isinstance(start, Cloud) else [(start.r2 / 3) ** 0.5] * 3
    points = np.random.default_rng(0).normal(size=(400, len(rms))) * rms
    if isinstance(start, Cloud):
        density = abs(start.psi(points)) ** 2
        points = points[density >= min(0.1 * density.max(), np.sort(density)[-8])]
    return points.T


def _felt(hamiltonian: Hamiltonian, points: Array, t: float) -> Array:
    each = (x.stated(t).external for x in hamiltonian.components or (hamiltonian,))
    return np.hstack([np.nan_to_num(U(list(points), t), posinf=0, neginf=0) for U in each if U])
