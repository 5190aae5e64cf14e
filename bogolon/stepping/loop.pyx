# cython: language_level=3, cdivision=True, auto_pickle=False, binding=False
# distutils: language = c++
"""Steps to the end, to collapse, or to a standstill, with the GIL released."""

from cpython.exc cimport PyErr_CheckSignals

import numpy as np

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef extern from * nogil:
    """
    #include <chrono>
    static double seconds() {
        auto now = std::chrono::steady_clock::now().time_since_epoch();
        return std::chrono::duration<double>(now).count();
    }
    """
    double seconds()

include "dop853.pxi"

cdef enum:
    TEND_EVERY = 6  # steps
    PATIENCE = 2000  # steps that together must cover a thousandth of the natural time scale
    DOUBLE_DOUBLE = 9  # the further evaluations that one in that precision counts as

cdef double ATTENTION = 0.05  # seconds between looks at Ctrl-C and reports of progress


cdef class Equation:
    """dy/dt = velocity(t, y), by calls to a Python `System`. A compiled one overrides them all."""

    def __init__(self, system):
        self.system, self.size, self.accuracy = system, len(system.y0), system.accuracy
        self.snapshots = []

    cdef object array(self, double* values, Py_ssize_t rows):
        copy = np.empty(rows * self.size, complex)
        memcpy(address(copy, 16 * rows * self.size), values, 16 * rows * self.size)
        return copy

    cdef int store(self, values, double* out) except -1:
        values = np.ascontiguousarray(values, complex)
        memcpy(out, address(values, 16 * self.size), 16 * self.size)
        return 0

    cdef int velocity(self, double t, double* y, double* out) except -1 nogil:
        with gil:
            return self.store(self.system.velocity(t, self.array(y, 1)), out)

    cdef int squared_sizes(self, double* y, double* changes, double* out) except -1 nogil:
        """‖δψ‖² / ‖ψ‖² of two changes of y."""
        with gil:
            rows = self.array(changes, 2).reshape(2, -1)
            out[0], out[1] = self.system.squared_sizes(self.array(y, 1), rows)
        return 0

    cdef int tend(self, double t, double* y) except -1 nogil:
        with gil:
            return self.store(self.system.tended(t, self.array(y, 1)), y)

    cdef double peak_density(self, double t, double* y) except -1 nogil:
        with gil:
            return self.system.peak_density(t, self.array(y, 1))

    cdef int observe(self, double t, double* y) except -1 nogil:
        """Keep the next sample."""
        with gil:
            self.snapshots.append(self.system.observe(t, self.array(y, 1)))
        return 0


cdef class Own(Stepper):
    """For a system that has its own `advance(t, end)`. Every sample must be one of the stops."""

    cdef int step(self, double end) except -1 nogil:
        with gil:
            system, self.before = self.equation.system, self.t
            self.t = system.advance(self.t, end)
            self.evaluations, self.rejections = system.work, system.rejections
        return self.t > self.before

    cdef int prepare_interpolant(self) except -1 nogil:
        return 0


cdef class Loop:
    """One run. `danger(t)` gives -8πa, and the value of -8πa|ψ|² that counts as collapse.

    A step ends at each of the ascending `stops`, which lie within the times.
    """

    cdef Stepper stepper
    cdef Equation equation
    cdef vector[double] times, stops
    cdef object danger, report
    cdef bint steady
    cdef double rate, coupling, threshold
    cdef readonly double collapse_time  # inf unless there is one
    cdef readonly size_t samples

    def __init__(
        self, Equation equation, y0, times, double rate, bint steady, danger, report, stops=()
    ):
        own = hasattr(equation.system, "advance")
        self.stops = sorted({*stops, *times[1:]}) if own else [*stops, times[-1]]
        self.equation, self.times, self.rate, self.steady = equation, times, rate, steady
        self.danger, self.report, self.collapse_time = danger, report, INFINITY
        longest = INFINITY if steady else self.times[1]  # so as not to miss a pulse
        first = fmin(1e-3 / rate, self.times[1])
        self.stepper = (Own if own else Stepper)(equation, y0, first, longest)
        self.coupling, self.threshold = danger(0.0)

    def run(self, double allowed, double most):
        """For at most so many seconds, and so much `effort`. Either may be inf.

        Returns the time reached, evaluations, rejected steps and effort.
        """
        with nogil:
            self.advance(seconds() + allowed, most)
        return self.stepper.t, self.stepper.evaluations, self.stepper.rejections, self.effort()

    cdef double effort(self) noexcept nogil:
        """So far, in evaluations of float64."""
        return self.stepper.evaluations + DOUBLE_DOUBLE * self.equation.double_double_evaluations

    cdef int advance(self, double deadline, double most) except -1 nogil:
        cdef double end = self.times.back(), attended = seconds(), landmark = 0
        cdef double t, now, before, attraction, left
        cdef double density = self.equation.peak_density(0, self.stepper.y)
        cdef Py_ssize_t steps = 0, stop = 0
        self.equation.observe(0, self.stepper.y)
        self.samples = 1
        while self.samples < self.times.size() and self.stepper.step(self.stops[stop]):
            steps, t, now = steps + 1, self.stepper.t, seconds()
            stop += t >= self.stops[stop]
            self.sample()
            if not self.steady:
                self.ask_danger(t)
            before, density = density, self.equation.peak_density(t, self.stepper.y)
            attraction = self.coupling * density
            if attraction > self.threshold and density > before:
                # 1/|ψ|² at the peak falls linearly to 0 in the last moments.
                left = (t - self.stepper.before) * before / (density - before)
                left = fmin(left, 10 / attraction)
                if t + left <= end:
                    self.collapse_time = t + left
                    self.equation.observe(t, self.stepper.y)  # the shape of the collapse
                    break
            if steps % PATIENCE == 0:
                if (t - landmark) * fmax(self.rate, attraction) < 1e-3:
                    break
                landmark = t
            if now > deadline or self.effort() > most:
                break
            if steps % TEND_EVERY == 0:
                self.stepper.tend()
            if now > attended + ATTENTION:
                self.attend(t)
                attended = now
        return 0

    cdef int sample(self) except -1 nogil:
        cdef double when
        if self.times[self.samples] <= self.stepper.t:
            self.stepper.prepare_interpolant()
        while self.samples < self.times.size() and self.times[self.samples] <= self.stepper.t:
            when = self.times[self.samples]
            self.equation.observe(when, self.stepper.between(when))
            self.samples += 1
        return 0

    cdef int ask_danger(self, double t) except -1 with gil:
        self.coupling, self.threshold = self.danger(t)
        return 0

    cdef int attend(self, double t) except -1 with gil:
        PyErr_CheckSignals()
        self.report(t)
        return 0
