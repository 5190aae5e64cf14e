# cython: language_level=3, cdivision=True, auto_pickle=False, binding=False
# distutils: language = c++
"""The Gaussians nearest to a sampled ψ, by Levenberg-Marquardt steps with variable projection.

Two penalties of size `slack` keep K as regular as the fit allows: one on the amplitudes, against
cancellation, and one on moving a width from where it began. Matrices are stored by columns.
"""

from libc.math cimport fmax, fmin
from libc.string cimport memcpy, memset

import numpy as np

include "numbers.pxi"

cdef enum:
    MOST_STEPS = 60


cdef class Problem:
    """Fits targets[channel, r] by factors[channel, r] Σ D[channel, k] exp(-A[k] r²)."""

    cdef list arrays
    cdef Py_ssize_t N, points, channels, rows
    cdef double slack
    cdef number* l
    cdef number* r2
    cdef number* factors
    cdef number* targets
    cdef number* origin
    cdef number* gaussians  # [k, r]
    cdef number* block  # of one channel: the orbitals, r² times them, and the target
    cdef number* slope  # of all the residuals by log A, then those residuals
    cdef number* damped
    cdef number* T
    cdef number* x

    def __init__(self, l, r2, factors, targets, origin, double slack):
        self.N, self.points, self.channels, self.slack = len(origin), len(r2), len(l), slack
        cdef Py_ssize_t N = self.N
        self.rows, self.arrays = N + self.channels * (self.points + N), []
        self.l, self.r2, self.origin = self.keep(l), self.keep(r2), self.keep(origin)
        self.factors, self.targets = self.keep(factors), self.keep(targets)
        self.gaussians = self.room(N * self.points)
        self.block = self.room((2 * N + 1) * (self.points + N))
        self.slope, self.damped = self.room((N + 1) * self.rows), self.room((N + 1) * 2 * N)
        self.T, self.x = self.room((2 * N + 1) * N), self.room(N)

    cdef number* keep(self, values) except NULL:
        self.arrays.append(array := np.array(values, complex, order="C"))
        return <number*>address(array, array.nbytes)

    cdef number* room(self, Py_ssize_t count) except NULL:
        return self.keep(np.zeros(count))

    def solve(self):
        """The widths, the amplitudes, and the misfit with the penalties."""
        cdef Py_ssize_t N = self.N, size = N * (N + 2 + self.channels), k
        # A fit is log(A / origin), D, and the triangle of the slope with the reachable residual.
        cdef number* best = self.room(size)
        found = self.arrays[-1]
        cdef number* trial = self.room(size)
        cdef number* triangle = best + N * (1 + self.channels)
        cdef double misfit, damping, tried
        with nogil:
            damping = misfit = self.fit_amplitudes(best)
            for k in range(MOST_STEPS):
                if length(triangle + N * N, N) < 0.02 * misfit or damping > 1e3 * misfit:
                    break
                tried = self.fit_amplitudes(trial) if self.step(best, damping, trial) else misfit
                damping *= 3
                if tried < misfit:
                    memcpy(best, trial, size * sizeof(number))
                    misfit, damping = tried, damping / 9
        amplitudes = found[N : N * (1 + self.channels)].reshape(-1, N)
        return self.arrays[2] * np.exp(found[:N]), amplitudes, misfit

    cdef number width(self, number* fit, Py_ssize_t k) noexcept nogil:
        return self.origin[k] * exp(fit[k])

    cdef bint step(self, number* fit, double damping, number* out) noexcept nogil:
        """A damped Gauss-Newton step. False if a Gaussian would oscillate too fast."""
        cdef Py_ssize_t N = self.N, k
        cdef double largest = 0
        memset(self.damped, 0, (N + 1) * 2 * N * sizeof(number))
        for k in range(N + 1):
            memcpy(self.damped + 2 * N * k, fit + N * (1 + self.channels + k), N * sizeof(number))
        for k in range(N):
            self.damped[2 * N * k + N + k] = damping
        orthogonalise(self.damped, 2 * N, N, N + 1, self.T)
        substitute(self.T, N, N, self.x)
        for k in range(N):
            largest = fmax(largest, sqrt(abs2(self.x[k])))
        for k in range(N):
            out[k] = fit[k] + self.x[k] * (1 / fmax(1, 3 * largest))
            if not decay(self.width(out, k)) > fmin(0.1, decay(self.origin[k]) / 3):
                return False
        return True

    cdef double fit_amplitudes(self, number* fit) noexcept nogil:
        """Complete a fit, given its widths. Returns the misfit."""
        cdef Py_ssize_t N = self.N, P = self.points, rows = P + N, c, k, i
        cdef number* residual = self.slope + N * self.rows
        cdef number* orbital
        cdef number A
        cdef double natural, misfit
        memset(self.slope, 0, (N + 1) * self.rows * sizeof(number))
        for k in range(N):
            A = self.width(fit, k)
            for i in range(P):
                self.gaussians[k * P + i] = exp(-A * re(self.r2[i]))
            self.slope[k * self.rows + k] = self.slack
            residual[k] = -fit[k] * self.slack
        for c in range(self.channels):
            memset(self.block, 0, (2 * N + 1) * rows * sizeof(number))
            memcpy(self.block + 2 * N * rows, self.targets + c * P, P * sizeof(number))
            for k in range(N):
                natural = natural_amplitude(re(self.l[c]), self.width(fit, k))
                orbital = self.block + k * rows
                orbital[P + k] = self.slack / 3
                for i in range(P):
                    orbital[i] = self.gaussians[k * P + i] * (natural * re(self.factors[c * P + i]))
                    orbital[N * rows + i] = orbital[i] * re(self.r2[i])
            orthogonalise(self.block, rows, N, 2 * N + 1, self.T)
            substitute(self.T, N, 2 * N, self.x)
            memcpy(residual + N + c * rows, self.block + 2 * N * rows, rows * sizeof(number))
            for k in range(N):
                A = self.width(fit, k)
                fit[(1 + c) * N + k] = self.x[k] * natural_amplitude(re(self.l[c]), A)
                A = -A * self.x[k]
                for i in range(rows):
                    self.slope[k * self.rows + N + c * rows + i] = self.block[(N + k) * rows + i] * A
        misfit = length(residual, self.rows)
        orthogonalise(self.slope, self.rows, N, N + 1, fit + N * (1 + self.channels))
        return misfit


