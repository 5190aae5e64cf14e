"""Schedules, starts and units. An ideal gas has closed forms for all of them."""

import json

import numpy as np
import pint
import pytest
from scipy.integrate import solve_ivp

import bogolon
from bogolon import InputError, Model, evolve, frequencies
from bogolon.cli.frame import main

IDEAL = Model(trap=1)
RB = {"mass": "87Rb", "atoms": 200, "scattering_length": "100 bohr", "trap_frequency": "100 Hz"}


def ermakov(trap, t, first=1.0):
    """The rms size along one axis of an ideal gas that starts in a trap of strength `first`."""
    rhs = lambda t, b: [b[1], 4 * first**2 / b[0] ** 3 - 4 * trap(t) ** 2 * b[0]]  # noqa: E731
    b = solve_ivp(rhs, (0, t[-1]), [1, 0], t_eval=t, rtol=1e-11, atol=1e-12).y[0]
    return b / np.sqrt(2 * first)


def integrals(run, sample=-1):
    """The norm, ⟨x_i⟩ and ⟨x_i x_j⟩ by quadrature of ψ."""
    axis = 0.4 * np.arange(-15, 16)
    points = np.stack(np.meshgrid(axis, axis, axis), axis=-1).reshape(-1, 3)
    weight = abs(run.psi(points, sample)) ** 2 * 0.4**3
    return weight.sum(), weight @ points, points.T * weight @ points


def test_each_axis_has_its_own_schedule():
    def drive(t):
        return 1 + 0.2 * np.sin(3 * t)

    run = evolve(IDEAL, 1, trap=(drive, 1.5, 0), samples=5)
    want = [ermakov(trap, run.t) for trap in (drive, lambda t: 1.5, lambda t: 0)]
    assert pytest.approx(np.array(want), rel=1e-4) == run.rms.T
    assert run.aspect_ratio == pytest.approx(want[0] / want[2], rel=2e-4)
    assert run.trap[-1] == pytest.approx([drive(1), 1.5, 0])


def test_a_ramp_is_linear_and_then_rests():
    run = evolve(Model(trap=(1, 2)), 1, trap=(2, 1), ramp=0.5, samples=5)
    radial = ermakov(lambda t: min(2, 1 + 2 * t), run.t)
    axial = ermakov(lambda t: max(1, 2 - 2 * t), run.t, 2)
    assert pytest.approx(np.array([radial, radial, axial]), abs=1e-4) == run.rms.T


def test_dipoles_stretch_a_sphere_as_the_virial_theorem_says():
    """For a round Gaussian, d²⟨z² - x²⟩/dt² = (24/5) a_dd √(2/π) at first."""
    run = evolve(IDEAL, 0.02, a_dd=0.3, samples=2, tol=1e-7)
    x, _, z = run.rms[-1] ** 2
    assert (z - x) / 0.02**2 * 2 == pytest.approx(4.8 * 0.3 * np.sqrt(2 / np.pi), rel=5e-3)
    assert run.parameters["a_dd"].tolist() == [0.3, 0.3]
    same = evolve(IDEAL, 0.02, parameters={"a_dd": 0.3}, samples=2, tol=1e-7)
    assert same.r2.tolist() == run.r2.tolist()


def test_a_tilted_trap_turns_an_ideal_gas_at_its_two_frequencies():
    run = evolve(Model(trap=(1, 2)), 1.5, tilt="5 deg", samples=4)
    cos, sin = np.cos(np.radians(5)), np.sin(np.radians(5))
    axes, gamma = np.array([[cos, sin], [-sin, cos]]), np.array([1, 2])  # its x and z, as columns
    for t, xz in zip(run.t, run.xz, strict=True):
        of_r, of_p = (
            axes * f @ axes.T for f in (np.cos(2 * gamma * t), np.sin(2 * gamma * t) / gamma)
        )
        second = of_r / (2 * gamma) @ of_r.T + of_p * (gamma / 2) @ of_p.T
        assert xz == pytest.approx(second[0, 1], abs=1e-5)
    assert abs(run.xz).max() > 0.01


def test_a_displaced_ideal_gas_is_a_coherent_state():
    shift = np.array([0.5, 0, -0.3])
    run = evolve(IDEAL, 1, displacement=shift, samples=3)
    points, turn = np.array([[0, 0, 0], [0.3, -0.4, 1.2]]), np.exp(-2j)
    exponent = -(points**2).sum(1) / 2 + points @ shift * turn - shift @ shift * (1 + turn**2) / 4
    assert run.psi(points) == pytest.approx(np.pi**-0.75 * np.exp(exponent - 3j), abs=1e-5)
    assert run.centre == pytest.approx(np.outer(np.cos(2 * run.t), shift), abs=1e-10)
    assert run.energy == pytest.approx(3 + shift @ shift) and run.sizes == pytest.approx(0.5**0.5)


