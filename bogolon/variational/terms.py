"""The terms of a model's radial kernels, in their order, and its row `g` of numbers for them.

A row holds the couplings, then the kernel's arguments, and last the share of a stated n² in a.
"""

from collections.abc import Sequence
from functools import cache
from math import isclose
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bogolon.energy.pieces import BUILT_IN, REMEDY, THREE_BODY, Form
from bogolon.errors import InputError
from bogolon.generated import terms as generated
from bogolon.model import STATED, Model, kept
from bogolon.problems.line import Line, Values
from bogolon.runtime import radial

Floats = NDArray[np.float64]

_ONE_BODY, _TWO_BODY = radial.kernel().ONE_BODY, radial.kernel().TWO_BODY
_BUILT_IN = {term.name: term for term in generated.TERMS if term.name in _ONE_BODY + _TWO_BODY}
TERMS = [*_BUILT_IN, *(term.name for term in STATED)]
SQUARE_RADIUS = _ONE_BODY.index("trap")  # that term, without its coupling, is ⟨r²⟩
_IN_A = [term for term in _BUILT_IN.values() if term.parameter == "a"]
_NOT_LINEAR = [t.name for t in _IN_A if not isclose(t.coupling(-2), -2 * t.coupling(1))]


class Terms:
    """Those of one form."""

    def __init__(self, form: Form) -> None:
        self.form, pairs = form, _TWO_BODY + [THREE_BODY] * form.three_body
        self.names = [*_ONE_BODY, *form.one_body, *pairs]
        self.columns = [*self.names, *form.arguments, "shift"]
        self.count, self.contact = len(self.names), self.names.index("contact")
        self.pieces = slice(len(_ONE_BODY), self.count - len(pairs))
        self.bodies = np.array([1 + (x in pairs) + (x == THREE_BODY) for x in self.names])
        in_a = {term.name: term.coupling(1.0) for term in _IN_A}
        self.per_a = np.array([in_a.get(name, 0.0) for name in self.names])
        # Each body beyond the first of a local term brings a density, which goes as size⁻³.
        own = zip(self.names, 3.0 - 3 * self.bodies, strict=True)
        self._scalings = [_BUILT_IN[x].scaling if x in _BUILT_IN else local for x, local in own]
        self._anharmonic = [
            k for k in range(self.pieces.stop) if self.names[k] not in ("kinetic", "trap")
        ]

    def shapes(self, g: Floats) -> tuple[Floats, Floats]:
        """For one row, each term's k and b: it scales as r^k exp(-b r²) does."""
        k, b = np.array(self._scalings, float), np.zeros(self.count)
        k[self.pieces], b[self.pieces] = g[self.count : -1].reshape(-1, 2).T
        return k, b

    def attractive(self, g: Floats) -> NDArray[np.bool_]:
        """Whether the contact term is, for each row."""
        return g[:, self.contact] < 0

    def kohn_squares(self, g: Floats) -> Floats:
        """The centre of mass's ω² for each row; NaN unless the trap is harmonic."""
        squares = 4 * g[:, SQUARE_RADIUS]
        for term in self._anharmonic:
            squares[g[:, term] != 0] = np.nan
        return squares

    def far_out(self, g: Floats) -> tuple[float, float]:
        """The leading c r^k of the potential, for one row: k is 0 unless it is unbounded."""
        k, b = self.shapes(g)
        potentials = (self.bodies == 1) & (b == 0)
        for power in sorted({*k[potentials & (k > 0)], 0.0}, reverse=True):
            if c := g[: self.count][potentials & (k == power)].sum():
                break
        return float(c), float(power)

    def edges(self, g: Floats) -> Floats:
        """For each row, the energy at which a particle escapes a stated model; else inf."""
        found = np.full(len(g), np.inf)
        if self.form != BUILT_IN:
            for i in np.flatnonzero(g[:, SQUARE_RADIUS] == 0).tolist():
                c, power = self.far_out(g[i])
                found[i] = np.inf if power else c
        return found

    def parts(self, names: Sequence[str], g: Floats, means: Floats) -> Floats:
        """[row, name] of the energy, from each term's without its coupling."""
        each = g[:, : self.count] * means
        found = dict(zip(self.names, each.T, strict=True))
        square = g[:, -1] * self.per_a[self.contact] * means[:, self.contact]
        found["contact"], found["potential"] = (
            found["contact"] - square,
            each[:, self.pieces].sum(1),
        )
        found["energy_density"] = square + found.get(THREE_BODY, 0)
        return np.array([found[name] for name in names]).T + 0.0

    def stated_virial(self, g: Floats, means: Floats) -> Floats:
        """-dE / d log(size) of the stated terms, for each row."""
        c, own = g[:, self.pieces], means[:, self.pieces]
        k, b = g[:, self.count : -1 : 2], g[:, self.count + 1 : -1 : 2]
        damped = np.flatnonzero([shape.damped for shape in self.form.shapes])
        first, times_r2 = np.split(damped, 2)
        virial = 2 * ((c * b)[:, first] * own[:, times_r2]).sum(1) - (c * k * own).sum(1)
        cube = g[:, self.count - 1] * means[:, -1] * self.form.three_body
        return virial + 3 * (self.parts(["energy_density"], g, means)[:, 0] + cube)


of_form = cache(Terms)


def terms_of(model: Model) -> Terms:
    return of_form(model.expansion.form)


def couplings(model: Model) -> Floats:
    return np.array(_own_row(model), float)


@kept
def _own_row(model: Model) -> list[Any]:
    return _row(model)


def along(line: Line, values: Values) -> Floats:
    """The rows at these values of the line's parameter."""
    if not (line.constant or line.parameter in generated.PARAMETERS):
        return np.array([_row(line.at(value)) for value in values.tolist()], float)
    varied = {line.parameter: values}
    columns = _row(
        line.model, **{"constants": {**line.model.constants, **varied}} if line.constant else varied
    )
    g = np.empty((len(values), len(columns)))
    for place, column in enumerate(columns):
        g[:, place] = column
    return g


def _row(model: Model, **varied: Any) -> list[Any]:
    if _NOT_LINEAR:
        raise InputError(
            f"the variational method needs couplings that are linear in a, and that of the "
            f"{_NOT_LINEAR[0]} term is not: give it a parameter of its own"
        )
    given = {**vars(model), "trap": model.gamma_r, **varied}
    row: dict[str, Any] = {"shift": 0.0}
    if model.potential is not None or model.energy_density is not None:
        row = model.expansion.strengths(given["constants"])
        row["shift"] = row["contact"] / _BUILT_IN["contact"].coupling(1.0)
        if len(_IN_A) > 1 and np.any(row["shift"]):
            raise InputError(
                f"Gaussians take n² as a change of a, which another term has too: {REMEDY}"
            )
        given["a"] = given["a"] + row["shift"]
    row |= {name: term.coupling(given.get(term.parameter, 0.0)) for name, term in _BUILT_IN.items()}
    return [row[name] for name in terms_of(model).columns]
