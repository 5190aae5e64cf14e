# cython: language_level=3, cdivision=True, auto_pickle=False, binding=False
# distutils: language = c++
# bogolon: fused multiply-add allowed
"""Preconditioned conjugate gradients towards a minimum of the energy, at fixed norms."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs, sqrt

from bogolon.fd.general.products cimport Product

import numpy as np

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef extern from "passes.hpp" namespace "passes":
    double dot(long n, double* x, double* y)
    double squares(long n, double* weights, double* x)
    void mix(long n, double a, double* x, double b, double* y)
    void times(long n, double* x, double* y, double* out)
    void local(long, double, double, double*, double*, double*, double*, double*)

cdef double LONGEST = 0.2  # a step, where the energy's parabola has no minimum or a distant one


cdef class Field:
    """One field's matrices, and its vectors. `inverse` between two `turns` preconditions."""

    cdef Product values, project, one_body, into, out_of
    cdef object arrays
    cdef readonly object coefficients
    cdef readonly double mu
    cdef double norm
    cdef long size, points
    cdef double *inverse
    cdef double *c
    cdef double *linear
    cdef double *residual
    cdef double *before
    cdef double *pull
    cdef double *direction
    cdef double *change

    def __init__(
        self, c, double norm, Product values not None, Product project, Product one_body not None,
        inverse, turns,
    ):
        self.values, self.project, self.one_body, self.norm = values, project, one_body, norm
        self.into, self.out_of = turns
        values.require_inverse_shape(project)
        self.into.require_inverse_shape(self.out_of)
        shapes = one_body.old_shape, one_body.new_shape, self.into.old_shape, self.into.new_shape
        if {values.old_shape, *shapes} != {c.shape}:
            raise ValueError(f"the matrices must act on the shape {c.shape}")
        self.size, self.points = values.old_size, values.new_size
        self.coefficients, work = np.array(c, float, order="C"), np.zeros(6 * self.size)
        self.arrays = inverse, work
        self.inverse = <double*>address(inverse, 8 * self.size)
        self.c = <double*>address(self.coefficients, 8 * self.size)
        self.linear = <double*>address(work, 48 * self.size)
        self.residual, self.before = self.linear + self.size, self.linear + 2 * self.size
        self.pull, self.direction = self.linear + 3 * self.size, self.linear + 4 * self.size
        self.change = self.linear + 5 * self.size
        one_body.apply_summed(self.c, self.linear)

    cdef double tangent(self, double* x) noexcept:
        """Takes out of x what lies along c, and tells how much that was."""
        cdef double along = dot(self.size, self.c, x) / self.norm
        mix(self.size, 1, x, -along, self.c)
        return along

    cdef double gradient(self, double* force) noexcept:
        """Finds μ, the residual and the pull from Vψ on the grid, and tells the pull's square."""
        self.before, self.residual = self.residual, self.before
        self.project.apply(force, self.residual)
        mix(self.size, 1, self.residual, 1, self.linear)
        self.mu = self.tangent(self.residual)
        self.into.apply_weighted(self.residual, self.inverse, self.out_of, self.pull)
        self.tangent(self.pull)
        return dot(self.size, self.pull, self.pull) / self.norm


cdef class Interaction:
    """The mean field: a |ψ|² + b |ψ|³, and a `rest`. In this class the rest is a convolution.

    It holds ψ and the rest on the grid, and keeps both up to date.
    """

    cdef readonly object psi, rest
    cdef double a, b
    cdef Product there, back
    cdef object kernel

    def __init__(self, psi, rest, double a=0, double b=0, convolution=None):
        self.psi, self.rest = np.array(psi, float, order="C"), np.empty(psi.shape)
        self.a, self.b, self.rest[...] = a, b, rest
        if convolution:
            self.there, self.kernel, self.back = convolution
            self.there.require_inverse_shape(self.back)
            if self.there.old_shape != psi.shape:
                raise ValueError(f"the convolution must act on the shape {psi.shape}")

    cdef int update(self, long n, double* psi, double* work, double* rest) except -1:
        if self.there is not None:
            times(n, psi, psi, work)
            self.there.apply_weighted(work, self.waves(), self.back, rest)
        return 0

    cdef double exchange(self, long n, double* psi, f, double* work) except? -1:
        """The rest's share of ∫ f X f."""
        if self.there is None:
            return 0
        times(n, psi, <double*>address(f, 8 * n), work)
        return self.there.form(work, self.waves())

    cdef double* waves(self) except NULL:
        return <double*>address(self.kernel, 8 * self.there.new_size)


