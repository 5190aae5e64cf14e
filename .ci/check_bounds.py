"""Install the lowest declared version of every dependency in a fresh environment, and use bogolon.

    python .ci/check_bounds.py [--python INTERPRETER] [--imports-only]

Take the oldest supported Python, since old versions have no wheels for a new one. The kernels are
compiled with the oldest Cython, which takes minutes; `--imports-only` stops before that.
"""

import argparse
import json
import os
import re
import sys
import tempfile
import tomllib
from pathlib import Path

from check_install import CHECKOUT, run

MODULES = {"cython": "Cython", "lazy-loader": "lazy_loader"}
RUBIDIUM = "--mass 87Rb --atoms 1e4 --scattering-length 100bohr --trap-frequency 100Hz"
USE_LIBRARIES = """
import bogolon
result = bogolon.load("rubidium.nc")
assert abs(bogolon.physical(result)["frequency"][0, 1].m_as("Hz") - 221.794) < 1e-3
assert abs(bogolon.physical(result)["total_mass"].m_as("Msun") / 7.2579e-52 - 1) < 1e-4
assert bogolon.to_xarray(result)["mu"] == result.state.mu
assert abs(result.state.psi("1 um") / result.state.psi(1 / 1.078427) - 1) < 1e-5
bogolon.progress.DELAY, bogolon.progress._is_watched = 0, lambda: True
assert bogolon.check(bogolon.spectrum(bogolon.Model(a=-0.4, trap=1), gaussians=2)).digits > 8
"""


def lowest() -> dict[str, str]:
    """The version of each package that is needed to build or to run."""
    declared = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
    found: dict[str, str] = {}
    for requirement in declared["build-system"]["requires"] + declared["project"]["dependencies"]:
        if not (bound := re.match(r"([\w-]+)>=([\w.]+)", requirement)):
            sys.exit(f"{requirement} has no lower bound")
        if found.setdefault(bound[1], bound[2]) != bound[2]:
            sys.exit(f"{bound[1]} has two lower bounds")
    return found


def check(interpreter: str, imports_only: bool, folder: Path) -> None:
    scripts, bounds = folder / "environment" / "bin", lowest()
    env = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    env["BOGOLON_CACHE_DIR"] = str(folder / "cache")

    def call(program: str, *arguments: str | Path) -> str:
        return run(scripts / program, *arguments, cwd=folder, env=env)

    def bogolon(line: str) -> dict:
        return json.loads(call("bogolon", *line.split(), "--json"))

    run(interpreter, "-m", "venv", scripts.parent, cwd=folder, env=env)
    pins = [f"{name}=={version}" for name, version in bounds.items()]
    call("python", "-m", "pip", "install", *pins)
    modules = ", ".join(MODULES.get(name, name) for name in bounds)
    call("python", "-c", f"import {modules}; pint.UnitRegistry()")
    if imports_only:
        return
    # From an sdist, so that nothing built by a newer Cython in the checkout is reused.
    run(sys.executable, "-m", "build", "--sdist", "--outdir", folder, CHECKOUT, cwd=folder, env=env)
    sdist = next(folder.glob("*.tar.gz"))
    call("python", "-m", "pip", "install", "--no-build-isolation", sdist, *pins)

    bogolon(f"spectrum {RUBIDIUM} --out rubidium.nc --plot rubidium.png")
    call("python", "-c", USE_LIBRARIES)
    for method in ("variational", "fd"):
        a_crit = bogolon(f"critical --trap 1 --method {method}")["a_crit"]
        assert abs(a_crit + 0.574966) < 1e-6, a_crit
    assert abs(bogolon("spectrum --trap 1 2 --m-max 0")["state"]["mu"] - 4) < 1e-7
    assert len(bogolon("scan --trap 1 --a-range -0.4 0.4 5 --jobs 2")["points"]) == 5
    r2 = bogolon("evolve --trap 1 --quench-trap-to 0 --until 1")["r2"]
    assert abs(r2[-1] / r2[0] - 5) < 1e-3, r2
    assert bogolon("generate --l-max 4 --axial")["origin"] in ("built", "shipped")
    bogolon("verify --l-max 1")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Check the dependencies' lower bounds.")
    parser.add_argument("--python", default=sys.executable, help="the environment's interpreter")
    parser.add_argument("--imports-only", action="store_true", help="do not build bogolon")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        check(options.python, options.imports_only, Path(temporary).resolve())
    print("the lower bounds work")
