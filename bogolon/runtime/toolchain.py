"""From a .pyx to an extension module: the one recipe that setup.py and the cache share.

setup.py imports this before any dependency is installed, so it needs no NumPy.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from bogolon.errors import BuildError

PACKAGE = Path(__file__).resolve().parents[1]
INCLUDE = PACKAGE / "runtime" / "include"

# CFLAGS and CXXFLAGS are not read: double-double needs every operation rounded as written.
FLAGS = (
    *("-std=c++17", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-Wno-psabi"),
    *("-DNDEBUG", "-fPIC", "-fvisibility=hidden"),
)
_MAY_FUSE = b"\n# bogolon: fused multiply-add allowed\n"  # the line by which a source says so
# Dropped from a CXX such as "g++ -Ofast": they change the arithmetic or tie code to one CPU.
_UNSAFE = re.compile(
    r"-Ofast|-m(arch|cpu|tune)=native|-ffp-model=.*"
    r"|-f(fast-math|unsafe-math-optimizations|associative-math|reciprocal-math|finite-math-only)"
)
_INCLUDED = re.compile(r'(?:include|extern from) "([\w./]+)"')
_CIMPORTED = re.compile(r"from bogolon\.([\w.]+) cimport")
_INSTALL = (
    "Install one: `sudo apt install g++` (Debian, Ubuntu), `sudo dnf install gcc-c++` (Fedora), "
    "`xcode-select --install` (macOS) or `conda install cxx-compiler`; or set CXX to its path."
)


def headers() -> list[Path]:
    return sorted(INCLUDE.glob("*.hpp"))


def made_from(source: Path) -> list[Path]:
    """The source, and every file of the package that it includes or cimports, however deep."""
    found = [source]
    for path in found:
        text = path.read_text("utf-8")
        quoted = _INCLUDED.findall(text)
        near = [folder / name for name in quoted for folder in (path.parent, INCLUDE)]
        near += [PACKAGE / f"{name.replace('.', '/')}.pxd" for name in _CIMPORTED.findall(text)]
        for file in map(Path.resolve, (path.with_suffix(".pxd"), *near)):
            if file.is_file() and file not in found:
                found.append(file)
    return found


def outdated(binary: Path, source: Path) -> bool:
    """Whether `binary` is missing, or older than something that it was made from."""
    inputs = [Path(__file__), *made_from(source)]
    return not binary.exists() or any(p.stat().st_mtime > binary.stat().st_mtime for p in inputs)


def find_compiler() -> list[str]:
    """The command of the C++ compiler: CXX, else CC, else the first usual name on PATH."""
    for variable in ("CXX", "CC"):
        if value := os.environ.get(variable, "").strip():
            return _chosen_compiler(variable, value)
    for name in ("c++", "g++", "clang++"):
        if program := shutil.which(name):
            return [os.path.abspath(program)]
    raise BuildError(f"this kernel needs a C++ compiler, and none is on PATH. {_INSTALL}")


def _chosen_compiler(variable: str, value: str) -> list[str]:
    try:
        # A bare path may hold spaces; anything else is a program and its arguments.
        name, *arguments = [value] if shutil.which(value) else shlex.split(value)
    except ValueError:
        name, arguments = value, []
    if not (program := shutil.which(name)):
        raise BuildError(
            f"this kernel needs a C++ compiler, but {variable}={value!r} is not a program. "
            + _INSTALL
        )
    return [os.path.abspath(program), *(a for a in arguments if not _UNSAFE.fullmatch(a))]


def compile_module(name: str, source: Path, folder: Path) -> Path:
    """Compile `source` as the module with this dotted name, in a private folder."""
    compiler = find_compiler()
    includes = [INCLUDE, source.resolve().parent, _python_headers()]
    cython = [sys.executable, "-m", "cython", "-3", "--cplus", "--module-name", name]
    cython += [f"-I{INCLUDE}", f"-I{PACKAGE.parent}"]
    _run("Cython", [*cython, str(source.resolve()), "-o", "module.cpp"], folder)
    flags = [*FLAGS, *(f"-I{path}" for path in includes)]
    if _MAY_FUSE in source.read_bytes():
        flags.append("-ffp-contract=fast")
    command = [*compiler, *flags, "module.cpp"]
    _run(f"the C++17 compiler {compiler[0]}", [*command, *_link_flags(), "-o", "module.so"], folder)
    return folder / "module.so"


def _python_headers() -> Path:
    folder = Path(sysconfig.get_path("include"))
    if not (folder / "Python.h").exists():
        raise BuildError(
            f"compiling a kernel needs Python.h, which is not in {folder}. Install it: "
            "`sudo apt install python3-dev` (Debian, Ubuntu) or `sudo dnf install python3-devel`."
        )
    return folder


def _link_flags() -> list[str]:
    if sys.platform == "darwin":
        architectures = os.environ.get("ARCHFLAGS", "").split()
        flags, library = ["-bundle", "-undefined", "dynamic_lookup", *architectures], "-lc++"
    else:
        flags, library = ["-shared"], "-lstdc++"
    # A C driver compiles C++ too, but does not link its library unasked.
    c_driver = os.environ.get("CC", "").strip() and not os.environ.get("CXX", "").strip()
    return [*flags, library, "-lm"] if c_driver else flags


def _run(tool: str, command: list[str], folder: Path) -> None:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise BuildError(f"could not start {tool}: {error.strerror}") from None
    if done.returncode:
        output = "\n".join(done.stdout.strip().splitlines()[-30:])
        raise BuildError(f"{tool} failed with status {done.returncode}:\n{output}")
