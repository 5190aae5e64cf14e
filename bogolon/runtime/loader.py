"""A kernel for a specification: shipped, else cached, else generated and compiled now."""

import logging
import os
import sys
import threading
import time
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from bogolon import progress
from bogolon.errors import BuildError
from bogolon.results.kernel import Kernel
from bogolon.runtime import selftest, toolchain
from bogolon.runtime.spec import BUILT_IN, SHIPPED, KernelSpec

log = logging.getLogger("bogolon")

GENERATED = toolchain.PACKAGE / "generated"

_modules: dict[KernelSpec, ModuleType] = {}
_locks: dict[KernelSpec, threading.RLock] = {}
os.register_at_fork(after_in_child=_locks.clear)  # their holders do not exist in the child


def load_kernel(spec: KernelSpec) -> ModuleType:
    """The compiled module, loaded and tested once in a process."""
    if spec not in _modules:
        with _locks.setdefault(spec, threading.RLock()):
            if spec not in _modules:
                _modules[spec] = _import(spec, provide_kernel(spec))
    return _modules[spec]


def provide_kernel(spec: KernelSpec) -> Kernel:
    """Make sure that the binary exists, and say where it is."""
    with _locks.setdefault(spec, threading.RLock()):
        return _shipped(spec) or _from_cache(spec)


def _checked_in(spec: KernelSpec) -> Path | None:
    source = GENERATED / f"{spec.name}.pyx"
    return source if spec in SHIPPED and source.exists() else None


def _shipped(spec: KernelSpec) -> Kernel | None:
    source = _checked_in(spec)
    binary = GENERATED / (spec.name + EXTENSION_SUFFIXES[0])
    if source is None or not binary.exists():
        return None
    # In a checkout the source may have moved on. In an installation file times mean nothing.
    if (toolchain.PACKAGE.parent / "MANIFEST.in").exists() and toolchain.outdated(binary, source):
        return None
    return Kernel(spec.name, "shipped", str(binary), str(source))


def _inputs(spec: KernelSpec) -> list[Path]:
    """The files that decide the kernel's source, and the form of its sample."""
    if source := _checked_in(spec):
        return [source]
    codegen = toolchain.PACKAGE / "codegen"
    files = {*codegen.rglob("*.py"), *codegen.rglob("*.j2"), Path(selftest.__file__)}
    return sorted(path for path in files if path.is_file())


def _from_cache(spec: KernelSpec) -> Kernel:
    from bogolon.runtime import cache  # not needed, so not paid for, with a shipped kernel

    entry = cache.entry_name(spec, _inputs(spec))
    if not (binary := cache.find(entry)):
        _require_compiler(spec)
        folder = cache.writable_folder(entry)
        try:
            with cache.turn(folder):
                if not (binary := cache.find(entry)):
                    return _build(spec, folder)
        except OSError as error:
            raise BuildError(
                f"cannot store the kernel in {folder}: {error.strerror}. "
                f"Make room there, or set {cache.OVERRIDE} to another folder."
            ) from error
    return Kernel(spec.name, "cached", str(binary), str(binary.with_name(f"{spec.name}.pyx")))


def _require_compiler(spec: KernelSpec) -> None:
    """Say why this request needs one, when most do not, and what needs none."""
    try:
        toolchain.find_compiler()
    except BuildError as error:
        if spec in SHIPPED:
            raise
        if spec.form != BUILT_IN:
            cause = "Gaussians get a kernel derived from your own terms"
            remedy = "solve with --method fd, without --gaussians or --compare"
        else:
            cause = f"no shipped kernel holds these channels up to l = {spec.l_max}"
            remedy = "keep to --l-max 3, or to 6 where all have m = 0"
        raise BuildError(f"{cause}: {error} Without one, {remedy}.") from None


def kernel_source(spec: KernelSpec) -> str:
    """The Cython source: checked in, else derived now."""
    if source := _checked_in(spec):
        return source.read_text(encoding="utf-8")
    from bogolon.codegen.render import render

    return render(spec)


def _build(spec: KernelSpec, folder: Path) -> Kernel:
    from bogolon.runtime import cache

    with cache.workshop(folder) as private, progress.shown("kernel"):
        progress.report("deriving the integrals")
        log.info("generating kernel %s (needed once; it is kept in %s)", spec.name, folder.parent)
        start = time.perf_counter()
        source = private / f"{spec.name}.pyx"
        source.write_text(kernel_source(spec), encoding="utf-8")
        if not _checked_in(spec):
            _write_sample(spec, private).replace(folder / spec.sample)
        generated = time.perf_counter()
        log.info("compiling kernel %s", spec.name)
        progress.report("compiling")
        binary = toolchain.compile_module(f"bogolon.generated.{spec.name}", source, private)
        source = source.replace(folder / source.name)
        binary = cache.publish(binary, folder)
    end = time.perf_counter()
    log.info("built kernel %s in %.1f s", spec.name, end - start)
    return Kernel(spec.name, "built", str(binary), str(source), generated - start, end - generated)


def _write_sample(spec: KernelSpec, folder: Path) -> Path:
    from bogolon.multiprecision.samples import spherical_sample  # every other kind is checked in

    (folder / spec.sample).write_text(selftest.written(spec, spherical_sample(spec)), "utf-8")
    return folder / spec.sample


def _import(spec: KernelSpec, kernel: Kernel) -> ModuleType:
    found = spec_from_file_location(f"bogolon.generated.{kernel.name}", kernel.path)
    assert found is not None and found.loader is not None
    try:
        module = module_from_spec(found)
        found.loader.exec_module(module)
        folder = GENERATED if _checked_in(spec) else Path(kernel.path).parent
        fault = selftest.fault(module, spec, (folder / spec.sample).read_text("utf-8"))
    except (ImportError, OSError, ValueError) as error:
        remedy = (
            "Reinstall bogolon."
            if kernel.origin == "shipped"
            else "Delete that file to have it rebuilt. If its file system forbids running code, "
            "set BOGOLON_CACHE_DIR to a folder on another."
        )
        raise BuildError(f"cannot load {kernel.path}: {error}. {remedy}") from error
    if fault:
        again = "install bogolon again (in a checkout, after `make clean`)"
        raise BuildError(
            f"the kernel {kernel.path} fails its self-test, and is not used: {fault}. Its compiler "
            "has translated it wrongly. Set CXX to another compiler, or to this one without "
            f"added options, and {again if kernel.origin == 'shipped' else 'run again'}."
        )
    sys.modules[found.name] = module
    return module
