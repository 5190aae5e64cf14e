"""Full-numerical scans that interpolate, against separate calls of `spectrum` and closed forms."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import bogolon
from bogolon import ConvergenceError, Mixture, Model
from bogolon.drivers.scanning import interpolation
from bogolon.drivers.scanning.checkpoint import Checkpoint
from bogolon.polynomial import Polynomial, spread

DIPOLAR = Model(trap=(1, 2), a_dd=1)
QUICK = {"a": np.linspace(2, 1, 40), "m_max": 0, "modes": 2, "tol": 1e-5}
slow = pytest.mark.slow


def interpolated(scan):
    return np.array(["interpolation_nodes" in note for note in scan.notes])


def numbers(point):
    """Each value with its stated error. The tolerance binds those of the first list."""
    state, info = point.state, point.info
    bound = [(getattr(state, x), state.errors[x]) for x in ("mu", "energy", "r_rms")]
    bound += [(complex(mode.omega, mode.growth), mode.error) for mode in point.modes]
    bound += zip(state.rms, info.get("rms_errors", ()), strict=False)
    for x in state.components or ():
        bound += [(x.mu, x.errors["mu"]), *((size, x.errors["rms"]) for size in x.rms)]
    densities = [(getattr(state, x), state.errors[x]) for x in ("central_density", "peak_density")]
    return np.array(bound).T, np.array(bound + densities).T


def assert_honest(point, options):
    tol = point.settings.tol
    try:
        direct = bogolon.spectrum(point.model, **options | {"tol": max(tol / 300, 1e-9)})
    except ConvergenceError:
        direct = bogolon.spectrum(point.model, **options)
    assert [(m.sector, m.kind) for m in point.modes] == [(m.sector, m.kind) for m in direct.modes]
    (values, errors), (got, claimed) = numbers(point)
    want, slack = numbers(direct)[1]
    assert (errors.real <= tol * np.maximum(1, abs(values))).all()
    assert (abs(got - want) <= (claimed + slack).real).all()
    assert point.state.parts == pytest.approx(direct.state.parts, rel=3 * tol, abs=3 * tol)
    if direct.stability:
        assert point.stability.sector == direct.stability.sector
        assert point.stability.growth == pytest.approx(direct.stability.growth, 2 * tol, 2 * tol)


def random_scan(seed):
    """Wide ranges on purpose: most cross something."""
    rng = np.random.default_rng(seed)
    u, line = rng.uniform, {"dimensions": 1, "trap": 1}
    pair = [{"a": u(0.5, 1), "trap": 1, "fraction": 0.5} for _ in "12"]
    laser = Model(
        a=u(0, 1), potential="V*exp(-(x-s)**2)", constants={"V": u(-4, 4), "s": 1}, **line
    )
    model, name, ends = [
        (Model(trap=(1, u(0.5, 3))), "a", (u(-0.8, 2), u(3, 30))),
        (Model(trap=(1, u(1, 4)), a_dd=u(0.3, 2)), "a", (u(-0.3, 1), u(2, 5))),
        (Model(trap=(1, 2), a=u(0, 10)), "aspect", (u(0.4, 1.5), u(1.6, 4))),
        (Model(trap=(1, u(0.5, 4)), a=u(1, 3)), "a_dd", (u(-0.5, 0.5), u(1, 4))),
        (Model(trap=(u(0.5, 0.9), 1, u(1.2, 2))), "a", (u(0, 2), u(3, 8))),
        (Model(trap=(1, u(1, 2)), dimensions=2, a=u(0, 2)), "trap", (u(0.3, 1), u(1.5, 4))),
        (laser, *[("V", (u(-6, 0), u(1, 12))), ("s", (u(0.1, 1), u(2, 6)))][rng.integers(2)]),
        (
            Model(dimensions=1, potential="-D*sech(x)**2", constants={"D": 1}, a=u(0, 0.05)),
            "D",
            (u(1, 4), u(5, 20)),
        ),
        (Model(dimensions=1, potential="(x**2 - 2)**2"), "a", (u(-0.1, -0.02), u(0.02, 0.3))),
        (Mixture(components=pair, dimensions=1), "a12", (u(-0.4, 0), u(0.1, 0.49))),
        (Model(trap=u(0, 1), monopolar=True), "a", (u(-1.2, 0), u(1, 50))),
        (Model(a=-6 * 40 / 8 / np.pi, lhy=1000), "lhy", (u(200, 600), u(900, 2000))),
    ][seed % 12]
    options = {"modes": int(rng.integers(4)), "tol": 10 ** u(-7, -3), "method": "fd"}
    options |= {2: {"m_max": int(rng.integers(3))}, 3: {"l_max": 2}}.get(model.geometry.radial, {})
    return model, {name: np.linspace(*ends, rng.integers(30, 120))}, options


@pytest.mark.parametrize(
    "seed",
    [2, 3, 5, 22, *(pytest.param(x, marks=slow) for x in range(120) if x not in (2, 3, 5, 22))],
)
def test_points_lie_within_their_errors_of_a_direct_call(seed):
    model, line, options = random_scan(seed)
    scan, rng = bogolon.scan(model, range=line, **options), np.random.default_rng(seed)
    between = np.flatnonzero(interpolated(scan))
    shared = [i for i, note in enumerate(scan.notes) if "error_factor" in note]
    assert len(between) or seed not in (2, 3, 5, 22)
    chosen = {*between[:1], *between[-1:], *rng.permutation(between)[:2], *shared[-2:]}
    for index in chosen:
        assert_honest(scan[index], options)


@pytest.fixture(scope="module")
def whole():
    return bogolon.scan(DIPOLAR, **QUICK)


def test_a_smooth_scan_solves_few_points_and_says_so(whole):
    assert (~interpolated(whole)).sum() == 8 and "32 of 40 points are interpolated" in str(whole)
    assert (abs(whole.omega[:, 1, 0] - 4) <= whole.error[:, 1, 0]).all()  # Kohn's mode along z
    assert not whole.omega[:, 0, 0].any() and not any("gaps" in note for note in whole.notes)


def test_no_digit_depends_on_who_solves_the_nodes_or_when(whole, same, tmp_path, monkeypatch):
    with ThreadPoolExecutor(2) as executor:
        same(bogolon.scan(DIPOLAR, executor=executor, **QUICK), whole)
    same(bogolon.scan(DIPOLAR, **QUICK | {"a": QUICK["a"][::-1]})[::-1], whole)
    add, out, count = Checkpoint.add, tmp_path / "scan.json", iter(range(99))

    def add_and_stop(checkpoint, batch):
        add(checkpoint, batch)
        if next(count) in (2, 7):  # within the nodes, and after the last
            raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoint, "add", add_and_stop)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            bogolon.scan(DIPOLAR, out=out, **QUICK)
    same(bogolon.scan(DIPOLAR, out=out, **QUICK), whole)
    same(bogolon.load(out), whole)


def ideal_levels(aspects, count):
    """Of an ideal gas in the plane, even along both axes."""
    levels = [4 * (i + j * aspects) for i in range(count) for j in range(count)]
    return np.sort(levels, axis=0)[:count].T


def test_modes_that_cross_are_solved_there():
    aspects = np.linspace(1.3, 3.5, 150)
    scan = bogolon.scan(Model(trap=(1, 2), dimensions=2), aspect=aspects, modes=3, tol=1e-4)
    assert (abs(scan.omega[:, 0] - ideal_levels(aspects, 3)) <= scan.error[:, 0]).all()
    assert interpolated(scan).sum() > 75 and not interpolated(scan)[abs(aspects - 2).argmin()]


def test_an_unlisted_mode_that_dips_between_two_nodes_is_found(monkeypatch):
    """Twin gases breathe against each other more slowly than together only if they repel."""
    twins = [{"a": 0.3, "trap": (1, 1.3), "fraction": 0.5}] * 2
    coupling = {"energy_density": "(0.05 - 2*k**2)*n1*n2", "constants": {"k": 1}}
    model = Mixture(components=twins, a12=0, dimensions=2, **coupling)
    options, line = {"modes": 3, "tol": 3e-4}, {"k": np.linspace(-1.2, 0.8, 21)}
    assert_honest(bogolon.scan(model, range=line, **options)[12], options)
    monkeypatch.setattr(interpolation, "unresolved", lambda _, solved, *rest: np.diff(solved) < 0)
    with pytest.raises(AssertionError):
        assert_honest(bogolon.scan(model, range=line, **options)[12], options)


def test_a_laser_that_crosses_the_cloud_between_two_nodes_is_found(monkeypatch):
    model = Model(dimensions=1, potential="x**2 + 0.01*exp(-(x-s)**2)", constants={"s": 1})
    s = np.linspace(-60, 100, 17)
    want = pytest.approx(1 + 0.01 * np.exp(-(s**2) / 2) / 2**0.5, abs=1e-3)  # to first order
    assert bogolon.scan(model, range={"s": s}, modes=0, tol=1e-3).mu == want
    monkeypatch.setattr(interpolation, "hides", lambda *_: False)
    assert bogolon.scan(model, range={"s": s}, modes=0, tol=1e-3).mu != want


def test_a_vortex_is_solved_at_every_point():
    scan = bogolon.scan(
        Model(trap=1, dimensions=2, charge=1),
        a=np.linspace(0.1, 0.2, 14),
        m_max=0,
        modes=1,
        tol=1e-3,
    )
    assert not interpolated(scan).any()


@pytest.mark.parametrize("count", [7, 8, 10, 15])
def test_the_polynomial_knows_its_error(count):
    t, shifts = np.linspace(-1, 1, 100), np.random.default_rng(count).uniform(-1, 1, 1000)
    nodes, x = spread(t, [0, 99], count, False), t[:, None]

    def underrated(rows):
        polynomial = Polynomial(t[nodes], rows[nodes])
        return abs(polynomial(t) - rows).max(axis=0) / (polynomial.errors() + 1e-14)

    assert underrated(np.hstack([1 / (3 + 1.8 * shifts - x), np.sin(3 * (x - shifts))])).max() < 0.3
    # At a kink the estimate is only of the right size, which is enough to refuse the polynomial.
    assert underrated(abs(x - shifts)).max() < 10
