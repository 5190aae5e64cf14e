cdef class Equation:
    cdef Py_ssize_t size  # of y, in complex numbers; the methods take these as (Re, Im)
    cdef readonly double accuracy  # the error of ψ that one step may make
    cdef Py_ssize_t double_double_evaluations
    cdef object system
    cdef readonly list snapshots

    cdef object array(self, double* values, Py_ssize_t rows)
    cdef int store(self, values, double* out) except -1
    cdef int velocity(self, double t, double* y, double* out) except -1 nogil
    cdef int squared_sizes(self, double* y, double* changes, double* out) except -1 nogil
    cdef int tend(self, double t, double* y) except -1 nogil
    cdef double peak_density(self, double t, double* y) except -1 nogil
    cdef int observe(self, double t, double* y) except -1 nogil
