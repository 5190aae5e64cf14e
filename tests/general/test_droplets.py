"""Droplets and supersolids, against Petrov's numbers, limits, theorems and symmetry."""

from math import cos, pi, sin, sqrt

import numpy as np
import pytest
from matplotlib.figure import Figure

import bogolon
from bogolon import Model, NoStateError, critical, scan, spectrum
from bogolon.output.plots.overview import overview

BISTABLE = {"trap": (1, 3), "a_dd": 6, "lhy": 20}  # a gas and a droplet, from a = 2.4 to 3.2


def petrov(N):
    """Petrov, PRL 115, 155302 (2015). Energies here are twice his, and his density is N |ψ|²."""
    return Model(a=-6 * N / (8 * pi), lhy=5 * N**1.5)


def dysprosium(a, atoms=3e4, trap="30 90 110 Hz"):
    return bogolon.physical_model(
        mass="162Dy",
        atoms=atoms,
        scattering_length=f"{a} bohr",
        dipolar_length="130.8 bohr",
        quantum_fluctuations=True,
        trap_frequency=trap,
    )


def test_petrovs_fold():
    assert critical(petrov(18.650055)).a_crit == pytest.approx(petrov(18.650055).a, rel=1e-7)
    with pytest.raises(NoStateError, match="evaporates"):
        spectrum(petrov(18.649))


def test_the_monopole_softens_as_the_fourth_root_at_the_fold():
    near, far = (spectrum(petrov(18.650055 + d), l_max=0, modes=2) for d in (1e-4, 16e-4))
    assert far.modes[1].omega / near.modes[1].omega == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize(("N", "bound"), [(20.11, True), (20.14, False)])
def test_the_monopole_leaves_the_bound_spectrum(N, bound):
    found = spectrum(petrov(N), l_max=0, modes=2, tol=1e-7)
    assert [mode.kind for mode in found.modes] == ["gauge", "stable"][: 1 + bound]
    assert found.emission_threshold == -found.state.mu
    assert not bound or 0 < found.emission_threshold - found.modes[1].omega < 1e-5


@pytest.mark.parametrize(("N", "metastable"), [(22.55, True), (22.56, False)])
def test_a_small_droplet_is_metastable(N, metastable):
    found = spectrum(petrov(N), modes=0)
    assert found.info["metastable"] is metastable
    assert ("only metastable" in str(found)) is metastable


def test_a_large_droplet_is_a_liquid_drop():
    """Its density, μ and ripplons, extrapolated in 1/radius from Ñ = 1e6 and 8e6."""
    l = np.arange(2, 5)

    def ratios(N):
        found = spectrum(petrov(N), l_max=4, modes=1)
        ripplons = 2 * np.sqrt(4 * pi * (1 + sqrt(3)) * l * (l - 1) * (l + 2) / (35 * N))
        omega = [found.band(each)[0].omega for each in l]
        return np.array([N * found.state.central_density, -found.state.mu, *omega / ripplons])

    limits = 2 * ratios(8e6) - ratios(1e6)
    assert limits[:2] == pytest.approx(1, abs=2e-4)
    assert limits[2:] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    "model", [petrov(19), petrov(1e4), Model(a=0, a_dd=25, lhy=2000), Model(a=2, **BISTABLE)]
)
def test_the_virial_vanishes(model):
    parts = (state := spectrum(model, modes=0, tol=1e-7).state).parts  # kinetic may be 0.06
    pairs = parts["contact"] + parts.get("dipolar", 0)
    virial = 2 * parts["kinetic"] - 2 * parts.get("trap", 0) + 3 * pairs + 4.5 * parts["lhy"]
    assert max(abs(virial), abs(state.virial)) < 1e-6 * parts["kinetic"]


def test_the_search_finds_a_droplet_that_no_round_start_leads_to():
    """Each branch is followed to a = 3 from where it is the only one."""
    gas, drop = (scan(Model(**BISTABLE), a=[a, 3], modes=0, tol=1e-4)[1] for a in (4, 2.8))
    found = spectrum(Model(a=3, **BISTABLE), modes=0, tol=1e-4)
    assert drop.state.energy < gas.state.energy - 2
    assert found.state.energy == pytest.approx(drop.state.energy, rel=2e-4)
    assert found.info["other_energies"] == pytest.approx([gas.state.energy], rel=1e-3)


