# cython: language_level=3, cdivision=True, auto_pickle=False, binding=False
# distutils: language = c++
"""The equation in a frame that expands with the cloud, and the motion of that frame.

Along each axis, ψ(x) = exp(i v x² / 2l) φ(x / l) / √l. For any w(t) and s(t), the motion

    dl/dt = 2v - s l,    dv/dt = 2w / l - 2γ² l - s v

leaves φ the Hamiltonian p² / l² + w ξ² + s (ξp + pξ) / 2 + U. In oscillator functions that is
tridiagonal: ξ² = 2K₀ + K₊ + K₋, p² = 2K₀ - K₊ - K₋ and (ξp + pξ) / 2 = i (K₊ - K₋).

So w and s decide only how many functions φ needs. Their main parts hold ⟨ξ²⟩ and ⟨ξp + pξ⟩ still,
which gives Castin and Dum's equations for a Thomas-Fermi cloud and Ermakov's for an ideal one.
The rest steers towards the frame in which the highest functions are emptiest.

y is the coefficients of φ, then l + iv for each axis, then a global phase.
"""

from libcpp.vector cimport vector

import numpy as np

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef struct Link:  # from a function to the next along an axis
    Py_ssize_t above  # the place of that one's real part
    double raising, level  # K₊ to it, and 2K₀
    double slope  # K₊ times the rise of the cost

cdef struct Means:
    double square, momentum, dilation  # ⟨ξ²⟩, ⟨p²⟩ and ⟨ξp + pξ⟩ / 2
    double virial  # ⟨ξ ∂U/∂ξ⟩ / 2 = Re ⟨Uφ| K₊ - K₋ |φ⟩
    double w, s  # the direction that lowers the mean cost fastest, of length 1 at most


cdef class Frame:
    """Takes `Harmonic.raising()`, each function's cost if occupied, and each axis's dimension."""

    cdef Py_ssize_t axes, size
    cdef vector[Link] links  # [axis, function]
    cdef vector[int] dimensions

    def __init__(self, above, raising, levels, cost, dimensions):
        self.dimensions = dimensions
        self.axes, self.size = above.shape
        columns = 2 * above, raising, levels, (cost[above] - cost) * raising
        for place, up, level, slope in zip(*[column.ravel().tolist() for column in columns]):
            self.links.push_back(Link(place, up, level, slope))

    def moments(self, y):
        """(⟨ξ²⟩, ⟨p²⟩, ⟨ξp + pξ⟩ / 2) for each axis."""
        cdef double* c = <double*>address(y, 16 * (self.size + self.axes + 1))
        found = [self.means(c, c, axis) for axis in range(self.axes)]
        return [(m["square"], m["momentum"], m["dilation"]) for m in found]

    def volume(self, y):
        """The product of l over the Cartesian coordinates."""
        cdef double* l = <double*>address(y, 16 * (self.size + self.axes + 1)) + 2 * self.size
        cdef double product = 1
        cdef Py_ssize_t axis
        for axis in range(self.axes):
            for _ in range(self.dimensions[axis]):
                product *= l[2 * axis]
        return product

    def squared_size(self, y, change, double norm, shape):
        """About ‖δψ‖² / ‖ψ‖² for a change of y, in a basis of this shape."""
        cdef double* c = <double*>address(y, 16 * (self.size + self.axes + 1))
        cdef double* d = <double*>address(change, 16 * (self.size + self.axes + 1))
        cdef double total = 0
        cdef Py_ssize_t axis, i
        for i in range(2 * self.size):
            total += d[i] * d[i]
        total /= norm
        for axis in range(self.axes):
            i = 2 * (self.size + axis)
            total += ((d[i] / c[i]) ** 2 + (d[i + 1] * c[i]) ** 2) * <double>shape[axis]
        return total

    def velocity(self, y, force, double coupling, traps, double haste):
        """dy/dt, from the coefficients coupling × force of Uφ, and from γ² along each axis.

        The frame steers at the rate 1 / l² + haste.
        """
        result = np.zeros(self.size + self.axes + 1, complex)
        cdef double* c = <double*>address(y, 16 * (self.size + self.axes + 1))
        cdef double* f = <double*>address(force, 16 * self.size)
        cdef double* out = <double*>address(result, 16 * (self.size + self.axes + 1))
        cdef Py_ssize_t axis, i, at
        cdef double l, v, w, s, rate, norm = 0, mu = 0, real
        cdef Means m
        for axis in range(self.axes):
            at = 2 * (self.size + axis)
            l, v, m = c[at], c[at + 1], self.means(c, f, axis)
            rate = 1 / (l * l) + haste
            w = (m.momentum / (l * l) - coupling * m.virial) / m.square + rate * m.w
            s = -2 * m.dilation / (l * l * m.square) + rate * m.s
            self.add_quadratic(c, axis, w + 1 / (l * l), w - 1 / (l * l), s, out)
            out[at], out[at + 1] = 2 * v - s * l, 2 * w / l - 2 * <double>traps[axis] * l - s * v
        for i in range(2 * self.size):
            out[i] += coupling * f[i]
            norm, mu = norm + c[i] * c[i], mu + c[i] * out[i]
        mu /= norm  # the global phase takes it, so that a stationary φ stands still
        for i in range(0, 2 * self.size, 2):
            real = out[i] - mu * c[i]
            out[i], out[i + 1] = out[i + 1] - mu * c[i + 1], -real
        out[2 * (self.size + self.axes)] = -mu
        return result

    cdef Means means(self, double* c, double* f, Py_ssize_t axis) noexcept:
        cdef double level = 0, real = 0, imag = 0, virial = 0, w = 0, s = 0, scale = 1e-300
        cdef double own, dot, cross
        cdef Link* links = self.links.data() + axis * self.size
        cdef Link link
        cdef Py_ssize_t n, i, j
        for n in range(self.size):
            link = links[n]
            i, j = 2 * n, link.above
            own = c[i] * c[i] + c[i + 1] * c[i + 1]
            dot, cross = c[j] * c[i] + c[j + 1] * c[i + 1], c[j] * c[i + 1] - c[j + 1] * c[i]
            level += link.level * own
            real, imag = real + link.raising * dot, imag + link.raising * cross
            virial += link.raising * (
                f[j] * c[i] + f[j + 1] * c[i + 1] - f[i] * c[j] - f[i + 1] * c[j + 1]
            )
            w, s = w + link.slope * cross, s + link.slope * dot
            scale -= link.slope * (own + c[j] * c[j] + c[j + 1] * c[j + 1])
        return Means(
            level + 2 * real, level - 2 * real, -2 * imag, virial, -2 * w / scale, -2 * s / scale
        )

    cdef void add_quadratic(
        self, double* c, Py_ssize_t axis, double diagonal, double real, double imag, double* out
    ) noexcept:
        """out += [diagonal 2K₀ + (real + i imag) K₊ + (real - i imag) K₋] φ."""
        cdef double level, p, q, re, im, next_re, next_im
        cdef Link* links = self.links.data() + axis * self.size
        cdef Py_ssize_t n, i, j
        for n in range(self.size):
            i, j, level = 2 * n, links[n].above, diagonal * links[n].level
            p, q = real * links[n].raising, imag * links[n].raising
            re, im, next_re, next_im = c[i], c[i + 1], c[j], c[j + 1]
            out[i] += level * re + (p * next_re + q * next_im)
            out[i + 1] += level * im + (p * next_im - q * next_re)
            out[j] += p * re - q * im
            out[j + 1] += p * im + q * re
