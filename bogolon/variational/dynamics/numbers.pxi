from libc.math cimport pow, sqrt, tgamma

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef extern from "scalars.hpp" namespace "bogolon" nogil:
    # Cython takes this for a double and passes its arithmetic on to C++, which knows better.
    ctypedef double number "bogolon::Complex<double>"
    const double zero "{}"
    number conj(number x)
    number exp(number x)
    number inverse_root(number x)
    double re(number x)
    double abs2(number x)


cdef inline double natural_amplitude(double l, number A) noexcept nogil:
    """That which normalises r^l Y_lm exp(-A r²)."""
    return sqrt(2 * pow(2 * re(A), l + 1.5) / tgamma(l + 1.5))
