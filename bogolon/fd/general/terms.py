"""The terms of the energy beyond the kinetic one and the trap, which are matrices of the axes.

There are three kinds. A built-in term is one line of BUILT_IN, times its coupling in the model.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from math import pi
from typing import Any, NamedTuple

import numpy as np

from bogolon.energy.constants import Constants
from bogolon.energy.potential import Potential
from bogolon.mixture import Mixture
from bogolon.model import Model, strengths

CONTACT = strengths({"a": 1.0})["contact"]  # the coupling for each unit of a


class External(NamedTuple):
    """E = ∫ U n, for an expression U as `--potential` takes it."""

    U: str


class Power(NamedTuple):
    """E = ∫ e(n), with e = factor n^power."""

    factor: float
    power: float

    def __call__(self, n: Any, k: int = 0) -> Any:
        """e, e' or n e'' for k = 0, 1 or 2, as an `EnergyDensity` gives them."""
        factor, p = self
        return (factor, factor * p, factor * p * (p - 1))[k] * n ** (p - (k > 0))


class Kernel(NamedTuple):
    """E = ½ ∫ n V * n, for V as a function of k² and of kz², where z is the dipoles' direction."""

    V: Callable[[Any, Any], Any]


BUILT_IN: dict[str, External | Power | Kernel] = {
    "contact": Power(1 / 2, 2),
    "lhy": Power(2 / 5, 5 / 2),
    "monopolar": Kernel(lambda k2, kz2: 4 * pi / k2),
    "dipolar": Kernel(lambda k2, kz2: 3 * kz2 / k2 - 1),
}
KERNELS = {name: term.V for name, term in BUILT_IN.items() if isinstance(term, Kernel)}
NAMES = ("kinetic", "trap", *BUILT_IN, "potential", "energy_density")


def potentials(model: Model, strengths: Mapping[str, float]) -> dict[str, tuple[float, Potential]]:
    """The external ones that are present, each with its coupling."""
    found = {
        name: (strengths[name], _potential(term.U, model.dimensions))
        for name, term in BUILT_IN.items()
        if isinstance(term, External) and strengths[name]
    }
    return found | ({"potential": (1.0, model.external)} if model.external else {})


class Local:
    """The sum of the local energy densities, for any a. Call it as a `Power` is called."""

    def __init__(self, model: Model, strengths: Mapping[str, float]) -> None:
        self.others: dict[str, tuple[float, Any]] = {
            name: (strengths[name], term)
            for name, term in BUILT_IN.items()
            if isinstance(term, Power) and strengths[name] and name != "contact"
        }
        if model.local:
            self.others["energy_density"] = 1.0, model.local

    def __call__(self, n: Any, contact: float, k: int = 0) -> Any:
        total = contact * n if k else contact * _CONTACT(n)  # e' = n e'' = n, on the hot path
        for strength, term in self.others.values():
            total = total + strength * term(n, k)
        return total

    def powers(self, contact: float) -> dict[float, float]:
        """e' as {exponent of n: factor}. It is empty if some term is no `Power`."""
        found: dict[float, float] = {}
        for strength, term in (contact, _CONTACT), *self.others.values():
            if not isinstance(term, Power):
                return {}
            found[term.power - 1] = found.get(term.power - 1, 0) + strength * term(1.0, 1)
        return found

    def each(self, n: Any, contact: float) -> dict[str, Any]:
        others = {name: strength * term(n, 0) for name, (strength, term) in self.others.items()}
        return {"contact": contact * _CONTACT(n)} | others


class Between:
    """The same for a mixture, where n leads with the field's index. k = 2 gives ∂²e/∂n_j∂n_k."""

    def __init__(self, model: Mixture) -> None:
        self.model, self.others = (
            model,
            {"energy_density": (1.0, model.local)} if model.local else {},
        )

    def __call__(self, n: Any, contact: float, k: int = 0) -> Any:
        g = self.model.couplings_at(contact / CONTACT)
        field = np.tensordot(g, n, 1)
        total = (np.sum(n * field, axis=0) / 2, field, np.multiply.outer(g, np.ones_like(n[0])))[k]
        return total + self.model.local(n, k) if self.model.local else total

    def powers(self, contact: float) -> dict[float, float]:
        return {}

    def each(self, n: Any, contact: float) -> dict[str, Any]:
        others = {name: term(n, 0) for name, (_, term) in self.others.items()}
        return {"contact": self(n, contact) - sum(others.values())} | others


def local_terms(model: Model) -> Local | Between:
    return Between(model) if isinstance(model, Mixture) else Local(model, model.strengths)


_CONTACT: Any = BUILT_IN["contact"]


@lru_cache(16)
def _potential(text: str, dimensions: int) -> Potential:
    return Potential(text, Constants(), dimensions)
