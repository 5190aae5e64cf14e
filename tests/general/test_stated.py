"""A user's potentials and energy densities, against exact results and the other solvers."""

from math import pi, sqrt

import numpy as np
import pytest
import sympy as sp
from scipy.special import ai_zeros

from bogolon import InputError, Model, NoStateError, critical, spectrum

TOWNES = 11.70089652  # ∫|ψ|² of -Δψ + ψ = ψ³ in the plane


def omegas(result):
    return [mode.omega for mode in result.modes]


def assert_alike(found, known, tol):
    assert found.state.mu == pytest.approx(known.state.mu, rel=tol, abs=tol)
    assert found.state.rms == pytest.approx(known.state.rms, rel=tol, abs=tol)
    assert omegas(found) == pytest.approx(omegas(known), rel=tol, abs=tol)
    assert abs(found.state.virial) < 100 * tol


@pytest.mark.parametrize(
    ("stated", "released"),
    [
        (Model(a=3, potential="r**2"), Model(a=3, trap=1)),
        (Model(a=-0.4, potential="x^2 + y^2 + z^2"), Model(a=-0.4, trap=1)),
        (Model(a=1, a_dd=1, potential="rho**2 + 4*z**2"), Model(a=1, a_dd=1, trap=(1, 2))),
        (Model(monopolar=True, potential="r**2/100"), Model(monopolar=True, trap=0.1)),
        (Model(trap=1, energy_density="4*pi*3*n**2"), Model(a=3, trap=1)),
        (Model(trap=(1, 2), a=3, energy_density="-4*pi*n**2"), Model(a=2, trap=(1, 2))),
    ],
)
def test_a_released_term_may_be_stated(stated, released):
    assert_alike(*(spectrum(m, modes=2, tol=1e-6) for m in (stated, released)), 2e-6)


@pytest.mark.parametrize(
    "potential",
    [
        lambda r: 3 * np.exp(-(r**2)),
        lambda u, v, w: 3 * np.exp(-(u**2) - v**2 - w**2),
        3 * sp.exp(-(sp.Symbol("r") ** 2)),
    ],
)
def test_functions_and_sympy_expressions_equal_the_text(potential):
    text = spectrum(Model(trap=1, a=1, potential="3*exp(-r**2)"), modes=2)
    assert_alike(spectrum(Model(trap=1, a=1, potential=potential), modes=2), text, 2e-7)


def test_a_shifted_trap_only_moves_the_cloud():
    centred = spectrum(Model(trap=(1, 2), a=2, a_dd=1), m_max=1, modes=2, tol=1e-6)
    model = Model(trap=(1, 2), a=2, a_dd=1, potential="-8*s*z", constants={"s": 7})
    shifted = spectrum(model, m_max=1, modes=2, tol=1e-6)
    assert shifted.state.mu == pytest.approx(centred.state.mu - 4 * 49, rel=1e-6)
    assert shifted.state.rms[2] == pytest.approx(sqrt(centred.state.rms[2] ** 2 + 49), rel=1e-6)
    both = sorted(mode.omega for label in ("1+", "1-") for mode in centred.band(label))
    assert [mode.omega for mode in shifted.band("1.")] == pytest.approx(both[:2], rel=2e-6)
    assert shifted.state.psi([0.3, 0, 7.2]) == pytest.approx(centred.state.psi([0.3, 0, 0.2]), 1e-3)


def test_a_rotated_trap_has_the_same_spectrum():
    upright = spectrum(Model(dimensions=2, trap=(1, 1.5), a=1), modes=3, tol=1e-6)
    potential = "(0.8*x + 0.6*y)**2 + 2.25*(0.8*y - 0.6*x)**2"
    turned = spectrum(Model(dimensions=2, potential=potential, a=1), modes=5, tol=1e-5)
    assert turned.state.mu == pytest.approx(upright.state.mu, rel=1e-5)
    assert omegas(turned) == pytest.approx(sorted(omegas(upright))[:5], rel=1e-5)


def test_the_bright_soliton_is_a_sech():
    result, k = spectrum(Model(dimensions=1, a=-0.2)), 2 * pi * 0.2
    x = np.array([0, 0.5, -3])
    assert (result.state.mu, result.state.energy) == pytest.approx((-(k**2), -(k**2) / 3), 1e-7)
    assert result.state.psi(x) == pytest.approx(sqrt(k / 2) / np.cosh(k * x), abs=1e-4)
    assert [mode.kind for mode in result.modes] == ["gauge", "translation"]
    assert result.emission_threshold == pytest.approx(k**2, 1e-7)


