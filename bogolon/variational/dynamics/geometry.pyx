# cython: language_level=3, cdivision=True, auto_pickle=False, binding=False
# distutils: language = c++
"""Norms and means of ψ = Σ D[channel, k] r^l Y_lm exp(-A[k] r²), in y = (A, D); see family.hpp."""

from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport sqrt
from libcpp.vector cimport vector

from bogolon.stepping.family cimport Geometry

include "../../generated/moments.pxi"

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef extern from "scalars.hpp" namespace "bogolon" nogil:
    # Cython takes this for a double and passes its arithmetic on to C++, which knows better.
    ctypedef double number "bogolon::Complex<double>"
    const double zero "{}"
    number conj(number x)
    number inverse_root(number x)
    double re(number x)
    double abs2(number x)


cdef struct Product:  # a mean's term: weight ⟨R[bra]| r^2 order |R[ket]⟩, without their r^l
    int mean, order, bra, ket
    double weight


cdef class Spherical:
    """N Gaussians in channels of these l. `products` lists the terms of the means to observe."""

    cdef Geometry table
    cdef Py_ssize_t N, orders, means
    cdef vector[int] l
    cdef vector[Product] products
    cdef vector[double] memory
    cdef number* radial  # [n, i, k]: ∫ r^2n exp(-(A*[i] + A[k]) r²) r² dr
    cdef number* applied

    def __init__(self, Py_ssize_t N, l, Py_ssize_t means, products):
        cdef Product product
        self.N, self.l, self.means, self.orders = N, l, means, max(l) + 3
        for product.mean, product.order, product.bra, product.ket, product.weight in products:
            self.products.push_back(product)
            self.orders = max(self.orders, product.order + 1)
        self.memory.resize(2 * N * (self.orders * N + 2))
        self.applied = <number*>self.memory.data()
        self.radial = self.applied + 2 * N
        self.table = Geometry(<void*>self, gram, scales, peak_density, observe)

    def capsule(self):
        return PyCapsule_New(&self.table, "bogolon.Geometry", NULL)

    def norm(self, y):
        cdef number* A = <number*>address(y, self.N * (1 + self.l.size()) * sizeof(number))
        self.tabulate(A, self.orders)
        return sum([
            re(self.element(self.l[c], A + (1 + c) * self.N, A + (1 + c) * self.N))
            for c in range(self.l.size())
        ])

    cdef void tabulate(self, number* A, Py_ssize_t orders) noexcept nogil:
        cdef Py_ssize_t N = self.N, i, k, n
        cdef number root, moment
        for i in range(N):
            for k in range(i, N):
                root = inverse_root(conj(A[i]) + A[k])
                moment = root * MOMENT_0
                for n in range(orders):
                    moment = moment * (root * root * moment_ratio(n))
                    self.radial[(n * N + i) * N + k] = moment
                    if i != k:
                        self.radial[(n * N + k) * N + i] = conj(moment)

    cdef number element(self, Py_ssize_t order, number* bra, number* ket) noexcept nogil:
        cdef number* radial = self.radial + order * self.N * self.N
        cdef number total = zero, row
        cdef Py_ssize_t i, k
        for i in range(self.N):
            row = zero
            for k in range(self.N):
                row += radial[i * self.N + k] * ket[k]
            total += conj(bra[i]) * row
        return total

    cdef void gram(self, number* y, number* u, number* v, double* out) noexcept nogil:
        """δψ has the amplitudes δD with r^l, and -δA D with r^(l+2)."""
        cdef Py_ssize_t N = self.N, c, i, k, q, at
        cdef number* du = self.applied
        cdef number* dv = self.applied + N
        cdef number* M
        cdef number on_u, on_v
        self.tabulate(y, self.l.back() + 3)
        out[0] = out[1] = out[2] = 0
        for c in range(<Py_ssize_t>self.l.size()):
            at = (1 + c) * N
            for k in range(N):
                du[k] = -(u[k] * y[at + k])
                dv[k] = -(v[k] * y[at + k])
            for q in range(2):
                for i in range(N):
                    M = self.radial + ((self.l[c] + q) * N + i) * N
                    on_u = zero
                    on_v = zero
                    for k in range(N):
                        on_u += M[k] * u[at + k] + M[N * N + k] * du[k]
                        on_v += M[k] * v[at + k] + M[N * N + k] * dv[k]
                    out[0] += re(conj(du[i] if q else u[at + i]) * on_u)
                    out[1] += re(conj(du[i] if q else u[at + i]) * on_v)
                    out[2] += re(conj(dv[i] if q else v[at + i]) * on_v)

    cdef void scales(self, number* A, Py_ssize_t count, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            if i < self.N:
                out[i] = re(A[i])
            else:
                out[i] = natural_amplitude(self.l[i // self.N - 1], A[i % self.N])

    cdef double peak_density(self, number* y) noexcept nogil:
        """|ψ(0)|²: these Gaussians can collapse only onto the origin."""
        cdef number total = zero
        cdef Py_ssize_t k
        for k in range(self.N):
            total += y[self.N + k]
        return abs2(total) / (D_00 * D_00)

    cdef void observe(self, number* y, number* out) noexcept nogil:
        cdef number* D = y + self.N
        cdef Product p
        cdef Py_ssize_t i
        self.tabulate(y, self.orders)
        for i in range(self.means):
            out[i] = zero
        for p in self.products:
            out[p.mean] += self.element(p.order, D + p.bra * self.N, D + p.ket * self.N) * p.weight


cdef double natural_amplitude(int l, number A) noexcept nogil:
    """That which normalises r^l Y_lm exp(-A r²)."""
    cdef double s = 2 * re(A), moment = MOMENT_0 / sqrt(s)
    cdef int n
    for n in range(l + 1):
        moment *= moment_ratio(n) / s
    return 1 / sqrt(moment)


cdef void gram(void* work, double* y, double* u, double* v, double* out) noexcept nogil:
    (<Spherical>work).gram(<number*>y, <number*>u, <number*>v, out)


cdef void scales(void* work, double* y, Py_ssize_t count, double* out) noexcept nogil:
    (<Spherical>work).scales(<number*>y, count, out)


cdef double peak_density(void* work, double* y) noexcept nogil:
    return (<Spherical>work).peak_density(<number*>y)


cdef void observe(void* work, double* y, double* out) noexcept nogil:
    (<Spherical>work).observe(<number*>y, <number*>out)
