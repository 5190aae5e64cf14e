"""A user's terms: their derived integrals, and those against quadrature."""

from collections.abc import Iterator
from itertools import product
from random import Random

import numpy as np
import sympy as sp
from mpmath import mp
from sympy.core.function import AppliedUndef

from bogolon.codegen import hamiltonian
from bogolon.codegen.spherical import elements
from bogolon.energy.density import symbolic
from bogolon.energy.expressions import Tree, walk
from bogolon.energy.pieces import BUILT_IN, THREE_BODY, Expansion, Piece, Shape
from bogolon.errors import InputError
from bogolon.model import Model, require_model
from bogolon.multiprecision import functions
from bogolon.multiprecision.gaussians import Spheres
from bogolon.results.verification import CrossCheck
from bogolon.runtime.spec import PRECISIONS, KernelSpec
from bogolon.verification import notation
from bogolon.verification.crosschecks import SEED, by_quadrature
from bogolon.verification.quadrature import Number, near

NAMES = ("potential", "energy_density")
ANY = ((-1.5, 0.0), (0.7, 1.3))  # k and b, where no model gives them
SPLIT_DIGITS = 12  # the coefficients of the pieces are doubles
FEW_POWERS = 4  # SymPy could take for ever over exact numbers in more nested powers


def require_stated(model: Model) -> None:
    require_model(model)
    if model.mixed:
        raise InputError("Gaussians lack mixtures, so there are no integrals of one to derive")
    if model.symmetry != "spherical" or (model.potential is None and not model.energy_density):
        raise InputError("the model must be spherical, and have a potential or an energy density")


def integral(name: str, model: Model | None, l: sp.Expr) -> sp.Expr:
    """See `bogolon.integral`. The constants stay symbols."""
    found = Expansion((Piece("c", "k", "b"),), 1, (0.0, "c"))
    if model is not None:
        require_stated(model)
        found = model.expansion
    total = sp.S.Zero
    if name == "potential":
        for piece in found.pieces[: found.stated]:
            term, (c, *values) = hamiltonian.piece(0, piece.shape), map(_symbolic, piece)
            element = elements.between_orbitals(term, l, 0, 0)
            total += c * element.xreplace(dict(zip(term.arguments, values, strict=True)))
        return total
    radial = elements.between_densities(hamiltonian.CUBE, 0, 0, 0)
    radial = 4 * sp.pi * radial.subs(elements.A_kl + elements.A_ij, notation.A)
    for bodies, c in enumerate(found.densities, 2):
        total += _symbolic(c) * radial.subs(notation.A, sp.Symbol(f"A_{2 * bodies}", positive=True))
    return total


def _symbolic(tree: Tree) -> sp.Expr:
    found = symbolic(tree)
    if sum(x[0] == "**" for x in walk(tree) if isinstance(x, tuple)) <= FEW_POWERS:
        short = (x for x in found.atoms(sp.Float) if abs(x) < 100 and len(repr(float(x))) < 8)
        found = found.xreplace({x: sp.Rational(repr(float(x))) for x in short})
    known = {x.func: getattr(sp, x.name, x.func) for x in found.atoms(AppliedUndef)}
    found = found.subs(known)
    return found.xreplace({x: sp.Symbol(x.name) for x in found.free_symbols})


def kernels(model: Model | None) -> list[KernelSpec]:
    """Those that are compiled for this model's terms."""
    if model is None or (form := model.expansion.form) == BUILT_IN:
        return []
    kinds = ["radial", "radial_complex"] + ["flow"] * (not form.three_body)
    return [KernelSpec(kind, precision, (), form) for kind, precision in product(kinds, PRECISIONS)]


def check(model: Model | None, l_max: int) -> Iterator[CrossCheck]:
    shapes = [(Shape(None, True), k, b) for k, b in ANY]
    if model is not None:
        found, given = model.expansion, model.expansion.strengths(model.constants)
        own = enumerate(found.form.shapes[: found.stated])
        shapes += [(shape, float(given[f"k_{i}"]), float(given[f"b_{i}"])) for i, shape in own]
        yield _split(model)
    for shape, k, b in shapes:
        yield by_quadrature(f"r^{k:g} exp(-{b:g} r²) elements", _piece(shape, k, b, l_max))
    yield by_quadrature("n³ elements", _cube(l_max))


def _piece(shape: Shape, k: float, b: float, l_max: int) -> Iterator[tuple[Number, Number]]:
    term, random = hamiltonian.piece(0, shape), Random(SEED)
    values = dict(zip(term.arguments, map(sp.Rational, (k, b)), strict=True))
    for l, q in (0, 0), (1, 1), (l_max, 2):
        element, s = elements.between_orbitals(term, l, q, 0).subs(values), near(2, random)
        power, size = mp.mpf(k) + 2 * (1 + l + q), 1 / mp.sqrt(s.real + b)
        # In the Gaussian's own unit of length, or mpmath would take a small integral for noise.
        scaled = mp.quad(lambda x: x**power * mp.exp(-(s + b) * (size * x) ** 2), [0, 3, 7, 16])  # noqa: B023
        yield functions.function((elements.A_kl,), element)(s), scaled * size ** (power + 1)


def _cube(l_max: int) -> Iterator[tuple[Number, Number]]:
    random = Random(SEED)
    A, c = (np.array([near(1, random) for _ in range(4)]) for _ in range(2))
    for q in 0, l_max:

        def integrand(r: Number, q: int = q) -> Number:
            psi = mp.fdot(c, [mp.exp(-x * r**2) for x in A]) / mp.sqrt(4 * mp.pi)
            return r ** (2 + 2 * q) * mp.exp(-(A[0] + A[1]) * r**2) * psi**4

        derived = Spheres(functions.alone(THREE_BODY), A).three_body(c, q)[0, 1]
        yield derived, mp.quad(integrand, [0, 2, 7])


def _split(model: Model) -> CrossCheck:
    """The sum of the pieces, against the expressions as the grid evaluates them."""
    x, given = np.geomspace(0.01, 10, 50), model.expansion.strengths(model.constants)
    pieces = [
        given[f"potential_{i}"] * x ** given[f"k_{i}"] * np.exp(-given[f"b_{i}"] * x**2)
        for i in range(model.expansion.stated)
    ]
    sums = [[*pieces, -model.external([x, 0, 0])]] if model.external else []
    if model.local:
        sums.append([given["contact"] * x, given[THREE_BODY] * x**2, -model.local(x, 1)])
    errors = np.array([abs(sum(each)) / (sum(map(abs, each)) + 1e-200) for each in sums])
    digits = -float(np.log10(max(errors.max(), 1e-16)))
    verdict = "holds" if digits >= SPLIT_DIGITS else "fails"
    return CrossCheck(
        "the stated terms as pieces", "their expressions", verdict, errors.size, digits
    )
