"""What an editor and a type checker see of the package."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import bogolon

SCRIPT = """
import bogolon
model = bogolon.Model(a=1, trap=(1, 2), a_dd=0.5)
result: bogolon.Spectrum = bogolon.spectrum(model, m_max=2, tol=1e-6)
omega: float = result.band("2+")[0].omega
scan: bogolon.Scan = bogolon.scan(model, a=[0.0, 1.0])[:1]
run: bogolon.Trajectory = bogolon.evolve(model, 1.0, a=2.0)
bogolon.spectrum(model, lmax=2)  # call-arg
bogolon.evolve(model, 1.0, sample=2)  # call-arg
bogolon.nonesuch  # attr-defined
bogolon.Model(trap="1")  # arg-type
bogolon.critical(model).a_crit.upper()  # attr-defined
"""
FUNCTIONS = [x for x in bogolon.__all__ if inspect.isfunction(getattr(bogolon, x))]


def test_mypy_finds_a_users_slips_and_nothing_else(tmp_path):
    root = Path(bogolon.__file__).parents[1]
    assert (root / "bogolon" / "py.typed").exists()
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "script.py")]
    environment = os.environ | {"MYPYPATH": str(root)}
    said = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True).stdout
    found = re.findall(r"script.py:(\d+): error: .*\[(.*)\]$", said, re.MULTILINE)
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert found == [(str(n), line.split("# ")[1]) for n, line in lines if "# " in line], said


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_shows_typed_keywords(name):
    function = getattr(bogolon, name)
    parameters = inspect.signature(function).parameters.values()
    assert function.__doc__ and all(p.annotation is not p.empty for p in parameters)
    assert "options" not in [p.name for p in parameters]


def test_importing_the_package_loads_nothing_heavy():
    script = "import sys, bogolon; dir(bogolon); sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
