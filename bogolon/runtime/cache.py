"""Where compiled kernels are kept, and how one is published so that no reader sees half of it.

A binary is `<root>/<kernel>-<recipe>/<tools>-<checksum>.so`. The checksum is part of the name,
so that one atomic rename publishes both, and a damaged file is known before it is loaded.
"""

import fcntl
import hashlib
import logging
import os
import platform
import shutil
import stat
import sysconfig
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_cache_path

from bogolon.errors import BuildError
from bogolon.runtime import toolchain
from bogolon.runtime.spec import KernelSpec

log = logging.getLogger("bogolon")

OVERRIDE = "BOGOLON_CACHE_DIR"
PATIENCE = 600.0  # seconds to wait for another process's build before making one's own
ABANDONED = 86400.0  # seconds after which a build folder is taken to be that of a killed build


def roots() -> Iterator[Path]:
    """The cache folders, in order of preference."""
    if override := os.environ.get(OVERRIDE):
        yield Path(os.path.abspath(os.path.expanduser(override)))
        return
    with suppress(RuntimeError):  # a user without a home
        if (home := user_cache_path("bogolon")).is_absolute():
            yield home
    with suppress(OSError):
        fallback = Path(tempfile.gettempdir(), f"bogolon-{os.getuid()}")
        fallback.mkdir(mode=0o700, exist_ok=True)
        # Code is loaded from here, so a folder that someone else could have filled will not do.
        found = fallback.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            yield fallback


def entry_name(spec: KernelSpec, inputs: list[Path]) -> str:
    """Names everything that decides what a kernel computes and where it can be loaded."""
    files = [path.read_bytes() for path in (*inputs, *toolchain.headers())]
    abi = (sysconfig.get_config_var("EXT_SUFFIX"), platform.machine(), platform.libc_ver())
    return f"{spec.name}-{_digest(repr((spec, files, toolchain.FLAGS, abi)).encode())}"


def _tools() -> str:
    """Names the compiler and Cython by their files: asking either for its version is slow."""
    compiler = toolchain.find_compiler()
    program = os.stat(compiler[0])
    cython = find_spec("Cython")
    if cython is None or cython.origin is None:
        raise BuildError("this kernel needs Cython. Install it: `pip install cython`.")
    version = Path(cython.origin).with_name("Shadow.py").read_bytes()  # holds __version__
    return _digest(repr((compiler, program.st_size, int(program.st_mtime), version)).encode())


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def find(entry: str) -> Path | None:
    """An intact binary of this entry, if there is one."""
    try:
        tools = _tools()
    except BuildError:
        tools = "*"  # a compute node without a compiler uses what the login node built
    for root in roots():
        with suppress(OSError):
            for binary in sorted((root / entry).glob(f"{tools}-*.so")):
                if binary.stem.endswith("-" + _digest(binary.read_bytes())):
                    return binary
    return None


def writable_folder(entry: str) -> Path:
    """The entry's folder in the first cache that can be written to."""
    _tools()  # without the tools to fill it, say so and leave nothing behind
    refusals = []
    for root in roots():
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            (root / entry).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root / entry).close()
            return root / entry
        except OSError as error:
            refusals.append(f"{root}: {error.strerror}")
    raise BuildError(
        f"cannot write to the kernel cache ({'; '.join(refusals)}). "
        f"Set {OVERRIDE} to a folder that you can write to."
    )


@contextmanager
def turn(folder: Path) -> Iterator[None]:
    """Wait while another process builds this entry.

    This only saves work: without the lock both build, and both results are whole. The system
    releases the lock of a process that is killed.
    """
    with open(folder / f"lock-{os.getuid()}", "w") as lock:
        deadline, announced = time.monotonic() + PATIENCE, False
        while time.monotonic() < deadline:
            try:
                fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except (BlockingIOError, PermissionError):
                if not announced:
                    log.info("waiting for another process to build %s", folder.name.split("-")[0])
                    announced = True
                time.sleep(0.1)
            except OSError:  # a file system without locks
                break
        yield


@contextmanager
def workshop(folder: Path) -> Iterator[Path]:
    """A private folder on the entry's file system, where a rename is atomic."""
    for old in folder.glob("build-*"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > ABANDONED:
                shutil.rmtree(old)
    with tempfile.TemporaryDirectory(prefix="build-", dir=folder, ignore_cleanup_errors=True) as at:
        yield Path(at)


def publish(binary: Path, folder: Path) -> Path:
    return binary.replace(folder / f"{_tools()}-{_digest(binary.read_bytes())}.so")