cdef double decay(number A) noexcept nogil:
    return re(A) / sqrt(abs2(A))


cdef double length(number* x, Py_ssize_t count) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(count):
        total += abs2(x[i])
    return sqrt(total)


cdef void orthogonalise(
    number* M, Py_ssize_t rows, Py_ssize_t N, Py_ssize_t columns, number* T
) noexcept nogil:
    """Modified Gram-Schmidt: take the first N columns out of all later ones. T has N rows."""
    cdef Py_ssize_t j, k, i
    cdef number overlap
    cdef double size
    memset(T, 0, N * columns * sizeof(number))
    for j in range(N):
        size = length(M + j * rows, rows)
        T[j * N + j] = size
        for i in range(rows):
            M[j * rows + i] *= 1 / size
        for k in range(j + 1, columns):
            overlap = zero
            for i in range(rows):
                overlap += conj(M[j * rows + i]) * M[k * rows + i]
            T[k * N + j] = overlap
            for i in range(rows):
                M[k * rows + i] -= M[j * rows + i] * overlap


cdef void substitute(number* T, Py_ssize_t N, Py_ssize_t column, number* x) noexcept nogil:
    """Solve the triangle of T's first N columns for another of its columns."""
    cdef Py_ssize_t j, k
    for j in range(N - 1, -1, -1):
        x[j] = T[column * N + j]
        for k in range(j + 1, N):
            x[j] -= T[k * N + j] * x[k]
        x[j] *= 1 / re(T[j * N + j])