def test_a_waveguide_holds_a_soliton_down_to_its_collapse():
    """The values are the project's references, from spectral elements and sinc functions."""
    model = Model(trap=(1, 0), a=-0.5)
    assert spectrum(model, modes=0, tol=1e-6).state.mu == pytest.approx(1.679998465, 1e-6)
    assert critical(model, tol=1e-3).a_crit == pytest.approx(-0.678, abs=1e-3)


def test_the_plane_collapses_at_townes_norm():
    found = critical(Model(dimensions=2, trap=1), tol=1e-6)
    assert -8 * pi * found.a_crit == pytest.approx(TOWNES, 2e-6)


@pytest.mark.parametrize(
    "model",
    [
        Model(dimensions=2, trap=1.5, a=7),
        Model(trap=1.5, energy_density="60*n**(5/3)"),
        Model(dimensions=1, trap=1.5, energy_density="400*n**3"),
    ],
)
def test_a_scale_invariant_gas_breathes_at_twice_the_traps_frequency(model):
    breathing = spectrum(model, modes=2).modes[1]
    assert abs(breathing.omega - 6) <= breathing.error < 6e-7


@pytest.mark.parametrize(
    ("dimensions", "potential", "mu"),
    [
        (3, "-2/r", -1),
        (2, "-1/r", -1),
        (3, "r", -ai_zeros(1)[0][0]),
        (1, "abs(x - 3)", -ai_zeros(1)[1][0]),
        (1, "-6*sech(x - 40)**2", -4),
    ],
)
def test_one_particle(dimensions, potential, mu):
    state = spectrum(Model(dimensions=dimensions, potential=potential), modes=0).state
    assert abs(state.mu - mu) <= state.errors["mu"] + 1e-11 < 1e-6


def test_a_finite_well_lists_only_its_bound_modes():
    """Pöschl and Teller's levels are -9, -4 and -1."""
    result = spectrum(Model(dimensions=1, potential="-12*sech(x)**2"), tol=1e-6)
    assert omegas(result) == pytest.approx([0, 8, 5], abs=1e-5)
    assert result.emission_threshold == pytest.approx(9, 1e-6)


@pytest.mark.parametrize("width", [1e-3, 1e-6])
def test_a_narrow_feature_is_not_missed(width):
    """In first order it adds its area times the density there."""
    area, place = 1e-3, 0.7312
    potential = f"{area / width / sqrt(pi)} * exp(-((x - {place}) / {width})**2)"
    mu = spectrum(Model(dimensions=1, trap=1, potential=potential), modes=0).state.mu
    assert mu - 1 == pytest.approx(area * np.exp(-(place**2)) / sqrt(pi), 2e-3)


def test_a_broken_reflection_leads_to_a_lower_minimum():
    """The values are the project's references."""
    wells = {"dimensions": 1, "trap": 1, "a": -0.1, "potential": "6*exp(-x**2)"}
    symmetric, broken = (spectrum(Model(**wells, broken=x)) for x in ((), "x"))
    assert symmetric.stability.growth == pytest.approx(0.580410382, 1e-6)
    assert broken.stability.stable
    assert broken.state.energy == pytest.approx(3.784177083, 1e-7)


def test_a_lump_on_a_ring_turns_freely():
    ring = {"dimensions": 2, "a": -0.2, "potential": "4*(r - 3)**2"}
    symmetric, lump = (spectrum(Model(**ring, broken=x), modes=1, tol=1e-3) for x in ((), "phi"))
    assert not symmetric.stability.stable
    assert lump.stability.stable
    assert lump.state.energy < symmetric.state.energy
    assert lump.band(".-")[0].kind == "rotation"


def test_the_gravitational_potential_of_a_displaced_cloud():
    centred = spectrum(Model(trap=(1, 1), monopolar=True), modes=0).state
    moved = spectrum(Model(trap=1, monopolar=True, potential="-4*z"), modes=0).state
    points = np.array([[0, 0, 0], [1, 0.5, -1], [0, 30, 5]])
    assert moved.phi(points + np.array([0, 0, 2])) == pytest.approx(centred.phi(points), 1e-4)


