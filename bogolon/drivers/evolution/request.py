"""Checks of the arguments of `evolve`. Each returns its argument in the form that is used."""

import re
from dataclasses import dataclass
from numbers import Complex
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.model import LARGEST_PARAMETER, Axes, Model
from bogolon.problems.sectors import Sector, sectors
from bogolon.problems.settings import CHOICES, MOST_GAUSSIANS, RANGES
from bogolon.results.trajectory import EvolveSettings, Trajectory
from bogolon.runtime.spec import HIGHEST_L
from bogolon.units.arguments import plain_numbers, scaled, warn_if_plain
from bogolon.units.reading import carries_unit, si
from bogolon.units.scales import KINDS, units_of
from bogolon.units.words import in_unit
from bogolon.validation import angle, choice, integer, number

TOLERANCES = {"auto": 1e-4, "variational": 1e-4, "fd": 1e-5}
MOST_SAMPLES = 100_001
STRONGEST_KICK = 1e6
DURATIONS = (1e-30, 1e30)
AT_REST = (0.0, 0.0, 0.0)


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where ψ at t = 0 comes from: a stationary state, with at most one kick, or `psi`, or `z`."""

    branch: str = "ground"
    nodes: int = 0
    imprint: tuple[int, int, complex] | None = None
    mode: tuple[Sector, int, int, complex] | None = None  # its m comes second, if it has an l
    displacement: Axes = AT_REST
    component: int | None = None  # of a mixture, from 1, if only that is displaced or imprinted
    psi: Any = None
    z: Any = None
    layout: str = "harmonic"  # the ansatz that z is for
    channels: Any = None


def require_reach(model: Model) -> None:
    if abs(model.a) > LARGEST_PARAMETER:
        raise InputError(
            f"this condensate is deep in the Thomas-Fermi limit, for which evolve has no solver: "
            f"its dimensionless a is {model.a:.3g}, and evolve takes up to {LARGEST_PARAMETER:g}. "
            "`spectrum` gives its state and its small oscillations"
        )


def bounded(model: Model, kind: str, name: str, given: Any, low: float, high: float) -> Any:
    """In the model's units. What was given with a unit is refused in the user's units."""
    value = scaled(model, kind, given, name=name)
    units = units_of(model)
    if units and carries_unit(given) and not np.all((low <= value) & (value <= high)):
        least, most = (in_unit(units, KINDS[kind], end) for end in (low, high))
        if low >= 0 and np.min(value) <= 0:
            raise InputError(f"{name} must be positive{' or 0' * (not low)}, not {given!s:.80}")
        raise InputError(f"{name} must lie between {least} and {most}, not {given!s:.80}")
    return value


def duration(model: Model, name: str, given: Any) -> float:
    if np.ndim(value := bounded(model, "time", name, given, *DURATIONS)) and carries_unit(given):
        raise InputError(f"{name} must be one time, not {given!s:.80}")
    value = number(name, value, *DURATIONS)
    warn_if_plain(model, "time", given, name)
    return value


def settings(
    until: float,
    samples: Any,
    method: Any,
    gaussians: Any,
    l_max: Any,
    tol: Any,
    ansatz: Any,
) -> EvolveSettings:
    """The method stays "auto" unless it is named, or implied by an ansatz."""
    method = choice("method", method, list(TOLERANCES))
    if method == "auto" and (gaussians is not None or ansatz is not None):
        method = "variational"
    return EvolveSettings(
        until=until,
        samples=integer("samples", samples, 2, MOST_SAMPLES),
        method=method,
        gaussians=None if gaussians is None else integer("gaussians", gaussians, 1, MOST_GAUSSIANS),
        l_max=None if l_max is None else integer("l_max", l_max, 0, HIGHEST_L),
        tol=number("tol", TOLERANCES[method] if tol is None else tol, 1e-10, 1e-1),
        start="stationary state",
        ansatz="harmonic" if ansatz is None else choice("ansatz", ansatz, CHOICES["ansatz"]),
    )


def origin(model: Model, chosen: EvolveSettings, branch: Any, nodes: Any, **given: Any) -> Origin:
    given = {name: x for name, x in given.items() if x is not None}
    if len(starts := [name for name in given if name not in ("channels", "component")]) > 1:
        raise InputError(f"give only one of {' and '.join(starts)}")
    if "channels" in given and "z" not in given:
        raise InputError("channels describes the layout of z: give z too, or leave it out")
    if "component" in given:
        if not (model.mixed and given.keys() & {"displacement", "imprint"}):
            raise InputError("component says which of a mixture's two to displace or imprint")
        given["component"] = integer("component", given["component"], 1, 2)
    if "z" in given and model.mixed:
        raise InputError("z describes Gaussians, which lack mixtures: give a pair of psi instead")
    owned = "gaussians" if chosen.gaussians else "ansatz" * (chosen.ansatz != "harmonic")
    if owned and chosen.method == "fd" and "z" not in given:
        raise InputError(f"--{owned} needs --method variational")
    branch = choice("branch", branch, CHOICES["branch"])
    nodes = integer("nodes", nodes, *RANGES["nodes"])
    if given.keys() & {"psi", "z"} and (nodes or branch != "ground"):
        raise InputError(f"branch and nodes choose a stationary state, and {starts[0]} replaces it")
    if "imprint" in given and model.dimensions < 3:
        raise InputError("an imprint's Y_LM needs three dimensions: give a --mode, or any psi")
    if "imprint" in given:
        given["imprint"] = _harmonic_kick("imprint", given["imprint"], chosen)
    if "mode" in given and model.symmetry == "spherical":
        l, m, n, eps = _harmonic_kick("mode", given["mode"], chosen)
        given["mode"] = Sector(l=l), m, n, eps
    elif "mode" in given:
        given["mode"] = _labelled_mode(model, given["mode"])
    if "displacement" in given:
        given["displacement"] = _displacement(model, given["displacement"])
    if "psi" in given:
        given["psi"] = (_pair if model.mixed else _function)(given["psi"])
    plain = chosen.ansatz == "harmonic" and model.symmetry != "spherical"
    layout = "ellipsoidal" if plain else chosen.ansatz
    return Origin(branch=branch, nodes=nodes, layout=layout, **given)


def _function(psi: Any) -> Any:
    """A trajectory, and its method `psi`, stand for its last sample."""
    if getattr(psi, "__func__", None) is Trajectory.psi:
        psi = psi.__self__
    if isinstance(psi, Trajectory):
        return psi.wave_function()
    if not callable(psi):
        raise InputError(
            "psi must be a function of the radius, or the psi of a state or of a trajectory, "
            f"not {psi!r:.60}"
        )
    return psi


def _pair(psi: Any) -> tuple[Any, ...]:
    """Of a mixture's functions, for which its trajectory may stand."""
    run = getattr(psi, "__self__", psi)
    if isinstance(run, Trajectory):
        psi = [own.wave_function() for own in run.components]
    if not isinstance(psi, tuple | list) or len(psi) != 2:
        raise InputError("psi of a mixture must be a pair of functions, or a mixture's trajectory")
    return tuple(map(_function, psi))


