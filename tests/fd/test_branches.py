"""The fold, refusals, continuation and what a result says of itself."""

import json
from dataclasses import replace

import pytest
from pytest import approx

from bogolon import ConvergenceError, Model, NoStateError, critical, spectrum
from bogolon.fd.radial import driver as fd
from bogolon.problems.settings import Settings


@pytest.mark.parametrize("nodes", [0, 2])
def test_the_branches_meet_at_the_fold(nodes):
    options = {"method": "fd", "nodes": nodes, "l_max": 0, "modes": 1}
    fold = critical(Model(trap=0.1, monopolar=True), **options)
    inside = replace(fold.model, a=fold.a_crit * (1 - 1e-8))
    ground, excited = (spectrum(inside, branch=b, **options).state for b in ("ground", "excited"))
    assert excited.mu < fold.state.mu < ground.mu
    assert (ground.mu + excited.mu) / 2 == approx(fold.state.mu, abs=1e-6)
    with pytest.raises(NoStateError, match=f"a_crit = {fold.a_crit:.9g}"[:-2]):
        spectrum(replace(fold.model, a=fold.a_crit * (1 + 1e-8)), **options)


@pytest.mark.parametrize(
    ("model", "options", "error", "words"),
    [
        (Model(a=-1e12, trap=1), {}, NoStateError, "a_crit = -0.574966"),
        (Model(a=0, trap=1), {"branch": "excited"}, NoStateError, "barrier against collapse"),
        (Model(a=-1e-300, trap=1), {"branch": "excited"}, ConvergenceError, "too narrow"),
        (Model(a=1e60, monopolar=True), {}, ConvergenceError, "--method thomas-fermi"),
        (Model(a=1e12, trap=1), {"nodes": 1}, ConvergenceError, "leave --nodes out"),
        (Model(a=-0.574966, trap=1), {"tol": 1e-13}, ConvergenceError, "l = 0, n = 1"),
    ],
)
def test_refusals(model, options, error, words):
    with pytest.raises(error, match=words):
        spectrum(model, method="fd", **options)


def test_zero_modes_are_exact_and_named():
    result = spectrum(Model(a=-0.7, monopolar=True), method="fd", branch="excited", modes=2)
    assert [m.kind for m in result.modes[:4]] == ["gauge", "unstable", "translation", "stable"]
    for zero in result.modes[0], result.modes[2]:
        assert (zero.omega, zero.growth, zero.error) == (0, 0, 0)
    numbers = [result.state.mu, *result.state.parts.values(), *result.state.errors.values()]
    numbers += [x for mode in result.modes for x in (mode.omega, mode.growth, mode.error)]
    assert {type(x) for x in numbers} == {float}
    assert json.loads(json.dumps(result.info)) == result.info


def test_an_instability_beyond_the_list_is_announced(caplog):
    result = spectrum(Model(monopolar=True), method="fd", nodes=1, l_max=0, modes=2)
    assert not any(mode.growth for mode in result.modes)
    assert result.info["unlisted_unstable_l"] == [0]
    assert "a mode of l = 2 grows" in caplog.text


@pytest.mark.parametrize("branch", ["ground", "excited"])
def test_follow_agrees_with_single_points(branch):
    models = [Model(a=a, monopolar=True) for a in (0.1, -0.9, -0.92, -1.02, -1.03, -1.025, -0.2)]
    settings = Settings(method="fd", branch=branch, l_max=0, modes=2)
    for model, got in zip(models, fd._in_turn(models, settings), strict=True):
        if model.a == -1.03 or (model.a > 0 and branch == "excited"):
            assert isinstance(got, NoStateError)
        else:
            assert got.state.mu == approx(fd.spectrum(model, settings).state.mu, rel=1e-9)
            assert got.state.psi is None and got.modes[1].u is None
