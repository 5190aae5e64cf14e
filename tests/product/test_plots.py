"""The numbers are read back from the Axes, and held against closed forms."""

from dataclasses import replace
from inspect import signature
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from scipy import constants

import bogolon
from bogolon import InputError, Model, plot
from bogolon.output.plots.overview import chosen, overview
from bogolon.output.plots.panels import PANELS
from bogolon.output.plots.titles import title

RUBIDIUM = {"mass": "86.909 u", "atoms": 1000}


def length(hertz):
    """The oscillator's, in µm."""
    return 1e6 * np.sqrt(constants.hbar / (86.909 * constants.atomic_mass * 2 * np.pi * hertz))


def draw(result, panel=None, **options):
    return plot(result, panel, ax=Figure().add_subplot(), **options)


def curves(ax, style="-"):
    found = (line for line in ax.lines if line.get_linestyle() == style)
    return [np.array(line.get_data()) for line in found if len(line.get_xdata()) > 2]


def picture(ax):
    """x, y and the values of a map."""
    (image,) = ax.images
    values, (left, right, bottom, top) = np.asarray(image.get_array()), image.get_extent()
    steps = (np.arange(len(values)) + 0.5) / len(values)
    return *np.meshgrid(left + (right - left) * steps, bottom + (top - bottom) * steps), values


def names(result):
    return [name for name, _ in chosen(result)]


@pytest.fixture(scope="module")
def ideal():
    return bogolon.physical_model(**RUBIDIUM, trap_frequency="100 30 Hz")


@pytest.fixture(scope="module")
def cigar(ideal):
    return bogolon.spectrum(ideal, method="fd", modes=2)


@pytest.fixture(scope="module")
def flight(ideal):
    return bogolon.evolve(ideal, "10 ms", trap=0, samples=3, method="fd", tol=1e-4)


@pytest.fixture(scope="module")
def folded():
    return bogolon.scan(Model(monopolar=True), a=np.linspace(1, -1.1, 22), round_fold=True, l_max=1)


def test_every_panel_draws_on_the_users_axes(results, kind):
    result = results[kind]
    for panel in PANELS[type(result)]:
        if panel not in ("order", "response") and (panel != "series" or not result.model.trapped):
            ax = Figure().add_subplot()
            assert plot(result, panel, ax=ax) is ax
            assert ax.has_data() and ax.get_ylabel()


def test_the_manual_lists_every_panel_and_plot_takes_every_option():
    page = (Path(__file__).parents[2] / "docs/plots.md").read_text(encoding="utf-8")
    panels = [item for of_one in PANELS.values() for item in of_one.items()]
    options = {name for _, panel in panels for name in list(signature(panel).parameters)[2:]}
    assert options == set(signature(plot).parameters) - {"result", "panel", "ax"}
    assert [name for name in options | dict(panels).keys() if f"`{name}`" not in page] == []


def test_levels_are_drawn_in_hertz(results, cigar):
    ax = draw(results["physical"])
    heights = [segment[0, 1] for segment in ax.collections[0].get_segments()]
    assert "Hz" in ax.get_ylabel() and heights[3] == pytest.approx(150)
    even, odd = (np.mean(bars.get_segments(), axis=1) for bars in draw(cigar).collections)
    assert even[:, 1] == pytest.approx(100 * even[:, 0].round() + [0, 60] * 4, abs=1e-4)
    assert odd[:, 1] == pytest.approx(100 * odd[:, 0].round() + [30, 90] * 4)


@pytest.mark.parametrize("kind_", ["spectrum", "physical"])
def test_the_drawn_state_is_normalised_in_the_drawn_units(results, kind_):
    r, psi = draw(results[kind_], "state").lines[0].get_data()
    assert np.sum(4 * np.pi * (r * psi) ** 2) * r[1] == pytest.approx(1, abs=1e-3)


