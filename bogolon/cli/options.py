"""The option groups that commands share, each with the function that reads it back."""

import logging
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

import numpy as np

from bogolon.cli import mixtures
from bogolon.cli.parsing import EXPRESSION, Assignments, Store, hyphenated, number_of, real, whole
from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS
from bogolon.mixture import LENGTHS
from bogolon.model import ADDITIONS, Model
from bogolon.problems.settings import CHOICES, Settings
from bogolon.units import arguments
from bogolon.units.fluctuations import Q5
from bogolon.units.scales import IN_UNITS, units_of

SETTINGS = {
    "branch": "the stable state, or the unstable one that exists for a < 0",
    "nodes": "radial nodes of the state, with --method fd",
    "l_max": "highest angular momentum, for a spherical model",
    "m_max": "highest angular momentum about z, for a cylindrical model",
    "modes": "modes for each l, or each m and parity; zero modes included",
    "method": "coupled Gaussians, a grid or basis, or the Thomas-Fermi limit; auto chooses",
    "gaussians": "exactly N Gaussians, as in the paper (default: converge to --tol)",
    "ansatz": "the form of each Gaussian, with --gaussians",
    "jacobian": "how the flow is linearised, with --gaussians",
    "precision": "arithmetic of the Gaussian integrals",
    "scheme": "the discretisation, with --method fd",
    "tol": "bound on |error| / max(1, |value|)",
}
PHYSICAL = {
    "mass": "mass of one particle: 87Rb, NaCs, '86.909 u', '1e-22 eV'",
    "atoms": "number of particles",
    "total_mass": "in place of --atoms: '1e9 Msun'",
    "core_radius": "in place of --atoms: where the density is half the central one, '0.2 kpc'",
    "central_density": "in place of --atoms: '7 Msun/pc^3', '1e14 cm^-3'",
    "scattering_length": "s-wave scattering length: '100 bohr', '-5 nm' (default: 0)",
    "trap_frequency": "one, two (ρ, z) or three (x, y, z): '100 Hz', '17.5 17.5 6.8 Hz'",
    "dipolar_length": "a_dd of dipoles along z: '130.8 bohr'",
    "dipole_moment": "in place of --dipolar-length: '9.93 muB', '0.57 debye'",
    "coupling": "u of the pair potential -u/r, with --monopolar (default: gravity)",
    "quantum_fluctuations": "the Lee-Huang-Yang term, with the exact Q₅ (default) or 1 + 3ε²/2",
}
STATED = {
    "--potential": "U in x, y, z, r, rho and t, such as '-5*exp(-r**2)'",
    "--energy-density": "a local energy density e in n, such as '400*n**3'",
}
METAVARS = {"nodes": "K", "l_max": "L", "m_max": "M", "modes": "K", "gaussians": "N", "tol": "T"}


class _Words(Store):
    def stored(self, value: list[str]) -> str:
        return " ".join(value)


class _Axes(Store):
    def stored(self, value: list[float]) -> float | tuple[float, ...]:
        return tuple(value) if len(value) > 1 else value[0]


def add_quantity(group: Any, flag: str, metavar: str = "X", **options: Any) -> None:
    """An option whose text may be numbers and a unit, with or without quotes."""
    group.add_argument(
        flag, type=hyphenated, nargs="+", action=_Words, metavar=(metavar, "UNIT"), **options
    )


def add_stated(group: Any) -> None:
    for flag, meaning in STATED.items():
        group.add_argument(flag, type=hyphenated, metavar=EXPRESSION, help=meaning)
    group.add_argument(
        "--set",
        action=Assignments,
        nargs="+",
        dest="constants",
        metavar="NAME=VALUE",
        help="a constant of those expressions; repeat it for several",
    )


def add_model(parser: ArgumentParser, a: bool = True) -> None:
    """An option for each parameter of the Hamiltonian; -a unless the command finds it."""
    group = parser.add_argument_group("model")
    group.add_argument(
        "--model",
        dest="model_file",
        metavar="FILE.toml",
        help="these options from a file, with Python's keywords as keys; options override it",
    )
    for name, (takes, meaning) in PARAMETERS.items():
        if takes == "switch":
            group.add_argument(flag_of(name), action="store_true", help=f"add the {meaning}")
        elif takes == "axes":
            meaning += ": one number, two (ρ, z) or three (x, y, z); V = G² r²"
            group.add_argument(
                flag_of(name), type=real, nargs="+", action=_Axes, metavar="G", help=meaning
            )
        elif a or name != "a":
            group.add_argument(flag_of(name), type=real, help=f"{meaning} (default: 0)")
    add_stated(group)
    add_quantity(group, "--dipole-angle", "ANGLE", help="lean from z towards x: 0.5, or 30 deg")
    group.add_argument("--charge", type=whole, metavar="S", help="a vortex along z, exp(iSφ)")
    group.add_argument(
        "--odd", nargs="+", action=_Words, metavar="AXIS", help="a state that is odd in x, y or z"
    )
    group.add_argument("--dimensions", type=whole, metavar="D", help="1 (x), 2 (x, y) or 3")
    group.add_argument(
        "--break",
        dest="broken",
        type=str.lower,
        nargs="+",
        metavar="AXIS",
        help="drop the reflection of x, y or z, or the rotation phi, and descend to a minimum",
    )
    group = parser.add_argument_group("mixture, whose --model file has two [[component]] tables")
    for name, whose in zip(LENGTHS, ("between them", "of the first", "of the second"), strict=True):
        add_quantity(group, f"--{name}", help=f"the scattering length {whose}")
    parser.set_defaults(components=None)
    group = parser.add_argument_group("model in physical units, in place of the numbers above")
    for name, meaning in PHYSICAL.items():
        if name == "atoms":
            group.add_argument("--atoms", type=real, metavar="N", help=meaning)
        elif name == "quantum_fluctuations":
            group.add_argument(
                flag_of(name), nargs="?", const="exact", type=str.lower, choices=Q5, help=meaning
            )
        else:
            add_quantity(group, flag_of(name), help=meaning)


