"""The tutorial prints what it shows, and its text quotes the right numbers."""

import re
import runpy
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import bogolon

ROOT = Path(__file__).parents[2]


def test_the_tutorial(capsys, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *_: None)  # test_examples.py draws them
    text, names = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), {}
    steps = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.DOTALL)
    assert len(steps) == text.count("```python")
    for code, shown in steps:
        exec(code, names)
        assert capsys.readouterr().out == shown

    hertz = bogolon.physical(names["cigar"])["frequency"].m_as("Hz")
    assert f"At {hertz[1, 0]:.2f} Hz the cloud sloshes" in text
    assert f"At {hertz[0, 1]:.2f} Hz it breathes" in text and f"{2.5**0.5 * 20:.2f} Hz" in text
    assert f"has m = {names['threshold'].soft_mode.m}," in text
    assert (names["ramp"].status == "ok").all() and not names["ramp"].fastest_growth.any()

    half = bogolon.physical_model(mass="1e-22 eV", core_radius="0.5 kpc", monopolar=True)
    small, large = bogolon.physical(bogolon.spectrum(half)), names["values"]
    assert (small["total_mass"] / large["total_mass"]).m == pytest.approx(2)
    assert (small["period"][0, 1] / large["period"][0, 1]).m == pytest.approx(1 / 4)


@pytest.mark.slow
def test_the_dipolar_stability_diagram(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["stability_diagram.py", "1", "7"])
    runpy.run_path(str(ROOT / "examples/stability_diagram.py"), run_name="__main__")
    sphere, pancake = (line.split() for line in capsys.readouterr().out.splitlines()[1:])
    assert sphere[2:] == ["0"]
    # From an independent Galerkin computation: m = 3 goes soft in a biconcave state.
    assert float(pancake[1]) == pytest.approx(30.975, abs=5e-3) and pancake[2] == "3"
    assert pancake[-1] == "30" and Path("stability_diagram.png").exists()
