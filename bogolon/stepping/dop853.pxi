# Dormand and Prince's explicit Runge-Kutta method of order 8, with the equation's own error norm.

from libc.math cimport INFINITY, fmax, fmin, nextafter, pow, sqrt
from libc.string cimport memcpy
from libcpp.vector cimport vector

from bogolon.generated import tableau

cdef enum:
    STAGES = 12  # then comes the slope at the step's end
    SLOPES = 16  # with three more for interpolation
    POWERS = 4  # coefficients of the interpolant that the step's two ends do not fix

cdef vector[vector[double]] A = tableau.A, ERRORS = tableau.ERRORS, DENSE = tableau.DENSE
cdef vector[double] C = tableau.C


cdef class Stepper:
    cdef Equation equation
    cdef Py_ssize_t n, evaluations, rejections
    cdef double t, before  # the last step led from `before` to t
    cdef double h, longest
    cdef double ideal  # the length at which the last step would just have met the accuracy
    cdef vector[double] memory
    cdef double* y
    cdef double* old  # y at `before`
    cdef double* slopes
    cdef double* scratch
    cdef double* dense
    cdef bint fresh  # whether the slope at t is known

    def __init__(self, Equation equation, y0, double first, double longest):
        self.equation, self.n, self.h, self.longest = equation, 2 * equation.size, first, longest
        self.memory.resize((4 + SLOPES + POWERS) * self.n)
        self.y = self.memory.data()
        self.old = self.y + self.n
        self.scratch = self.old + self.n
        self.slopes = self.scratch + 2 * self.n
        self.dense = self.slopes + SLOPES * self.n
        memcpy(self.y, address(y0, self.n * sizeof(double)), self.n * sizeof(double))

    cdef void combine(self, double* out, double* y, double h, vector[double]& row) noexcept nogil:
        """out = y + h Σ row[s] slopes[s]; a missing y counts as 0."""
        cdef Py_ssize_t n = self.n, i
        cdef size_t s
        cdef double weight
        cdef double* slope
        for i in range(n):
            out[i] = 0
        for s in range(row.size()):
            if row[s] != 0:
                weight, slope = h * row[s], self.slopes + s * n
                for i in range(n):
                    out[i] += weight * slope[i]
        if y != NULL:
            for i in range(n):
                out[i] += y[i]

    cdef int stage(self, int s, double h, double* point) except -1 nogil:
        self.combine(point, self.old, h, A[s])
        self.evaluations += 1
        return self.equation.velocity(self.before + C[s] * h, point, self.slopes + s * self.n)

    cdef int step(self, double end) except -1 nogil:
        """One accepted step towards `end`. Returns 0 if none is long enough to change t."""
        cdef double h, error, ideal, trend, most = 10
        cdef double sizes[2]
        cdef double shortest = 10 * (nextafter(self.t, INFINITY) - self.t)
        cdef size_t row = self.n * sizeof(double)
        cdef int s
        self.before = self.t
        memcpy(self.old, self.y, row)
        if self.fresh:
            memcpy(self.slopes, self.slopes + STAGES * self.n, row)
        else:
            self.stage(0, 0, self.y)
        self.h = fmax(fmin(self.h, self.longest), shortest)
        while self.h >= shortest:
            h = fmin(self.before + self.h, end) - self.before
            for s in range(1, STAGES):
                self.stage(s, h, self.scratch)
            for s in range(2):
                self.combine(self.scratch + s * self.n, NULL, h, ERRORS[s])
            self.equation.squared_sizes(self.old, self.scratch, sizes)
            error = sizes[0] / sqrt(sizes[0] + 0.01 * sizes[1] + 1e-300) / self.equation.accuracy
            if error < 1:
                self.stage(STAGES, h, self.y)
                if not finite(self.slopes + STAGES * self.n, self.n):
                    error = INFINITY
            ideal = h * pow(error + 1e-10, -1.0 / 8)
            if error < 1:
                # Gustafsson's prediction: steps that have had to shrink will shrink again.
                trend = fmax(0.3, ideal / self.ideal) if ideal < self.ideal else 1
                self.t, self.fresh = fmin(self.before + self.h, end), True
                self.h, self.ideal = fmin(most * h, 0.9 * trend * ideal), ideal
                return 1
            self.h, most = fmax(0.2 * h, 0.9 * ideal), 1  # fmax passes over a NaN
            self.rejections += 1
        memcpy(self.y, self.old, row)
        return 0

    cdef int tend(self) except -1 nogil:
        self.fresh = False
        return self.equation.tend(self.t, self.y)

    cdef int prepare_interpolant(self) except -1 nogil:
        cdef double h = self.t - self.before
        cdef int s
        for s in range(STAGES + 1, SLOPES):
            self.stage(s, h, self.scratch)
        for s in range(POWERS):
            self.combine(self.dense + s * self.n, NULL, h, DENSE[s])
        return 0

    cdef double* between(self, double t) noexcept nogil:
        """y within the last step, to seventh order: nested in x and 1 - x by turns."""
        cdef double h = self.t - self.before, x = (t - self.before) / h, u = 1 - x
        cdef double rise, first, last, rest
        cdef double* d = self.dense
        cdef Py_ssize_t n = self.n, i
        for i in range(n):
            rise = self.y[i] - self.old[i]
            first, last = h * self.slopes[i] - rise, rise - h * self.slopes[STAGES * n + i]
            rest = d[i] + x * (d[n + i] + u * (d[2 * n + i] + x * d[3 * n + i]))
            self.scratch[i] = self.old[i] + x * (rise + u * (first + x * (last - first + u * rest)))
        return self.scratch


cdef bint finite(double* values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        if not -INFINITY < values[i] < INFINITY:
            return False
    return True
