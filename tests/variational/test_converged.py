"""The default method, against finite differences and closed forms."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import bogolon
from bogolon import ConvergenceError, Model, NoStateError, compare
from bogolon.results.stationary import SHAPE
from bogolon.variational import spherical, terms
from bogolon.variational.converged import level, refinement

critical, scan, spectrum = (
    partial(function, method="variational")
    for function in (bogolon.critical, bogolon.scan, bogolon.spectrum)
)
MONOPOLAR = Model(a=-0.4, monopolar=True)


def values_and_errors(result):
    state = result.state
    values = [
        state.mu,
        state.energy,
        state.r_rms,
        *(complex(m.omega, m.growth) for m in result.modes),
    ]
    return np.array(values), np.array(
        [
            *(state.errors[name] for name in ("mu", "energy", "r_rms")),
            *(m.error for m in result.modes),
        ]
    )


def assert_honest(result, reference):
    (got, claimed), (want, slack) = values_and_errors(result), values_and_errors(reference)
    assert (claimed <= result.settings.tol * np.maximum(1, abs(got))).all()
    assert (abs(got - want) <= claimed + slack).all()
    ours, theirs = result.state, reference.state
    for name in SHAPE:
        value, error = getattr(ours, name), ours.errors[name]
        assert abs(value - getattr(theirs, name)) <= error + theirs.errors[name]
    assert result.stability.stable == reference.stability.stable
    assert result.stability.growth == pytest.approx(reference.stability.growth, rel=1e-3)


def random_case(seed):
    """Anywhere in the documented range, with the fold and a = 0 drawn on purpose."""
    rng = np.random.default_rng(seed)
    trap, monopolar = [(0, True), (1, False), (1, True)][rng.integers(3)]
    trap *= 10 ** rng.uniform(-3, 3) if rng.random() < 0.6 else 1
    a_crit = critical(Model(trap=trap, monopolar=monopolar), method="fd", tol=1e-10).a_crit
    strongest = min(100 if monopolar else np.inf, 100 / trap**0.5 if trap else np.inf)
    near_fold = a_crit * (1 - 10 ** rng.uniform(-5, -1))
    a, branch = [
        (a_crit * rng.random(), "ground"),
        (near_fold, "ground"),
        (a_crit * rng.integers(-1, 2) * 10 ** rng.uniform(-10, -2), "ground"),
        (strongest * 10 ** rng.uniform(-3, 0), "ground"),
        (a_crit * 10 ** rng.uniform(-2.5, 0), "excited"),
        (near_fold, "excited"),
    ][rng.integers(6)]
    size = rng.random()
    return Model(a=a, trap=trap, monopolar=monopolar), {
        "branch": branch,
        "l_max": rng.integers(21 if size > 0.9 else 5),
        "modes": rng.integers(1, 21 if size < 0.25 else 7),
        "tol": rng.choice([1e-4, 1e-6, 1e-7, 1e-7, 1e-8]),
    }


SEEDS = [*range(30), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(30, 400))]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_error_estimates_are_honest(seed):
    model, options = random_case(seed)
    reference = spectrum(model, method="fd", **options | {"tol": max(options["tol"] / 100, 1e-9)})
    assert_honest(spectrum(model, **options), reference)


def test_the_free_oscillator():
    result = spectrum(Model(trap=3), l_max=20, modes=5, tol=1e-9)
    want = [3 * (4 * mode.n + 2 * mode.l) for mode in result.modes]
    assert [mode.omega for mode in result.modes] == pytest.approx(want, rel=1e-9)


def test_high_l_is_hydrogen():
    result = spectrum(MONOPOLAR, l_max=40, modes=2)
    want = [-result.state.mu - 1 / n**2 for n in (41, 42)]
    assert [mode.omega for mode in result.band(40)] == pytest.approx(want, abs=1e-7)


@pytest.mark.parametrize(
    "model, options",
    [
        (MONOPOLAR, {"modes": 12}),
        (Model(a=-0.4, trap=1), {"branch": "excited"}),
        (Model(a=30, trap=1, monopolar=True), {}),
    ],
)
def test_the_functions_are_those_of_finite_differences(model, options):
    both = compare(model, l_max=2, tol=1e-9, **options)
    assert max(map(abs, both.differences.values())) < 1e-7
    ours, theirs = both.variational.state, both.fd.state
    pairs = [(ours.psi, theirs.psi), *([(ours.phi, theirs.phi)] if model.monopolar else [])]
    pairs += [(getattr(m, f), getattr(n, f)) for m, n in both.pairs for f in "uv"]
    for profile, reference in pairs:
        # Compared as they are normalised. A function's error is the root of its frequency's.
        r = reference.r[reference.r < profile.r[-1]]
        assert np.sqrt(np.trapezoid(abs(profile(r) - reference(r)) ** 2 * r**2, r)) < 1e-4


def test_the_fold():
    for model, want in (Model(monopolar=True), -1.0251485353), (Model(trap=4), -0.574966007 / 2):
        assert critical(model).a_crit == pytest.approx(want, abs=2e-10)
    for a in (-1.02514854, -1.2, -1e9):
        with pytest.raises(NoStateError, match="-1.025148"):
            spectrum(Model(a=a, monopolar=True))


@pytest.mark.parametrize("trap, monopolar", [(3, True), (0.02, True), (1, False), (0, True)])
def test_the_state_at_the_fold_and_next_to_it(trap, monopolar):
    model = Model(trap=trap, monopolar=monopolar)
    fold, reference = critical(model, tol=1e-11), critical(model, method="fd", tol=1e-10)
    assert fold.state.mu == pytest.approx(reference.state.mu, rel=2e-10, abs=2e-10)
    close = Model(a=fold.a_crit * (1 - 1e-10), trap=trap, monopolar=monopolar)
    soft = spectrum(close, l_max=0, tol=1e-5).modes[1].omega
    growth = spectrum(close, l_max=0, tol=1e-5, branch="excited").modes[1].growth
    assert growth == pytest.approx(soft, rel=1e-3)  # ω² passes linearly through 0


def test_failure_names_what_to_try():
    with pytest.raises(ConvergenceError, match="--precision double-double.*--method fd"):
        spectrum(MONOPOLAR, modes=20, precision="float64")
    with pytest.raises(ConvergenceError, match="Thomas-Fermi regime: use --method fd"):
        spectrum(Model(a=5000, trap=1))


@pytest.mark.parametrize(
    "model, line, options",
    [
        (MONOPOLAR, {"a": np.linspace(1, -1.025, 300)}, {"tol": 1e-6}),
        (MONOPOLAR, {"a": np.linspace(-1.02, -0.5, 40)}, {"branch": "excited"}),
        (Model(a=-0.2, monopolar=True), {"trap": np.linspace(1, 3, 40)}, {}),
        (Model(trap=1), {"a": np.linspace(3, 9, 40)}, {"l_max": 1}),
        (Model(trap=1), {"a": np.linspace(-0.57, 2, 80)}, {"l_max": 1}),
    ],
)
def test_dense_output_is_honest(model, line, options):
    results = scan(model, **line, **options)
    assert all("interpolation_nodes" in result.info for result in results)
    for index in np.linspace(0, len(results) - 1, 9).astype(int).tolist() + [1, -2]:
        reference = spectrum(results[index].model, method="fd", **options | {"tol": 1e-9})
        assert_honest(results[index], reference)
        assert [m.kind for m in results[index].modes] == [m.kind for m in reference.modes]


@pytest.mark.parametrize("gaussians", [None, 3])
def test_following_marks_the_points_past_the_fold(gaussians):
    results = scan(Model(trap=1), a=np.linspace(-0.5, -0.6, 11), gaussians=gaussians, l_max=0)
    assert results.status.tolist() == ["ok"] * 8 + ["no-state"] * 3
    alone = spectrum(results[7].model, gaussians=gaussians, l_max=0)
    assert results[7].modes[1].omega == pytest.approx(alone.modes[1].omega, rel=1e-7)


@pytest.mark.parametrize("model", [Model(a=0.04, trap=77, monopolar=True), Model(a=0.5, trap=1)])
def test_the_shape_is_refined_beyond_the_energy(model):
    ours, theirs = spectrum(model).state, spectrum(model, method="fd", tol=1e-10).state
    for name in SHAPE:
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=3e-7)


@pytest.mark.parametrize("gaussians", [None, 3])
def test_an_unlisted_instability_is_in_the_verdict(gaussians):
    options = {"branch": "excited", "gaussians": gaussians}
    growth = spectrum(MONOPOLAR, **options).modes[1].growth
    one = spectrum(MONOPOLAR, l_max=0, modes=1, **options)
    line = scan(MONOPOLAR, a=np.linspace(-0.4, -0.6, 9), l_max=0, modes=1, **options)
    for verdict in (one.stability, line[0].stability):
        assert (verdict.stable, verdict.l) == (False, 0)
        assert verdict.growth == pytest.approx(growth, rel=1e-6)


@pytest.mark.parametrize("gaussians", [None, 3])
def test_kohns_value_is_used_only_where_the_computed_one_agrees(gaussians, monkeypatch):
    model, options = Model(a=-0.4, trap=1e-3, monopolar=True), {"gaussians": gaussians, "l_max": 1}

    def modes():
        line = scan(model, a=np.linspace(-0.4, -0.5, 9), **options)
        return spectrum(model, **options).band(1)[0], line[4].band(1)[0]

    for mode in modes():
        assert mode.omega == 2e-3 and 0 < abs(mode.theorem_defect) < 1e-9
    assert spectrum(replace(model, trap=0.1), **options).band(1)[0].theorem_defect is None
    monkeypatch.setattr(terms.Terms, "kohn_squares", lambda _, g: np.full(len(g), 2.2e-3**2))
    for mode in modes():
        assert mode.theorem_defect is None and mode.omega == pytest.approx(2e-3, abs=1e-7)


@pytest.mark.parametrize("parameter", ["a", "trap"])
def test_a_scan_does_not_try_every_point_that_is_too_flat(parameter, monkeypatch):
    tried, solve = [], refinement.solve
    monkeypatch.setattr(level, "MOST_STATE_WIDTHS", 32)  # brings that regime within quick reach
    monkeypatch.setattr(refinement, "solve", lambda m, s: tried.append(m) or solve(m, s))
    line = (
        {"a": np.linspace(150, 900, 100)}
        if parameter == "a"
        else {"trap": np.geomspace(1, 36, 100)}
    )
    results = scan(Model(a=150, trap=1), **line, l_max=0, modes=2, tol=1e-4)
    solved = np.count_nonzero(results.status == "ok")
    assert 0 < solved < 100 and set(results.status[solved:]) == {"not-converged"}
    assert len(tried) < 30 and "Thomas-Fermi" in results[-1].message


def test_functions_that_are_sampled_when_read_are_those_sampled_at_once(monkeypatch):
    def profiles(result):
        return [result.state.psi, result.state.phi, *(f for m in result.modes for f in (m.u, m.v))]

    later = spectrum(MONOPOLAR, modes=3, tol=1e-6)
    assert not any("values" in vars(f) for f in profiles(later))
    sent = pickle.loads(pickle.dumps(spectrum(MONOPOLAR, modes=3, tol=1e-6)))
    monkeypatch.setattr(spherical, "KEPT", 0)
    at_once = profiles(spectrum(MONOPOLAR, modes=3, tol=1e-6))
    for result in later, sent:
        for got, want in zip(profiles(result), at_once, strict=True):
            assert got([0.3, 1e3]).tolist() == want([0.3, 1e3]).tolist()


def test_errors_hold_where_two_levels_nearly_agree_by_chance():
    solve = partial(spectrum, Model(a=2.84, trap=0.043), l_max=4, modes=1)
    assert_honest(solve(tol=1e-5), solve(method="fd", tol=1e-9))
