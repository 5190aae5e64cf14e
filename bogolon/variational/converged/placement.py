"""Where to put frozen widths so that the error falls about as exp(-depth).

These rules only decide how soon a basis converges. Whether it has is measured, by refining it.
"""

from dataclasses import dataclass, replace
from math import ceil, comb, exp, inf, log, pi, sqrt

import numpy as np
from numpy.typing import NDArray

from bogolon.energy.pieces import BUILT_IN, Form
from bogolon.model import Model
from bogolon.variational import single_gaussian as gaussian
from bogolon.variational.gaussians.search import best_guess
from bogolon.variational.single_gaussian import Guess
from bogolon.variational.terms import couplings, terms_of

FEW_MODES = 4  # of an oscillator, that real widths hold without ruinous cancellation
BEYOND_USE = 1000  # more widths than any level takes
DENSEST = 70  # the depth of the densest real ladder that double-double can carry at l = 0
OUTER_LEAD = 2.0  # in depth: by so much the l > 0 of a self-bound state converge before l = 0
WEAKEST = 0.05  # binding, over the width, that is assumed where one Gaussian has none


@dataclass(frozen=True)
class Extent:
    """The range of sizes in one or more states, from their single Gaussians."""

    trap: float  # the weakest; if it is not harmonic, the harmonic one that squeezes as much
    strongest_trap: float
    monopolar: bool
    widest: float
    narrowest: float
    binding: float  # the least -μ, which sets the exponential tail
    excited: bool
    form: Form = BUILT_IN
    damping: float = 0.0  # the largest b of a stated r^k exp(-b r²)
    escapes: bool = False  # whether there is a continuum
    cusp: float = inf  # the least of its k that are not even

    @classmethod
    def of(cls, models: list[Model], branch: str) -> "Extent":
        return cls.around([best_guess(model, branch) for model in models], branch == "excited")

    @classmethod
    def around(cls, guesses: list[Guess], excited: bool) -> "Extent":
        models, widths, _ = zip(*guesses, strict=True)
        bindings = -np.array(list(map(gaussian.chemical_potential, models, widths)))
        traps = list(map(gaussian.confinement, models, widths))
        monopolar, sizes = any(model.monopolar for model in models), (min(widths), max(widths))
        found = cls(min(traps), max(traps), monopolar, *sizes, bindings.min().item(), excited)
        if (terms := terms_of(models[0])).form == BUILT_IN:
            return found
        g = np.array(list(map(couplings, models)))
        k, b = np.stack([terms.shapes(row) for row in g], 1)[..., terms.pieces][
            :, g[:, terms.pieces] != 0
        ]
        if not found.trap:  # a potential that rises slowly leaves a tail on the state's own scale
            bindings = np.clip(bindings + terms.edges(g), WEAKEST * found.widest, 4 * found.widest)
        cusp, damping = k[k % 2 != 0].min(initial=inf), b.max(initial=0)
        return replace(
            found,
            binding=bindings.min(),
            form=terms.form,
            escapes=bool(terms.edges(g).min() < inf),
            damping=damping,
            cusp=cusp,
        )

    @property
    def stated(self) -> bool:
        return self.form != BUILT_IN

    @property
    def safety(self) -> tuple[float, float]:
        """Times a change between two levels: for what the tolerance binds, and for the shape.

        Widths that crowd towards a trap's converge less evenly than a plain ladder.
        """
        return (2.5, 5.0) if self.trap or self.stated else (2.0, 2.0)

    @property
    def flat(self) -> bool:
        """Whether repulsion has given the state a Thomas-Fermi edge in its trap."""
        return self.widest < 0.34 * self.trap

    @property
    def thomas_fermi(self) -> bool:
        """Whether repulsion has made the cloud more than three times its free size."""
        return self.widest < 0.1 * self._free_width

    @property
    def _free_width(self) -> float:
        """About that of the state at a = 0."""
        return max(0.035 * self.monopolar, self.trap / 2)

    @property
    def stiffness(self) -> float:
        """Repulsion sharpens the state's edge, which takes denser widths."""
        return 1 + 0.15 * log(max(0.035 * self.monopolar, self.trap, self.widest) / self.widest)

    def finest(self, depth: float) -> float:
        return self.narrowest * depth * (0.9 if self.excited else 0.5)

    def sharpest(self, depth: float, l: int) -> float:
        """The width that a stated potential needs, or 0.

        r^k puts r^(l+k+2) into ψ. Widths up to A then miss an energy of A^-(l+k+5/2), so the
        ladder must grow geometrically, or its levels would agree long before they are right.
        """
        reach = exp(depth / (l + self.cusp + 2.5)) * (self.cusp < inf)
        return max(self.damping * depth / 2, max(self.narrowest, self.damping) * reach)