def random_model(seed):
    random = np.random.default_rng(seed)
    dimensions, x = [(1, "x"), (2, "r"), (3, "r"), (1, "x")][seed % 4]
    shapes = ("exp(-({})**2)", "1/(1 + ({})**2)", "cos({})", "tanh({})", "exp(-abs({}))")
    terms = (
        f"{random.uniform(-8, 8):.3f}*"
        + shape.format(f"({x} - {random.uniform(0, 2):.3f})/{10 ** random.uniform(-1.3, 0.3):.3f}")
        for shape in random.choice(shapes, 3)
    )
    a = round(10 ** random.uniform(-1, 1), 3)
    return Model(dimensions=dimensions, trap=1, a=a, potential=" + ".join(terms))


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(x, marks=pytest.mark.slow) for x in range(12, 200))]
)
def test_every_value_lies_within_its_error_of_a_much_finer_run(seed):
    rough, fine = (spectrum(random_model(seed), modes=3, tol=tol) for tol in (1e-4, 1e-8))
    for name, error in rough.state.errors.items():
        miss = abs(getattr(rough.state, name) - (getattr(fine.state, name) or 0))
        assert miss <= error + fine.state.errors.get(name, 0), name
    for mode, better in zip(rough.modes, fine.modes, strict=True):
        assert abs(mode.omega - better.omega) <= mode.error + better.error


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"trap": 1, "potential": "V0*r"}, "V0"),
        ({"trap": 1, "potential": "z", "dimensions": 2}, "dimensions 2"),
        ({"trap": 1, "potential": "sqrt(x)"}, "not real"),
        ({"trap": 1, "potential": lambda r: 1j * r}, "not real"),
        ({"trap": 1, "potential": "-r**4"}, "unbounded below"),
        ({"trap": 1, "potential": "-1/r**3"}, "unbounded below"),
        ({"a": 1, "potential": "exp(-r**2)"}, "nothing binds"),
        ({"a": 1, "potential": "-2*exp(-x**2)", "dimensions": 1}, "nothing binds"),
        ({"trap": 1, "potential": "r", "constants": {"b": 1}}, "constant b"),
        ({"trap": 1, "energy_density": "1 + n"}, "vanish"),
        ({"trap": 1, "energy_density": "abs(n - 1) - 1"}, "differentiated"),
        ({"trap": 1, "dimensions": 2, "a_dd": 1}, "three dimensions"),
    ],
)
def test_a_refusal_names_its_cause(arguments, cause):
    with pytest.raises((InputError, NoStateError), match=cause):
        spectrum(Model(**arguments))


@pytest.mark.parametrize("a", [0.13534, 0.13535, 0.16])
def test_no_well_of_a_deep_lattice_is_left_empty_below_mu(a):
    """The side wells begin to fill between the first two.μ is the mean field's lowest level."""
    model = Model(dimensions=1, trap=2, a=a, potential="800*sin(2*x)**2")
    state = spectrum(model, modes=0, tol=1e-7).state
    x, step = np.linspace(-4, 4, 401, retstep=True)
    apart = np.subtract.outer(np.arange(401), np.arange(401))
    sinc = np.where(apart, 2 * (-1.0) ** apart / np.where(apart, apart, 1) ** 2, np.pi**2 / 3)
    V = 4 * x**2 + 800 * np.sin(2 * x) ** 2 + 8 * np.pi * a * state.psi(x[:, None]) ** 2
    assert np.linalg.eigvalsh(sinc / step**2 + np.diag(V))[0] == pytest.approx(state.mu, abs=1e-6)


@pytest.mark.parametrize("tilt", [0, 0.25])
def test_wells_without_tunnelling_have_a_mode_at_rest(tilt):
    """Their relative phase is free: the barrier lets exp(-40) through, so ω is below 1e-7."""
    model = Model(dimensions=1, trap=1, a=0.751, potential=f"183*exp(-0.435*x**2) + {tilt}*x")
    result = spectrum(model, modes=3, tol=1e-4)
    _, slow, following, *_ = sorted(result.modes, key=lambda mode: mode.omega)
    assert slow.omega <= slow.error + 1e-7 < 1e-4
    assert following.omega > 4
    assert result.stability.stable


@pytest.mark.parametrize(("near", "levels"), [(12, [-9, -4, -1]), (2, [-1])])
@pytest.mark.parametrize(("far", "level"), [(3.75, -2.25), (0.75, -0.25)])
def test_the_level_of_a_distant_empty_well_is_a_mode(near, levels, far, level):
    """By Pöschl and Teller, -λ(λ + 1) sech² has the levels -λ², -(λ - 1)² and so on."""
    potential = f"-{near}*sech(x)**2 - {far}*sech(x - 30)**2"
    known = np.sort([*levels, level, *[-0.25] * (level < -1)])
    result = spectrum(Model(dimensions=1, potential=potential), modes=6, tol=1e-2)
    assert omegas(result) == pytest.approx(known - known[0], abs=0.02)
