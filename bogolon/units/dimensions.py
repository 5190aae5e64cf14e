"""Dimensional analysis of a user's expression."""

from collections.abc import Mapping
from fractions import Fraction
from math import pi

from bogolon.energy.expressions import Tree, names, parse, written
from bogolon.errors import InputError

# The powers of these units. None is that of a bare 0, which fits any.
Dimension = tuple[float, ...] | None
BASE = ("kg", "m", "s", "K", "A")


def power_of(**powers: float) -> tuple[float, ...]:
    return tuple(float(powers.get(unit, 0)) for unit in BASE)


PURE, LENGTH, TIME = power_of(), power_of(m=1), power_of(s=1)
ENERGY, TEMPERATURE, FREQUENCY = power_of(kg=1, m=2, s=-2), power_of(K=1), power_of(s=-1)
WORDS = {PURE: "a pure number", LENGTH: "a length", TIME: "a time", ENERGY: "an energy"}
WORDS |= {TEMPERATURE: "a temperature", FREQUENCY: "a frequency"}
HIGHEST_POWER = 100  # of a unit; beyond it the numbers would overflow
ANY_ARGUMENT = ("sign", "heaviside", "atan2")  # these do not change with their arguments' unit


def product(first: Dimension, second: Dimension, power: float = 1) -> Dimension:
    """Of the first and a power of the second."""
    if first is None or second is None:
        return None
    found = [a + power * b for a, b in zip(first, second, strict=True)]
    if max(map(abs, found)) > HIGHEST_POWER:
        raise InputError(
            f"an expression takes a unit to a power above {HIGHEST_POWER}: raise a ratio to it, "
            "as in (r/R)**50"
        )
    return tuple(float(Fraction(x).limit_denominator(10**6)) for x in found)


def si_name(dimension: Dimension) -> str:
    """As Pint and files take it."""
    powers = zip(BASE, dimension or PURE, strict=True)
    return "*".join(f"{unit}**{p:g}" for unit, p in powers if p) or "1"


def in_words(dimension: Dimension) -> str:
    powers = zip(BASE, dimension or PURE, strict=True)
    units = " ".join(unit + f"^{p:.4g}" * (p != 1) for unit, p in powers if p)
    return WORDS.get(dimension or PURE, f"in {units}")


class Analysis:
    """Of an energy per length to the power `per`, in units in which ħ = k_B = 1.

    There a temperature is an energy as it stands, and a frequency f is the energy 2πf.
    """

    def __init__(
        self, what: str, known: Mapping[str, Dimension], angular: set[str], per: int = 0
    ) -> None:
        self.what, self.known, self.angular, self.per = what, known, angular, per

    def of(self, text: str) -> tuple[Tree, Dimension]:
        """The tree of the text, with that 2π in each sum where it is due, and its dimension."""
        if unknown := sorted(names(tree := parse(text, self.what)) - {*self.known}):
            raise InputError(
                f"{self.what} holds the unknown name {unknown[0]!r:.40}: give a constant with its "
                f"unit, as --set {unknown[0]:.40}=5um"
            )
        return self._of(tree)

    def energy(self, text: str) -> Tree:
        """That tree, as an energy."""
        tree, (found, dimension) = parse(text, self.what), self.of(text)
        if dimension is not None and dimension not in self._energies(self.per):
            per = f", per {('length', 'area', 'volume')[self.per - 1]}" if self.per else ""
            raise self._refusal(
                f"it must be an energy, a temperature or a frequency{per}, but", (tree, dimension)
            )
        return self._as_energy(found, dimension, self.per)

    def _of(self, tree: Tree) -> tuple[Tree, Dimension]:
        if not isinstance(tree, tuple):
            return tree, self.known[tree] if isinstance(tree, str) else PURE if tree else None
        name, (operands, found) = tree[0], zip(*map(self._of, tree[1:]), strict=True)
        pieces, dimension = list(zip(tree[1:], found, strict=True)), found[0]
        if name in ("*", "/"):
            dimension = product(found[0], found[1], 1 if name == "*" else -1)
        elif name in ("+", "-", "min", "max", "atan2"):
            dimension = found[0] or found[1]
            if len({*found} - {None}) > 1:
                per = next((d for d in (0, self.per) if {*found} <= {*self._energies(d)}), None)
                if per is None:
                    raise self._refusal(f"both sides of {name} need one dimension, but", *pieces)
                operands = tuple(map(self._as_energy, operands, found, (per, per)))
                dimension = self._energies(per)[0]
        elif name == "sqrt":
            dimension = product(PURE, dimension, 0.5)
        elif name == "**" and isinstance(tree[2], float):
            dimension = product(PURE, dimension, tree[2])
        elif name not in ("abs", *ANY_ARGUMENT):
            for piece in pieces:
                if piece[1] not in (PURE, None):
                    whose = "a power whose exponent has a name" if name == "**" else name
                    raise self._refusal(f"{whose} takes pure numbers, but", piece)
            dimension = PURE
        return (name, *operands), PURE if name in ANY_ARGUMENT else dimension

    @staticmethod
    def _energies(per: int) -> list[Dimension]:
        return [product(x, LENGTH, -per) for x in (ENERGY, TEMPERATURE, FREQUENCY)]

    def _as_energy(self, tree: Tree, dimension: Dimension, per: int) -> Tree:
        if dimension != self._energies(per)[2]:
            return tree
        for name in sorted(self._factors(tree) & self.angular):
            raise InputError(
                f"in {self.what}, {written(tree):.80} is a frequency and would be multiplied by "
                f"h, but {name} does not count cycles: write hbar*{name}, or give it in Hz"
            )
        return ("*", 2 * pi, tree)

    def _factors(self, tree: Tree) -> set[str]:
        """The names that give a tree its dimension."""
        if not isinstance(tree, tuple):
            return names(tree)
        if self._of(tree)[1] == PURE:
            return set()
        return set().union(*map(self._factors, tree[1:]))

    def _refusal(self, rule: str, *pieces: tuple[Tree, Dimension]) -> InputError:
        facts = " and ".join(f"{written(tree):.80} is {in_words(x)}" for tree, x in pieces)
        return InputError(
            f"{self.what} has wrong dimensions: {rule} {facts}. In physical units the constants "
            "carry the units, as in --set V0=50nK --set w=5um"
        )