def tilt(model: Model, given: Any) -> float:
    if (found := angle("tilt", given)) and model.dimensions < 3:
        raise InputError("a tilt turns the trap about y, which needs three dimensions")
    if found and model.external and model.axes[0] == model.axes[2]:
        raise InputError(
            "a tilt turns only the trap, and this one is round in x and z: "
            "to turn the potential, write the angle in it as a constant, and --quench that"
        )
    return found


def loss(model: Model, given: Any) -> float:
    """The coefficient of -i n² ψ. With a unit it is L₃ of dn/dt = -L₃ n³."""
    if carries_unit(given) and (units := units_of(model)):
        given = si("loss", given, "m**6/s") / units.loss
    elif carries_unit(given):
        raise InputError(f"loss must be a plain number, not {given!s:.60}: the model has no units")
    elif number("loss", given, 0, LARGEST_PARAMETER) and (units := units_of(model)):
        plain_numbers.warning(
            "loss = %g has no unit, so it is in the model's own and comes to L₃ = %.6g m^6/s. "
            "If you meant another, write the unit",
            *(given, given * units.loss),
        )
    if given and model.mixed:
        raise InputError("evolve lacks three-body loss in a mixture: leave it out")
    return number("loss, in the model's units,", given, 0, LARGEST_PARAMETER)


