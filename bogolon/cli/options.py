"""The option groups that commands share, each with the function that reads it back."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from bogolon.cli.parsing import plain, real, whole
from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.problems.settings import CHOICES, Settings
from bogolon.units.scales import units_of

SETTINGS = {
    "branch": "the stable state, or the unstable one that exists for a < 0",
    "nodes": "radial nodes of the state, with --method fd",
    "l_max": "highest angular momentum",
    "modes": "modes for each l, zero modes included",
    "method": "coupled Gaussians, or finite differences",
    "gaussians": "exactly N Gaussians, as in the paper (default: converge to --tol)",
    "jacobian": "how the flow is linearised, with --gaussians",
    "precision": "arithmetic of the Gaussian integrals",
    "scheme": "the discretisation, with --method fd",
    "tol": "bound on |error| / max(1, |value|)",
}
PHYSICAL = {
    "mass": "mass of one particle: '86.909 u', '1e-22 eV'",
    "atoms": "number of particles",
    "total_mass": "in place of --atoms: '1e9 Msun'",
    "scattering_length": "s-wave scattering length: '100 bohr', '-5 nm' (default: 0)",
    "trap_frequency": "'100 Hz', or the same as '628.3 rad/s'",
    "coupling": "u of the pair potential -u/r, with --monopolar (default: gravity)",
}
METAVARS = {"nodes": "K", "l_max": "L", "modes": "M", "gaussians": "N", "tol": "T"}


class _Words(Action):
    def __call__(self, parser: Any, args: Namespace, words: Any, flag: str | None = None) -> None:
        setattr(args, self.dest, " ".join(words))


def add_quantity(group: Any, flag: str, metavar: str = "X", **options: Any) -> None:
    """An option whose text may be a number and a unit, with or without quotes."""
    group.add_argument(
        flag, type=plain, nargs="+", action=_Words, metavar=(metavar, "UNIT"), **options
    )


def add_model(parser: ArgumentParser, a: bool = True) -> None:
    """--trap, --monopolar and, unless the command finds or varies it, -a."""
    group = parser.add_argument_group("model")
    if a:
        group.add_argument("-a", type=real, metavar="A", help="scattering length (default: 0)")
    group.add_argument("--trap", type=real, metavar="G", help="trap strength: V = G² r²")
    group.add_argument("--monopolar", action="store_true", help="add the 1/r attraction")
    group = parser.add_argument_group("model in physical units, in place of -a and --trap")
    for name, meaning in PHYSICAL.items():
        if name == "atoms":
            group.add_argument("--atoms", type=real, metavar="N", help=meaning)
        else:
            add_quantity(group, _flag(name), help=meaning)


def model_from(args: Namespace) -> Model:
    if not (given := physical_from(args)):
        a = getattr(args, "a", None)
        return Model(a=a or 0.0, trap=args.trap or 0.0, monopolar=args.monopolar)
    from bogolon.units.models import physical_model

    return physical_model(**given)


def physical_from(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of `physical_model`; empty for a dimensionless model."""
    given = {name: value for name in PHYSICAL if (value := getattr(args, name)) is not None}
    if not given:
        return {}
    if getattr(args, "a", None) is not None or args.trap is not None:
        raise InputError(
            f"-a and --trap are dimensionless and do not mix with {_flag(next(iter(given)))}: "
            "give --scattering-length and --trap-frequency"
        )
    if "mass" not in given:
        raise InputError("physical units need the mass of one particle, such as --mass '86.909 u'")
    return given | {"monopolar": args.monopolar}


def scaled(model: Model, quantity: str, flag: str, text: str) -> float:
    """An option's dimensionless value. It carries a unit exactly if the model does."""
    try:
        if units_of(model) is None:
            return real(text)
        from bogolon.units.models import dimensionless

        return dimensionless(model, quantity, plain(text))
    except ArgumentTypeError as error:
        hint = "" if units_of(model) or "," in text else " (units need a physical model: --mass …)"
        raise InputError(f"argument {flag}: {error}{hint}") from None
    except InputError as error:
        raise InputError(f"argument {flag}: {error}") from None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_settings(parser: ArgumentParser, *names: str) -> None:
    """A flag for each named field of `Settings`; for all of them if none is named."""
    group = parser.add_argument_group("calculation")
    for name in names or SETTINGS:
        default = getattr(Settings, name)
        group.add_argument(
            _flag(name),
            type=str.lower if name in CHOICES else real if name == "tol" else whole,
            choices=CHOICES.get(name),
            metavar=METAVARS.get(name),
            help=SETTINGS[name] + ("" if default is None else f" (default: {default})"),
        )


def settings_from(args: Namespace) -> dict[str, Any]:
    """The settings that were given, as keyword arguments for the API."""
    return {name: value for name in SETTINGS if (value := getattr(args, name, None)) is not None}