def model_from(args: Namespace) -> Model:
    if args.components:
        return _mixture(args)
    require_mixture(args)
    if not (given := physical_from(args)):
        return Model(**_parameters(args), **additions(args, number_of))
    from bogolon.drivers.physical import physical_model

    if given.keys() & {"core_radius", "central_density"}:  # they are those of the state asked for
        if args.command in ("critical", "scan"):
            logging.getLogger("bogolon").warning(
                "the core radius or central density only sets the size, at a scattering length "
                "of %s; it changes with the model, while the size stays",
                given.get("scattering_length", 0),
            )
        settings = settings_from(args)
        given |= {name: settings[name] for name in settings.keys() & {"branch", "nodes", "tol"}}
    return physical_model(**given)


def require_mixture(args: Namespace) -> None:
    """For the options that only a mixture has."""
    for name in () if args.components else (*LENGTHS, "vary"):
        if getattr(args, name, None) is not None:
            raise InputError(
                f"--{name} belongs to a mixture: give a --model file with two [[component]] tables"
            )


def _mixture(args: Namespace) -> Model:
    given = {name: value for name in PHYSICAL if (value := getattr(args, name)) is not None}
    given |= _parameters(args) | additions(args, lambda _, text: text)
    for name in (name for name in given if name not in mixtures.SHARED):
        raise InputError(mixtures.misplaced(name, flag_of(name)))
    return mixtures.mixture_from(args, given)


def _parameters(args: Namespace) -> dict[str, Any]:
    given = {name: getattr(args, name, None) for name in PARAMETERS}
    return {
        name: value for name, value in given.items() if value is not None and value is not False
    }


def additions(args: Namespace, read: Callable[[str, str], Any]) -> dict[str, Any]:
    given = {name: getattr(args, name, None) for name in ADDITIONS}
    if args.constants:
        given["constants"] = {x: read(f"--set {x}", text) for x, text in args.constants.items()}
    if given["dipole_angle"]:
        given["dipole_angle"] = number_or_text(args.dipole_angle)
    if given["broken"]:
        given["broken"] = " ".join(args.broken).replace("φ", "phi")
    return {name: value for name, value in given.items() if value is not None}


def physical_from(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of `physical_model`; empty for a dimensionless model."""
    given = {name: value for name in PHYSICAL if (value := getattr(args, name)) is not None}
    if not given:
        return {}
    for name in _parameters(args):
        if name != "monopolar":
            twin = (IN_UNITS | {"lhy": "quantum_fluctuations"}).get(name)
            remedy = f"give {flag_of(twin)}" if twin else "use numbers alone"
            raise InputError(
                f"{flag_of(name)} is dimensionless, and such options do not mix with "
                f"{flag_of(next(iter(given)))}: {remedy}"
            )
    if "mass" not in given:
        raise InputError("physical units need the mass of one particle, such as --mass 87Rb")
    return given | additions(args, lambda _, text: text) | {"monopolar": args.monopolar}


def scaled(model: Model, kind: str, flag: str, text: str) -> Any:
    """An option's dimensionless value. It carries a unit exactly if the model does.

    That is a float; only a trap frequency may be a tuple, of two or three.
    """
    try:
        if units_of(model) is not None:
            value = arguments.scaled(model, kind, hyphenated(text))
            values = np.ravel(value).tolist()
        elif kind == "trap_frequency":
            values = [real(word) for word in text.split() or [text]]
        else:
            values = [real(text)]
        if len(values) > (most := 3 if kind == "trap_frequency" else 1):
            raise InputError(f"{text!r} has {len(values)} values, and the most is {most}")
        return tuple(values) if len(values) > 1 else values[0]
    except ArgumentTypeError as error:
        hint = "" if "," in text else " (units need a physical model: --mass …)"
        raise InputError(f"argument {flag}: {error}{hint}") from None
    except InputError as error:
        raise InputError(f"argument {flag}: {error}") from None


def number_or_text(text: str) -> Any:
    """The API reads or refuses what is no plain number."""
    try:
        return real(text)
    except ArgumentTypeError:
        return text


def flag_of(name: str) -> str:
    return ("--" if len(name) > 1 else "-") + name.replace("_", "-")


def add_settings(parser: ArgumentParser, *names: str) -> None:
    """A flag for each named field of `Settings`; for all of them if none is named."""
    group = parser.add_argument_group("calculation")
    for name in names or SETTINGS:
        default = getattr(Settings, name)
        group.add_argument(
            flag_of(name),
            type=str.lower if name in CHOICES else real if name == "tol" else whole,
            choices=CHOICES.get(name),
            metavar=METAVARS.get(name),
            help=SETTINGS[name] + ("" if default is None else f" (default: {default})"),
        )


def settings_from(args: Namespace) -> dict[str, Any]:
    """The settings that were given, as keyword arguments for the API."""
    return {name: value for name in SETTINGS if (value := getattr(args, name, None)) is not None}
