"""Faults planted in the transcription and in the derivation are each caught."""

from dataclasses import replace

import pytest
import sympy as sp

from bogolon.codegen import ansatz, hamiltonian, integrals, radial
from bogolon.codegen.spherical import angular, elements
from bogolon.verification import appendix, crosschecks, proof
from bogolon.verification.evaluation import Evaluator


def verdict(name, formulas=appendix.FORMULAS):
    return proof.judge(formulas[name], Evaluator(formulas, 1), 1)


def flip(expression):
    return -expression


def shift(expression):
    return expression.replace(sp.gamma, lambda x: sp.gamma(x + 1))


def drop(expression):
    return expression.replace(lambda x: x.is_Pow and x.base == -1, lambda x: 1)


@pytest.mark.parametrize(
    ("mutate", "name", "witness"),
    [
        (flip, "K_d_A", None),
        (flip, "monopolar_gamma", None),
        (flip, "monopolar_angular_prime", "monopolar_integral"),
        (shift, "radial", None),
        (shift, "kinetic_A", None),
        (shift, "scattering_A", None),
        (shift, "monopolar_radial", "monopolar_d"),
        (drop, "C", "product_expansion"),
        (drop, "four_harmonics", "scattering_gamma"),
        (drop, "scattering_d", None),
        (drop, "monopolar_angular", "monopolar_A"),
    ],
)
def test_in_the_transcription(mutate, name, witness):
    """The witness is a formula that builds on the mutated one."""
    formula = appendix.FORMULAS[name]
    corrected = None if formula.corrected is None else mutate(formula.corrected)
    mutant = replace(formula, printed=mutate(formula.printed), corrected=corrected)
    for caught in filter(None, (name, witness)):
        result = verdict(caught, appendix.FORMULAS | {name: mutant})
        assert result.verdict == "fails"
        assert result.counterexample.claimed != result.counterexample.derived


def test_a_needless_correction_is_not_reported():
    formula = appendix.FORMULAS["trap_d"]
    mutant = replace(formula, corrected=2 * formula.printed)
    assert verdict("trap_d", {"trap_d": mutant}).verdict == "holds"


@pytest.fixture
def mutate(monkeypatch):
    """Patches the derivation, which must forget what it knew before and what it learns after."""

    def forget():
        for value in vars(elements).values():
            getattr(value, "cache_clear", lambda: None)()

    def patch(owner, name, value):
        monkeypatch.setattr(owner, name, value)
        forget()

    yield patch
    monkeypatch.undo()
    forget()


def test_a_flipped_centrifugal_term(mutate):
    kinetic, trap = hamiltonian.ONE_BODY

    def operator(f, l):
        return kinetic.operator(f, l) - 2 * l * (l + 1) * f / ansatz.r**2

    mutate(hamiltonian, "ONE_BODY", (replace(kinetic, operator=operator), trap))
    assert verdict("kinetic_d").verdict == "fails"
    assert crosschecks.elements("kinetic", 1).verdict == "fails"


def test_a_flipped_coupling(mutate):
    contact, *others = hamiltonian.TWO_BODY
    mutate(hamiltonian, "TWO_BODY", (replace(contact, coupling=-contact.coupling), *others))
    assert verdict("scattering_d").verdict == "fails"
    assert crosschecks.elements("scattering", 1).verdict == "fails"


def test_a_flipped_sign_in_the_ansatz(mutate):
    mutate(ansatz, "TERM", ansatz.TERM.subs(ansatz.gamma, -ansatz.gamma))
    assert verdict("K_A_gamma").verdict == "fails"
    assert crosschecks.elements("K", 1).verdict == "fails"


def test_a_shifted_gamma_argument_in_the_derivation(mutate):
    for term in hamiltonian.TWO_BODY[:2]:  # derived once, and not from the mutant
        integrals.two_body(term)
    form = radial._gamma_form()
    mutate(radial, "_gamma_form", lambda: sp.Lambda(form.variables, shift(form.expr)))
    for name in ("radial", "K_d_d", "trap_A", "monopolar_radial"):
        assert verdict(name).verdict == "fails"
    assert crosschecks.gamma_form(1).verdict == "fails"
    assert crosschecks.double_integral(1).verdict == "fails"


def test_a_dropped_phase_in_the_derivation(mutate):
    mutate(angular, "conjugate", lambda channel: (1, (channel[0], -channel[1])))
    for name in ("C", "scattering_d", "monopolar_d"):
        assert verdict(name).verdict == "fails"
    assert crosschecks.three_j_factors(1).verdict == "fails"


def test_the_same_fault_on_both_sides(mutate):
    """The formula then agrees with the derivation, and only direct integration can tell."""
    gaunt = angular.gaunt
    mutate(angular, "gaunt", lambda *channels: 2 * gaunt(*channels))
    C = appendix.FORMULAS["C"]
    assert verdict("C", {"C": replace(C, printed=2 * C.printed)}).verdict == "holds"
    assert crosschecks.three_j_factors(1).verdict == "fails"
