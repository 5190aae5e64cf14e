"""A mixture from the [[component]] tables of a model file, and the options that override them."""

from argparse import Namespace
from typing import Any

from bogolon.cli.parsing import number_of
from bogolon.errors import InputError
from bogolon.mixture import LENGTHS, Mixture

SHARED = (*LENGTHS, "energy_density", "constants", "dimensions", "broken", "quantum_fluctuations")
DIMENSIONLESS = ("a", "fraction", "trap", "mass_ratio")
PHYSICAL = ("mass", "atoms", "scattering_length", "trap_frequency")
OWN = (*DIMENSIONLESS, *PHYSICAL, "potential", "charge", "odd")
LACKING = dict.fromkeys(("a_dd", "dipolar_length", "dipole_moment", "dipole_angle"), "dipoles")
LACKING |= dict.fromkeys(("monopolar", "coupling"), "1/r attraction")


def misplaced(key: str, name: str) -> str:
    """Why the whole mixture does not take this key, which the user wrote as `name`."""
    if key in LACKING:
        return f"a mixture has no {LACKING[key]}: leave {name} out"
    if key == "lhy":
        return (
            f"a mixture has no {name}: state an energy_density in n1 and n2 or, in physical "
            "units, ask for quantum_fluctuations"
        )
    own = key if key in OWN else "atoms"
    other = ", or give --a1, --a2 or --a12" * (key in ("a", "scattering_length"))
    return f"{name} describes one component: write {own} in each [[component]] of the file{other}"


def mixture_from(args: Namespace, shared: dict[str, Any]) -> Mixture:
    """`shared` are the keywords beside the scattering lengths, with the constants as text."""
    components = [dict(each) for each in args.components]
    physical = any(key in each for each in components for key in PHYSICAL)
    lengths = {name: text for name in LENGTHS if (text := getattr(args, name)) is not None}
    if not physical:
        lengths = {name: number_of(f"--{name}", text) for name, text in lengths.items()}
    own = "scattering_length" if physical else "a"
    for each, name in zip(components, LENGTHS[1:], strict=True):
        if name in lengths:
            args.model_file.overridden += [name] * (own in each)
            each[own] = lengths[name]
    if physical:
        from bogolon.units.mixtures import read_mixture

        model: Mixture = read_mixture(components, lengths.get("a12", 0), **shared)
    elif "quantum_fluctuations" in shared:
        raise InputError(
            "quantum fluctuations need physical units: give each component its mass and atoms, "
            "or state an energy_density such as '2e4*(n1 + n2)**(5/2)'"
        )
    else:
        constants = shared.get("constants", {})
        shared["constants"] = {x: number_of(f"--set {x}", text) for x, text in constants.items()}
        given: Any = components
        model = Mixture(components=given, a12=lengths.get("a12", 0), **shared)
    return model.changed(vary=args.vary) if getattr(args, "vary", None) else model
