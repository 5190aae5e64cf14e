"""Functions that pass between models, plain numbers, and schedules with units."""

from functools import partial

import numpy as np
import pint
import pytest

import bogolon
from bogolon import InputError, Model, evolve
from bogolon.drivers.evolution import readers
from bogolon.units.arguments import scaled


def gas(trap, mass="87Rb", atoms=1000):
    given = {"mass": mass, "atoms": atoms, "trap_frequency": trap}
    return bogolon.physical_model(**given, scattering_length="100 bohr")


ROUND, CIGAR = gas("150 Hz"), gas("150 60 Hz")
OTHER = gas("100 Hz", "23Na", 300)


def first_sizes(model, psi):
    run = evolve(model, "1 us", psi=psi, samples=2)
    return run.rms[0] * model.units.length


@pytest.mark.parametrize("ending", [None, "nc", "json"])
@pytest.mark.parametrize("model", [ROUND, CIGAR])
def test_a_state_keeps_its_size_in_another_model(model, ending, tmp_path):
    found = bogolon.spectrum(model, modes=1, tol=1e-5)
    if ending:
        bogolon.save(found, tmp_path / f"x.{ending}")
        found = bogolon.load(tmp_path / f"x.{ending}")
    want = np.array(found.state.rms) * model.units.length
    assert first_sizes(OTHER, found.state.psi) == pytest.approx(want, rel=2e-4)


def test_so_does_that_at_the_fold_of_a_scan(tmp_path):
    scan = bogolon.scan(ROUND, a=["0 bohr", "-100 bohr"], l_max=0)
    bogolon.save(scan, tmp_path / "x.nc")
    for state in scan.fold.state, bogolon.load(tmp_path / "x.nc").fold.state:
        want = state.rms[0] * ROUND.units.length
        assert first_sizes(OTHER, state.psi) == pytest.approx(want, rel=2e-4)


@pytest.mark.parametrize(
    "model, options",
    [
        (ROUND, {"method": "variational"}),
        (ROUND, {"method": "fd"}),
        (ROUND, {"imprint": (2, 0, 0.05), "method": "fd"}),
        (ROUND, {"displacement": "0 0 0.5 um"}),
        (CIGAR, {}),
    ],
)
def test_a_flight_goes_on_in_a_model_with_another_unit_of_length(model, options):
    whole = evolve(model, "2 ms", trap=0, samples=3, **options)
    other = gas("70 Hz")
    rest = evolve(other, "1 ms", trap=0, psi=whole.wave_function(1), samples=2)
    ratio = other.units.length / model.units.length
    assert rest.rms * ratio == pytest.approx(whole.rms[1:], rel=3e-4)
    assert first_sizes(other, whole.psi) == pytest.approx(whole.rms[-1] * model.units.length, 3e-4)


def test_a_function_between_models_with_and_without_units_is_warned_of(caplog):
    plain, physical = (bogolon.spectrum(x, modes=1).state for x in (Model(trap=1), ROUND))
    assert evolve(ROUND, "1 us", psi=plain.psi).r2[0] == pytest.approx(1.5, rel=1e-4)
    assert "without units, so its unit of length is taken to be 0.88" in caplog.text
    run = evolve(Model(trap=1), 1e-3, psi=physical.psi)
    assert run.r2[0] == pytest.approx(physical.r_rms**2, rel=1e-4) and "that of psi" in caplog.text


@pytest.mark.parametrize(
    "options, words",
    [
        (
            {"until": 0.02},
            "until = 0.02 has no unit, so it is in the model's own and comes to 0.0424",
        ),
        ({"a": 5}, "comes to 83.1"),
        ({"parameters": {"a_dd": 0.1}}, "a_dd = 0.1"),
        ({"a": "90 bohr", "ramp": 0.01}, "ramp = 0.01"),
        ({"trap": (1, 2)}, "(150, 300) Hz"),
        ({"trap": (2, lambda t: "22 Hz")}, "300 Hz"),
        ({"a": lambda t: t}, "a(0.000156"),
        ({"displacement": (0, 0, 1)}, "(0, 0, 0.88"),
    ],
)
def test_a_plain_number_is_warned_of_once(options, words, caplog):
    evolve(ROUND, **{"until": "10 us", "gaussians": 1} | options)
    assert len(caplog.records) == 1 and words in caplog.text


def test_each_axis_may_be_a_string_or_return_one(caplog):
    run = evolve(CIGAR, "1 ms", trap=("150 Hz", lambda t: f"{22 + t} Hz"), samples=3)
    assert run.trap == pytest.approx(np.c_[[1] * 3, [1] * 3, (22 + run.t) / 150], rel=1e-14)
    assert not caplog.text
    with pytest.raises(InputError, match=r"trap\(0\.[\d]+ ms\) must be positive or 0, not -2 Hz"):
        evolve(CIGAR, "1 ms", trap=("150 Hz", lambda t: "-2 Hz" if t > 0.2 else "2 Hz"))


@pytest.mark.parametrize(
    "form",
    ["{} Hz", "{}kHz", "2*pi*{} Hz", "2π×({}, 7) Hz", "{} rad/s", "0.1 kHz {} Hz", "{:e} 0 5 Hz"],
)
def test_a_way_of_writing_is_read_once(form):
    calls = []
    read = readers.reader(lambda x: calls.append(1) or scaled(ROUND, "trap_frequency", x))
    for x in [2, *np.random.default_rng(0).lognormal(0, 9, 30).tolist()]:
        text = form.format(x)
        assert read(text) == pytest.approx(scaled(ROUND, "trap_frequency", text), rel=1e-14)
    assert len(calls) == len(readers.PROBES)


def test_whatever_is_unusual_is_left_to_the_full_reader():
    read = readers.reader(partial(scaled, ROUND, "trap_frequency"))
    for given in "1 000 Hz", "5,3 Hz", "5", "5 ms", "3×10^2 Hz", "1 2 3 4 Hz", ("5 Hz", 2.0), None:
        found = read(given)
        assert found is given or found == pytest.approx(scaled(ROUND, "trap_frequency", given))
    assert read(pint.Quantity(0.3, "kHz")) == pytest.approx(2)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_a_tight_frequency_in_a_quench_is_not_taken_for_that_along_y(dimensions):
    model = bogolon.physical_model(
        mass="87Rb", atoms=50, trap_frequency="10 700 Hz", dimensions=dimensions
    )
    with pytest.raises(InputError, match="tight axes are integrated out"):
        evolve(model, "1 us", trap="12 700 Hz")
