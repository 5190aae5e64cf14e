"""What makes a kernel out of date, and which compiler is chosen."""

import os
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from bogolon.errors import BuildError
from bogolon.runtime import cache, loader, toolchain
from bogolon.runtime.spec import SHIPPED, KernelSpec

NEW = KernelSpec("flow", "float64", ((7, 3),))


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A miniature of the package, with one shipped kernel."""
    root = tmp_path / "bogolon"
    shipped = f"generated/{SHIPPED[0].name}"
    for name in ("codegen/deep/terms.py", "codegen/templates/flow.j2", "include/scalar.hpp"):
        (root / name).parent.mkdir(parents=True)
        (root / name).write_text("before")
    (root / "generated").mkdir()
    (root / f"{shipped}.pyx").write_text('cdef extern from "scalar.hpp"')
    (root / f"{shipped}{EXTENSION_SUFFIXES[0]}").touch()
    monkeypatch.setattr(toolchain, "PACKAGE", root)
    monkeypatch.setattr(toolchain, "INCLUDE", root / "include")
    monkeypatch.setattr(loader, "GENERATED", root / "generated")
    return root


def key(spec):
    return cache.entry_name(spec, loader._inputs(spec))


@pytest.mark.parametrize(
    ("spec", "changed"),
    [
        (NEW, "codegen/deep/terms.py"),
        (NEW, "codegen/templates/flow.j2"),
        (NEW, "include/scalar.hpp"),
        (SHIPPED[0], f"generated/{SHIPPED[0].name}.pyx"),
    ],
)
def test_key_follows_the_sources(package, spec, changed):
    before = key(spec)
    (package / changed).touch()
    assert key(spec) == before
    (package / changed).write_text("after")
    assert key(spec) != before


def test_key_follows_the_flags_and_the_abi(monkeypatch):
    keys = {key(NEW)}
    monkeypatch.setattr(toolchain, "FLAGS", ("-O0",))
    keys.add(key(NEW))
    monkeypatch.setattr(cache.sysconfig, "get_config_var", lambda name: ".cpython-399.so")
    assert len(keys | {key(NEW)}) == 3


@pytest.mark.parametrize("changed", [f"generated/{SHIPPED[0].name}.pyx", "include/scalar.hpp"])
def test_stale_binary_is_passed_over_in_a_checkout_only(package, changed):
    later = (package / changed).stat().st_mtime + 100
    checkout = package.parent / "MANIFEST.in"
    checkout.touch()
    assert loader._shipped(SHIPPED[0]).origin == "shipped"
    os.utime(package / changed, (later, later))
    assert loader._shipped(SHIPPED[0]) is None
    checkout.unlink()
    assert loader._shipped(SHIPPED[0]).origin == "shipped"


def test_cxx_comes_before_cc_and_keeps_its_safe_arguments(monkeypatch):
    monkeypatch.setenv("CC", "/bin/ls")
    monkeypatch.setenv("CXX", "/bin/sh '--sysroot=/a b' -march=native -ffinite-math-only")
    assert toolchain.find_compiler() == ["/bin/sh", "--sysroot=/a b"]
    monkeypatch.setenv("CXX", "")
    assert toolchain.find_compiler() == ["/bin/ls"]


@pytest.mark.parametrize("value", ["no-such-compiler", "'unclosed"])
def test_cxx_that_is_no_program_is_named(monkeypatch, value):
    monkeypatch.setenv("CXX", value)
    with pytest.raises(BuildError, match="CXX=.* is not a program. Install"):
        toolchain.find_compiler()


def test_missing_python_headers_say_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(toolchain.sysconfig, "get_path", lambda name: str(tmp_path))
    with pytest.raises(BuildError, match="python3-dev"):
        toolchain.compile_module("kernel", tmp_path / "kernel.pyx", tmp_path)
