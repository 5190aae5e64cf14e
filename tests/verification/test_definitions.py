"""`verify` holds a term that a user adds against quadrature."""

from dataclasses import replace

import pytest
import sympy as sp

from bogolon.codegen import hamiltonian, integrals, terms
from bogolon.codegen.ansatz import r
from bogolon.codegen.ellipsoidal import operators
from bogolon.codegen.hamiltonian import Local, OneBody, TwoBody, k2, k_z, n
from bogolon.verification import definitions

b = sp.Symbol("b")


@pytest.fixture
def verdicts(monkeypatch):
    """Of a Hamiltonian with this term alone. A name is used once, since integrals are cached."""

    def check(term):
        monkeypatch.setattr(hamiltonian, "ONE_BODY", (term,) * isinstance(term, OneBody))
        monkeypatch.setattr(hamiltonian, "TWO_BODY", (term,) * isinstance(term, TwoBody))
        monkeypatch.setattr(hamiltonian, "LOCAL", (term,) * isinstance(term, Local))
        return [row.verdict for row in definitions.check(1)]

    return check


@pytest.mark.parametrize(
    ("term", "rows"),
    [
        (OneBody("sextic", b, lambda f, l: r**6 * f), 2),
        (OneBody("rotor", b, lambda f, l: l * (l + 1) * f / r**2), 1),
        (TwoBody("hard", b, hamiltonian.delta_function, sp.S.One), 2),
        (TwoBody("steep", b, transform=k_z**4 / k2**2, symmetry="cylindrical"), 1),
        (Local("fermi", b, n ** sp.Rational(7, 5)), 1),
        pytest.param(TwoBody("charge", b, hamiltonian.inverse_distance), 1, marks=pytest.mark.slow),
    ],
    ids=lambda x: getattr(x, "name", ""),
)
def test_an_added_term_holds(verdicts, term, rows):
    assert verdicts(term) == ["holds"] * rows


def test_a_derivation_that_drops_a_factor_fails(verdicts, monkeypatch):
    """A Gaussian well that is taken for a constant."""
    constant = integrals.one_body(hamiltonian.OVERLAP)
    monkeypatch.setattr(integrals, "one_body", lambda term: constant)
    monkeypatch.setattr(integrals, "damping", lambda term: 0)
    assert verdicts(OneBody("well", b, lambda f, l: sp.exp(-(r**2)) * f)) == ["fails"]


def test_a_wrong_pair_integral_fails(verdicts, monkeypatch):
    wrong = replace(integrals.two_body(hamiltonian.TWO_BODY[0]), shift=2)
    monkeypatch.setattr(integrals, "two_body", lambda term: wrong)
    assert verdicts(TwoBody("shifted", b, hamiltonian.delta_function)) == ["fails"]


def test_wrong_cartesian_forms_fail(verdicts, monkeypatch):
    trap, dipolar = hamiltonian.ONE_BODY[1], hamiltonian.TWO_BODY[2]
    assert verdicts(replace(dipolar, transform=-dipolar.transform)) == ["fails"]
    wrong = replace(operators.operator(trap), potential=operators.r2**2)
    monkeypatch.setattr(operators, "operator", lambda term: wrong)
    assert verdicts(trap) == ["fails"]


def test_a_wrong_scaling_fails(verdicts, monkeypatch):
    monkeypatch.setattr(terms, "local_scaling", lambda term: -3.0)
    assert verdicts(Local("triple", b, n**3)) == ["fails"]
