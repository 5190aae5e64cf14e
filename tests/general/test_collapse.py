"""Stability, thresholds, continuation and refusals."""

import re
from itertools import product

import numpy as np
import pytest

from bogolon import ConvergenceError, InputError, Model, NoStateError, critical, scan, spectrum
from bogolon.fd.general import driver
from bogolon.fd.general.bdg import band
from bogolon.fd.general.ramp import ramp_of
from bogolon.fd.general.softness import softness
from bogolon.problems.settings import Settings

FOLD = -0.499145657  # of trap = (1, 2), by the code named below
ROTON = -0.060368465  # of trap = (1, 7), a_dd = 10, by an independent dense Galerkin code


def test_the_biconcave_condensate_collapses_through_an_angular_roton():
    found = critical(Model(trap=(1, 7), a_dd=10), m_max=0, tol=1e-6)
    assert found.a_crit == pytest.approx(ROTON, abs=found.error + 1e-9)
    assert (found.soft_mode.key, found.info["biconcave"]) == ("3+", True)
    ring = found.state.psi(np.outer(np.linspace(0, 2, 2001), [1, 0, 0])) ** 2
    assert (found.state.central_density, found.state.peak_density) == pytest.approx(
        (ring[0], ring.max()), rel=1e-5
    )


@pytest.mark.slow
def test_a_purely_dipolar_gas_goes_soft_at_the_known_strength():
    verdicts = [
        spectrum(Model(trap=(1, 7), a_dd=strength / 3), m_max=0, modes=1, tol=1e-3).stability
        for strength in (30.974, 30.976)
    ]
    assert [(verdict.stable, verdict.m) for verdict in verdicts] == [(True, None), (False, 3)]


def test_an_unlisted_mode_decides_the_verdict():
    found = spectrum(Model(trap=(1, 7), a=-0.1, a_dd=10), m_max=0, modes=2, tol=1e-6)
    assert not any(mode.growth for mode in found.modes)
    assert found.stability.sector.key == "3+"
    assert found.stability.growth == pytest.approx(1.2814835, abs=1e-5)  # the same code's


def test_negative_dipoles_in_a_cigar_go_soft_in_an_odd_mode():
    found = critical(Model(trap=(1, 0.1), a_dd=-3), tol=1e-4)
    assert found.soft_mode.key == "0-"
    below = Model(trap=(1, 0.1), a_dd=-3, a=found.a_crit - 1e-3)
    assert spectrum(below, m_max=0, modes=1, tol=1e-3).band("0-")[0].kind == "unstable"


@pytest.mark.slow
def test_below_the_fold_the_message_has_the_roton_and_the_fold():
    with pytest.raises(NoStateError, match="m = 3") as caught:
        spectrum(Model(trap=(1, 7), a=-3, a_dd=10), tol=1e-4)
    _, roton, fold = map(float, re.findall(r"-\d+\.?\d*", str(caught.value)))
    assert roton == pytest.approx(ROTON, abs=min(caught.value.unit, 1e-3))
    assert not spectrum(
        Model(trap=(1, 7), a=fold + 1e-3, a_dd=10), m_max=0, modes=1, tol=1e-3
    ).stability.stable


@pytest.mark.parametrize("a", [-0.6, -0.5, -0.49915])
def test_a_refusal_quotes_only_the_digits_that_it_knows(a):
    with pytest.raises(NoStateError) as caught:
        spectrum(Model(trap=(1, 2), a=a))
    quoted = re.search(r"a_crit = (-0\.(\d+))", str(caught.value))
    assert a < float(quoted[1]) == pytest.approx(FOLD, abs=10.0 ** -len(quoted[2]))


def test_the_softness_has_the_sign_of_the_lowest_square():
    ramp, signs = ramp_of(Model(trap=(1, 7), a_dd=10), np.inf), []
    for a, m in product((0.0, -0.1, -0.3), range(6)):
        state = ramp.at(a, excited=False).state
        signs.append(softness(state, (m, 0)).lowest > 0)
        assert signs[-1] == (band(state, (m, 0), accuracy=1e-3).lowest > 0), (a, m)
    assert all(signs[:6]) and not all(signs[6:12])


@pytest.mark.slow
def test_either_side_of_a_sharp_fold():
    cigar = {"trap": (1, 0.0693), "a_dd": 298}
    fold = critical(Model(**cigar), tol=1e-6).a_crit
    assert fold == pytest.approx(286.39123, abs=2e-4)  # by the Bogoliubov modes themselves
    assert spectrum(Model(**cigar, a=fold + 1e-3), m_max=0, modes=1, tol=1e-3).stability.stable
    with pytest.raises(NoStateError, match="collapses"):
        spectrum(Model(**cigar, a=fold - 1e-3))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_threshold_in_a_coarse_basis_lies_within_its_error(seed):
    y, z, a_dd = np.exp(np.random.default_rng(seed).uniform(np.log([0.2, 0.5, 1]), (1, 1.7, 5)))
    rough, fine = (critical(Model(trap=(1, y, z), a_dd=a_dd), tol=tol) for tol in (1e-2, 1e-5))
    assert rough.a_crit == pytest.approx(fine.a_crit, abs=rough.error + fine.error)
    for name, error in rough.state.errors.items():
        miss = abs(getattr(rough.state, name) - getattr(fine.state, name))
        assert miss <= error + fine.state.errors[name], name


