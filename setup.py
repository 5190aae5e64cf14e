"""Compiles the checked-in kernels. Everything else about the package is in pyproject.toml."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

sys.path.insert(0, str(Path(__file__).resolve().parent))

from bogolon.errors import BuildError
from bogolon.runtime import toolchain


class BuildKernels(build_ext):
    """Builds in parallel, with the recipe that also builds kernels at run time."""

    def run(self) -> None:
        with ThreadPoolExecutor(self.parallel or min(os.cpu_count() or 1, 8)) as pool:
            try:
                list(pool.map(self.build_extension, self.extensions))
            except BuildError as error:
                raise CompileError(str(error)) from None

    def build_extension(self, ext: Extension) -> None:
        source, target = Path(ext.sources[0]), Path(self.get_ext_fullpath(ext.name)).resolve()
        if self.force or toolchain.outdated(target, source):
            print(f"compiling {source}\n", end="", flush=True)
            target.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".build-", dir=target.parent) as private:
                toolchain.compile_module(ext.name, source, Path(private)).replace(target)


sources = sorted(Path("bogolon").rglob("*.pyx"), reverse=True)  # the slowest to compile come first
setup(
    ext_modules=[Extension(".".join(s.with_suffix("").parts), [str(s)]) for s in sources],
    cmdclass={"build_ext": BuildKernels},
)
