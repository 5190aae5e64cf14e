"""Install bogolon into a fresh environment and use it from outside the checkout.

    python .ci/check_install.py {wheel,sdist,git} [--python INTERPRETER]

`wheel` is that of `make wheel`, or name a .whl file in its place; it is installed with no compiler
on PATH. `git` installs the last commit, not the working tree.
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from math import cos, sqrt
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
PAIR = "a12 = 1\n" + 2 * "[[component]]\na = 2\ntrap = 1\n"
RUBIDIUM = "--mass 87Rb --atoms 1e3 --scattering-length 100bohr --trap-frequency 100 30 Hz"
# What must run without a compiler, the longest first, and values in its JSON to 1e-4: closed
# forms, the paper's, and those of the tests. A command that misses its own tolerance fails too.
COMMANDS: dict[str, dict[str, float | str]] = {
    "paper --out paper": {"figures.12.number": 13},
    "verify --l-max 1": {"l_max": 1},
    "spectrum --monopolar -a -0.4 --gaussians 6 --l-max 6 --modes 1": {"modes.5.omega": 0.39026},
    "spectrum --monopolar -a -0.4 --out a.nc --plot a.pdf": {"state.mu": -0.36891},
    "spectrum --monopolar -a -0.4 --method fd --defects --out a.csv": {"state.mu": -0.36891},
    "spectrum --trap 1 -a 1 --compare --modes 2": {"fd.modes.2.omega": 2},
    "spectrum --trap 1 -a 1 --gaussians 3 --jacobian finite-difference": {"modes.4.omega": 2},
    "spectrum --trap 1 -a 1e9 --method thomas-fermi --tol 1e-3": {"modes.1.omega": sqrt(20)},
    "spectrum --trap 1 2 3 --gaussians 1 --ansatz ellipsoidal": {"state.mu": 6},
    f"spectrum {RUBIDIUM} --m-max 0 --modes 1 --probe z --plot b.svg": {"response.0.omega": 0.6},
    "spectrum --potential 4*r**2 --energy-density 1e-9*n**3 --tol 1e-4": {"state.mu": 6},
    "spectrum --dimensions 2 --trap 1 --charge 1 --tol 1e-4": {"state.mu": 4},
    "spectrum --model pair.toml --l-max 1 --modes 2 --tol 1e-4 --out c.json": {"modes.3.omega": 2},
    "critical --trap 1": {"a_crit": -0.574966},
    "critical --trap 1 7 --a-dd 10 --tol 1e-4": {"a_crit": -0.060368},
    "critical --lhy 1000 --tol 1e-4": {"a_crit": -6.406125},
    "scan --monopolar --a-range 0 -1.1 9 --round-fold --jobs 2 --out d.nc --plot d.png": {
        "fold.a_crit": -1.025147
    },
    "scan --trap 1 --aspect-range 1 2 2 --m-max 0 --tol 1e-4": {"points.1.state.mu": 4},
    "evolve --trap 1 --quench-trap-to 0 --until 1 --method variational": {"r2.100": 7.5},
    "evolve --trap 1 --quench-trap-to 0 --until 1 --method fd --plot e.png": {"r2.100": 7.5},
    "evolve --trap 1 2 -a 1 --displace 0 0 1 --until 1 --out e.nc": {"centre.100.2": cos(4)},
    "evolve --trap 1 2 -a 1 --tilt 0.01 --until 1 --gaussians 1": {"norm.100": 1},
    "evolve --model pair.toml --quench a12=0.5 --until 0.2 --tol 1e-2": {"norm.100": 1},
    # Gaussians come first here, and would need a kernel beyond the shipped ones.
    "evolve --trap 1 -a 0.2 --imprint 2 0 1.5 --until 1": {"settings.method": "fd"},
}
NEED_COMPILER = (
    "generate --l-max 4",
    "spectrum --trap 1 --potential=-exp(-r**2) --gaussians 3",
    "verify --potential=-exp(-r**2)",
    "evolve --trap 1 -a 0.2 --imprint 2 2 0.02 --until 1",
)
OPEN_FILES = """
import bogolon
kinds = [type(bogolon.load(name)).__name__ for name in ("a.nc", "c.json", "d.nc", "e.nc")]
assert kinds == ["Spectrum", "Spectrum", "Scan", "Trajectory"], kinds
"""
# With no multipole present, the new l_max = 4 kernel must move γ and A as the shipped one does.
USE_NEW_KERNEL = """
import sys, numpy, bogolon
model, z = bogolon.Model(a=-0.4, trap=1, monopolar=True), [0.9 + 0.1j, 0.4 - 0.2j]
new = bogolon.Flow(model, gaussians=1, l_max=4).velocity(numpy.array(z + [0] * 24))
shipped = bogolon.Flow(model, gaussians=1, l_max=0).velocity(numpy.array(z))
numpy.testing.assert_allclose(new[:2], shipped, rtol=1e-10)
assert bogolon.__file__.startswith(sys.prefix), bogolon.__file__
"""


def run(*command: str | Path, cwd: Path, env: dict[str, str], status: int = 0) -> str:
    """The output of a command that must end with `status`: stdout, or stderr for a failure."""
    print("+", *(str(word).strip().splitlines()[0] for word in command), flush=True)
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    if done.returncode != status:
        sys.exit(f"exit status {done.returncode}, not {status}\n{done.stdout}{done.stderr}")
    return done.stderr if status else done.stdout


def package(route: str, folder: Path, env: dict[str, str]) -> str | Path:
    """What to hand to pip."""
    if route == "git":
        return f"git+{CHECKOUT.as_uri()}"
    if route.endswith(".whl"):
        return Path(route).resolve()
    if route == "sdist":
        run(sys.executable, "-m", "build", "--sdist", "-o", folder, CHECKOUT, cwd=folder, env=env)
        return next(folder.glob("*.tar.gz"))
    run("make", "wheel", f"DIST={folder}", cwd=CHECKOUT, env=env)
    wheel = next(folder.glob("*.whl"))
    print(wheel.name)
    assert sys.platform != "linux" or "manylinux" in wheel.name
    return wheel


def use(line: str, bogolon: Path, folder: Path, env: dict[str, str]) -> None:
    words = shlex.split(line)
    document = json.loads(run(bogolon, *words, "--json", cwd=folder, env=env))
    for path, wanted in COMMANDS[line].items():
        keys = (int(key) if key.isdigit() else key for key in path.split("."))
        found = reduce(lambda part, key: part[key], keys, document)
        assert found == wanted or abs(found - wanted) < 1e-4, (line, path, found)
    for option, name in zip(words, words[1:], strict=False):
        assert option not in ("--out", "--plot") or (folder / name).stat().st_size, name


def check(route: str, interpreter: str, folder: Path) -> None:
    scripts, cache = folder / "environment" / "bin", folder / "kernel cache"
    full = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}  # nor a ban on .pyc
    full["BOGOLON_CACHE_DIR"] = str(cache)
    bare = {k: v for k, v in full.items() if k not in ("CC", "CXX")} | {"PATH": str(scripts)}

    run(interpreter, "-m", "venv", scripts.parent, cwd=folder, env=full)
    source = package(route, folder, full)
    install = (scripts / "python", "-m", "pip", "install", "--no-compile", source)
    run(*install, cwd=folder, env=bare if str(source).endswith(".whl") else full)

    bogolon = scripts / "bogolon"
    (folder / "pair.toml").write_text(PAIR)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        list(pool.map(lambda line: use(line, bogolon, folder, bare), COMMANDS))
    run(scripts / "python", "-c", OPEN_FILES, cwd=folder, env=bare)
    for line in NEED_COMPILER:
        message = run(bogolon, *line.split(), cwd=folder, env=bare, status=1)
        assert "needs a C++ compiler" in message and "Without one" in message, message
    assert not cache.exists(), "a shipped kernel is missing from the installation"

    generate = (bogolon, "generate", "--l-max", "4", "--json")
    assert json.loads(run(*generate, cwd=folder, env=full))["origin"] == "built"
    run(scripts / "python", "-c", USE_NEW_KERNEL, cwd=folder, env=bare)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Check an installation of bogolon.")
    parser.add_argument("route", help="wheel, sdist, git, or a .whl file")
    parser.add_argument("--python", default=sys.executable, help="for the sdist and git routes")
    options = parser.parse_args()
    if options.route not in ("wheel", "sdist", "git") and not options.route.endswith(".whl"):
        parser.error(f"{options.route!r} is neither wheel, sdist, git nor a .whl file")
    with tempfile.TemporaryDirectory() as temporary:
        check(options.route, options.python, Path(temporary).resolve())
    print(f"the {options.route} installation works")