def test_hysteresis(caplog, tmp_path):
    a, options = np.array([3.5, 3, 2.5, 2]), {"modes": 0, "tol": 1e-3}
    down = scan(Model(**BISTABLE), a=a, jobs=2, out=tmp_path / "down.nc", **options)
    for words in "between a = 2.5 and a = 2.", "gains nothing", "starts again":
        assert words in caplog.text
    up = scan(Model(**BISTABLE), a=a[::-1], **options)
    assert a[down.order["jumped"] == 1] == [2] and up.values[up.order["jumped"] == 1] == [3.5]
    same = np.isclose(down.energy, up.energy[::-1], rtol=2e-3)
    assert same.tolist() == [True, False, False, True]
    assert "jumped" in str(down)
    saved = bogolon.to_xarray(bogolon.load(tmp_path / "down.nc"))
    np.testing.assert_array_equal(saved["jumped"], [np.nan, 0, 0, 1])


def test_a_scan_keeps_the_fluctuations_in_step():
    options = {"gaussians": 1, "ansatz": "ellipsoidal", "modes": 0}
    found = scan(dysprosium(90, 1e4, "70 30 Hz"), a=["100 bohr", "80 bohr"], **options)
    alone = [spectrum(dysprosium(a, 1e4, "70 30 Hz"), **options).state.mu for a in (100, 80)]
    assert found.mu == pytest.approx(alone, rel=1e-7)


def test_a_collapse_in_mean_field_names_the_remedy():
    gas = bogolon.physical_model(
        mass="164Dy",
        atoms=1e4,
        scattering_length="60 bohr",
        dipolar_length="130.8 bohr",
        trap_frequency="70 70 Hz",
    )
    with pytest.raises(NoStateError, match="--quantum-fluctuations"):
        spectrum(gas, modes=0, tol=1e-3)


@pytest.mark.slow
def test_a_filament_of_a_million_atoms_has_the_modes_of_a_rod():
    """Even and odd ones alternate, far below the continuum."""
    found = spectrum(dysprosium(80, 1e6, None), m_max=0, modes=3, tol=1e-3)
    modes = sorted((mode for mode in found.modes if mode.omega), key=lambda mode: mode.omega)
    assert [mode.parity for mode in modes] == [*"+-+-"] and found.stability.stable
    assert modes[-1].omega < found.emission_threshold / 10


@pytest.mark.slow
def test_a_dipolar_droplet_on_both_sides_of_its_fold():
    fold = critical(dysprosium(80, 1e4, None), tol=1e-5).model
    a = 130.8 * fold.a / fold.a_dd
    assert spectrum(dysprosium(a - 0.01, 1e4, None), modes=0, tol=1e-4).info["metastable"]
    with pytest.raises(NoStateError, match="10000 atoms evaporates"):
        spectrum(dysprosium(a + 0.001, 1e4, None), modes=0, tol=1e-4)


@pytest.mark.slow
def test_a_tilt_of_the_dipoles_is_the_opposite_rotation_of_the_trap():
    angle, gas, options = 0.5, {"a": 1, "a_dd": 0.8}, {"modes": 0, "tol": 1e-6}
    tilted = spectrum(Model(trap=(1, 1.2, 1.5), dipole_angle=angle, **gas), **options).state
    turned = Model(
        trap=(1, 1.2, 1),
        potential="1.25*(c*z - s*x)**2",
        constants={"c": cos(angle), "s": sin(angle)},
        **gas,
    )
    state = spectrum(turned, **options).state
    for name in "mu", "energy", "r_rms":
        assert getattr(tilted, name) == pytest.approx(getattr(state, name), rel=1e-6)
    x, z = 0.6, 0.4  # the numbers above do not tell the sense of the tilt
    there = np.array([x * cos(angle) - z * sin(angle), 0.1, x * sin(angle) + z * cos(angle)])
    assert abs(tilted.psi(np.array([x, 0.1, z]))) == pytest.approx(abs(state.psi(there)), rel=1e-3)


