"""The kernels of the spherical flow, with every term of the Hamiltonian at once."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from mpmath import mp

from bogolon.energy.pieces import Form
from bogolon.multiprecision import linear, samples
from bogolon.multiprecision.functions import Array, Number
from bogolon.problems.sectors import Channel
from bogolon.results.verification import CrossCheck
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec
from bogolon.verification import flows
from bogolon.verification.agreement import exactly, row
from bogolon.verification.flows import STEPPING_DIGITS, N, Reference, relative


def check(spec: KernelSpec) -> Iterator[CrossCheck]:
    kernel = load_kernel(spec)
    true = _reference(spec.channels, spec.form)
    yield row(spec, "K, h, ż", flows.equations(kernel, spec.precision, true))
    yield row(spec, "time step", _stepping(kernel, true), STEPPING_DIGITS[spec.precision])


@cache
def _reference(channels: tuple[Channel, ...], form: Form) -> Reference:
    z, strengths, parts = samples.flow_point(channels, form, N)
    return Reference.of(z, strengths, *parts)


def _stepping(kernel: Any, true: Reference) -> list[Number]:
    """The flow in the widths and the amplitudes d exp(-γ), with a ridge, and its energy."""
    ridge = np.linspace(0.25, 0, N)
    z, rate = exactly(true.z), true.velocity(ridge)

    def by_channel(values: Array, spherical: Number) -> Array:
        return np.vstack([[spherical] * N, values[2 * N :].reshape(N, -1).T])

    scale = linear.each(mp.exp, -z[:N])
    D = by_channel(z, mp.sqrt(4 * mp.pi)) * scale
    want = np.append(rate[N : 2 * N], by_channel(rate, 0) * scale - D * rate[:N])
    y = np.append(z[N : 2 * N], D).astype(complex)
    got, energy = flows.evaluated(kernel.AmplitudeFlow(N), true.couplings, ridge, y)
    return [*relative(exactly(got), want, 1), energy / true.energy - 1]
