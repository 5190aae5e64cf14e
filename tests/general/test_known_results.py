"""Real traps against closed forms, theorems, the radial solver and published figures."""

from itertools import product
from math import sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

from bogolon import Model, critical, spectrum


def omegas(result, label):
    return [mode.omega for mode in result.band(label)]


def complexes(modes):
    return [complex(mode.omega, mode.growth) for mode in modes]


@pytest.mark.parametrize(
    ("trap", "a", "monopolar", "branch"),
    [
        (1.0, 10, False, "ground"),
        (1.0, -0.5, False, "excited"),
        (0.0, -0.4, True, "ground"),
        pytest.param(0.01, 50, True, "ground", marks=pytest.mark.slow),
        pytest.param(0.0, -0.8, True, "excited", marks=pytest.mark.slow),
        pytest.param(1.0, 5000, False, "ground", marks=pytest.mark.slow),
    ],
)
def test_a_sphere_with_cylindrical_labels(trap, a, monopolar, branch):
    options = {"branch": branch, "modes": 3, "method": "fd"}
    sphere = spectrum(Model(trap=trap, a=a, monopolar=monopolar), l_max=6, tol=1e-9, **options)
    found = spectrum(Model(trap=(trap, trap), a=a, monopolar=monopolar), m_max=1, **options)
    for name, error in found.state.errors.items():
        want = getattr(sphere.state, name)
        assert getattr(found.state, name) == pytest.approx(want, abs=error, rel=2e-9)
    assert found.state.parts == pytest.approx(sphere.state.parts, rel=1e-7, abs=1e-7)
    for m, odd in product((0, 1), repeat=2):  # Y_lm has the parity of l - m
        levels = [mode for mode in sphere.modes if mode.l >= m and (mode.l - m) % 2 == odd]
        levels.sort(key=lambda x: (x.omega + x.growth > 0, x.omega**2 - x.growth**2))
        band = found.band(f"{m}{'+-'[odd]}")
        assert complexes(band) == pytest.approx(complexes(levels[:3]), rel=1e-7, abs=1e-7)
        assert [mode.kind for mode in band] == [mode.kind for mode in levels[:3]]
    assert found.stability.growth == pytest.approx(sphere.stability.growth, rel=1e-7)
    points = np.array([[0, 0, 0], [0.3, -0.4, 0.5], [1, 2, -1], [30, 0, 40], [1e9, 0, 0]])
    r = np.linalg.norm(points, axis=1)
    assert found.state.psi(points) == pytest.approx(sphere.state.psi(r), abs=2e-5)
    if monopolar:
        assert found.state.phi(points) == pytest.approx(sphere.state.phi(r), rel=1e-6)


@pytest.mark.parametrize(
    "trap", [(1, 1), (1, 2), (0.02, 1), (3, 0.06), pytest.param((1, 2, 3), marks=pytest.mark.slow)]
)
def test_the_oscillator_with_all_its_degenerate_levels(trap):
    model = Model(trap=trap)
    found = spectrum(model, modes=2 if len(trap) == 3 else 6)
    assert found.state.mu == pytest.approx(sum(model.axes), rel=1e-9)
    assert found.state.rms == pytest.approx([(2 * g) ** -0.5 for g in model.axes], rel=1e-9)
    for sector in found.settings.sectors(model):
        lowest = [*([] if sector.m is None else [sector.m]), *map("+-".index, sector.parity)]
        quanta = 2 * np.array(list(product(range(6), repeat=len(trap)))) + lowest
        got = omegas(found, sector.key)
        assert got == pytest.approx(np.sort(2 * quanta @ trap)[: len(got)], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("model", "labels"),
    [
        (Model(trap=(1, 3), a=2, a_dd=3), ("1+", "1+", "0-")),
        (Model(trap=(2, 0.5), a=3, a_dd=-1, monopolar=True), ("1+", "1+", "0-")),
        (Model(trap=(1, 1.3, 2), a=1, a_dd=0.5), ("-++", "+-+", "++-")),
    ],
)
def test_kohn_modes_are_computed(model, labels):
    found = spectrum(model, modes=1, tol=1e-5)
    kohn = [found.band(label)[0] for label in labels]
    for mode, gamma in zip(kohn, model.axes, strict=True):
        assert 0 < abs(mode.omega - 2 * gamma) <= mode.error
        assert mode.theorem_defect is None
    assert abs(found.state.virial) < 1e-5


def test_a_free_axis_has_a_translation_and_the_other_a_kohn_mode():
    found = spectrum(Model(trap=(0.5, 0), a=1, a_dd=0.3, monopolar=True), m_max=1, modes=2)
    shift = found.band("0-")[0]
    assert (shift.kind, shift.omega, shift.growth) == ("translation", 0, 0)
    assert 0 < abs(shift.theorem_defect) < 1e-8
    assert found.band("1+")[0].omega == pytest.approx(1, abs=1e-7)
    assert found.stability.stable
    z = np.array([[0.2, 0.1, 0.5], [0.2, 0.1, 2.0]])
    slope = found.state.psi(z + [0, 0, 1e-5]) - found.state.psi(z - [0, 0, 1e-5])
    assert np.divide(*shift.u(z)) == pytest.approx(np.divide(*slope), rel=1e-4)


