"""The results of spherical Gaussians, converged or not, with their functions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import NDArray

from bogolon.model import Model
from bogolon.problems.sectors import Sector
from bogolon.problems.settings import RANGES, Settings
from bogolon.results.functions import Profile
from bogolon.results.stationary import Critical, Spectrum, State
from bogolon.variational import profiles, report
from bogolon.variational.core.engine import Basis, Block, Point
from bogolon.variational.orbitals import Orbitals
from bogolon.variational.records import FIELDS, Floats, Spectra, States
from bogolon.variational.terms import Terms, couplings, terms_of

KEPT = 32  # orbitals; a larger basis takes too much memory to wait until its functions are read
LABELS = [Sector(l=l) for l in range(RANGES["l_max"][1] + 1)]


class Radial(Spectra):
    """With these couplings, and `count` modes for each of l = 0, 1, 2, …"""

    def __init__(
        self, records: Floats, terms: Terms, g: Floats, count: int, settings: Settings
    ) -> None:
        every = range((records.shape[1] - len(FIELDS) - terms.count) // (2 * count))
        kohn = {1: terms.kohn_squares(g)} if 1 in every else {}
        sectors = LABELS, every, settings.l_max + 1
        super().__init__(records, terms.count, count, settings, *sectors, kohn, terms.edges(g))
        self.terms, self.g = terms, g

    def parts(self, names: Sequence[str]) -> Floats:
        return self.terms.parts(names, self.g, self.means(self.terms.count))

    def stated_virial(self) -> Floats:
        return self.terms.stated_virial(self.g, self.means(self.terms.count))


class Solution(NamedTuple):
    """A state, and for each l a basis and the block in it."""

    point: Point
    bases: Sequence[Basis]
    blocks: Sequence[Block]

    @classmethod
    def of(cls, point: Point, bases: Sequence[Basis]) -> "Solution":
        return cls(point, bases, [point.block(basis) for basis in bases])

    def record(self, count: int) -> Floats:
        return self.point.record(self.blocks, count)

    def spectrum(self, model: Model, settings: Settings, found: Spectra, info: dict) -> Spectrum:
        def functions(l: int, omega: NDArray, order: list[int]) -> list:
            block, basis = self.blocks[l], self.bases[l]

            def sampled() -> list[Profile]:
                u, v = profiles.amplitudes(l, block, omega, order)
                confined = model.trapped or not model.harmonic
                return profiles.modes(Orbitals(basis), u, v, confined)

            each = _on_demand(sampled, [False] * 2 * len(order), len(block.arrays()[0]))
            return [*zip(each[::2], each[1::2], strict=True)]

        state = _state(model, self.point, found)
        return report.spectrum(model, settings, found, state, functions, info)


def critical(
    model: Model, settings: Settings, point: Point, found: States, error: float, info: dict
) -> Critical:
    state = _state(model, point, found)
    return Critical(replace(model, a=found["a"].item()), settings, error, state, info)


def _state(model: Model, point: Point, found: States) -> State:
    size = 2 * len(point.x)  # this basis keeps its tables of integrals too
    psi, phi = _on_demand(lambda: profiles.state(point, model.monopolar), [False, True], size)
    terms, phi = terms_of(model), phi if model.monopolar else None
    row = point.g[None], found.means(terms.count)[:1]
    virial = terms.stated_virial(*row).item() if model.additions else 0.0
    return report.state(
        model, found, terms.parts(model.parts, *row), psi=psi, phi=phi, stated_virial=virial
    )


def _on_demand(
    sampled: Callable[[], Sequence[Any]], coulomb_tails: list[bool], size: int
) -> list[Any]:
    """Profiles, of a basis of this size. They are all sampled once one of them is read."""
    if size > KEPT:
        return [*sampled()]
    kept: list[Profile] = []

    def one(place: int) -> Profile:
        kept[:] = kept or sampled()
        return kept[place]

    return [Profile.on_demand(partial(one, i), tail) for i, tail in enumerate(coulomb_tails)]


def single(model: Model, width: float, precision: str) -> Point:
    return Point(couplings(model), width, precision, model.expansion.form)


def described(descriptions: Floats, common: dict[str, Any]) -> list[dict[str, Any]]:
    """K is the block of γ, and of A where the widths are free; scaled, it has unit diagonal."""
    numbers, N = descriptions[:, 2:].copy().view(complex), descriptions.shape[1] // 4
    conditions = {"cond_K": descriptions[:, 0], "cond_K_scaled": descriptions[:, 1]}
    return report.notes(common, numbers[:, :N], numbers[:, N:], **conditions)