@pytest.mark.slow
def test_a_supersolid_has_kohns_modes_and_honest_errors():
    gas = dysprosium(93)
    rough, fine = (spectrum(gas, modes=3, tol=tol) for tol in (1e-1, 1e-4))
    for key, gamma in zip(("-++", "+-+", "++-"), gas.axes, strict=True):
        kohn = min(fine.band(key), key=lambda mode: abs(mode.omega - 2 * gamma))
        assert 0 < abs(kohn.omega - 2 * gamma) < kohn.error < 1e-4 * kohn.omega  # computed
    for mode, better in zip(rough.modes, fine.modes, strict=True):
        assert abs(mode.omega - better.omega) <= mode.error
    assert fine.stability.stable and fine.band("-++")[0].omega < 0.2 * 2 * gas.axes[0]  # Goldstone
    assert min(fine.info["other_energies"]) > fine.state.energy

    # The order, from ψ on a plain grid.
    axes = [np.linspace(0, 4, 801), *[np.linspace(-4, 4, 41)] * 2]
    n = np.sum(fine.state.psi(np.stack(np.meshgrid(*axes, indexing="ij"), -1)) ** 2, (1, 2))
    cell = n[: 2 + np.flatnonzero((n[1:-1] > n[2:]) & (n[1:-1] > n[:-2]))[0]]
    leggett = (len(cell) - 1) ** 2 / (np.trapezoid(cell) * np.trapezoid(1 / cell))
    assert fine.info["contrast"] == pytest.approx(np.ptp(cell) / (cell.max() + cell.min()), 2e-3)
    assert fine.info["superfluid_fraction"] == pytest.approx(leggett, 5e-3)


@pytest.mark.slow
def test_a_scan_shows_the_crystals_order():
    found = scan(dysprosium(97), a=["97 bohr", "92 bohr"], modes=0, tol=1e-2)
    assert found.order["droplets"][0] == 1 < found.order["droplets"][1]
    for name in "droplets", "contrast", "superfluid_fraction":
        assert name in str(found)
        np.testing.assert_array_equal(bogolon.to_xarray(found)[name], found.order[name])
    ax = bogolon.plot(found, "order", ax=Figure().add_subplot())
    contrast = next(line for line in ax.lines if line.get_label() == "contrast")
    assert list(contrast.get_ydata()) == [0, found[1].info["contrast"]]
    assert ax.get_ylabel() in [each.get_ylabel() for each in overview(found).axes]


@pytest.mark.slow
def test_evolve_starts_from_the_state_that_broke_a_symmetry_by_itself(caplog):
    """Two droplets in a double well would rather be one."""
    model = Model(trap=(1, 1), a=0.3, a_dd=3, lhy=10, potential="8*exp(-z**2)")
    state = (found := spectrum(model, modes=0, tol=1e-4)).state
    assert found.model.broken == ("z",) and found.stability.stable
    caplog.clear()
    run = bogolon.evolve(model, 0.02, samples=2, tol=1e-3)
    assert "is a saddle" in caplog.text and (abs(run.centre[:, 2]) > 0.5).all()
    assert run.energy == pytest.approx(state.energy, rel=1e-3)
    assert run.rms[-1] == pytest.approx(state.rms, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("tol", [1e-4, 1e-7])
def test_the_modes_at_a_filaments_two_tips_are_found_in_both_parities(tol):
    """They lie just below the continuum, and the tips are too far apart to split them."""
    model = bogolon.physical_model(
        mass="164Dy",
        atoms=1e4,
        scattering_length="80 bohr",
        dipolar_length="130.8 bohr",
        quantum_fluctuations=True,
    )
    modes = [mode for mode in spectrum(model, m_max=2, tol=tol).modes if mode.m == 2]
    even, odd = ([mode.omega for mode in modes if mode.parity == sign] for sign in "+-")
    assert len(even) == 2  # the second is bound by 3e-4 of its frequency
    assert even == pytest.approx(odd, abs=max(tol, 1e-5))


@pytest.mark.slow
def test_a_pancake_crystallises_into_a_hexagon_that_is_free_to_turn():
    model = bogolon.physical_model(
        mass="164Dy",
        atoms=8e4,
        scattering_length="88 bohr",
        dipolar_length="130.8 bohr",
        quantum_fluctuations=True,
        trap_frequency="53 133 Hz",
    )
    found = spectrum(model, modes=1, tol=1e-2)
    assert (found.info["droplets"], found.model.broken) == (7, ("phi",))
    assert found.stability.stable
    assert [mode.kind for mode in found.modes if mode.parity == ".-+"] == ["rotation"]
    assert found.state.rms[0] == pytest.approx(found.state.rms[1], rel=1e-4)  # sixfold symmetry
    assert abs(found.state.virial) < 1e-3 * found.state.energy
    assert found.state.energy < min(found.info["other_energies"])