def test_the_density_of_an_ideal_gas(cigar):
    across, along = length(100), length(30)
    peak = 1000 / (np.pi**1.5 * across**2 * along) / 10  # 1 µm⁻³ is 1e12 cm⁻³
    ax = draw(cigar, "density")
    assert ax.get_ylabel() == "density ($10^{13}$ cm$^{-3}$)" and "µm" in ax.get_xlabel()
    for line, width in zip(ax.lines, (across, along), strict=True):
        x, density = line.get_data()
        assert density == pytest.approx(peak * np.exp(-((x / width) ** 2)), abs=1e-5)
    z, x, density = picture(draw(cigar, "map"))
    assert density == pytest.approx(
        peak * np.exp(-((x / across) ** 2) - (z / along) ** 2), abs=1e-5
    )


def test_a_second_result_takes_the_units_of_the_first():
    soliton = {"mass": "1e-22 eV", "monopolar": True}
    ax = Figure().add_subplot()
    for mass in "1e9 Msun", "1e11 Msun":  # on their own, in kpc and in pc
        model = bogolon.physical_model(**soliton, total_mass=mass)
        plot(bogolon.spectrum(model, l_max=0, modes=1), "density", ax=ax)
    light, heavy = (np.array(line.get_data()) for line in ax.lines)
    assert heavy == pytest.approx(light * [[1e-2], [1e8]], rel=1e-5)


@pytest.mark.parametrize(
    "sector, plane, polynomial",
    [
        ("0-", None, lambda z, x: z),
        ("3+", None, lambda x, y: x**3 - 3 * x * y**2),
        ("2-", None, lambda x, y: x**2 - y**2),  # off the plane z = 0, which is a node
        ("1+", "zy", lambda z, y: 1),
    ],
)
def test_a_modes_density_change_in_an_ideal_gas(cigar, sector, plane, polynomial):
    ax = draw(cigar, "mode", sector=sector, **({"plane": plane} if plane else {}))
    first, second, found = picture(ax)
    width = length(30 if "z" in ax.get_xlabel() else 100)
    exact = polynomial(first, second) * np.exp(
        -((first / width) ** 2) - (second / length(100)) ** 2
    )
    exact *= np.sign(np.sum(exact * found)) / abs(exact).max()
    assert found == pytest.approx(exact, abs=1e-4)


def test_the_default_mode_grows_or_changes_the_shape(results, cigar):
    assert "growth" in draw(results["unstable"], "mode").get_title()
    assert "$60$ Hz" in draw(cigar, "mode").get_title()  # and not the sloshing at 30 Hz


def test_the_branches_meet_at_the_fold(folded):
    ax = draw(folded, l=1)
    exact = bogolon.spectrum(Model(a=folded.fold.a_crit + 1e-7, monopolar=True), l_max=1, tol=1e-4)
    for ground, excited, mode in zip(curves(ax), curves(ax, "--"), exact.band(1)[1:], strict=True):
        assert ground[:, 0] == pytest.approx(excited[:, 0])
        assert ground[:, 0] == pytest.approx([-1.025147, mode.omega], rel=0.02)
    ax = draw(folded, l=0)
    assert curves(ax)[0][:, 0] == pytest.approx(curves(ax, ":")[0][:, 0])
    assert curves(ax)[0][1, 0] == 0
    assert "fold at ${-}1.025$" in ax.get_legend_handles_labels()[1]


def test_the_excited_branch_does_not_flatten_the_ground_branch(folded):
    assert np.nanmax(folded.omega) > 50
    for panel in "frequencies", "energy":
        ax = draw(folded, panel)
        ground = np.concatenate([y for _, y in curves(ax)])
        assert np.nanmax(ground) - np.nanmin(ground) > 0.3 * np.ptp(ax.get_ylim())


