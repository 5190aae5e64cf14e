"""Two components, against one, against theorems, and against the project's reference values."""

from math import pi, sqrt

import numpy as np
import pytest

from bogolon import InputError, Mixture, Model, NoStateError, critical, spectrum


def pair(first, second, **shared):
    return Mixture(components=[first, second], **shared)


def omegas(result, label):
    return [mode.omega for mode in result.band(label)]


def test_identical_components_are_one_gas_with_free_spin_waves():
    one = spectrum(Model(a=5, trap=(1, 2)), m_max=1, modes=2, tol=1e-6)
    each = {"a": 5, "trap": (1, 2)}
    two = spectrum(pair(each | {"fraction": 0.3}, each, a12=5), m_max=1, modes=6, tol=1e-6)
    assert [x.mu for x in two.state.components] == pytest.approx([one.state.mu] * 2, 1e-6)
    assert two.state.parts == pytest.approx(one.state.parts, 1e-5)
    assert two.state.peak_density == pytest.approx(one.state.peak_density, 1e-4)
    for label in "0+", "0-", "1+":
        together = [x.omega for x in two.band(label) if (x.in_phase or 0) > 0.999]
        known = [x for x in omegas(one, label) if x]
        assert together[: len(known)] == pytest.approx(known, 2e-6)


def test_without_a12_they_are_separate_gases():
    """A mass M is a unit of length √M shorter, in which a is a √M / M for each particle."""
    M, f = 2.5, 0.2
    heavy = {"a": 7, "trap": 1.5, "mass_ratio": M, "fraction": f, "potential": "2*exp(-r**2)"}
    both = spectrum(pair({"a": 3, "trap": 1}, heavy), l_max=1, modes=3)
    first = spectrum(Model(a=3 * (1 - f), trap=1), l_max=1, modes=3)
    alone = Model(a=7 * f * sqrt(M), trap=1.5, potential=f"2*exp(-r**2/{M})")
    second = spectrum(alone, l_max=1, modes=3)
    assert [x.mu for x in both.state.components] == pytest.approx([first.state.mu, second.state.mu])
    assert both.state.components[1].rms[0] == pytest.approx(second.state.rms[0] / sqrt(M))
    for l in 0, 1:
        assert omegas(both, l) == pytest.approx(sorted(omegas(first, l) + omegas(second, l))[:3])
    assert abs(both.state.virial) < 1e-6


def test_kohns_mode_is_in_phase_whatever_the_masses():
    mixture = pair({"a": 4, "trap": 1.3}, {"a": 2, "trap": 1.3, "mass_ratio": 0.47}, a12=1)
    spin, kohn = spectrum(mixture, l_max=1, modes=2).band(1)
    assert abs(kohn.omega - 2.6) <= kohn.error < 3e-7
    assert spin.in_phase < 0 < kohn.in_phase
    r = np.linspace(0, 12, 3001)
    norm = sum(
        sign * f(r) ** 2
        for sign, f in zip([1, -1] * 2, (kohn.u, kohn.v, kohn.u2, kohn.v2), strict=True)
    )
    assert np.trapezoid(norm * r**2, r) == pytest.approx(1, 1e-5)


def test_the_out_of_phase_dipole_goes_soft_where_they_separate():
    each = {"a": 10, "trap": 1}
    edge = critical(pair(each, each, a12=1, dimensions=1), tol=1e-6)
    assert edge.soft_mode.parity == "-" and 10 < edge.a_crit < 10.1
    below, above = (
        spectrum(edge.model.changed(a12=edge.a_crit + x), modes=1) for x in (-1e-3, 1e-3)
    )
    mode = below.band("-")[0]
    assert below.stability.stable and mode.omega < 0.05 and mode.in_phase < -0.99
    assert above.stability.growth == pytest.approx(mode.omega, 0.02)


def test_an_immiscible_pair_lies_side_by_side_once_it_may():
    first, second = {"a": 20, "trap": 1}, {"a": 14, "trap": 1}
    shell = spectrum(pair(first, second, a12=24), modes=0, tol=1e-6)
    assert shell.state.energy == pytest.approx(7.680586647, 1e-6)
    assert shell.stability.growth == pytest.approx(0.587724351, 1e-5)
    apart = spectrum(pair(first, second, a12=24, broken="z"), m_max=1, modes=1, tol=1e-4)
    assert apart.state.energy < shell.state.energy - 0.01 and apart.stability.stable
    assert apart.band("1.")[0].kind == "rotation"


