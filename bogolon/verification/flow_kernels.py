"""The kernels of the spherical flow, with every term of the Hamiltonian at once."""

import ctypes
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from mpmath import mp

from bogolon.multiprecision import linear
from bogolon.multiprecision.flow import Equations
from bogolon.multiprecision.functions import Array, Number
from bogolon.problems.sectors import Channel
from bogolon.results.verification import CrossCheck
from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import KernelSpec
from bogolon.runtime.twofold import buffer, cast, empty
from bogolon.verification.agreement import exactly, row

N = 2
RIDGE = np.array([0.25, 0.0])
STEPPING_DIGITS = {"float64": 12, "double-double": 14}  # either takes and returns float64


class Reference(NamedTuple):
    z: Any
    couplings: Any
    K: Array
    h: Array
    scales: Array  # that give K a unit diagonal
    energy: Number


def check(spec: KernelSpec) -> Iterator[CrossCheck]:
    kernel = load_kernel(spec)
    true = _reference(spec.channels, tuple(kernel.ONE_BODY), tuple(kernel.TWO_BODY))
    z, size, scales = buffer(cast(true.z, spec.precision)), len(true.z), true.scales
    K, h, rate = (empty(shape, spec.precision, True) for shape in ((size, size), (size,), (size,)))
    kernel.assemble(N, true.couplings, z, buffer(K), buffer(h))
    kernel.velocity(N, true.couplings, 1, z, buffer(rate))
    errors = [
        *((exactly(K) - true.K) * np.outer(scales, scales)).flat,
        *_errors(exactly(h), true.h, scales),
        *_errors(exactly(rate), -1j * linear.solve(true.K, true.h, scales), 1 / scales),
    ]
    yield row(spec, "K, h, ż", errors)
    yield row(spec, "time step", _stepping(kernel, true), STEPPING_DIGITS[spec.precision])


@cache
def _reference(
    channels: tuple[Channel, ...], one_body: tuple[str, ...], two_body: tuple[str, ...]
) -> Reference:
    """At a random complex z whose K is well conditioned, so that ż keeps its digits."""
    random = np.random.default_rng(1)
    z = random.uniform(-0.3, 0.3, (N * (2 + len(channels)), 2)) @ [1, 1j]
    z[N : 2 * N] += [0.8, 4]
    l = np.array([l for l, _ in channels])
    z[2 * N :] *= (
        (z[N : 2 * N, None].real / np.sqrt(l)) ** (l / 2)
    ).ravel()  # channels of like norm
    strengths = random.uniform(0.5, 1.5, len(one_body + two_body))
    couplings = tuple(zip(one_body + two_body, map(sp.Rational, strengths.tolist()), strict=True))
    K, h, free = Equations(couplings, N, channels).parts(z.tolist())
    energy = -(free + h / 2)[:N].sum()  # the derivatives by γ add up to -ψ
    return Reference(z, strengths, K, free + h, linear.unit_diagonal(K), energy)


def _stepping(kernel: Any, true: Reference) -> list[Number]:
    """The flow in the widths and the amplitudes d exp(-γ), with a ridge, and its energy."""
    K, z = true.K.copy(), exactly(true.z)
    K[N : 2 * N, N : 2 * N] += np.diag(RIDGE)
    rate = -1j * linear.solve(K, true.h, true.scales)

    def by_channel(values: Array, spherical: Number) -> Array:
        return np.vstack([[spherical] * N, values[2 * N :].reshape(N, -1).T])

    scale = linear.each(mp.exp, -z[:N])
    D = by_channel(z, mp.sqrt(4 * mp.pi)) * scale
    want = np.append(rate[N : 2 * N], by_channel(rate, 0) * scale - D * rate[:N])
    y = np.append(z[N : 2 * N], D).astype(complex)
    got, energy = evaluated(kernel.AmplitudeFlow(N), true.couplings, RIDGE, y)
    return [*_errors(exactly(got), want, 1), energy / true.energy - 1]


def evaluated(flow: Any, couplings: Any, ridge: Any, y: Any) -> tuple[Any, float]:
    """ẏ and the energy, through the `Velocity` of runtime/include/family.hpp."""
    pointer = ctypes.c_void_p
    opened = ctypes.PYFUNCTYPE(ctypes.POINTER(pointer), ctypes.py_object, ctypes.c_char_p)
    table = opened(("PyCapsule_GetPointer", ctypes.pythonapi))(flow.capsule(), b"bogolon.Velocity")
    evaluate, out = ctypes.CFUNCTYPE(ctypes.c_double, *[pointer] * 6)(table[1]), np.empty_like(y)
    return out, evaluate(table[0], *(x.ctypes.data for x in (couplings, ridge, y, out)), None)


def _errors(got: Array, want: Array, weights: Any) -> Array:
    return (got - want) * weights / max(abs(want * weights))
