"""K, h and the velocity of ellipsoidal and general Gaussians."""

import pickle

import numpy as np
import pytest

import bogolon
from bogolon import Flow, InputError, Model
from bogolon.runtime.ellipsoids import couplings, joined, split
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec

DIPOLAR = Model(a=0.3, trap=(1.0, 1.6), a_dd=0.4, monopolar=True)


def sample(seed, N, ansatz, chirp=0.2):
    random = np.random.default_rng(seed)

    def noise(*shape):
        return random.normal(size=(*shape, 2)) @ [1, 1j]

    tilt = 0.05 * noise(N, 3, 3)
    A = np.exp(0.3 * random.normal(size=(N, 3, 1))) * np.eye(3) + tilt + tilt.transpose(0, 2, 1)
    A = A + 1j * chirp * (-1.0) ** np.arange(N)[:, None, None] * np.eye(3)
    return joined(
        1 + 0.2 * noise(N), A * 1.8 ** np.arange(N)[:, None, None], 0.3 * noise(N, 3), ansatz
    )


def two_body_energy(model, z, ansatz):
    """½ ∫ v(k) |ρ(k)|² d³k/(2π)³ by quadrature, with √det from the eigenvalues."""
    gamma, A, p = split(z, ansatz)
    (radius, dk), (cos, dcos) = (np.polynomial.legendre.leggauss(n) for n in (150, 24))
    radius, dk, phi = 40 * (1 + radius), 40 * dk, np.arange(24) * np.pi / 12
    k, c, phi = np.meshgrid(radius, cos, phi, indexing="ij")
    waves = k[..., None] * np.stack(
        [np.sqrt(1 - c * c) * np.cos(phi), np.sqrt(1 - c * c) * np.sin(phi), c], -1
    )
    density = 0
    for i, j in np.ndindex(len(A), len(A)):
        B, b = A[i].conj() + A[j], p[i].conj() + p[j] + 1j * waves
        exponent = ((b @ np.linalg.inv(B)) * b).sum(axis=-1) / 4 - gamma[i].conj() - gamma[j]
        density = density + np.exp(exponent) * np.sqrt(np.pi / np.linalg.eigvals(B)).prod()
    v = 8 * np.pi * (model.a + model.a_dd * (3 * c * c - 1) - model.monopolar / k**2)
    return np.einsum("kcp,k,c->", v * abs(density * k) ** 2, dk, dcos) / (24 * 8 * np.pi**2)


@pytest.mark.parametrize("ansatz", ["ellipsoidal", "general"])
@pytest.mark.parametrize("chirp", [0.2, 2.0])  # the second takes det past the negative axis
def test_h_is_the_gradient_of_the_energy_by_quadrature(ansatz, chirp):
    z, free = sample(1, 2, ansatz, chirp), Model(trap=DIPOLAR.trap)
    h = np.subtract(*(Flow(x, 2, ansatz=ansatz).assemble(z)[1] for x in (DIPOLAR, free)))
    step = 1e-5 * np.random.default_rng(2).normal(size=(len(z), 2)) @ [1, 1j]
    ahead, behind = (two_body_energy(DIPOLAR, x, ansatz) for x in (z + step, z - step))
    assert -h[:2].sum().real == pytest.approx(ahead + behind, rel=1e-6)
    assert 4 * np.vdot(step, h).real == pytest.approx(ahead - behind, rel=1e-6)


def test_a_rotation_about_z_changes_neither_K_nor_h():
    c, s = np.cos(0.7), np.sin(0.7)
    R, z = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]]), sample(3, 3, "general")

    def turned(z):
        gamma, A, p = split(z, "general")
        return joined(gamma, R @ A @ R.T, p @ R.T, "general")

    T, flow = np.transpose([turned(e) for e in np.eye(30)]), Flow(DIPOLAR, 3, ansatz="general")
    (K, h), (K_turned, h_turned) = flow.assemble(z), flow.assemble(turned(z))
    assert T.T @ K_turned @ T == pytest.approx(K, abs=1e-13)
    assert T.T @ h_turned == pytest.approx(h, abs=1e-12)


@pytest.mark.parametrize("ansatz", ["ellipsoidal", "general"])
@pytest.mark.parametrize("precision", ["float64", "double-double"])
def test_equal_widths_move_as_spherical_gaussians(ansatz, precision):
    model, z = (
        Model(a=-0.3, trap=0.4, monopolar=True),
        np.array([1, 1.5 + 0.2j, 0.3 - 0.1j, 1 + 0.3j]),
    )

    def embedded(z):
        return joined(z[:2], z[2:, None, None] * np.eye(3), np.zeros((2, 3)), ansatz)

    found = Flow(model, 2, ansatz=ansatz, precision=precision).velocity(embedded(z))
    assert found == pytest.approx(embedded(Flow(model, 2).velocity(z)), abs=1e-10)