def test_the_search_puts_the_softer_component_inside_and_lists_the_reverse():
    result = spectrum(pair({"a": 50, "trap": 1}, {"a": 49, "trap": 1}, a12=90), modes=0, tol=1e-4)
    outer, inner = result.state.components
    assert inner.rms[0] < outer.rms[0]
    assert 0 < result.info["other_energies"][0] - result.state.energy < 0.1


def test_a_vortex_with_a_filled_core():
    vortex = {"a": 5, "fraction": 0.9, "trap": 1, "charge": 1}
    result = spectrum(pair(vortex, {"a": 5, "trap": 1}, a12=4, dimensions=2), m_max=1, modes=3)
    assert omegas(result, -1) == pytest.approx([-0.738116981, 1.865225564, 2], 1e-6)
    assert result.angular_momentum == pytest.approx(0.9)
    first, second = (x.psi([[0.5, 0], [0, 0.5]]) for x in result.state.components)
    assert (first[1] / first[0], second[1] / second[0]) == pytest.approx((1j, 1))


def droplet(fraction=0.5, **more):
    energy = "20000*(n1 + n2)**(5/2)"
    return pair(
        {"a": 400, "fraction": fraction}, {"a": 400}, a12=-560, energy_density=energy, **more
    )


def test_petrovs_droplet_follows_from_both_equations():
    one = spectrum(Model(a=(400 - 560) / 2, lhy=50000), l_max=2, modes=2, tol=1e-6)
    two = spectrum(droplet(), l_max=2, modes=2, tol=1e-6)
    assert two.state.energy == pytest.approx(one.state.energy, abs=1e-6)
    assert two.emission_threshold == pytest.approx(one.emission_threshold, abs=1e-6)
    assert two.band(2)[0].omega == pytest.approx(one.band(2)[0].omega, abs=2e-6)
    assert [mode.kind for mode in two.band(1)] == ["translation"]


def test_a_droplet_sheds_what_it_cannot_hold():
    with pytest.raises(NoStateError, match="all of component 1"):
        spectrum(droplet(0.8), modes=0)


def test_critical_takes_each_scattering_length():
    """Apart, component 2 collapses as one gas of its own atoms does. Together, the two are one."""
    each = {"a": 0, "trap": 1}
    fold = critical(Model(trap=1)).a_crit
    assert critical(pair(each | {"a": 1}, each, vary="a2")).a_crit == pytest.approx(2 * fold, 1e-6)
    assert critical(pair(each, each, a12=-1)).a_crit == pytest.approx(2 * fold, 1e-6)


def test_the_couplings_have_the_reduced_mass():
    mixture = pair({"a": 1}, {"a": 2, "mass_ratio": 4}, a12=3)
    assert mixture.couplings / pi == pytest.approx(np.array([[8, 15], [15, 4]]))


@pytest.mark.parametrize(
    ("components", "cause"),
    [
        ([{"trap": 1}], "two components"),
        ([{"trap": 1, "a_dd": 1}, {"trap": 1}], "no dipoles"),
        ([{"fraction": 0.5}, {"fraction": 0.6}], "add up to 1"),
        ([{"trap": 1, "charge": 1}, {"trap": (1, 2, 3)}], "circular symmetry"),
        ([{"a": 1}, {"a": 1}], "nothing binds"),
    ],
)
def test_refusals(components, cause):
    with pytest.raises(InputError, match=cause):
        spectrum(Mixture(components=components))


def test_a_bright_soliton_in_the_other_component_never_goes_soft():
    """Rough elements once pinned it, and so made up a threshold."""
    mixture = pair({"a": 10, "trap": 1}, {"a": 8, "trap": 1}, a12=6, dimensions=1, vary="a1")
    with pytest.raises(NoStateError, match="does not collapse"):
        critical(mixture, tol=1e-4)
