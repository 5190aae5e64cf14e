# cython: language_level=3, cdivision=True, boundscheck=False, wraparound=False, binding=False
# distutils: language = c++
"""Oscillator functions, by the recurrence of Laguerre's polynomials."""

from libc.math cimport exp, fabs, hypot, lgamma, log, sqrt
from libcpp.vector cimport vector

import numpy as np

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef Py_ssize_t RUN = 48  # steps of the recurrence that cannot overflow
FARTHEST = 100.0  # in s; the first 2000 functions vanish beyond it


def oscillators(int dimension, int order, Py_ssize_t count, points):
    """s^order L_n^α(s²) exp(-s²/2) as [point, n], orthonormal with s^(dimension - 1) ds, s > 0.

    In one dimension these are the Hermite functions of parity `order`; in two, order is m.
    """
    points = np.ascontiguousarray(points, float)
    cdef Py_ssize_t i, n, size = len(points)
    result = np.empty((size, count))
    cdef double* s = <double*>address(points, 8 * size)
    cdef double* out = <double*>address(result, 8 * size * count)
    cdef double alpha = order + dimension / 2.0 - 1, farthest = FARTHEST
    cdef double first = (log(2) - lgamma(alpha + 1)) / 2
    cdef double u, exponent, factor, before, last, scale
    cdef vector[double] root, inverse
    for n in range(count + 1):
        root.push_back(sqrt(n * (n + alpha)))
        inverse.push_back(1 / sqrt((n + 1) * (n + 1 + alpha)))
    for i in range(size):
        u = farthest * farthest if fabs(s[i]) > farthest else s[i] * s[i]
        exponent, before, last = first - u / 2, 0, -1 if s[i] < 0 and order % 2 else 1
        if order:
            exponent += order / 2.0 * log(u)
        factor = exp(exponent)
        for n in range(count):
            if n and n % RUN == 0:  # the exponent is kept apart, lest the Gaussian underflow
                scale = hypot(before, last) + 1e-300
                before, last, exponent = before / scale, last / scale, exponent + log(scale)
                factor = exp(exponent)
            # Products of smaller values would be subnormal numbers, which are slow.
            out[i * count + n] = 0 if fabs(last * factor) < 1e-60 else last * factor
            before, last = last, ((2 * n + 1 + alpha - u) * last - root[n] * before) * inverse[n]
    return result