@pytest.mark.parametrize("aspect", [1e-6, 1e-2, 1e3, 1e7])
def test_needles_and_discs_have_the_dipolar_energy_of_the_closed_form(aspect):
    z = np.array([0, 1, 1, aspect], complex)
    dipolar, contact, free = (
        Flow(Model(trap=(1e-9, 1e-9), **x), 1, ansatz="ellipsoidal").assemble(z)[1][0].real
        for x in ({"a_dd": 1e12}, {"a": 1e12}, {})
    )
    root = np.sqrt(1 - aspect + 0j)  # κ² is the aspect
    f = (1 + 2 * aspect) / (1 - aspect) - 3 * aspect * np.arctanh(root) / root**3
    assert (dipolar - free) / (contact - free) == pytest.approx(-f.real, rel=1e-13)


def test_general_gaussians_reach_l_2_and_no_further():
    """Each frequency of the whole flow is one with l ≤ 2, 2l + 1 times over, and none has l = 3."""
    model = Model(a=-0.5, trap=1.0)
    found = bogolon.spectrum(model, gaussians=2, ansatz="general", l_max=4)
    assert [len(found.band(l)) for l in range(5)] == [4, 2, 2, 0, 0]
    widths = np.array(found.info["widths"])[:, :, None] * np.eye(3)
    z = joined(-np.log(found.info["amplitudes"]), widths, np.zeros((2, 3)), "general")
    omega = np.sort(np.linalg.eigvals(Flow(model, 2, ansatz="general").jacobian(z)).imag)[21:]
    listed = sorted(mode.omega for mode in found.modes[1:] for _ in range(2 * mode.l + 1))
    assert omega == pytest.approx(listed, rel=1e-6)
    octupole = bogolon.spectrum(model, gaussians=2).band(3)[0].omega
    assert abs(omega - octupole).min() > 0.05


def test_auto_turns_to_double_double_and_survives_pickling():
    z = joined(
        np.ones(3), np.array([1, 1.02, 1.04])[:, None, None] * np.eye(3), None, "ellipsoidal"
    )
    auto, narrow, wide = (
        pickle.loads(pickle.dumps(Flow(DIPOLAR, 3, ansatz="ellipsoidal", precision=precision)))
        for precision in ("auto", "float64", "double-double")
    )
    assert np.array_equal(auto.velocity(z), wide.velocity(z))
    with pytest.raises(bogolon.ConvergenceError, match="singular"):
        narrow.velocity(z)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: Flow(DIPOLAR, 1), 'ansatz="ellipsoidal"'),
        (lambda: Flow(DIPOLAR, 1, 2, ansatz="general"), "no l_max"),
        (lambda: Flow(DIPOLAR, 1, ansatz="oval"), "ansatz"),
        (lambda: Flow(DIPOLAR, 1, ansatz="general").velocity(np.ones(4)), "length 10"),
        (lambda: Flow(DIPOLAR, 1, ansatz="general").velocity([0, 1, 1, 1, 2] + [0] * 5), "Re A"),
        (lambda: bogolon.generate(), "--ansatz"),
    ],
)
def test_bad_requests_name_the_remedy(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_generate_finds_the_shipped_kernel():
    assert bogolon.generate(ansatz="general", precision="double-double").name == "general_dd"


@pytest.mark.parametrize("axes", [[0, 0, 0], [0, 0, 1], [0, 1, 2]])
def test_the_stationary_integrals_keep_their_branch_at_any_phase(axes):
    """Against the flow, for a conjugate pair whose widths are nearly imaginary."""
    kernel, groups = load_kernel(KernelSpec("ellipsoidal_blocks")), axes[-1] + 1
    model = Model(a=0.3, trap=1, a_dd=0.4 * (groups > 1), monopolar=True)
    A = np.array([1, 2, 0.7][:groups]) * np.exp(1j * np.array([1.4, 1.3, 1.2][:groups]))
    A, table = np.array([A, A.conj()]), np.empty((3, 3, kernel.OWN_ENTRIES[groups][1]), complex)
    kernel.two_body(groups, 2, A, couplings(kernel, model), 0, 1, table)
    z = np.append([0, 0], A[:, axes])
    h = [Flow(x, 2, ansatz="ellipsoidal").assemble(z)[1][:2] for x in (model, Model(trap=1))]
    assert [1, 2, 1] @ table[..., 0] @ [1, 2, 1] == pytest.approx((h[1] - h[0]).sum(), rel=1e-12)