@pytest.mark.slow
def test_the_branches_meet_in_the_fold():
    fold = critical(Model(trap=(1, 2)), tol=1e-9)
    near = Model(trap=(1, 2), a=fold.a_crit + 1e-7)
    ground, excited = (
        spectrum(near, branch=branch, m_max=0, modes=2, tol=1e-5)
        for branch in ("ground", "excited")
    )
    assert ground.state.mu - fold.state.mu == pytest.approx(fold.state.mu - excited.state.mu, 1e-2)
    assert ground.band("0+")[1].omega == pytest.approx(excited.stability.growth, 1e-2)
    with pytest.raises(NoStateError, match="-0.49914565"):
        spectrum(Model(trap=(1, 2), a=fold.a_crit - 1e-8))


@pytest.mark.slow
@pytest.mark.parametrize(("aspect", "a_dd", "tol"), [(30, 150, 1e-6), (50, 300, 1e-4)])
def test_a_radial_roton_ends_the_branch_of_a_wide_pancake(aspect, a_dd, tol):
    found = critical(Model(trap=(1, aspect), a_dd=a_dd), tol=tol)
    assert found.soft_mode.key == "0+"
    squares = []
    for above in (0.1, 0.2):
        model = Model(trap=(1, aspect), a_dd=a_dd, a=found.a_crit + above)
        result = spectrum(model, m_max=0, modes=2, tol=1e-4)
        assert result.stability.stable
        squares.append(result.band("0+")[1].omega ** 2)
    assert squares[1] / squares[0] == pytest.approx(2, abs=0.05)


@pytest.mark.slow
def test_thresholds_by_continuation_are_those_of_critical():
    models = [Model(trap=(1, aspect), a_dd=10) for aspect in (6.4, 6.6)]
    *_, warm, refused = driver.thresholds(
        [*models, Model(trap=(1, 7), a_dd=1e11)], Settings(tol=1e-4)
    )
    cold = critical(models[-1], tol=1e-4)
    assert warm.a_crit == pytest.approx(cold.a_crit, abs=warm.error + cold.error)
    assert warm.soft_mode == cold.soft_mode
    assert isinstance(refused, InputError)


@pytest.mark.parametrize(
    ("model", "parameter", "values"),
    [
        (Model(trap=(1, 2), a_dd=0.3), "a", [1, 0.3, -0.2, -2]),
        (Model(trap=(1, 3), a=0.5), "a_dd", [-0.2, 0, 1, 1.2]),
        (Model(trap=(1, 3), a_dd=0.5), "aspect", [3, 2.7]),
        pytest.param(Model(trap=(1, 2), a=-0.3), "trap", [1, 1.3, 4], marks=pytest.mark.slow),
    ],
)
def test_a_scan_gives_what_spectrum_gives(model, parameter, values):
    options = {"m_max": 0, "modes": 2, "tol": 1e-4}
    for point in scan(model, **{parameter: values}, **options):
        if hasattr(point, "state"):
            alone = spectrum(point.model, **options)
            assert point.state.mu == pytest.approx(alone.state.mu, abs=1e-4)
            assert [m.omega for m in point.modes] == pytest.approx(
                [m.omega for m in alone.modes], 1e-4
            )
        else:
            with pytest.raises(NoStateError):
                spectrum(point.model, **options)


@pytest.mark.parametrize(
    ("model", "options", "error", "message"),
    [
        ({}, {"nodes": 1}, InputError, "--nodes"),
        ({}, {"scheme": "paper"}, InputError, "--scheme paper"),
        ({"a": 1e9}, {}, InputError, "too large.*limits"),
        ({"trap": (1, 2, 3), "a": 1e4}, {"modes": 60}, InputError, "fewer --modes"),
        ({"a": 2, "a_dd": 1}, {"branch": "excited"}, NoStateError, "only below a = 1"),
        ({"a": -0.499145654}, {"tol": 1e-12, "m_max": 0}, ConvergenceError, "still uncertain"),
    ],
)
def test_refusals(model, options, error, message):
    with pytest.raises(error, match=message):
        spectrum(Model(**{"trap": (1, 2)} | model), **options)


def test_a_trough_across_a_cigar_does_not_make_it_biconcave():
    cigar = Model(a=1, trap=(0.3, 1, 1.2), potential="4*exp(-x**2)")
    found = spectrum(cigar, modes=0, tol=1e-3)
    assert found.state.central_density < 0.8 * found.state.peak_density
    assert not found.info["biconcave"]
    dented = Model(a=1, trap=(0.9, 1, 2), potential="8*exp(-rho**2)")
    assert spectrum(dented, modes=0, tol=1e-3).info["biconcave"]
