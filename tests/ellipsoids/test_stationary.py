"""Fixed points and modes of N Gaussians in real traps."""

from dataclasses import replace

import mpmath
import numpy as np
import pytest

import bogolon
from bogolon import Flow, Model, critical, scan, spectrum
from bogolon.errors import ConvergenceError
from bogolon.variational.core.failures import IllConditioned, Lost
from bogolon.variational.ellipsoids.search import Search

DIPOLAR = Model(a=-0.2, trap=(1, 2), a_dd=0.3)
PANCAKE = Model(trap=(1, 7), a_dd=10)
TRIAXIAL = Model(a=2, trap=(1, 1.4, 2), a_dd=0.6, monopolar=True)


def omegas(result, key=None):
    return np.array(
        [x.omega + 1j * x.growth for x in (result.modes if key is None else result.band(key))]
    )


def test_one_gaussian_has_the_frequencies_of_perez_garcia_et_al():
    """Phys. Rev. Lett. 77, 5320 (1996), in units of the radial frequency, which is 2 here."""
    a, aspect = 5.0, 8**0.5
    found, P = (
        spectrum(Model(a=a, trap=(1, aspect)), gaussians=1, ansatz="ellipsoidal"),
        a * (2 / np.pi) ** 0.5,
    )
    v, _, w = np.sqrt(2) * np.array(found.state.rms)
    assert v == pytest.approx(1 / v**3 + P / (v**3 * w), rel=1e-10)
    assert aspect**2 * w == pytest.approx(1 / w**3 + P / (v * w) ** 2, rel=1e-10)
    P41, P23, P32 = (P / (4 * v**i * w**j) for i, j in [(4, 1), (2, 3), (3, 2)])
    split = np.sqrt((1 - aspect**2 + P23) ** 2 + 8 * P32**2) * np.array([-1, 1])
    assert omegas(found, "0+")[1:] == pytest.approx(
        2 * np.sqrt(2 * (1 + aspect**2 - P23 + split)), rel=1e-10
    )
    assert omegas(found, "2+") == pytest.approx([4 * np.sqrt(1 - 2 * P41)], rel=1e-10)


@pytest.mark.parametrize("model", [DIPOLAR, PANCAKE, Model(a=2, trap=(1, 0.2), a_dd=-0.7)])
def test_one_dipolar_gaussian_oscillates_in_the_potential_of_yi_and_you(model):
    """Phys. Rev. A 63, 053607 (2001). Each width is a particle of mass 1/4."""

    def energy(v, w):
        square = (v / w) ** 2
        root = mpmath.sqrt(1 - square)
        f = mpmath.re((1 + 2 * square) / root**2 - 3 * square * mpmath.atanh(root) / root**3)
        single = 1 / v**2 + 1 / (2 * w**2) + v**2 + (model.axes[2] * w) ** 2 / 2
        return single + mpmath.sqrt(2 / mpmath.pi) * (model.a - model.a_dd * f) / (v * v * w)

    found = spectrum(model, gaussians=1)
    at = tuple(np.sqrt(2) * np.array(found.state.rms[1:]))
    with mpmath.workdps(40):
        d = {n: float(mpmath.diff(energy, at, n)) for n in np.ndindex(3, 3) if sum(n) < 3}
    assert [d[0, 0], d[1, 0], d[0, 1]] == pytest.approx([found.state.energy, 0, 0], abs=1e-8)
    stiffness = [[2 * d[2, 0], 8**0.5 * d[1, 1]], [8**0.5 * d[1, 1], 4 * d[0, 2]]]
    assert omegas(found, "0+")[1:] == pytest.approx(np.linalg.eigvalsh(stiffness) ** 0.5, rel=1e-8)


def test_reference_values():
    """From the project's design study, by an independent prototype."""
    found = spectrum(DIPOLAR, gaussians=2)
    assert found.state.mu == pytest.approx(3.6325353091, abs=1e-9)
    assert omegas(found, "3-") == pytest.approx([10.4162937142, 18.1240884066], abs=1e-8)
    general = spectrum(DIPOLAR, gaussians=2, ansatz="general")
    assert omegas(general, "2+") == pytest.approx([4.3317046747, 10.6603471789], abs=1e-8)


