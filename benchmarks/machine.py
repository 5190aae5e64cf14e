"""The hardware and software that the figures belong to."""

import platform
import re
from importlib.metadata import version
from pathlib import Path

import scipy.linalg  # noqa: F401  (loads its BLAS)
from threadpoolctl import threadpool_info

import bogolon
from benchmarks.harness import Table
from bogolon.threads import cores


def processor() -> str:
    if not (file := Path("/proc/cpuinfo")).exists():
        return platform.processor()
    facts = dict(re.findall(r"(?m)^(.+?)\s*: (.*)$", file.read_text()))
    speed = f", {float(facts['cpu MHz']) / 1000:.1f} GHz" if "cpu MHz" in facts else ""
    virtual = ", in a virtual machine" if "hypervisor" in facts.get("flags", "") else ""
    return facts.get("model name", platform.machine()) + speed + virtual


def run() -> list[Table]:
    blas = {
        f"{found['internal_api']} {found['version']} ({found.get('architecture', 'generic')})"
        for found in threadpool_info()
        if found["user_api"] == "blas"
    }
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "Cython"))
    rows = [
        ("Processor", f"{processor()}; {cores()} cores"),
        ("System", f"{platform.system()} {platform.machine()}"),
        (
            "Software",
            f"bogolon {bogolon.__version__}, Python {platform.python_version()}, {libraries}",
        ),
        ("BLAS", ", ".join(sorted(blas)) or "the system's"),
    ]
    return [Table("The machine", ("Item", "Measured on"), rows)]