def _harmonic_kick(name: str, given: Any, chosen: EvolveSettings) -> tuple[Any, ...]:
    """An imprint (L, M, eps), or a mode (l, m, n, eps)."""
    form = ("L", "M", "EPS") if name == "imprint" else ("L", "M", "N", "EPS")
    if not isinstance(given, tuple | list) or len(given) != len(form):
        raise InputError(f"{name} must be ({', '.join(form)}), not {given!r}")
    l = integer(f"L of the {name}", given[0], 0, HIGHEST_L)
    m = integer(f"M of the {name}", given[1], -l, l)
    if chosen.l_max is not None and l > chosen.l_max:
        raise InputError(f"the {name} has L = {l}: raise --l-max to that, or leave it out")
    return l, m, *map(_mode_number, given[2:-1]), _amplitude(name, given[-1])


def _labelled_mode(model: Model, given: Any) -> tuple[Sector, int, int, complex]:
    """(label, n, eps). A label may have e and o for + and -, which a shell takes more kindly."""
    known, label = sectors(model.geometry, 0, 2), None
    if isinstance(given, tuple | list) and len(given) == 3 and isinstance(given[0], str | int):
        signs = str(given[0]).lower().translate(str.maketrans("eo", "+-"))
        turns = "-?" * bool(model.charge) + r"\d\d?" * bool(model.geometry.radial)
        parities = "|".join(re.escape(sector.parity or "") for sector in known)
        label = re.fullmatch(f"({turns})({parities})", signs)
    if not label:
        raise InputError(
            f"a mode of this {model.symmetry} model is (LABEL, N, EPS), with a label of "
            f"`spectrum` such as {known[-2 if len(known) > 1 else 0].key}, not {given!r}"
        )
    most = RANGES["m_max"][1]
    m = (
        integer("m of the mode", int(label[1]), -most * bool(model.charge), most)
        if label[1]
        else None
    )
    sector = Sector(m=m, parity=label[2] or None)
    return sector, 0, _mode_number(given[1]), _amplitude("mode", given[2])


def _mode_number(n: Any) -> int:
    return integer("N of the mode", n, 0, RANGES["modes"][1] - 1)


def _amplitude(name: str, eps: Any) -> complex:
    if isinstance(eps, np.ndarray) and not eps.ndim:
        eps = eps.item()
    numeric = isinstance(eps, Complex) and not isinstance(eps, bool)
    if numeric and abs(complex(eps)) <= STRONGEST_KICK:
        return complex(eps)
    raise InputError(
        f"EPS of the {name} must be a number up to {STRONGEST_KICK:g} in size, not {eps!r}"
    )


def _displacement(model: Model, given: Any) -> Axes:
    shift = bounded(model, "length", "displacement", given, -LARGEST_PARAMETER, LARGEST_PARAMETER)
    if not isinstance(shift, tuple | list | np.ndarray) or getattr(shift, "ndim", 1) != 1:
        shift = [shift]
    if len(shift) != (d := model.dimensions):
        what = ("one length", "two lengths (x, y)", "three lengths (x, y, z)")[d - 1]
        raise InputError(f"displacement must be {what}, not {given!r}")
    shift = [*shift, 0, 0][:3]
    x, y, z = (number("displacement", x, -LARGEST_PARAMETER, LARGEST_PARAMETER) for x in shift)
    warn_if_plain(model, "length", given, "displacement")
    return x, y, z