def state_widths(extent: Extent, depth: float) -> NDArray:
    if extent.flat:
        return _continued(_ring(extent, depth, l=0, modes=1), extent.sharpest(depth, 0), depth)
    lowest = min(extent.binding / (2.5 * depth), extent.widest)
    highest = max(extent.finest(depth), extent.sharpest(depth, 0))
    return _ladder(0.48 * extent.trap, lowest, highest, depth * extent.stiffness)


def response_widths(extent: Extent, depth: float, l: int, modes: int) -> NDArray:
    """Wide enough for the outermost Rydberg orbit asked for, and dense enough for its nodes."""
    if l and not (extent.trap or extent.stated):  # these orbits lie outside the state's core
        depth -= OUTER_LEAD
    trap, highest = extent.trap, extent.finest(depth) + 0.12 * extent.trap * modes * depth
    rydberg = 0.0
    if extent.monopolar and extent.binding > 0:
        n = modes + l + 1 / sqrt(extent.binding)
        orbit = 2 * n * n  # its outer turning point; the tail beyond decays as exp(-r/n)
        tail = 2 * n * (sqrt(n) + sqrt(depth / 3))
        rydberg = min(1 / tail**2, (4 + l / 4) * 20 / depth / orbit**2)
    if extent.escapes:  # a mode may be bound ever so weakly
        rydberg = min(rydberg or inf, extent.binding * exp(-0.7 * depth))
    elif extent.stated and not trap:  # in a potential that rises more slowly than r²
        rydberg = extent.widest / (depth * (modes + l))
    if l > 1 and not extent.stated:  # the centrifugal barrier keeps these out of the core
        innermost = max(extent.monopolar / (l + 1) ** 3, trap * (0.5 + modes / l))
        reach = depth / (l + 0.5)
        highest = min(highest, innermost * exp(reach + sqrt(reach)))
    confined, highest = 0.25 * trap > rydberg, max(highest, extent.sharpest(depth, l))
    if extent.flat:
        return _continued(_ring(extent, depth, l, modes), extent.sharpest(depth, l), depth)
    if confined and (modes > FEW_MODES or l > FEW_MODES + 2):
        nodes = sqrt(extent.monopolar / sqrt(trap)) * 2
        return _continued(_ring(extent, depth, l, modes), highest, depth + nodes)
    nodes = (3 * modes if confined else 1.7 * modes - 4 * (l > 0)) + sqrt(l * modes * depth) / 3
    density = depth * extent.stiffness + nodes
    if density < DENSEST + 1.5 * l:
        return _ladder(0.42 * trap, rydberg, highest, density)
    upper = _ladder(0.42 * trap, rydberg, highest, density / 2) * np.exp(0.6j)
    return _with_conjugates(upper)  # these oscillate by themselves, so they cancel less


def _continued(ring: NDArray, highest: float, depth: float) -> NDArray:
    edge = 1.3 * np.abs(ring).max()
    return np.append(ring, _ladder(0, edge, highest, depth)) if edge < highest else ring


def _ladder(edge: float, lowest: float, highest: float, depth: float) -> NDArray:
    """Widths of ratio exp(h), where both the error and 1/cond are about exp(-π²/h).

    A trap admits no width below an edge, and there they crowd as cosh does.
    """
    h = pi**2 / depth
    if lowest > 3 * edge:
        steps = max(1, ceil(log(highest / lowest) / h))
        return lowest * (highest / lowest) ** (np.arange(steps + 1) / steps)
    span = np.arccosh(max(highest / edge, 2))
    count = 1 + ceil(span / h)
    return edge * np.cosh(span * (np.arange(count) + 0.3) / (count - 0.7))


def _ring(extent: Extent, depth: float, l: int, modes: int) -> NDArray:
    """Conjugate pairs round one width, which span its first oscillator states.

    The Gaussians' generating variable t = (A - centre)/(A + centre) runs over a circle, so the
    oscillator states are their Fourier components, and need little cancellation.
    """
    cloud = 1.6 * extent.trap / extent.widest  # trap × the Thomas-Fermi radius²
    n = 2 * ceil(min(1.2 * modes + depth * (0.45 + 0.04 * cloud), BEYOND_USE) / 2)
    reach = cloud + 4 * modes + 2 * l + depth  # trap × the largest r²
    centre = extent.trap * max(0.5, (4 * n + 2 * l + 3) / (2.4 * reach))
    # State n mixes into the lowest with the weight radius^2n × binomial(n + l, l).
    radius = exp(-(depth + 6 + log(comb(n + l, l))) / (2 * n))
    t = radius * np.exp(2j * pi * (np.arange(n // 2) + 0.5) / n)
    return _with_conjugates(centre * (1 + t) / (1 - t))


def _with_conjugates(upper: NDArray) -> NDArray:
    return np.array([upper, upper.conj()]).T.ravel()