cdef class Stated(Interaction):
    """Any other: Python gives the whole mean field from ψ, and ∫ f X f from ψ and f."""

    cdef object field, form

    def __init__(self, psi, rest, field, form):
        super().__init__(psi, rest)
        self.field, self.form = field, form

    cdef int update(self, long n, double* psi, double* work, double* rest) except -1:
        self.rest[...] = self.field(self.psi)
        return 0

    cdef double exchange(self, long n, double* psi, f, double* work) except? -1:
        return self.form(self.psi, f)


def minimise(list fields, Interaction mean not None, weights, external, double goal, int steps):
    """Moves the fields and their mean field, and tells whether the pull fell to the `goal`."""
    cdef Field x
    cdef long n = weights.size, total = n * len(fields), k
    if any([x.points != n for x in fields]):
        raise ValueError("the fields must share the grid")
    turned, scratch = np.empty(mean.psi.shape), np.empty(2 * total)
    cdef double* w = <double*>address(weights, 8 * n)
    cdef double* U = <double*>NULL if external is None else <double*>address(external, 8 * total)
    cdef double* psi = <double*>address(mean.psi, 8 * total)
    cdef double* rest = <double*>address(mean.rest, 8 * total)
    cdef double* f = <double*>address(turned, 8 * total)  # the direction, on the grid
    cdef double* work = <double*>address(scratch, 16 * total)
    cdef double* slopes = work + total
    cdef double* given = f if U else rest  # f is free while the gradient is found
    cdef double product = 1, latest, overlap, worst, kept, slope, size, curvature, length, factor
    cdef int step
    for step in range(steps + 1):
        if U:
            for k in range(total):
                f[k] = rest[k] + U[k]
        worst = latest = overlap = 0
        for k, x in enumerate(fields):
            local(n, mean.a, mean.b, given + k * n, psi + k * n, w, work, slopes + k * n)
            worst = max(worst, x.gradient(work))
            latest += dot(x.size, x.pull, x.residual)
            overlap += dot(x.size, x.pull, x.before)
        if latest != latest or worst < goal * goal or step == steps:
            return latest == latest and worst < goal * goal
        kept, product = max((latest - overlap) / product, 0), latest  # Polak and Ribière's

        slope = size = curvature = 0
        for k, x in enumerate(fields):
            x.tangent(x.direction)
            mix(x.size, kept, x.direction, -1, x.pull)
            x.values.apply(x.direction, f + k * n)
            x.one_body.apply_summed(x.direction, x.change)
            length = dot(x.size, x.direction, x.direction)
            slope, size = slope + dot(x.size, x.direction, x.residual), max(size, length / x.norm)
            curvature += dot(x.size, x.direction, x.change) - x.mu * length
        curvature += squares(total, slopes, f) + 2 * mean.exchange(total, psi, turned, work)
        length = -slope / max(curvature, fabs(slope) * sqrt(size) / LONGEST)

        for k, x in enumerate(fields):
            mix(x.size, 1, x.c, length, x.direction)
            factor = sqrt(x.norm / dot(x.size, x.c, x.c))
            mix(x.size, factor, x.c, 0, x.direction)
            mix(x.size, factor, x.linear, factor * length, x.change)
            mix(n, factor, psi + k * n, factor * length, f + k * n)
        mean.update(total, psi, work, rest)
        PyErr_CheckSignals()