def test_the_separated_centre_agrees_with_the_full_equation():
    """The same displaced Gaussian as a z, which the basis must follow by itself."""
    options = {"a": 0.3, "trap": (1.2, 0.8), "samples": 3, "method": "fd"}
    z = [0.75 * np.log(np.pi) + 0.08, 0.5, 0.5, 0.5, 0, 0, 0, 0, 0, -0.4]
    whole = evolve(IDEAL, 0.5, z=z, ansatz="general", **options)
    apart = evolve(IDEAL, 0.5, displacement=(0, 0, 0.4), **options)
    for name in ("rms", "centre", "energy", "multipole"):
        assert getattr(apart, name) == pytest.approx(getattr(whole, name), abs=1e-5)
    assert apart.psi([0.2, 0, 0.5]) == pytest.approx(whole.psi([0.2, 0, 0.5]), abs=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {"imprint": (1, 0, 0.5j), "method": "fd", "l_max": 1},
        {"imprint": (2, 0, 0.2), "method": "fd", "l_max": 4},
        {"imprint": (1, 0, 0.5j), "gaussians": 2, "l_max": 1},
        {"z": [1, 0.5, *(0.2 * np.exp(1j * np.arange(8) ** 2))], "gaussians": 1, "l_max": 2},
        {"imprint": (2, -1, 0.3 + 0.2j), "trap": (1, 1.2), "tol": 1e-3},
    ],
)
def test_the_shape_matches_a_quadrature_of_psi(options):
    run = evolve(Model(a=-0.1, trap=1), 0.3, samples=2, **options)
    norm, first, second = integrals(run)
    assert run.centre[-1] == pytest.approx(first / norm, abs=1e-5)
    assert run.rms[-1] ** 2 == pytest.approx(second.diagonal() / norm, abs=1e-5)
    assert run.xz[-1] == pytest.approx(second[0, 2] / norm, abs=1e-5)
    assert run.central_density[-1] == pytest.approx(abs(run.psi([0, 0, 0])) ** 2, abs=1e-8)
    if run.multipole_lm == (2, -1):
        assert run.multipole[-1] == pytest.approx((15 / 8 / np.pi) ** 0.5 * second[0, 2], abs=1e-5)


@pytest.mark.parametrize("label, signal", [("0+", "rms_z"), ("2e", "multipole")])
def test_a_labelled_mode_rings_at_its_frequency(label, signal):
    model = Model(a=0.3, trap=(1, 2))
    n = int(label == "0+")
    omega = bogolon.spectrum(model, tol=1e-5).band(label.replace("e", "+"))[n].omega
    run = evolve(model, 2, mode=(label, n, 1e-3), samples=2)
    assert frequencies(run, signal).lines[0].omega == pytest.approx(omega, abs=2e-3)


@pytest.mark.parametrize("method", ["variational", "fd"])
@pytest.mark.parametrize("trap", [1, 0])
def test_any_function_of_r(method, trap):
    """It is not normalised, and flows outwards. In a trap, ⟨r²⟩'' = 8E - 16⟨r²⟩."""
    A = 0.8 - 0.3j
    run = evolve(IDEAL, 2, psi=lambda r: 7 * np.exp(-A * r**2), trap=trap, method=method, samples=5)
    r2, p2, t = 3 / (4 * A.real), 3 * abs(A) ** 2 / A.real, run.t
    cos, sin = (np.cos(2 * t), np.sin(2 * t)) if trap else (1, 2 * t)
    assert run.r2 == pytest.approx(
        r2 * cos**2 + p2 * sin**2 - 4 * A.imag * r2 * sin * cos, rel=1e-4
    )
    assert run.norm == pytest.approx(1) and run.energy == pytest.approx(p2 + trap * r2)


def test_a_nodal_state_stands_still():
    model = Model(a=0.5, trap=1)
    state = bogolon.spectrum(model, nodes=1, l_max=0).state
    for start in {"nodes": 1}, {"psi": state.psi}:
        run = evolve(model, 1, samples=3, **start)
        assert run.r2 == pytest.approx(state.r_rms**2, rel=1e-6)
        assert run.psi([2, 0, 0]) == pytest.approx(state.psi(2) * np.exp(-1j * state.mu), abs=1e-6)


def test_z_converges_unless_its_ansatz_is_wanted(caplog):
    z = [0.75 * np.log(np.pi), 0.5]
    free = evolve(IDEAL, 2, a=-0.7, z=z)
    assert free.collapse_time == pytest.approx(0.620, abs=2e-3) and "ansatz" not in caplog.text
    assert len(free.collapse_sizes) == 3 and free.collapse_sizes[0] < free.rms[-1, 0]
    one = evolve(IDEAL, 2, a=-0.7, z=z, gaussians=1)
    assert one.collapse_time == pytest.approx(0.908, abs=2e-3)
    assert "answer of the ansatz" in caplog.text and "answer of 1 Gaussian" in str(one)
    assert "1 Gaussian: collapsed" in repr(one) and len(repr(one)) < 200


