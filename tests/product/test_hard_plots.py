"""Figures of awkward results: what matters must be far enough apart on the page to be seen."""

from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import bogolon
from bogolon import InputError, Model, evolve, plot, scan, spectrum
from bogolon.output.plots.overview import chosen, overview
from bogolon.output.plots.style import JOURNAL
from bogolon.output.plots.titles import title
from bogolon.results.rows import STATUSES

ROTON = -0.060368465  # of trap = (1, 7), a_dd = 10, by an independent dense Galerkin code


def draw(result, panel=None, **options):
    return plot(result, panel, ax=Figure().add_subplot(), **options)


def heights(ax, y):
    """As fractions of the axis."""
    ax.get_ylim()  # settles the limits
    points = np.column_stack([np.full(np.size(y), ax.get_xlim()[0]), np.ravel(y)])
    return (ax.transData - ax.transAxes).transform(points)[:, 1]


def drawn(ax):
    found = (x for x in ax.lines if len(x.get_xdata()) and x.get_transform() == ax.transData)
    return [np.array(line.get_data(), float) for line in found]


def shaded(ax):
    (shade,) = ax.patches
    return np.unique(shade.get_path().transformed(shade.get_patch_transform()).vertices[:, 0])


def labels(ax):
    return ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("trap", [(300, 1), (1, 300), (1, 20, 400)])
def test_levels_and_profiles_of_a_very_long_or_flat_trap(trap):
    result = spectrum(Model(trap=trap), method="fd", modes=3, tol=1e-4)
    ax = draw(result)
    ticks = ax.get_yticks()
    assert np.diff(heights(ax, ticks)).min() > 0.05
    for sector in result.settings.sectors(result.model):
        omega = np.array([mode.omega for mode in result.band(sector.key)])
        places = heights(ax, omega)
        assert np.diff(places).min() > 0.03 and places[0] > 0 and places[-1] < 1
        assert abs(ticks - omega[1]).min() < 10  # a number is near

    ax = draw(result, "density")
    for (x, density), label, gamma in zip(drawn(ax), labels(ax), trap, strict=True):
        factor = int(label.partition("stretched ")[2].removesuffix("-fold") or 1)
        assert density == pytest.approx(density[0] * np.exp(-gamma * (x / factor) ** 2), abs=1e-3)
        assert x[-1] > ax.get_xlim()[1] / 8


def test_no_level_of_a_second_result_falls_into_a_break():
    first, second = (spectrum(Model(trap=(1, x)), m_max=0, tol=1e-3) for x in (300, 200))
    ax = plot(second, ax=draw(first), marker="o")
    assert len(ax.patches) == 2
    assert np.diff(heights(ax, [mode.omega for mode in second.band("0-")])).min() > 0.03


def test_the_continuum_of_a_soliton_in_a_tight_guide_is_apart_from_zero():
    result = spectrum(Model(trap=(50, 0), a=-0.02), m_max=1, tol=1e-2)
    assert np.diff(heights(draw(result), [0, result.emission_threshold])) > 0.3


def test_ordinary_levels_keep_an_unbroken_axis():
    for model in Model(trap=1, a=1e-3), Model(trap=(1, 7)), Model(a=1, trap=(7, 1)):
        assert draw(spectrum(model, modes=6, tol=1e-3)).get_yscale() == "linear"
    assert draw(spectrum(Model(monopolar=True), l_max=0, modes=12)).get_yscale() == "linear"


def test_scans_of_very_long_traps():
    options = {"m_max": 1, "modes": 3, "tol": 1e-3}
    found = scan(Model(trap=(3000, 1)), a=[0, 1e-4], **options)
    assert np.diff(heights(draw(found, parity="+"), found.omega[0, 2])).min() > 0.1
    assert draw(found, "sizes").get_yscale() == "log"
    found = scan(Model(trap=(1, 1)), aspect=[0.01, 1, 100], **options)
    assert np.diff(heights(draw(found, parity="-"), found.omega[0, 1])).min() > 0.03


@pytest.mark.parametrize("method", ["variational", "fd"])
def test_a_collapse_is_drawn_to_its_end_however_few_the_samples(method, tmp_path):
    options = {"samples": 5, "tol": 1e-2, "method": method, "displacement": (1, 0, 0)}
    bogolon.save(evolve(Model(trap=1), 3, a=-3, **options), tmp_path / "run.nc")
    run = bogolon.load(tmp_path / "run.nc")
    assert len(run.t) == 1 and "error" in dict(chosen(run))
    for panel in "r2", "central_density", "error":
        ((t, y),) = drawn(draw(run, panel))
        assert np.isfinite(y).sum() >= 12 and t[-1] > 0.9 * run.collapse_time
    ((t, x),) = drawn(draw(run, "centre"))
    assert x == pytest.approx(np.cos(2 * t))  # Kohn's theorem
    with pytest.raises(InputError, match="more samples"):
        draw(run, "history")


