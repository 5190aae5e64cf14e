# cython: language_level=3, cdivision=True, auto_pickle=False, binding=False
# distutils: language = c++
"""K ż = -i h for any family of Gaussians, in y = (shapes, amplitudes); see family.hpp.

K is singular where two widths meet or an amplitude vanishes. A ridge on the shapes' diagonal
leaves it Hermitian and spares the amplitudes, so the flow still conserves energy and norm.
"""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY, NAN, cos, fabs, fmax, hypot, isfinite, sin, sqrt
from libcpp.vector cimport vector

from bogolon.stepping.family cimport Geometry, Velocity
from bogolon.stepping.loop cimport Equation

import numpy as np

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef double FIRM = 1e-3  # a ridge that keeps the correction of the energy small in the shapes too


cdef class Kernel:
    """A family's `Velocity` for `length` parameters, of which y fills the given places.

    The others stay 0. They must be amplitudes, which then drop out of the equations of the rest.
    """

    cdef object owner
    cdef Velocity* velocity
    cdef vector[Py_ssize_t] places
    cdef vector[double] point, change

    def __init__(self, owner, places, Py_ssize_t length):
        self.owner, self.places = owner, places
        self.velocity = <Velocity*>PyCapsule_GetPointer(owner.capsule(), "bogolon.Velocity")
        self.point.resize(2 * length)
        self.change.resize(2 * length)

    cdef double evaluate(
        self, double* couplings, double* ridge, double* y, double* out, double* condition
    ) noexcept nogil:
        cdef size_t i
        for i in range(2 * self.places.size()):
            self.point[2 * self.places[i // 2] + i % 2] = y[i]
        cdef double energy = self.velocity.evaluate(
            self.velocity.work, couplings, ridge, self.point.data(), self.change.data(), condition
        )
        for i in range(2 * self.places.size()):
            out[i] = self.change[2 * self.places[i // 2] + i % 2] if isfinite(energy) else NAN
        return energy


cdef struct Gradient:
    double norm, energy, mu
    double variance  # ‖(H - μ)ψ‖², as far as the ansatz holds it


cdef class Ridged(Equation):
    """The amplitudes turn with the chemical potential, so that a stationary state stands still.

    `couplings(t)` gives those of the kernels' terms. `finer()` gives the double-double `Kernel`,
    or None; it is called once float64's noise has passed `noisy` more than `reluctance` times.
    """

    cdef object owner, couplings_at, finer
    cdef Geometry* geometry
    cdef Kernel float64, double_double
    cdef bint steady, extended
    cdef Py_ssize_t shapes, reluctance, taken, observables
    cdef double ridge, rate, noisy, norm, energy, mu, coupled_at
    cdef double drift[2]
    cdef vector[double] couplings, stiffness, scales, along, across, moved
    cdef double* history
    cdef readonly object rows  # for each sample: the energy, the observables, and y
    cdef double largest_condition, drift_removed

    def __init__(
        self, y0, Py_ssize_t shapes, geometry, Py_ssize_t observables, Kernel float64, finer,
        couplings, experiment, *, double ridge, double accuracy, double noisy, reluctance,
    ):
        self.size, self.shapes, self.observables = len(y0), shapes, observables
        self.owner, self.float64, self.finer, self.couplings_at = geometry, float64, finer, couplings
        self.geometry = <Geometry*>PyCapsule_GetPointer(geometry.capsule(), "bogolon.Geometry")
        self.steady, self.rate, self.couplings = experiment.steady, experiment.rate, couplings(0.0)
        self.ridge, self.accuracy, self.noisy, self.reluctance = ridge, accuracy, noisy, reluctance
        self.stiffness.resize(shapes)
        self.scales.resize(self.size)
        self.along.resize(2 * self.size)
        self.across.resize(2 * self.size)
        self.moved.resize(2 * self.size)
        self.rows = np.empty((len(experiment.times) + 1, 1 + observables + self.size), complex)
        self.history = <double*>address(self.rows, self.rows.nbytes)

        cdef double* y = <double*>address(y0, 16 * self.size)
        cdef double gram[3]
        self.geometry.gram(self.geometry.work, y, self.itself(y), self.along.data(), gram)
        self.norm, self.largest_condition = gram[0], 1
        self.choose_precision(0, y)
        cdef Gradient start = self.gradient(y)
        self.mu, self.energy = start.mu, start.energy

    @property
    def singular(self):
        """Whether K is, at the start."""
        return not isfinite(self.mu)

    @property
    def info(self):
        return {
            "largest_condition": self.largest_condition,
            "double_double_evaluations": self.double_double_evaluations,
            "drift_removed": self.drift_removed,
        }

    cdef int velocity(self, double t, double* y, double* out) except -1 nogil:
        cdef Py_ssize_t i
        self.couple(t)
        self.solve(y, self.ridge, out)
        for i in range(2 * self.shapes, 2 * self.size, 2):
            out[i] -= self.mu * y[i + 1]
            out[i + 1] += self.mu * y[i]
        return 0

    cdef int squared_sizes(self, double* y, double* changes, double* out) except -1 nogil:
        """Errors along K's null space are harmless to first order; the ridge bounds the second."""
        cdef double gram[3]
        self.gram(y, changes, changes + 2 * self.size, fmax(self.ridge, self.accuracy / 10), gram)
        out[0], out[1] = fabs(gram[0]) / self.norm, fabs(gram[2]) / self.norm
        return 0

    cdef int tend(self, double t, double* y) except -1 nogil:
        cdef Py_ssize_t i
        cdef double drift[2]
        self.choose_precision(t, y)
        self.project(t, y, y, drift)
        self.drift[0] += drift[0] / fmax(1, self.norm)
        self.drift[1] += drift[1] / fmax(1, fabs(self.energy))
        for i in range(2):
            self.drift_removed = fmax(self.drift_removed, fabs(self.drift[i]))
        return 0

    cdef double peak_density(self, double t, double* y) except -1 nogil:
        return self.geometry.peak_density(self.geometry.work, y)

    cdef int observe(self, double t, double* y) except -1 nogil:
        cdef double* row = self.history + 2 * self.taken * (1 + self.observables + self.size)
        cdef double* kept = row + 2 * (1 + self.observables)
        cdef double c = cos(self.mu * t), s = sin(self.mu * t)
        cdef double drift[2]
        cdef Py_ssize_t i
        self.project(t, y, kept, drift)
        row[0], row[1] = self.solve(kept, FIRM, self.across.data()), 0
        self.geometry.observe(self.geometry.work, kept, row + 2)
        for i in range(2 * self.shapes, 2 * self.size, 2):
            kept[i], kept[i + 1] = c * kept[i] + s * kept[i + 1], c * kept[i + 1] - s * kept[i]
        self.taken += 1
        return 0

    cdef int couple(self, double t) except -1 nogil:
        return 0 if self.steady or t == self.coupled_at else self.ask_couplings(t)

    cdef int ask_couplings(self, double t) except -1 with gil:
        self.couplings, self.coupled_at = self.couplings_at(t), t
        return 0

    cdef double* stiffen(self, double* y, double ridge) noexcept nogil:
        """The ridge on each shape."""
        cdef Py_ssize_t s
        self.geometry.scales(self.geometry.work, y, self.shapes, self.scales.data())
        for s in range(self.shapes):
            self.stiffness[s] = ridge * self.norm / (self.scales[s] * self.scales[s])
        return self.stiffness.data()

    cdef double solve(self, double* y, double ridge, double* out) noexcept nogil:
        """-i (K + ridge)⁻¹ h, or NaN. Returns the energy."""
        cdef double* stiffness = self.stiffen(y, ridge)
        if not self.extended:
            return self.float64.evaluate(self.couplings.data(), stiffness, y, out, NULL)
        self.double_double_evaluations += 1
        return self.double_double.evaluate(self.couplings.data(), stiffness, y, out, NULL)

    cdef int choose_precision(self, double t, double* y) except -1 nogil:
        """Measure float64's noise, by a change of y in its last bits."""
        cdef double* stiffness = self.stiffen(y, self.ridge)
        cdef double* one = self.along.data()
        cdef double* other = self.across.data()
        cdef double condition = 1, noise = 0, limit = self.noisy * self.accuracy * self.rate
        cdef Py_ssize_t i
        self.couple(t)
        for i in range(2 * self.size):
            self.moved[i] = y[i] * (1 + 1e-15)
        if isfinite(
            self.float64.evaluate(self.couplings.data(), stiffness, y, one, &condition)
            + self.float64.evaluate(self.couplings.data(), stiffness, self.moved.data(), other, NULL)
        ):
            self.largest_condition = fmax(self.largest_condition, condition)
            self.geometry.scales(self.geometry.work, y, self.size, self.scales.data())
            for i in range(2 * self.shapes, 2 * self.size, 2):
                noise = fmax(
                    noise, hypot(one[i] - other[i], one[i + 1] - other[i + 1]) / self.scales[i // 2]
                )
            noise /= sqrt(self.norm)
        else:
            noise = INFINITY
        if self.extended:
            limit *= 0.3  # so as not to switch to and fro
        self.reluctance -= noise > limit
        self.extended = noise > limit and (self.reluctance <= 0 or noise == INFINITY)
        if self.extended and self.finer is not None:
            self.load_finer()
        self.extended &= self.double_double is not None
        return 0

    cdef int load_finer(self) except -1 with gil:
        self.double_double, self.finer = self.finer(), None
        return 0

    cdef void gram(self, double* y, double* u, double* v, double ridge, double* out) noexcept nogil:
        """K + ridge as a quadratic form."""
        cdef double* stiffness = self.stiffen(y, ridge)
        cdef Py_ssize_t i
        self.geometry.gram(self.geometry.work, y, u, v, out)
        for i in range(2 * self.shapes):
            out[0] += stiffness[i // 2] * u[i] * u[i]
            out[1] += stiffness[i // 2] * u[i] * v[i]
            out[2] += stiffness[i // 2] * v[i] * v[i]

    cdef double* itself(self, double* y) noexcept nogil:
        """ψ as a change of y, in `along`."""
        cdef Py_ssize_t i
        for i in range(2 * self.size):
            self.along[i] = y[i] if i >= 2 * self.shapes else 0
        return self.along.data()

    cdef Gradient gradient(self, double* y) noexcept nogil:
        """Leaves ψ in `along` and (H - μ)ψ in `across`, as changes of y."""
        cdef Gradient found
        cdef double gram[3]
        cdef double* across = self.across.data()
        cdef Py_ssize_t i
        found.energy = self.solve(y, FIRM, across)
        for i in range(0, 2 * self.size, 2):
            across[i], across[i + 1] = -across[i + 1], across[i]
        self.gram(y, self.itself(y), across, FIRM, gram)
        found.norm, found.mu = gram[0], gram[1] / gram[0]
        found.variance = gram[2] - found.mu * gram[1]
        for i in range(2 * self.size):
            across[i] -= found.mu * self.along[i]
        return found

    cdef int project(self, double t, double* y, double* out, double* drift) except -1 nogil:
        """The nearest y with the initial norm and energy, and the integrator's drift in both."""
        self.couple(t)
        cdef Gradient at = self.gradient(y)
        cdef Py_ssize_t i
        drift[0], drift[1] = at.norm - self.norm, (at.energy - self.energy) * self.steady
        cdef double scaling = sqrt(self.norm / at.norm) - 1
        # At a stationary state the gradient vanishes, and so does the drift of the energy.
        cdef double variance = at.variance + self.norm * 1e-8 * self.rate * self.rate
        cdef double descent = (at.mu * drift[0] - drift[1]) / (2 * variance) * self.steady
        cdef bint sound = isfinite(scaling + descent)
        if not sound:
            drift[0] = drift[1] = 0
        for i in range(2 * self.size):
            out[i] = y[i] + scaling * self.along[i] + descent * self.across[i] if sound else y[i]
        return 0
