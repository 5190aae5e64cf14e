"""A kernel that computes wrongly is never used."""

import shlex
import shutil
import struct
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

import bogolon
from bogolon.runtime import loader, selftest, toolchain
from bogolon.runtime.spec import SHIPPED, KernelSpec

# A constant that each kind of kernel holds as a literal.
MOMENT_0 = sp.sqrt(sp.pi) / 2
MASSES = {"ellipsoidal_blocks": sp.pi ** sp.Rational(3, 2)}
MASSES |= dict.fromkeys(["ellipsoidal", "general"], sp.sqrt(2 * sp.pi) ** 3)


@pytest.fixture
def unloaded(monkeypatch):
    monkeypatch.setattr(loader, "_modules", {})


def corrupt(spec, folder, monkeypatch, old, new):
    """Has the loader find a copy of the binary with one constant changed."""
    kernel = loader.provide_kernel(spec)
    binary, (old, new) = Path(kernel.path).read_bytes(), (struct.pack("d", x) for x in (old, new))
    assert old in binary
    (copy := folder / Path(kernel.path).name).write_bytes(binary.replace(old, new))
    monkeypatch.setattr(loader, "provide_kernel", lambda spec: replace(kernel, path=str(copy)))


@pytest.mark.parametrize("spec", SHIPPED, ids=lambda spec: spec.name)
def test_a_corrupted_binary_is_refused(spec, unloaded, tmp_path, monkeypatch):
    """In double-double only the constant's lower half is lost."""
    loader._import(spec, loader.provide_kernel(spec))
    exact = MASSES.get(spec.kind, MOMENT_0).n(40)
    hi = float(exact)
    fault = (hi, hi * (1 + 1e-7)) if spec.precision == "float64" else (float(exact - hi), 0.0)
    corrupt(spec, tmp_path, monkeypatch, *fault)
    for _ in range(2):  # nor is it kept for a second request
        with pytest.raises(bogolon.BuildError, match=f"{spec.name}.* fails its self-test.*Set CXX"):
            loader.load_kernel(spec)


def test_a_user_meets_the_refusal(unloaded, tmp_path, monkeypatch):
    corrupt(KernelSpec("flow"), tmp_path, monkeypatch, float(MOMENT_0), 1.0)
    with pytest.raises(bogolon.BuildError, match="self-test"):
        bogolon.Flow(bogolon.Model(trap=1), 1)
    with pytest.raises(bogolon.BuildError, match="self-test"):
        bogolon.generate(0)


@pytest.mark.parametrize("factor", [1 + 1e-6, np.nan, np.inf])
def test_every_element_counts(factor):
    spec = KernelSpec("flow")
    kernel, sample = loader.load_kernel(spec), (loader.GENERATED / spec.sample).read_text()
    for place in range(36):

        def assemble(*arguments, place=place):
            kernel.assemble(*arguments)
            arguments[-2][place, 0] *= factor

        faulty = SimpleNamespace(assemble=assemble, velocity=kernel.velocity)
        assert "`assemble` is off" in selftest.fault(faulty, spec, sample)


def test_a_missing_sample_is_no_pass(unloaded, tmp_path, monkeypatch):
    spec = KernelSpec("radial")
    for file in loader.GENERATED.glob("radial.*"):
        if file.name != spec.sample:
            shutil.copy2(file, tmp_path)
    monkeypatch.setattr(loader, "GENERATED", tmp_path)
    with pytest.raises(bogolon.BuildError, match="radial.json"):
        loader.load_kernel(spec)


@pytest.mark.slow
def test_a_compiler_that_breaks_a_new_kernel(unloaded, tmp_path, monkeypatch):
    compiler, true = tmp_path / "compiler", shlex.join(toolchain.find_compiler())
    options = "-fassociative-math -fno-signed-zeros -fno-trapping-math"
    compiler.write_text(f'#!/bin/sh\nexec {true} "$@" {options}\n')
    compiler.chmod(0o755)
    request = {"channels": [(40, 3), (17, -5), (1, 0)], "precision": "double-double"}
    with monkeypatch.context() as patch:
        patch.setenv("CXX", str(compiler))
        with pytest.raises(bogolon.BuildError, match="self-test.*run again"):
            bogolon.generate(40, **request)
    assert bogolon.generate(40, **request).origin == "built"