def test_few_samples_do_not_hide_a_modulation():
    run = evolve(Model(trap=1), np.pi, a=lambda t: 0.1 * np.sin(2 * t), samples=2, tol=1e-2)
    ((t, a),) = drawn(draw(run, "schedule"))
    assert a == pytest.approx(0.1 * np.sin(2 * t)) and np.ptp(a) > 0.19
    assert "history" not in dict(chosen(run))


@pytest.fixture(scope="module")
def roton():
    return scan(Model(trap=(1, 7), a_dd=10), a=[1, 0.3, -0.3], m_max=3, modes=2, tol=1e-2)


@pytest.mark.parametrize("points", [2, 3])
def test_a_curve_reaches_zero_where_a_mode_goes_soft(roton, points):
    ax = draw(roton[:points], sector="3+")
    x, omega = drawn(ax)[0]
    assert (x[np.nanargmin(omega)], np.nanmin(omega)) == pytest.approx((ROTON, 0), abs=5e-3)
    assert omega[x == 0.3] == roton.omega[1, 6, 0]
    if points == 3:
        assert shaded(ax) == pytest.approx([-0.3, ROTON], abs=5e-3)


def test_a_soft_mode_that_is_not_listed_is_drawn_by_its_growth(roton):
    found = scan(roton.model, a=[0.3, -0.3], m_max=0, modes=2, tol=1e-2)
    ax = draw(found, parity="+")
    (line,) = (x for x in ax.lines if "not listed" in x.get_label())
    x, rate = line.get_data()
    assert rate[0] == pytest.approx(-np.nanmax(roton.growth), rel=0.02)
    assert (x[np.nanargmax(rate)], np.nanmax(rate)) == pytest.approx((ROTON, 0), abs=5e-3)
    assert any("not among the listed" in label for label in labels(ax))


def history(ax):
    (mesh,) = ax.collections
    corners = mesh.get_coordinates()
    return *np.moveaxis((corners[1:, 1:] + corners[:-1, :-1]) / 2, -1, 0), mesh.get_array().data


def test_the_density_against_time_of_a_sloshing_gas():
    run = evolve(Model(trap=(1, 2)), 2, displacement=(0, 0, 1), samples=21, method="fd")
    ax = draw(run, "history")
    t, z, density = history(ax)
    exact = 2**0.5 / np.pi**1.5 * np.exp(-2 * (z - np.cos(4 * t)) ** 2)
    assert ax.get_ylabel() == "$z$" and density == pytest.approx(exact, abs=1e-4)
    assert z.min() < -2 and z.max() > 2 and "history" in dict(chosen(run))
    _, x, density = history(draw(run, "history", axis="x"))
    assert density == pytest.approx(2**0.5 / np.pi**1.5 * np.exp(-(x**2)), abs=1e-4)
    with matplotlib.rc_context(JOURNAL):
        figure = overview(run)
        figure.draw_without_rendering()
        assert figure.get_tightbbox().x1 <= figure.get_figwidth()


def test_the_density_against_time_in_flight_has_logarithmic_colours():
    ax = draw(evolve(Model(trap=1), 3, trap=0, samples=13), "history")
    t, r, density = history(ax)
    exact = np.exp(-(r**2) / (1 + 4 * t**2)) / (np.pi * (1 + 4 * t**2)) ** 1.5
    norm = ax.collections[0].norm
    assert density == pytest.approx(np.maximum(exact, norm.vmin), rel=0.02)
    assert norm(density[0, -1]) > 0.3


def test_the_history_of_a_vortex_avoids_its_core():
    run = evolve(Model(trap=(1, 1), charge=1), 0.3, trap=(1, 2), samples=3, tol=1e-2)
    assert history(draw(run, "history"))[2].max() > 0.05


def test_a_droplet_without_a_bound_vibration():
    result = spectrum(Model(a=-7.16, lhy=821), tol=1e-3)  # Petrov's Ñ = 30
    assert list(dict(chosen(result))) == ["levels", "density"]
    assert "no bound vibration" in title(result, 100)


def test_a_physical_scan_with_a_jump_and_a_failure():
    gas = {"mass": "164Dy", "dipolar_length": "130.8 bohr", "trap_frequency": "70 30 Hz"}
    model = bogolon.physical_model(
        **gas, atoms=1e3, scattering_length="100 bohr", quantum_fluctuations=True
    )
    found = scan(model, atoms=[1e3, 1e4, 1e5], gaussians=1, ansatz="ellipsoidal", modes=0)
    assert "lhy" not in title(found, 200) and "quantum fluctuations" in title(found, 200)
    table = found.table.copy()
    table["status"][0] = STATUSES.index("not-converged")
    ax = draw(replace(found, table=table, notes=[{}, {}, {"jumped": True}]), "energy")
    assert ax.get_xlabel() == "atoms $N$" and "a jump" in labels(ax)
    (cross,) = (x for x in ax.lines if x.get_label() == "not converged")
    assert shaded(ax) == pytest.approx([1e4, 1e5])
    assert cross.get_xdata() == [1e3]
