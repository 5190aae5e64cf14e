"""--model FILE.toml gives what the options of the same names give."""

from pathlib import Path

import pytest

LAB = """# Our dimple, 5 µm wide
mass = "87Rb"
atoms = 1e3
scattering_length = "100 bohr"
trap_frequency = ["100 Hz"]
potential = '-V0*exp(-2*r**2/w**2)'
quantum_fluctuations = true

[constants]
V0 = "5 nK"
w = "5 µm"
"""
TYPED = (
    "--mass 87Rb --atoms 1e3 --scattering-length 100a0 --trap-frequency 100Hz --set V0=5nK "
    "--set w=5um --potential='-V0*exp(-2*r**2/w**2)' --quantum-fluctuations"
)
PLAIN = "a = -0.25\ntrap = 1\nmonopolar = false\n"
QUICK = "--l-max 0 --modes 1 --tol 1e-4"


def run(cli, text, line="spectrum " + QUICK):
    Path("m.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return cli(f"{line} --model m.toml")


def test_a_file_is_its_options(cli):
    ours, theirs = (
        run(cli, LAB, f"spectrum {QUICK} --json"),
        cli(f"spectrum {QUICK} {TYPED} --json"),
    )
    assert ours.json["state"] == theirs.json["state"]
    assert ours.json["model"]["constants"] == theirs.json["model"]["constants"]


def test_options_override_it_and_the_heading_says_so(cli):
    out = run(cli, LAB, f"spectrum {QUICK} --set w=4um --total-mass '174000 u'").out
    assert out.startswith("Model file: m.toml, whose atoms, w the command overrides\n")
    assert "2002.09 atoms" in out and "V0 = 5 nK, w = 4 um" in out


@pytest.mark.parametrize("line", [f"scan --a-range 0 1 2 {QUICK}", "critical"])
def test_what_a_command_varies_is_overridden_too(cli, line):
    done = run(cli, PLAIN, line)
    assert done.status == 0 and "whose a the command overrides" in done.out


def test_critical_finds_the_length_for_atoms_that_are_typed(cli):
    lithium = 'mass = "7Li"\natoms = 5\nscattering_length = "-27 bohr"\ntrap_frequency = "150 Hz"'
    assert "stable up to 1000 atoms" in run(cli, lithium, "critical --atoms 1000").out
    assert "length of -27 bohr, stable up to" in run(cli, lithium, "critical").out


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r").encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        ("# µ\n" + PLAIN.replace("-0.25", "“–0.25”")).encode("cp1252"),
        PLAIN.replace("-", "\u2212").replace(" ", "\xa0").encode() + b"\x1a",
    ],
)
def test_as_editors_save_it(cli, saved):
    assert run(cli, saved).out == run(cli, PLAIN).out != ""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LAB.replace("scattering_", "scatering_"), "line 4: 'scatering_length' is no key"),
        (LAB.replace("scattering_", "scatering_"), "Did you mean scattering_length?"),
        (PLAIN + 'break = "x"', "Did you mean broken?"),
        (PLAIN + "tol = 1e-3", "give --tol on the command line"),
        (PLAIN + "a_dd = 0,5", "'a_dd = 0,5'"),
        (PLAIN + "a_dd = 'much'", "line 4: a_dd: 'much' is not a number"),
        (PLAIN + "a_dd = true", "line 4: a_dd takes a number"),
        (PLAIN + "a_dd = [1, 2]", "line 4: a_dd"),
        (PLAIN + "a_dd = []", "line 4: a_dd"),
        (PLAIN + "a_dd = 1\na-dd = 2", "line 5: a_dd is given twice"),
        (PLAIN + "a = 1", "each key once"),
        ("monopolar = 'no'", "true or false"),
        ("mass = 87Rb", "quotes around text"),
        (LAB + "dimensions = 2", "line 12: dimensions counts as a constant"),
        (LAB.replace("atoms", "a"), "do not mix"),
        ("a = " + "[" * 5000, "too deeply"),
        ("#" * 200_000, "more than 100,000 bytes"),
        ("# to do", "sets nothing"),
    ],
    ids=range(18),
)
def test_a_refusal_names_the_line_and_the_cause(cli, text, words):
    done = run(cli, text)
    assert done.status == 2 and words in done.err