def test_stringaris_modes_and_the_scissors_mode_are_the_limit_of_many_atoms():
    """S. Stringari, Phys. Rev. Lett. 77, 2360 (1996). The scissors mode has ω² = ωρ² + ωz²."""
    square = 8
    root = sqrt(9 * square**2 - 16 * square + 16) / 2
    limits = {
        ("0+", 1): 2 + 1.5 * square - root,
        ("1-", 0): 1 + square,
        ("2+", 0): 2,
        ("2-", 0): 2 + square,
    }
    atoms, misses = np.array([200, 1000, 5000]), []
    for a in atoms:
        found = spectrum(Model(trap=(1, sqrt(square)), a=a), m_max=2, modes=2, tol=1e-4)
        misses.append([omegas(found, s)[n] / (2 * sqrt(x)) - 1 for (s, n), x in limits.items()])
    surface = atoms[:, None] ** -0.8 * np.log(atoms[:, None]) ** [0, 1]  # the corrections' form
    extrapolated = np.linalg.solve(np.column_stack([np.ones(3), surface]), misses)[0]
    assert np.abs(extrapolated).max() < 2e-4 < np.min(misses)


@pytest.mark.parametrize(("aspect", "epsilon"), [(2, 0.6), (0.5, 0.8)])
def test_the_dipolar_thomas_fermi_aspect_ratio_is_the_limit(aspect, epsilon):
    """C. Eberlein, S. Giovanazzi and D. O'Dell, Phys. Rev. A 71, 033618 (2005)."""

    def condition(kappa):
        root = np.sqrt(1 - kappa**2 + 0j)
        f = (1 + 2 * kappa**2 - 3 * kappa**2 * np.arctanh(root) / root).real / (1 - kappa**2)
        shape = (aspect**2 / 2 + 1) * f / (1 - kappa**2) - 1
        return 3 * kappa**2 * epsilon * shape + (epsilon - 1) * (kappa**2 - aspect**2)

    kappa, misses = brentq(condition, 0.1, aspect), []
    for a in (500, 5000):
        model = Model(trap=(1, aspect), a=a, a_dd=epsilon * a)
        x, _, z = spectrum(model, m_max=0, modes=1, tol=1e-4).state.rms
        misses.append(abs(x / z / kappa - 1))
    assert misses[1] < min(misses[0] / 4, 1e-2)
    assert abs(kappa / aspect - 1) > 0.15


def test_swapping_axes():
    options = {"modes": 2, "tol": 1e-5}
    along_z = spectrum(Model(trap=(1, 2), a=1), m_max=2, **options)
    along_x = spectrum(Model(trap=(2, 1, 1), a=1), **options)
    assert along_x.state.mu == pytest.approx(along_z.state.mu, rel=1e-6)
    assert along_x.state.rms == pytest.approx(along_z.state.rms[::-1], rel=1e-6)
    for cylindrical, triaxial in {"2+": "+--", "2-": "---", "1-": "--+", "0-": "-++"}.items():
        assert omegas(along_x, triaxial)[0] == pytest.approx(omegas(along_z, cylindrical)[0], 1e-5)


@pytest.mark.slow
def test_dipoles_along_z_do_not_tell_x_from_y():
    first, second = (
        spectrum(Model(trap=trap, a=1, a_dd=0.8), modes=1, tol=1e-3)
        for trap in [(1, 1.5, 2), (1.5, 1, 2)]
    )
    for mode in first.modes:
        x, y, z = mode.parity
        assert omegas(second, y + x + z) == pytest.approx([mode.omega], rel=1e-6)


@pytest.mark.slow
def test_the_published_output_of_dbec_gp():
    """R. K. Kumar et al., Comput. Phys. Commun. 195, 117 (2015). Its grid is good to 1e-3."""
    model = Model(trap=(0.5, 1, 1.5), a=26.45886, a_dd=35.11091)
    found = spectrum(model, modes=2, tol=1e-4)
    state = found.state
    published = [5.81621, 4.33909, 2.06698, 0.87081, 1.20261]
    assert [state.mu / 2, state.energy / 2, *state.rms] == pytest.approx(published, rel=1e-3)
    assert found.stability.stable


@pytest.mark.parametrize(("aspect", "k"), [(0.2, 0.5089), (1, 0.5750), (2, 0.5603)])
def test_the_critical_atom_number_without_dipoles(aspect, k):
    """k is N|a| over the geometric mean of the oscillator lengths."""
    found = critical(Model(trap=(1, aspect)), tol=1e-5)
    assert -found.a_crit * aspect ** (1 / 6) == pytest.approx(k, abs=6e-5)
    assert (found.soft_mode.key, found.info["biconcave"]) == ("0+", False)


@pytest.mark.parametrize(
    "trap",
    [
        (0, 0),
        pytest.param((1, 1), marks=pytest.mark.slow),
    ],
)
def test_the_fold_of_a_sphere(trap):
    found = critical(Model(trap=trap, monopolar=True))
    sphere = critical(Model(trap=trap[0], monopolar=True), method="fd", tol=1e-10)
    assert found.a_crit == pytest.approx(sphere.a_crit, abs=found.error + sphere.error)
    assert found.state.mu == pytest.approx(sphere.state.mu, abs=1e-7)


@pytest.mark.slow
def test_a_triaxial_fold_is_the_cylinders_on_its_side():
    found = critical(Model(trap=(2, 1, 1)), tol=1e-5)
    assert found.a_crit == pytest.approx(critical(Model(trap=(1, 2))).a_crit, abs=found.error)
    assert found.soft_mode.key == "+++"
