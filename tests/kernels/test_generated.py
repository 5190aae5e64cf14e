"""The checked-in kernels are what the derivation gives."""

from pathlib import Path

import pytest
import sympy as sp

import bogolon
from bogolon.codegen.render import render, render_moments
from bogolon.codegen.spherical import angular
from bogolon.runtime.spec import SHIPPED

GENERATED = Path(bogolon.__file__).with_name("generated")


@pytest.mark.parametrize("spec", SHIPPED, ids=lambda spec: spec.name)
def test_regenerating_changes_nothing(spec):
    found = (GENERATED / f"{spec.name}.pyx").read_text("utf-8")
    assert found == render(spec), "run `python -m bogolon.codegen`"


def test_the_moments_are_the_derived_ones():
    assert (GENERATED / "moments.pxi").read_text("utf-8") == render_moments()


def test_no_other_kernel_is_checked_in():
    assert {path.stem for path in GENERATED.glob("*.pyx")} == {spec.name for spec in SHIPPED}
    assert {path.name for path in GENERATED.glob("*.json")} == {spec.sample for spec in SHIPPED}


@pytest.mark.parametrize("first, second", [((1, -1), (2, 1)), ((3, -2), (3, -2)), ((2, 0), (4, 3))])
def test_products_of_real_harmonics_at_a_point(first, second):
    def value(channel):
        parts = angular.real_harmonic(channel).items()
        return complex(sum(w * sp.Ynm(*c, 0.7, 1.9).expand(func=True) for c, w in parts))

    expanded = sum(float(w) * value(c) for c, w in angular.real_product(first, second))
    assert expanded == pytest.approx(value(first) * value(second), abs=1e-14)