@pytest.mark.parametrize("branch", ["ground", "excited"])
def test_a_sphere_in_every_set_of_labels_is_the_spherical_solver(branch):
    model, options = Model(a=-0.6, trap=0.3, monopolar=True), {"gaussians": 2, "branch": branch}
    sphere = spectrum(model, l_max=9, **options)
    cylinder = spectrum(replace(model, trap=(0.3, 0.3)), m_max=8, **options)
    general = spectrum(model, ansatz="general", **options)
    for m in range(1, 9):
        assert omegas(cylinder, f"{m}+") == pytest.approx(omegas(sphere, m), rel=1e-7)
        assert omegas(cylinder, f"{m}-") == pytest.approx(omegas(sphere, m + 1), rel=1e-7)
    r = np.array([0.1, 0.8, 2.0])
    for l in (0, 1):
        assert omegas(general, l) == pytest.approx(omegas(sphere, l), rel=1e-7)
        assert general.band(l)[-1].v(r) == pytest.approx(sphere.band(l)[-1].v(r), abs=1e-6)
    assert general.state.core_radius == pytest.approx(sphere.state.core_radius, rel=1e-8)
    assert cylinder.state.phi(np.outer(r, [0.6, 0, 0.8])) == pytest.approx(
        sphere.state.phi(r), rel=1e-6
    )
    assert cylinder.stability.growth == pytest.approx(sphere.stability.growth, rel=1e-7)


@pytest.mark.parametrize(
    "model, N", [(PANCAKE, 3), (TRIAXIAL, 2), (Model(a=22, trap=(1, 7), a_dd=20), 4)]
)
def test_the_state_stands_still_in_the_flow_and_obeys_the_theorems(model, N):
    found = spectrum(model, gaussians=N)
    rates = Flow(model, N, ansatz="ellipsoidal", precision="double-double").velocity(
        found.state.psi.z
    )
    assert rates == pytest.approx([1j * found.state.mu] * N + [0] * 3 * N, abs=1e-7)
    assert found.state.virial == pytest.approx(0, abs=1e-9)
    kohn = [
        x for x in found.modes if x.n == 0 and x.sector.key in ("1+", "0-", "-++", "+-+", "++-")
    ]
    assert sorted(x.omega for x in kohn) == pytest.approx(2 * np.unique(model.axes), rel=1e-9)
    assert all(x.theorem_defect is None for x in kohn)


@pytest.mark.parametrize("model", [PANCAKE, TRIAXIAL])
def test_functions_are_normalised_and_the_peak_is_found(model):
    found = spectrum(model, gaussians=3 if model is PANCAKE else 1, modes=2)
    axes = [np.linspace(-7 * size, 7 * size, 35) for size in found.state.rms]
    points, cell = np.stack(np.meshgrid(*axes), -1), np.prod([x[1] - x[0] for x in axes])
    assert (found.state.psi(points) ** 2).sum() * cell == pytest.approx(1, abs=1e-5)
    for mode in found.modes[1::3]:
        assert (abs(mode.u(points)) ** 2 - abs(mode.v(points)) ** 2).sum() * cell == pytest.approx(
            1, abs=1e-3
        )
    line = found.state.psi(np.outer(np.linspace(0, 3, 30001), [1, 0, 0])) ** 2
    assert [found.state.central_density, found.state.peak_density] == pytest.approx(
        [line[0], line.max()], rel=1e-8
    )


@pytest.mark.parametrize(
    "model, ansatz",
    [(PANCAKE, "harmonic"), (DIPOLAR, "general"), (Model(a=-0.3, trap=1), "ellipsoidal")],
)
def test_the_differenced_jacobian_is_the_exact_one(model, ansatz):
    exact, differenced = (
        spectrum(model, gaussians=2, ansatz=ansatz, jacobian=x)
        for x in ("exact", "finite-difference")
    )
    assert omegas(differenced) == pytest.approx(omegas(exact), rel=1e-9)
    assert ("note" in differenced.info) == (ansatz == "harmonic")


@pytest.mark.parametrize("model", [DIPOLAR, PANCAKE, Model(a=43.3, trap=(1, 8**0.5))])
def test_five_gaussians_lie_just_above_the_converged_energy(model):
    found, fewer = spectrum(model, gaussians=5), spectrum(model, gaussians=4)
    exact = spectrum(model, m_max=0, modes=2, tol=1e-6).state.energy
    assert exact < found.state.energy < min(fewer.state.energy, exact * (1 + 1e-4))


