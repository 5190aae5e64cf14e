"""One Gaussian with powers of n, against the energy of its three sizes, minimised directly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize, root

from bogolon import InputError, Model, NoStateError, check, critical, physical_model, scan, spectrum

NODES, WEIGHTS = np.polynomial.legendre.leggauss(400)


def energy(model, sizes, powers=()):
    """Of n = exp(-Σ x²/2s²) / volume. It is analytic in the sizes, for complex steps."""
    volume, u, w = (2 * np.pi) ** 1.5 * sizes.prod(), (NODES + 1) / 2, WEIGHTS / 2
    x, y = ((sizes[:2, None] / sizes[2]) ** 2 - 1) * u**2 + 1
    anisotropy = 3 * sizes[0] * sizes[1] / sizes[2] ** 2 * (w @ (u**2 / np.sqrt(x * y))) - 1
    local = [(4 * np.pi * (model.a + model.a_dd * anisotropy), 2), (0.4 * model.lhy, 2.5), *powers]
    one_body = (1 / (4 * sizes**2) + (np.array(model.axes) * sizes) ** 2).sum()
    return one_body + sum(c * volume ** (1 - p) / p**1.5 for c, p in local)


def gradient(model, sizes, powers=()):
    return np.array([energy(model, sizes + 1e-30j * e, powers).imag * 1e30 for e in np.eye(3)])


def hessian(model, sizes, powers=()):
    steps = 1e-5 * np.diag(sizes)
    rises = [gradient(model, sizes + h, powers) - gradient(model, sizes - h, powers) for h in steps]
    return np.array(rises) / (2e-5 * sizes[:, None])


def lowest(model, powers=()):
    starts = np.log([[0.1] * 3, [1.2] * 3, [0.1, 0.1, 1.2], [3, 3, 0.5]])
    found = [
        minimize(
            lambda x: energy(model, np.exp(x), powers),
            x,
            method="Nelder-Mead",
            bounds=[(-6, 4)] * 3,
        )
        for x in starts
    ]
    best = min((x for x in found if x.x.max() < 3.9), key=lambda x: x.fun)
    return root(lambda s: gradient(model, s, powers), np.exp(best.x), tol=1e-13).x


CASES = {
    "trapped sphere": Model(trap=1, a=2, lhy=30),
    "free sphere": Model(a=-8, lhy=100),
    "free cylinder": Model(a=0, a_dd=25, lhy=2000),
    "in a tube": Model(trap=(1, 0), a=1, a_dd=4, lhy=20),
    "gas below a droplet": Model(trap=(1, 3), a=2.2, a_dd=6, lhy=30),
    "droplet below a gas": Model(trap=(1, 3), a=1.4, a_dd=6, lhy=10),
    "triaxial": Model(trap=(1, 1.5, 2.5), a=2, a_dd=5, lhy=40),
    "triaxial with a free axis": Model(trap=(0, 1.5, 1), a=0, a_dd=5, lhy=40),
}


@pytest.mark.parametrize("precision", ["auto", "double-double"])
@pytest.mark.parametrize("model", CASES.values(), ids=CASES)
def test_the_state_and_its_modes(model, precision):
    found = spectrum(model, gaussians=1, ansatz="ellipsoidal", precision=precision)
    sizes = lowest(model)
    assert found.state.rms == pytest.approx(sizes, rel=1e-9)
    assert found.state.energy == pytest.approx(energy(model, sizes), rel=1e-10)
    assert found.state.virial == pytest.approx(0, abs=1e-8) and found.state.parts["lhy"] > 0
    # The Lagrangian is Σ (ds/dt)² / 4 - E, and a symmetry lists equal frequencies once.
    want = np.sqrt(2 * np.linalg.eigvalsh(hessian(model, sizes)))
    want = want[np.append(True, np.diff(want) > 1e-5 * want[1:])]
    assert sorted(x.omega for x in found.modes if x.omega) == pytest.approx(want, rel=1e-7)


def test_a_sphere_has_every_l():
    model = CASES["trapped sphere"]
    found, free = (spectrum(model, gaussians=1, ansatz=x) for x in ("harmonic", "general"))
    assert found.band(0)[1].omega == pytest.approx(free.band(0)[1].omega, rel=1e-10)
    assert found.band(1)[0].omega == pytest.approx(2, rel=1e-10)
    # A stated n² goes the way of any power, and must give what the contact term does.
    stated = Model(trap=1, energy_density="8*pi*n**p", constants={"p": 2})
    ours, theirs = (spectrum(x, gaussians=1, l_max=6) for x in (stated, Model(trap=1, a=2)))
    assert [x.omega for x in ours.modes] == pytest.approx(
        [x.omega for x in theirs.modes], rel=1e-10
    )


def test_a_harmonic_factor_against_quadrature(caplog):
    model = Model(a=-10, lhy=100)
    found = spectrum(model, gaussians=1)
    A, mu = found.info["widths"][0][0], found.state.mu
    r = (NODES + 1) * 4 / A**0.5
    n = (2 * A / np.pi) ** 1.5 * np.exp(-2 * A * r**2)
    for l in (2, 3):
        weights = WEIGHTS * r ** (2 * l + 2) * n
        contact, lhy = (np.average(x, weights=weights) for x in (-80 * np.pi * n, 100 * n**1.5))
        minus = (2 * l + 3) * A + contact + lhy - mu
        (mode,) = found.band(l)
        want = minus * (minus + 2 * contact + 3 * lhy)
        assert mode.omega**2 - mode.growth**2 == pytest.approx(want, rel=1e-8)
    assert not found.stability.stable and "too few Gaussians" in caplog.text


def test_a_stated_sum_of_powers():
    model = Model(energy_density="-g*n**2 + 40*n**2.5 + 3*n**4", constants={"g": 110})
    powers = (-110, 2), (40, 2.5), (3, 4)
    found, sizes = spectrum(model, gaussians=1), lowest(model, powers)
    assert found.state.rms == pytest.approx(sizes, rel=1e-9)
    assert found.state.virial == pytest.approx(0, abs=1e-8)
    assert found.emission_threshold == -found.state.mu
    breathing = np.sqrt(2 * hessian(model, sizes, powers).sum() / 3)
    assert found.band(0)[1].omega == pytest.approx(breathing, rel=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        CASES["free sphere"],
        CASES["free cylinder"],
        CASES["droplet below a gas"],
        Model(trap=1, lhy=0.3),
    ],
)
def test_the_hessian_is_singular_at_the_critical_point(model):
    found = critical(model, gaussians=1, ansatz="ellipsoidal")
    sizes = np.array(found.state.rms)
    curvatures = np.linalg.eigvalsh(hessian(found.model, sizes))
    assert gradient(found.model, sizes) == pytest.approx(0, abs=1e-8)
    assert abs(curvatures[0]) < 1e-7 * curvatures[-1]
    if not model.trapped:
        spectrum(replace(model, a=found.a_crit - 1e-4), gaussians=1)
        with pytest.raises(NoStateError, match="evaporates"):
            spectrum(replace(model, a=found.a_crit + 1e-4), gaussians=1)


def test_the_barrier_between_a_gas_and_a_droplet():
    model = Model(trap=1, a=-0.62, lhy=0.3)
    sizes = np.array(spectrum(model, gaussians=1, branch="excited").state.rms)
    assert gradient(model, sizes) == pytest.approx(0, abs=1e-7)
    assert np.linalg.eigvalsh(hessian(model, sizes))[0] < 0


@pytest.mark.parametrize(
    "model, line",
    [
        (CASES["droplet below a gas"], {"a": np.linspace(4, 0, 41)}),
        (CASES["free sphere"], {"a": np.linspace(-2, -12, 21)}),
        (Model(trap=(1, 2, 3), a=1), {"lhy": np.linspace(0, 50, 11)}),
    ],
)
def test_a_scan_keeps_to_the_lowest_minimum(model, line):
    ((name, values),) = line.items()
    options = {"gaussians": 1, "ansatz": "ellipsoidal"}
    results = scan(model, **(line if name == "a" else {"range": (name, values)}), **options)
    assert (results.status == "ok").sum() > 5
    for point, status in list(zip(results, results.status, strict=True))[::2]:
        if status == "ok":
            want = energy(point.model, lowest(point.model))
            assert point.state.energy == pytest.approx(want, rel=1e-9)
        else:
            assert "evaporates" in point.message


@pytest.mark.parametrize("trap", [1, (1, 2)])
@pytest.mark.parametrize("term", [{"lhy": 1}, {"energy_density": "n**2.5"}])
def test_more_gaussians_are_refused(trap, term):
    with pytest.raises(InputError, match=r"(lhy|energy density).*--method fd"):
        spectrum(Model(trap=trap, **term), gaussians=2)


@pytest.mark.parametrize("term", [{"lhy": 1}, {"energy_density": "n**2.5"}])
def test_the_mpmath_check_does_not_judge_another_equation(term):
    with pytest.raises(InputError, match="lacks lhy"):
        check(spectrum(Model(trap=1, **term), gaussians=1))


def test_quantum_fluctuations_follow_a_in_a_scan():
    lengths = {"scattering_length": "80 bohr", "dipolar_length": "130.8 bohr"}
    gas = physical_model(mass="164Dy", atoms=1e4, quantum_fluctuations=True, **lengths)
    results = scan(gas, a=[f"{a} bohr" for a in range(70, 82)], gaussians=1)
    for point in (results[0], results[5], results[-1]):
        alone = spectrum(point.model, gaussians=1).state
        assert point.state.parts == pytest.approx(alone.parts, rel=1e-7)