def test_each_point_of_a_scan_of_the_mass_has_its_own_units():
    gas = {"mass": "1e-22 eV", "monopolar": True, "scattering_length": "-1e-64 fm"}
    model = bogolon.physical_model(**gas, total_mass="5e8 Msun")
    masses = [f"{x}e8 Msun" for x in (5, 10, 15, 20)]
    scan = bogolon.scan(model, total_mass=masses, l_max=0, modes=2)
    ((mass, radius),) = curves(draw(scan, "radius"))
    fold = bogolon.physical(bogolon.largest_condensate(**gas))
    assert mass[0] == pytest.approx(fold["total_mass"].m_as("Msun") / 1e9, rel=1e-4)
    assert radius[0] == pytest.approx(fold["rms_radius"].m_as("kpc"), rel=1e-3)
    alone = bogolon.spectrum(bogolon.physical_model(**gas, total_mass=masses[2]), l_max=0, modes=2)
    ((mass, hertz),) = curves(draw(scan))
    exact = bogolon.physical(alone)["frequency"][0, 1].m_as("1/Myr")
    assert hertz[np.isclose(mass, 1.5)] == pytest.approx(exact)


def test_a_diagram_marks_soft_modes_and_biconcave_states():
    diagram = bogolon.stability_diagram(Model(trap=(1, 1)), aspect=[2, 1], tol=1e-4)
    first, second = diagram.points
    roton = replace(first.soft_mode, m=3)
    first = replace(first, soft_mode=roton, info=first.info | {"biconcave": True})
    ax = draw(replace(diagram, points=(first, second)))
    marks = {line.get_label(): line.get_xydata() for line in ax.lines}
    assert marks["$m = 0^{+}$ soft"] == pytest.approx(np.array([[1, -0.574966]]), abs=1e-3)
    assert marks["$m = 3^{+}$ soft"][:, 0] == marks["biconcave"][:, 0] == 2
    assert "$a$" not in title(diagram, 100)


def test_sizes_in_time_of_flight(flight):
    ax = draw(flight, "sizes")
    for (t, size), hertz in zip(curves(ax), (100, 30), strict=True):
        assert size == pytest.approx(
            length(hertz) * np.hypot(1, 2e-3 * np.pi * hertz * t) / 2**0.5, rel=1e-3
        )
    assert names(flight)[:3] == ["sizes", "aspect", "map"]
    assert "released" in title(flight, 100) and "$(100,30)$ Hz" in title(flight, 100)


def test_few_samples_do_not_alias_the_motion():
    run = bogolon.evolve(Model(trap=1), 10 * np.pi, trap=2, samples=11, method="fd", tol=1e-4)
    assert np.ptp(run.r2) < 1e-3  # every sample falls on a full period
    ((t, r2),) = curves(draw(run))
    assert np.interp(np.pi / 8, t, r2) == pytest.approx(1.5 / 4, abs=0.03)
    assert set(names(run)) <= {"r2", "error"} and r"quench to $\gamma$ = $2$" in title(run, 100)


def test_the_overview_is_lettered_and_text_from_a_file_stays_text(results):
    run = results["grid in time"]
    figure = overview(replace(run, settings=replace(run.settings, start=r"$\nonsense{$")))
    figure.draw_without_rendering()
    assert [ax.texts[0].get_text() for ax in figure.axes][:2] == ["(a)", "(b)"]
    assert "multipole" in names(run) and "${-}27$ $a_0$" in figure.get_suptitle()


def test_refusals(results, cigar, folded):
    for result, options, cause in (
        ([1, 2], {}, "Spectrum"),
        (results["spectrum"], {"panel": "level"}, "levels"),
        (results["spectrum"], {"panel": "modes", "l": 7}, "l must be"),
        (results["spectrum"], {"colour": "red"}, "no option 'colour'"),
        (results["spectrum"], {"count": 2}, "not count"),
        (results["spectrum"], {"panel": "map", "sample": 0}, "not sample"),
        (results["spectrum"], {"panel": "mode", "n": 0}, "gauge"),
        (results["scan"][0], {"panel": "state"}, "no radial functions"),
        (cigar, {"panel": "mode", "l": 1}, "by sector"),
        (cigar, {"panel": "mode", "sector": "9+"}, "sector must be"),
        (cigar, {"panel": "map", "plane": "xx"}, "plane must be"),
        (cigar, {"panel": "modes"}, "'mode'"),
        (cigar, {"panel": "series"}, "without a trap"),
        (folded, {"parity": "+"}, "no sphere"),
    ):
        with pytest.raises(InputError, match=cause):
            draw(result, **options)


