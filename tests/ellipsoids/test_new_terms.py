"""A term that a user adds reaches these kernels, or is left out of their list."""

import importlib.util
from math import pi

import numpy as np
import pytest
import sympy as sp

from bogolon.codegen import hamiltonian
from bogolon.codegen.ansatz import r
from bogolon.codegen.hamiltonian import OneBody, TwoBody, k2, k_z
from bogolon.codegen.render import render
from bogolon.runtime import loader, toolchain
from bogolon.runtime.spec import KernelSpec
from bogolon.verification import kernels

b = sp.Symbol("b", real=True)


@pytest.fixture
def new_terms(monkeypatch):
    one = OneBody("quartic", b, lambda f, l: r**4 * f), OneBody("core", b, lambda f, l: f / r**2)
    two = (
        TwoBody("steep", b, transform=k_z**4 / k2**2, symmetry="cylindrical"),
        TwoBody("hard", b, hamiltonian.delta_function),
    )
    monkeypatch.setattr(hamiltonian, "ONE_BODY", (*hamiltonian.ONE_BODY, *one))
    monkeypatch.setattr(hamiltonian, "TWO_BODY", (*hamiltonian.TWO_BODY, *two))


@pytest.mark.parametrize("kind", ["ellipsoidal", "ellipsoidal_blocks"])
def test_only_terms_with_a_cartesian_form_are_listed(new_terms, kind):
    terms = ["kinetic", "trap", "quartic", "contact", "monopolar", "dipolar", "steep"]
    assert f"TERMS = {terms}\n" in render(KernelSpec(kind))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["general", "ellipsoidal_blocks"])
def test_new_terms_have_their_closed_forms(new_terms, kind, tmp_path, monkeypatch):
    source = tmp_path / f"{kind}.pyx"
    source.write_text(render(KernelSpec(kind)), "utf-8")
    spec = importlib.util.spec_from_file_location(
        kind, toolchain.compile_module(kind, source, tmp_path)
    )
    kernel = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(kernel)
    A = 0.8
    monkeypatch.setattr(loader, "_modules", {KernelSpec(kind): kernel})
    assert {row.verdict for row in kernels.check(KernelSpec(kind))} == {"holds"}

    def mean(term, bodies):
        couplings = np.array([name == term for name, _ in kernel.COUPLINGS], float)
        if kind == "general":
            z, K, h = (
                np.array([0, A, A, A] + [0] * 6, complex),
                np.empty(100, complex),
                np.empty(10, complex),
            )
            kernel.assemble(1, couplings, z, K, h)
            return -h[0]
        out = np.empty(kernel.OWN_ENTRIES[2][bodies - 1], complex)
        (kernel.one_body, kernel.two_body)[bodies - 1](
            2, 1, np.full(2, A, complex), couplings, 0, 1, out
        )
        return out[0]

    assert mean("quartic", 1) == pytest.approx(15 / (16 * A**2) * (pi / (2 * A)) ** 1.5, rel=1e-13)
    assert mean("steep", 2) == pytest.approx((pi / (4 * A)) ** 1.5 / 5, rel=1e-13)  # ⟨cos⁴⟩ = 1/5