@pytest.mark.parametrize("model", [DIPOLAR, PANCAKE, TRIAXIAL])
def test_errors_cover_the_difference_between_precisions(model):
    narrow = spectrum(model, gaussians=3, precision="float64", tol=1e-3, m_max=None)
    wide = spectrum(model, gaussians=3, precision="double-double", tol=1e-11)
    assert (abs(omegas(narrow) - omegas(wide)) <= [x.error for x in narrow.modes]).all()
    assert abs(narrow.state.mu - wide.state.mu) <= narrow.state.errors["mu"]


def test_a_free_axis_has_a_translation_mode():
    found = spectrum(Model(a=-0.5, trap=(0, 0.5), monopolar=True), gaussians=2)
    assert (found.band("1+")[0].kind, found.stability.stable) == ("translation", True)


def test_the_branches_meet_at_the_fold():
    a = critical(DIPOLAR, gaussians=2).a_crit
    ground, excited = (
        spectrum(replace(DIPOLAR, a=a + 1e-6), gaussians=2, branch=x) for x in ("ground", "excited")
    )
    assert 0 < ground.state.r_rms - excited.state.r_rms < 1e-2
    assert excited.stability.growth == pytest.approx(ground.band("0+")[1].omega, rel=0.02)
    with pytest.raises(bogolon.NoStateError, match=f"{a:.6f}"[:-1]):
        spectrum(replace(DIPOLAR, a=a - 1e-6), gaussians=2)


def test_a_roton_goes_soft_before_the_fold():
    model = PANCAKE
    found = critical(model, gaussians=4)
    above, below = (
        spectrum(replace(model, a=found.a_crit + x), gaussians=4, m_max=0) for x in (1e-3, -1e-3)
    )
    assert found.soft_mode.m > 0 and above.stability.stable
    assert below.stability.growth > 0 and below.stability.sector == found.soft_mode


@pytest.mark.parametrize(
    "line",
    [
        {"a": np.linspace(1, -0.6, 41)},
        {"a_dd": np.linspace(0, 0.5, 21)},
        {"aspect": np.linspace(3, 1.5, 9)},
    ],
)
def test_a_scan_gives_what_spectrum_gives(line):
    found = scan(DIPOLAR, gaussians=2, jobs=1, **line)
    exists = found.values > found.fold.a_crit if "a" in line else np.ones(len(found), bool)
    assert (found.status == np.where(exists, "ok", "no-state")).all()
    for index in np.flatnonzero(exists)[::4]:
        point, alone = found[index], spectrum(found[index].model, gaussians=2)
        assert omegas(point) == pytest.approx(omegas(alone), rel=1e-7)
        assert point.state.rms == pytest.approx(alone.state.rms, rel=1e-7)


def test_a_spectrum_is_stored_with_its_functions(tmp_path):
    found, point = spectrum(TRIAXIAL, gaussians=2, modes=2), [0.3, 0.2, 0.1]
    bogolon.save(found, tmp_path / "x.nc")
    again = bogolon.load(tmp_path / "x.nc")
    assert again.modes == found.modes and again.modes[3].u(point) == found.modes[3].u(point)
    assert again.state.phi(point) == found.state.phi(point)


@pytest.mark.parametrize(
    "model, options, words",
    [
        (Model(trap=(1, 2)), {"gaussians": 2}, "one is exact"),
        (DIPOLAR, {"gaussians": 13}, "at most 12"),
        (replace(DIPOLAR, a=2), {"gaussians": 1, "branch": "excited"}, "no excited state"),
    ],
)
def test_what_has_no_answer_is_refused(model, options, words):
    with pytest.raises(bogolon.BogolonError, match=words):
        spectrum(model, **options)


@pytest.mark.parametrize(
    "failure, words", [(Lost, "the search lost"), (IllConditioned, "double-double cannot carry")]
)
def test_only_the_arithmetic_is_blamed_on_the_arithmetic(failure, words, monkeypatch):
    def state(*arguments):
        raise failure

    monkeypatch.setattr(Search, "state", state)
    with pytest.raises(ConvergenceError, match=words):
        spectrum(PANCAKE, gaussians=2)