def test_every_dimension_takes_its_unit():
    Q, model = pint.get_application_registry().Quantity, bogolon.physical_model(**RB)
    length, time = model.units.length, model.units.time
    ours = evolve(
        model,
        Q(1, "ms"),
        a="120 bohr",
        trap=lambda t: Q(150, "Hz"),
        ramp="0.5 ms",
        displacement="1 0 0 um",
        tilt=Q(0, "deg"),
        samples=np.array(3),
        method="fd",
    )
    plain = evolve(
        model,
        np.array(1e-3 / time),
        a=1.2 * model.a,
        trap=lambda t: 1.5,
        ramp=5e-4 / time,
        displacement=(1e-6 / length, 0, 0),
        samples=3,
        method="fd",
    )
    assert ours.rms == pytest.approx(plain.rms, rel=1e-7)
    assert ours.psi(Q([1, 0, 0], "um")) == pytest.approx(plain.psi([1e-6 / length, 0, 0]), 1e-6)
    assert "(100 bohr to 120 bohr)" in str(ours)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"until": "5 ms"}, "no units"),
        ({"a": "100 bohr"}, "no units"),
        ({"a": lambda t: pint.Quantity(1, "nm")}, "no units"),
        ({"displacement": "1 0 0 um"}, "no units"),
        ({"displacement": (1, 0)}, "three lengths"),
        ({"displacement": (1, 0, 0), "imprint": (2, 0, 0.1)}, "only one"),
        ({"tilt": "5 m"}, "tilt"),
        ({"tilt": 90}, "radians"),
        ({"tilt": 0.1, "ansatz": "ellipsoidal"}, "general"),
        ({"trap": (1, 2, 3, 4)}, "three"),
        ({"trap": lambda t: (1, 2) if t else 1}, "more axes"),
        ({"trap": (1, 2), "l_max": 2}, "--l-max"),
        ({"trap": (1, 2), "ansatz": "harmonic"}, "spherical symmetry"),
        ({"ramp": 1}, "value to reach"),
        ({"parameters": {"b": 1}}, "a_dd"),
        ({"parameters": {"a": 1}, "a": 2}, "twice"),
        ({"parameters": {"monopolar": lambda t: True}}, "throughout"),
        ({"psi": [1, 2]}, "function"),
        ({"psi": lambda r: 1 / (1 + r)}, "die away"),
        ({"psi": lambda r: 0 * r}, "die away"),
        ({"psi": lambda r: 1.0}, "each radius"),
        ({"psi": np.exp, "nodes": 1}, "replaces"),
        ({"z": [1, 1, -1, 1], "ansatz": "ellipsoidal"}, "positive definite"),
        ({"mode": ("2+", 0, 0.1)}, r"\(L, M, N, EPS\)"),
        ({"absorb": True, "gaussians": 2}, "radial grid"),
        ({"method": "thomas-fermi"}, "method"),
        ({"lmax": 2}, "l_max"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        evolve(IDEAL, **{"until": 1} | options)


@pytest.mark.parametrize("ending", ["json", "nc"])
def test_the_command_and_its_files(capsys, tmp_path, ending):
    path = tmp_path / f"flight.{ending}"
    line = "evolve --trap 1 2 --quench-trap-to 0 0 --displace 0 0 -1 --until 2 --samples 3 --json"
    assert main([*line.split(), "--tol", "1e-7", "--out", str(path)]) == 0
    document, run = json.loads(capsys.readouterr().out), bogolon.load(path)
    x, z = (1 + 4 * run.t**2) / 2, (1 + 16 * run.t**2) / 4
    assert pytest.approx(np.array([x, x, z + 1]), rel=1e-6) == np.array(document["rms"]).T ** 2
    assert run.signals.aspect_ratio[-1] == pytest.approx(np.sqrt(x / z)[-1])
    peak = (2 * np.pi) ** -1.5 / np.sqrt(x * x * z)[-1]
    assert abs(run.psi([0, 0, -1])) ** 2 == pytest.approx(peak) and "aspect_ratio" in str(run)


@pytest.mark.parametrize(
    "options, ansatz",
    [
        ({"trap": (1, 1.5)}, "ellipsoidal"),
        ({"trap": (1, 1.5), "tilt": 0.1}, "general"),
        ({"displacement": (0.3, 0, 0.1), "a": 0.2, "ansatz": "general"}, "general"),
    ],
)
def test_a_sphere_gets_the_gaussians_that_its_motion_needs(options, ansatz):
    model, full = Model(a=-0.1, trap=1), options | {"ansatz": None, "method": "fd", "tol": 1e-4}
    ours, basis = (evolve(model, 0.5, samples=3, **x) for x in (options | {"gaussians": 3}, full))
    assert ours.settings.ansatz == ansatz and ours.z.shape == (3, 12 + 18 * (ansatz == "general"))
    for name in ("rms", "centre", "xz"):
        assert getattr(ours, name) == pytest.approx(getattr(basis, name), abs=1e-4)
