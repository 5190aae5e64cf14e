"""`evolve`: a condensate in time, by any method."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bogolon import progress
from bogolon.drivers.evolution import centre, clouds, request, sampling, solvers
from bogolon.drivers.evolution.attempts import first_to_converge
from bogolon.drivers.evolution.budget import Budget
from bogolon.drivers.evolution.outcome import EvolutionError as EvolutionError
from bogolon.drivers.evolution.preparation import prepare
from bogolon.drivers.evolution.protocol import protocol
from bogolon.drivers.evolution.schedules import Schedule, TrapSchedule, schedules
from bogolon.errors import InputError
from bogolon.model import Model, require_model
from bogolon.problems.experiment import Experiment, Hamiltonian
from bogolon.problems.sectors import Channel
from bogolon.problems.starts import Cloud
from bogolon.results.functions import Field
from bogolon.results.trajectory import EvolveSettings, Trajectory
from bogolon.results.waves import Waves
from bogolon.units.scales import units_of
from bogolon.validation import known_keywords


@known_keywords
def evolve(
    model: Model,
    until: float | str,
    *,
    samples: int = 101,
    a: Schedule | None = None,
    a_dd: Schedule | None = None,
    trap: TrapSchedule | None = None,
    parameters: Mapping[str, Schedule] | None = None,
    ramp: float | str | None = None,
    drive: Mapping[str, float | str] | None = None,
    drive_frequency: float | str | None = None,
    drive_for: float | str | None = None,
    release_for: float | str | None = None,
    tilt: float | str = 0.0,
    loss: float | str = 0.0,
    branch: str = "ground",
    nodes: int = 0,
    displacement: Sequence[float | str] | float | str | None = None,
    imprint: tuple[int, int, complex] | None = None,
    component: int | None = None,
    mode: tuple[int, int, int, complex] | tuple[str, int, complex] | None = None,
    psi: Callable[..., ArrayLike] | Sequence[Callable[..., ArrayLike]] | Trajectory | None = None,
    z: ArrayLike | None = None,
    channels: Iterable[Channel] | None = None,
    method: str = "auto",
    gaussians: int | None = None,
    ansatz: Literal["harmonic", "ellipsoidal", "general"] | None = None,
    l_max: int | None = None,
    absorb: bool | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
) -> Trajectory:
    """Follow a condensate from t = 0 to `until`, or to its collapse.

    If the model has units, times, lengths and frequencies may be Pint quantities or strings such
    as "5 ms". Plain numbers are in the model's own units, and a warning says what they come to.
    The arguments of the functions given here are in those units too.

    Args:
        model: The condensate before t = 0.
        until: The time to evolve for.
        samples: The number of evenly spaced times in the result, with 0 and `until`.
        a: The scattering length from t = 0 on: a value, or a function of time.
        a_dd: The dipolar length, in the same way.
        trap: The trap, in the same way, or one such for each of two or three axes. 0 releases.
        parameters: The same for any other parameter or constant of the model, by its name.
            A mixture has a12, a1 and a2; its `trap` acts on both components.
        ramp: The time over which values are approached linearly. Without it they jump.
        drive: Amplitudes A by name, such as {"a": "5 bohr"} or {"trap_z": "2%"}. Each adds
            A sin(ωt) to a parameter, a constant, or one of trap_x, trap_y, trap_z and trap_rho.
        drive_frequency: That ω; with a unit, a frequency such as "200 Hz".
        drive_for: After this time the drive is off, and the t in the potential stands still.
            The rest of `until` is a hold.
        release_for: After `until`, which may then be 0, the trap and the potential are off, and
            the cloud flies for this time. The samples span both.
        tilt: The angle by which the trap turns about y at t = 0, in radians or as "2 deg".
        loss: K of the three-body loss -i K n² ψ in i dψ/dt. If the model has units, it may be
            L₃ of dn/dt = -L₃ n³, such as "2e-40 m^6/s".
        branch: Of the stationary state to start from: "ground" or "excited".
        nodes: Its radial nodes.
        displacement: Moves that state by one length for each coordinate.
        imprint: (L, M, eps) multiplies it by 1 + eps r^L Y_LM, and normalises.
        component: 1 or 2, to displace or imprint only that one of a mixture.
        mode: (l, m, n, eps) adds a Bogoliubov mode to it, and normalises. Without spherical
            symmetry, (label, n, eps) with a label of `Spectrum.band`.
        psi: In place of that state, any function of an array of radii or of an array for each
            coordinate, the `psi` of any state, or a trajectory's: `run.psi` at its end,
            `run.wave_function(k)` at sample k. It is normalised, and keeps its physical size
            if both models have units. A mixture takes a pair, or its trajectory.
        z: In place of that state, parameters of `Flow`, not normalised. With `gaussians` the
            result is that ansatz's answer; without, it converges like any other.
        channels: The (l, m) that z holds, as for `Flow`.
        method: "variational", "fd", or "auto" for the one that should converge sooner.
        gaussians: Exactly this many Gaussians, in place of converging.
        ansatz: The family of Gaussians; by default the simplest that holds the motion.
        l_max: The highest angular momentum, in place of converging; with z, that of its layout.
        absorb: Whether radiation may leave through the edge of the radial grid. By default it
            may in long runs that only the 1/r attraction binds.
        tol: Bounds |error| / max(1, |value|) of the observables, apart from the error of a given
            `gaussians` or `l_max`. The default is 1e-4, and 1e-5 with method="fd".
        time_limit: Seconds of computing, in place of the budget of evaluations. Without it
            the clock has no effect on the result.

    Raises:
        EvolutionError: If `tol` is not met. It holds the best trajectory.
    """
    require_model(model)
    request.require_reach(model)
    budget = Budget.of(time_limit)
    plan = protocol(model, until, drive, drive_frequency, drive_for, release_for)
    settings = request.settings(plan.until, samples, method, gaussians, l_max, tol, ansatz)
    settings = replace(
        settings, drive=plan.words, drive_for=plan.drive_for, release_for=plan.flight
    )
    if ramp is not None:
        ramp = request.duration(model, "ramp", ramp)
    if absorb not in (None, True, False):
        raise InputError(f"absorb must be True, False or None, not {absorb!r}")
    timed, constants = schedules(
        model, {"a": a, "a_dd": a_dd, "trap": trap}, parameters, ramp, plan
    )
    given = (
        request.tilt(model, tilt),
        units_of(model),
        model,
        constants,
        request.loss(model, loss),
        plan.hold,
        plan.release,
    )
    hamiltonian = Hamiltonian(timed, np.array([0, settings.end]), *given)
    solvers.require(hamiltonian, settings)
    budget.require_reach(hamiltonian, sampling.of_trap(hamiltonian), settings.gaussians)
    kicks = {"displacement": displacement, "imprint": imprint, "mode": mode, "component": component}
    origin = request.origin(
        model, settings, branch, nodes, **kicks, psi=psi, z=z, channels=channels
    )
    moved = any(origin.displacement)
    separate = moved and settings.ansatz != "general" and centre.separates(hamiltonian)
    general = bool(hamiltonian.tilt) or (moved and not separate)
    spherical = _spherical(model, hamiltonian, settings, origin) and not general
    if not spherical and ansatz is None:
        settings = replace(settings, ansatz="general" if general else "ellipsoidal")
    elif not spherical and settings.ansatz == "harmonic":
        raise InputError("in time, the harmonic ansatz needs spherical symmetry: leave it out")

    with progress.shown("evolve"):
        start, settings, lm, omega = prepare(hamiltonian, settings, origin, spherical)
        if isinstance(start, Cloud) and not separate:
            start = replace(start, displacement=origin.displacement)
        omega = max(sampling.breathing(start, hamiltonian), omega)
        budget.require_reach(hamiltonian, omega, settings.gaussians)
        times, stride = sampling.fine_times(hamiltonian, start, settings.samples, omega)
        experiment: Experiment[Any]
        experiment = Experiment(timed, times, *given, start=start, stride=stride)  # type: ignore[type-var]
        periods = omega * settings.end / (2 * np.pi)
        settings = _settled(settings, experiment, ansatz is not None, absorb, periods)
        path = centre.classical_path(experiment, origin.displacement) if separate else None
        return first_to_converge(model, settings, experiment, lm, path, omega, budget)


def _spherical(
    model: Model, hamiltonian: Hamiltonian, settings: EvolveSettings, origin: request.Origin
) -> bool:
    """Whether ψ is a sum of spherical harmonics in a spherical Hamiltonian."""
    return (
        not hamiltonian.components
        and (hamiltonian.ordinary or settings.method == "variational")
        and (model.symmetry == "spherical" or origin.psi is not None)
        and not clouds.takes_coordinates(origin.psi, model.dimensions)
        and (isinstance(origin.psi, Waves) or not isinstance(origin.psi, Field))
        and settings.ansatz == "harmonic"
        and hamiltonian.invariance.radial == 3
    )


def _settled(
    settings: EvolveSettings,
    experiment: Experiment[Any],
    named: bool,
    absorb: bool | None,
    periods: float,
) -> EvolveSettings:
    """With the edge and the ansatz, which depend on the start. `named` says that it was given."""
    start = experiment.start
    grid = settings.method != "variational" and not isinstance(start, Cloud)
    if absorb and not grid:
        raise InputError("an absorbing edge needs the radial grid: --method fd, on a sphere")
    if absorb is None:
        absorb = grid and not any(m for _, m in start.channels)
        absorb = absorb and solvers.radiates(experiment, periods)
    if isinstance(start, Cloud) and not all(experiment.even) and settings.ansatz != "general":
        if named and settings.method != "fd":
            raise InputError("ellipsoidal Gaussians stay even in x, y and z: use --ansatz general")
        settings = replace(settings, ansatz="general")
    return replace(settings, absorb=bool(absorb), tilt=experiment.tilt, loss=experiment.loss)
