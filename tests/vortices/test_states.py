"""Vortices, dark solitons and spinning stars: known results, edges of stability, and refusals."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest

import bogolon
from bogolon import ConvergenceError, InputError, Model, NoStateError, critical, evolve, spectrum


def disc(S, a=0.0):
    return Model(a=a, trap=1, dimensions=2, charge=S)


def complex_omegas(modes):
    return [complex(mode.omega, mode.growth) for mode in modes]


@pytest.mark.parametrize("S", [1, -2, 5])
def test_the_ideal_vortex_is_exact(S):
    """Modes of opposite norm are degenerate here, and none may pass for a growing one."""
    found = spectrum(Model(trap=(1, 1.5), charge=S), m_max=3, modes=3)
    assert found.state.mu == pytest.approx(2 * abs(S) + 3.5, abs=1e-7)
    for sector in found.settings.sectors(found.model):
        lowest = 2 * (abs(S + sector.m) - abs(S)) + 3 * (sector.parity == "-")
        exact = sorted(lowest + 4 * i + 6 * j for i in range(3) for j in range(3))[:3]
        assert complex_omegas(found.band(sector.key)) == pytest.approx(exact, abs=1e-6)
    assert found.stability.stable and found.stability.anomalous
    rates = found.critical_rotation, found.stabilising_rotation
    assert rates == pytest.approx([2 * np.sign(S)] * 2, abs=1e-6)


def test_the_ideal_odd_state_is_exact():
    found = spectrum(Model(trap=1, dimensions=1, odd="x"), modes=3)
    assert found.state.mu == pytest.approx(3)
    assert complex_omegas(found.band("+")) == pytest.approx([0, 4, 8], abs=1e-6)
    assert complex_omegas(found.band("-")) == pytest.approx([2, 2, 6], abs=1e-6)


def test_the_opposite_charge_is_the_mirror_image():
    left, right = (spectrum(disc(S, 1.5), m_max=2, modes=2) for S in (2, -2))
    for m in range(-2, 3):
        assert complex_omegas(left.band(m)) == pytest.approx(complex_omegas(right.band(-m)))
    assert left.state.psi([0.3, 0.8]) == pytest.approx(right.state.psi([0.3, -0.8]))
    assert left.critical_rotation == pytest.approx(-right.critical_rotation)
    assert left.stability.growth == pytest.approx(right.stability.growth)


def test_a_vortex_in_a_strongly_repulsive_gas():
    """The numbers are those of an independent spectral computation."""
    found = spectrum(disc(1, 200 / (4 * pi)), m_max=1, modes=2)
    assert found.state.mu / 2 == pytest.approx(8.296714, abs=1e-6)
    assert complex_omegas(found.band(-1)) == pytest.approx([-0.527838337, 2], abs=1e-6)
    assert found.stabilising_rotation == pytest.approx(0.527838337, abs=1e-6)


@pytest.mark.slow
def test_the_spinning_star_grows_unless_it_repels():
    star = Model(monopolar=True, charge=1)
    verdict = spectrum(star, m_max=0, modes=1, tol=1e-6).stability
    assert verdict.growth == pytest.approx(0.0154604, abs=1e-6)
    assert critical(star, tol=1e-4).a_crit == pytest.approx(6.69, abs=5e-3)


def test_a_dark_soliton_tends_to_the_traps_frequency_over_root_two():
    misses = []
    for a in (3, 30, 300):
        found = spectrum(Model(a=a, trap=1, dimensions=1, odd="x"), modes=2, tol=1e-5)
        slow, kohn = found.band("-")
        assert kohn.omega == pytest.approx(2, abs=1e-4) and found.stability.anomalous
        misses.append(slow.omega / 2 - 0.5**0.5)
    assert misses[0] > 3 * misses[1] > 9 * misses[2] > 0 and misses[2] < 2e-3
    x = np.linspace(-30, 30, 60_001)
    assert np.trapezoid(slow.u(x) ** 2 - slow.v(x) ** 2, x) == pytest.approx(-1, abs=1e-4)


def test_a_dark_soliton_snakes_unless_the_trap_is_tight():
    """The rate is that of an independent spectral computation."""
    wide, tight = (
        spectrum(Model(a=a, trap=trap, odd="z"), m_max=0, modes=1, tol=1e-4).stability
        for a, trap in ((10, (1, 0.5)), (0.5, (4, 0.5)))
    )
    assert wide.growth == pytest.approx(0.859327669, abs=1e-4)
    assert (wide.m, wide.parity) == (1, "-")
    assert tight.stable and tight.anomalous


def test_a_vortex_in_a_shallow_well_decays_by_emitting_atoms():
    model = Model(a=2, potential="-10*exp(-r**2/4)", dimensions=2, charge=1)
    found = spectrum(model, m_max=1, modes=1, tol=1e-3)
    leaking = found.band(-1)[0]
    assert -leaking.omega > found.emission_threshold
    assert found.stability.growth == leaking.growth > 0.1


def grows(model, a):
    options = {"m_max": 0} if model.geometry.radial else {}
    return not spectrum(replace(model, a=a), modes=1, tol=1e-5, **options).stability.stable


def test_critical_finds_where_an_attractive_vortex_splits():
    found = critical(disc(1), tol=1e-5)
    assert 4 * pi * found.a_crit == pytest.approx(-7.79, abs=5e-3) and found.soft_mode.m == 2
    assert grows(disc(1), found.a_crit - 1e-4) and not grows(disc(1), found.a_crit + 1e-4)
    assert "other windows" in str(found)


@pytest.mark.parametrize("model", [disc(2), Model(trap=1, dimensions=2, odd="x")], ids=repr)
def test_critical_knows_a_state_that_is_unstable_at_once(model):
    found = critical(model)
    assert found.a_crit == 0 and "the gas is ideal" in str(found)
    assert grows(model, -0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        Model(trap=(1.001, 1), dimensions=2, odd="y"),
        Model(trap=(1, 3.3), odd="z"),
        Model(trap=(1, 0.3), charge=1),
        Model(trap=(1, 3), a_dd=2, charge=2),  # unstable where nothing attracts
        Model(potential="r**4", dimensions=2, charge=2),
        Model(potential="x**4", dimensions=1, odd="x"),
    ],
    ids=repr,
)
def test_critical_is_an_edge(model):
    a = critical(model, tol=1e-5).a_crit
    assert grows(model, a - 1e-3) and not grows(model, a + 1e-3)


def test_past_its_end_a_branch_does_not_name_another_a_crit():
    with pytest.raises(NoStateError, match=r"branch ends at a = -1\.92") as refusal:
        spectrum(disc(1, -5), tol=1e-4)
    assert "a_crit" not in str(refusal.value)


def test_a_seeded_splitting_grows_at_the_spectrums_rate():
    model = disc(2, 1.5)
    mode = spectrum(model, m_max=2, modes=1).band(-2)[0]
    turn = 2 * pi / abs(mode.omega)
    run = evolve(model, 3 * turn, mode=(-2, 0, 1e-3), samples=4, tol=1e-5)
    rates = np.diff(np.log(abs(run.multipole))) / turn
    assert rates == pytest.approx([mode.growth] * 3, rel=2e-3)


@pytest.mark.parametrize(
    ("model", "label"),
    [
        (Model(a=2, trap=1, dimensions=1, odd="x"), "-"),
        (disc(-1, 1), "1"),
        (Model(a=1, trap=(1, 2), charge=1), "0-"),
        pytest.param(Model(a=1, trap=(1, 2), charge=1), "-1-", marks=pytest.mark.slow),
        pytest.param(Model(a=3, trap=(1, 0.5), odd="z"), "1-", marks=pytest.mark.slow),
        pytest.param(Model(a=1, trap=1, charge=-2, odd="z"), "2+", marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_a_seed_moves_as_its_mode_does(model, label):
    found, t, eps = spectrum(model, modes=1, tol=1e-6), 0.7, 3e-3
    mode = found.band(label)[0]
    run = evolve(model, t, mode=(label, 0, eps), samples=2, tol=1e-5)
    points = np.random.default_rng(1).normal(size=(40, model.dimensions))
    psi, u, v = (f(points) for f in (found.state.psi, mode.u, mode.v))

    def amplitude(sample):
        """c of the change c u + (c v)*, by least squares."""
        change = run.psi(points, sample) * np.exp(1j * found.state.mu * run.t[sample]) - psi
        shapes = np.array([u + v.conj(), 1j * (u - v.conj())]).T
        parts = (np.concatenate([x.real, x.imag]) for x in (shapes, change))
        return complex(*np.linalg.lstsq(*parts, rcond=1e-6)[0])

    assert abs(amplitude(0)) == pytest.approx(eps, rel=0.02)
    factor = np.exp(-1j * complex(mode.omega, mode.growth) * t)
    assert amplitude(1) / amplitude(0) == pytest.approx(factor, abs=0.03)


def test_a_released_ideal_vortex_expands_as_the_oscillator_does():
    run = evolve(Model(trap=1, charge=-2), 1.0, trap=0, samples=3)
    assert run.r2 == pytest.approx(3.5 * (1 + 4 * run.t**2), rel=1e-4)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"trap": (1, 2, 3), "charge": 1}, "circular symmetry"),
        ({"trap": 1, "dimensions": 1, "charge": 1}, "circular symmetry"),
        ({"trap": 1, "potential": "x**4", "charge": 1}, "circular symmetry"),
        ({"trap": 1, "a_dd": 1, "dipole_angle": 0.3, "charge": 1}, "circular symmetry"),
        ({"trap": 1, "odd": "x", "charge": 1}, "circular symmetry"),
        ({"trap": 1, "potential": "z", "odd": "z"}, "needs the reflection of z"),
        ({"trap": 1, "dimensions": 2, "odd": "z"}, "any of x, y"),
        ({"trap": 1, "charge": 21}, "from -20 to 20"),
        ({"trap": 1, "charge": 0.5}, "whole number"),
    ],
)
def test_a_state_without_its_symmetry_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        spectrum(Model(**given))


@pytest.mark.parametrize(("given", "name"), [({"charge": 1}, "vortices"), ({"odd": "z"}, "odd st")])
def test_gaussians_refuse_by_name(given, name):
    model = Model(trap=1, **given)
    for call in (
        lambda: spectrum(model, gaussians=2),
        lambda: critical(model, gaussians=2),
        lambda: bogolon.compare(model),
        lambda: evolve(model, 1, gaussians=2),
    ):
        with pytest.raises(InputError, match=f"lacks {name}"):
            call()


def test_only_a_vortex_takes_a_negative_m():
    with pytest.raises(InputError, match="LABEL, N, EPS"):
        evolve(disc(0), 1, mode=(-1, 0, 0.1))


@pytest.mark.slow
def test_modes_in_a_waveguides_continuum_are_refused():
    model = Model(a=-0.5, trap=(1, 0), charge=1)
    assert spectrum(model, modes=0, tol=1e-4).state.mu < 4
    with pytest.raises(ConvergenceError, match="--modes 0"):
        spectrum(model, tol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("odd", ["", "z"])
def test_a_round_state_stays_as_it_is_when_phi_is_broken(odd):
    model = Model(a=10, trap=(1, 0.5), odd=odd)
    found, round_ = (spectrum(model, broken=x, modes=1, tol=1e-3) for x in (["phi"], ()))
    assert found.state.mu == pytest.approx(round_.state.mu, rel=2e-3)
    assert found.stability.growth == pytest.approx(round_.stability.growth, abs=2e-3)
    assert "rotation" not in {mode.kind for mode in found.modes}