@pytest.mark.parametrize(
    "command",
    [
        "spectrum --monopolar --method fd --defects",
        "scan --trap 1 2 3 --a-range 0 1 2 --modes 2 --tol 1e-2",
        "critical --trap 1 --aspect-range 1 2 2 --tol 1e-2",
    ],
)
def test_plot_option(cli, command):
    assert cli(f"{command} --plot x.png").status == 0
    assert imread("x.png").std() > 0.05


def test_scans_with_few_points_or_none():
    model, small = Model(monopolar=True), {"l_max": 0, "modes": 2}
    for options in ({"a": [-2, -3]}, {"a": [0]}, {"a": [-1, -0.5, -0.01], "branch": "excited"}):
        scan = bogolon.scan(model, **options, **small)
        for panel in [x for x in PANELS[type(scan)] if x != "order"]:
            ax = draw(scan, panel)
            assert np.isfinite(ax.get_ylim()).all()
        assert (
            sum(
                np.isfinite(line.get_ydata()).sum() for line in ax.lines if line.get_marker() == "."
            )
            == (scan.status == "ok").sum()
        )


@pytest.mark.parametrize("a", [1e15, 1e30, 1e60])
def test_the_density_change_deep_in_the_thomas_fermi_limit(a):
    result = bogolon.spectrum(Model(a=a, trap=1), l_max=2, modes=2)
    radius = (15 * a) ** 0.2
    for l, n, exact in (
        (0, 1, lambda x, z: 1 - 5 / 3 * (x**2 + z**2)),
        (2, 0, lambda x, z: 2 * z**2 - x**2),
    ):
        x, z, found = picture(draw(result, "mode", l=l, n=n))
        inside = np.hypot(x, z) < 0.99 * radius
        want, found = exact(x / radius, z / radius)[inside], found[inside]
        assert found == pytest.approx(want * (want @ found) / (want @ want), abs=1e-4)
        assert abs(found).max() > 0.9
    assert "$n = 0$" not in draw(result, "modes").get_legend_handles_labels()[1]


def test_a_halos_density_change_is_that_of_a_less_extreme_one():
    """With gravity δn is not proportional to the phase. At a = 1e14, u + v still holds it."""
    halo, modest = (
        picture(draw(bogolon.spectrum(Model(a=a, monopolar=True), **options), "mode", l=2))
        for a, options in ((1e77, {}), (1e14, {"method": "thomas-fermi", "tol": 1e-3}))
    )
    inside = np.hypot(*halo[:2]) < 0.99 * np.pi * 1e77**0.5
    want, found = modest[2][inside], halo[2][inside]
    assert found == pytest.approx(want * (want @ found) / (want @ want), abs=1e-3)


def test_branches_that_do_not_meet_are_both_in_the_frame():
    scan = bogolon.scan(Model(a=-0.3, trap=1), trap=[1, 1.2, 1.4], round_fold=True, l_max=0)
    low, high = draw(scan).get_ylim()
    assert low < -np.nanmax(scan.growth) < -20 and high > np.nanmax(scan.omega)


def test_a_displaced_cloud_with_two_samples(ideal):
    run = bogolon.evolve(ideal, "2 ms", displacement="1 0 0.5 um", samples=2, method="fd")
    assert "displaced by (1, 0, 0.5) µm" in title(run, 200)
    assert "displaced by (1, 0, 0.5) µm" in str(run)
    run = replace(run, error=np.array([0, 1e-6]))
    assert draw(run, "error").get_xlim() == pytest.approx((0, 2))
