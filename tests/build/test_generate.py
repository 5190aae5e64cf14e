"""`generate`, with the real generator."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import bogolon
from bogolon.cli.frame import main

PAIR = ["--l-max", "2", "--channel", "2", "-1", "--channel", "1", "1"]
IMPORTS = """
import sys, bogolon
bogolon.Flow(bogolon.Model(trap=1), 1, 2, channels={})
print([name for name in ("sympy", "Cython", "jinja2", "setuptools") if name in sys.modules])
"""


@pytest.fixture(scope="module")
def built():
    command = [sys.executable, "-c", "import bogolon.cli as c; exit(c.main())", "generate", *PAIR]
    return subprocess.run([*command, "--json"], capture_output=True, text=True, check=True)


def test_command_reports_progress_place_and_cost(built):
    report = json.loads(built.stdout)
    assert report["origin"] == "built" and Path(report["path"]).exists()
    assert report["generate_seconds"] > 0 and report["compile_seconds"] > 0
    assert "compiling kernel" in built.stderr


def test_new_kernel_gives_a_block_of_the_shipped_one(built):
    model, z = bogolon.Model(a=-0.3, trap=0.7, monopolar=True), [0.2j, 0.6 - 0.1j, 0.3j, 0.1 + 0.2j]
    K, h = bogolon.Flow(model, 1, 2, channels=[(1, 1), (2, -1)]).assemble(z)
    kept, whole = [0, 1, 4, 6], np.zeros(10, complex)
    whole[kept] = z
    K_whole, h_whole = bogolon.Flow(model, 1, 2).assemble(whole)
    np.testing.assert_allclose(K, K_whole[np.ix_(kept, kept)], rtol=1e-12, atol=1e-14)
    np.testing.assert_allclose(h, h_whole[kept], rtol=1e-12)


@pytest.mark.parametrize("channels", [[(1, 1), (2, -1)], None], ids=["cached", "shipped"])
def test_ready_kernel_imports_no_generator(built, channels):
    code = IMPORTS.format(channels)
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_source_is_written_out(built, tmp_path, capsys):
    assert main(["generate", *PAIR, "--source", str(tmp_path / "my kernel.pyx")]) == 0
    assert "was in the cache" in capsys.readouterr().out
    compiled = Path(json.loads(built.stdout)["source"])
    assert (tmp_path / "my kernel.pyx").read_bytes() == compiled.read_bytes()


def test_axial_and_precision_choose_the_kernel():
    assert bogolon.generate(3, axial=True, precision="Double-Double").name == "flow_l3_axial_dd"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--l-max -1", "l_max must be"),
        ("--l-max 1e9 --axial", "l_max must be"),
        ("--l-max 30", "at most"),
        ("--l-max 2 --channel 1 2", "its m"),
        ("--l-max 2 --axial --channel 1 0", "only one"),
        ("--l-max 9 --source notes.txt", ".pyx"),
        ("--l-max 9 --source missing/kernel.pyx", "no folder"),
    ],
)
def test_bad_request_is_refused_before_any_work(options, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", *options.split()]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
