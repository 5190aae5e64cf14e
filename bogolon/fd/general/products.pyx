# cython: language_level=3, cdivision=True, auto_pickle=False, binding=False
# distutils: language = c++
"""A matrix for each of one to three axes, applied to real arrays with any leading indices.

After the first of three axes, the work goes plane by plane, and so stays in the cache.
"""

from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer
from libcpp.vector cimport vector

import numpy as np
from scipy import LowLevelCallable
from scipy.linalg import cython_blas

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef extern from "passes.hpp" namespace "passes" nogil:
    double squares(long n, double* weights, double* x)
    void times(long n, double* x, double* y, double* out)

cdef extern from "scalars.hpp":
    """
    HOT static void cube(long rows, long n, double* __restrict row, double* __restrict peaks) {
        for (; rows--; row += 2 * n) {
            double *re = row, *im = row + n;
            for (long j = 0; j < n; j++) {
                double density = re[j] * re[j] + im[j] * im[j];
                re[j] *= density, im[j] *= density;
                peaks[j] = density > peaks[j] ? density : peaks[j];  // one maximum stays scalar
            }
        }
    }
    """
    void cube(long rows, long n, double* row, double* peaks)

cdef extern from * nogil:
    """
    #include <vector>
    static double* scratch(int which, size_t size) {  // each thread has its own
        static thread_local std::vector<double> kept[3];
        if (kept[which].size() < size) kept[which].resize(size);
        return kept[which].data();
    }
    """
    double* scratch(int which, size_t size)

cdef enum:
    PLANES, PLANE, HALF

ctypedef void (*Gemm)(
    char*, char*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*
) noexcept nogil
ctypedef void (*Gemv)(
    char*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*
) noexcept nogil

# Taken at run time, so that the build needs no SciPy.
cdef object capsule = LowLevelCallable.from_cython(cython_blas, "dgemm").function
cdef Gemm dgemm = <Gemm>PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
capsule = LowLevelCallable.from_cython(cython_blas, "dgemv").function
cdef Gemv dgemv = <Gemv>PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))


cdef void multiply(int m, int k, int n, double* a, double* b, double* c, double kept=0) noexcept nogil:
    """c[m, n] = a[m, k] b[k, n] + kept c."""
    cdef double one = 1
    if m == 1:  # dgemm would first copy all of b
        dgemv("N", &n, &k, &one, b, &n, a, &m, &kept, c, &m)
    else:
        dgemm("N", "N", &n, &m, &k, &one, b, &n, a, &k, &kept, c, &n)


cdef class Product:
    """The matrices are [new, old]."""

    def __init__(self, matrices):
        cdef int i
        self.axes = len(matrices)
        self.new_shape, self.old_shape = zip(*[matrix.shape for matrix in matrices])
        self.arrays = [np.ascontiguousarray(m, float) for m in (*matrices[:-1], matrices[-1].T)]
        self.before[0] = self.after[0] = self.before[1] = self.after[1] = 1
        for i in range(-self.axes, 0):
            self.after[3 + i], self.before[3 + i] = self.new_shape[i], self.old_shape[i]
            size = 8 * self.after[3 + i] * self.before[3 + i]
            self.matrix[3 + i] = <double*>address(self.arrays[i], size)
        self.old_size = <Py_ssize_t>self.before[0] * self.before[1] * self.before[2]
        self.new_size = <Py_ssize_t>self.after[0] * self.after[1] * self.after[2]

    def __call__(self, array):
        """The product of the matrices, applied to the array."""
        array, count = self.checked(array)
        result = np.empty(array.shape[: -self.axes] + self.new_shape)
        cdef double* x = <double*>address(array, 8 * count * self.old_size)
        cdef double* out = <double*>address(result, 8 * count * self.new_size)
        cdef Py_ssize_t n, total = count
        with nogil:
            for n in range(total):
                self.apply(x + n * self.old_size, out + n * self.new_size)
        return result

    def summed(self, array):
        """The sum of the matrices, which are square, applied to the array."""
        if self.old_shape != self.new_shape:
            raise ValueError("only square matrices can be summed")
        array, count = self.checked(array)
        result = np.empty(array.shape)
        cdef double* x = <double*>address(array, 8 * count * self.old_size)
        cdef double* out = <double*>address(result, 8 * count * self.old_size)
        cdef Py_ssize_t n, total = count
        with nogil:
            for n in range(total):
                self.apply_summed(x + n * self.old_size, out + n * self.old_size)
        return result

    def weighted(self, array, weights, Product back):
        """back(weights * self(array)), without storing what is in between."""
        self.require_inverse_shape(back)
        array, count = self.checked(array)
        weights, result = np.ascontiguousarray(weights, float), np.empty(array.shape)
        cdef double* x = <double*>address(array, 8 * count * self.old_size)
        cdef double* w = <double*>address(weights, 8 * self.new_size)
        cdef double* out = <double*>address(result, 8 * count * self.old_size)
        cdef Py_ssize_t n, total = count
        with nogil:
            for n in range(total):
                self.apply_weighted(x + n * self.old_size, w, back, out + n * self.old_size)
        return result

    cdef void apply(self, double* x, double* out) noexcept nogil:
        cdef Py_ssize_t i, old = self.before[1] * self.before[2], new = self.after[1] * self.after[2]
        cdef double* planes = self.across(x)
        for i in range(self.after[0]):
            self.within(planes + i * old, out + i * new)

    cdef void apply_summed(self, double* x, double* out) noexcept nogil:
        cdef int i, a = self.before[0], b = self.before[1], c = self.before[2]
        multiply(a * b, c, c, x, self.matrix[2], out)
        for i in range(a if self.axes > 1 else 0):
            multiply(b, b, c, self.matrix[1], x + i * b * c, out + i * b * c, 1)
        if self.axes == 3:
            multiply(a, a, b * c, self.matrix[0], x, out, 1)

    cdef void apply_weighted(self, double* x, double* weights, Product back, double* out) noexcept nogil:
        cdef Py_ssize_t i, old = self.before[1] * self.before[2], new = self.after[1] * self.after[2]
        cdef double* planes = self.across(x)
        cdef double* plane = scratch(PLANE, new)
        for i in range(self.after[0]):
            self.within(planes + i * old, plane)
            times(new, plane, weights + i * new, plane)
            back.within(plane, planes + i * old if self.axes == 3 else out)
        if self.axes == 3:
            multiply(self.before[0], self.after[0], old, back.matrix[0], planes, out)

    cdef double form(self, double* x, double* weights) noexcept nogil:
        """Σ weights self(x)²."""
        cdef Py_ssize_t i, old = self.before[1] * self.before[2], new = self.after[1] * self.after[2]
        cdef double* planes = self.across(x)
        cdef double* plane = scratch(PLANE, new)
        cdef double total = 0
        for i in range(self.after[0]):
            self.within(planes + i * old, plane)
            total += squares(new, weights + i * new, plane)
        return total

    cdef require_inverse_shape(self, Product back):
        if back is None or (back.old_shape, back.new_shape) != (self.new_shape, self.old_shape):
            raise ValueError("the second product must lead back to the shape of the first")

    cdef tuple checked(self, array):
        """The array as contiguous doubles, and the number of functions in it."""
        if array.shape[-self.axes :] != self.old_shape or array.dtype.kind == "c":
            raise ValueError(f"a real array that ends in the shape {self.old_shape} is needed")
        return np.ascontiguousarray(array, float), array.size // self.old_size

    cdef double* across(self, double* x, int parts=1) noexcept nogil:
        """The planes, with the first of three axes done. A row of a plane has one or two parts."""
        if self.axes < 3:
            return x
        cdef int rest = self.before[1] * parts * self.before[2]
        cdef double* planes = scratch(PLANES, <size_t>self.after[0] * rest)
        multiply(self.after[0], self.before[0], rest, self.matrix[0], x, planes)
        return planes

    cdef void within(self, double* x, double* out, int parts=1) noexcept nogil:
        """The two axes of a plane, in the cheaper order."""
        cdef int a = self.before[1], b = self.before[2], p = self.after[1], q = self.after[2]
        cdef double* half = scratch(HALF, parts * max(p * b, a * q))
        if self.axes == 1:
            multiply(parts, b, q, x, self.matrix[2], out)
        elif <double>p * b * (a + q) < <double>a * q * (b + p):
            multiply(p, a, parts * b, self.matrix[1], x, half)
            multiply(p * parts, b, q, half, self.matrix[2], out)
        else:
            multiply(a * parts, b, q, x, self.matrix[2], half)
            multiply(p, a, parts * q, self.matrix[1], half, out)


cdef class Cubic:
    """c → back(|φ|² φ) and the largest |φ|², where φ = forth(c). It stores no φ.

    c is complex, and holds only the coefficients at the flat indices `kept`; the others are 0.
    """

    cdef Product forth, back
    cdef vector[Py_ssize_t] places
    cdef vector[double] given, found, plane

    def __init__(self, Product forth not None, Product back, kept):
        forth.require_inverse_shape(back)
        if not 0 <= kept.min() <= kept.max() < forth.old_size:
            raise ValueError(f"the indices must lie within the shape {forth.old_shape}")
        # A row's imaginary part follows its real part, so that one call of BLAS serves both.
        row = forth.before[2]
        self.places = np.add.outer(kept + kept // row * row, (0, row)).ravel().tolist()
        self.forth, self.back = forth, back
        self.given.resize(2 * forth.old_size)
        self.found.resize(2 * forth.old_size)
        self.plane.resize(2 * forth.after[1] * forth.after[2])

    def __call__(self, c):
        cdef Product forth = self.forth, back = self.back
        cdef Py_ssize_t i, size = self.places.size()
        cdef int old = 2 * forth.before[1] * forth.before[2]
        result = np.empty(size // 2, complex)
        cdef double* x = <double*>address(c, 8 * size)
        cdef double* out = <double*>address(result, 8 * size)
        cdef double* plane = self.plane.data()
        cdef double* found = self.found.data()
        cdef vector[double] peaks = vector[double](forth.after[2])
        cdef double peak = 0
        for i in range(size):
            self.given[self.places[i]] = x[i]
        cdef double* planes = forth.across(self.given.data(), 2)
        for i in range(forth.after[0]):
            forth.within(planes + i * old, plane, 2)
            cube(forth.after[1], forth.after[2], plane, peaks.data())
            back.within(plane, planes + i * old if forth.axes == 3 else found, 2)
        if forth.axes == 3:
            multiply(forth.before[0], forth.after[0], old, back.matrix[0], planes, found)
        for i in range(size):
            out[i] = found[self.places[i]]
        for i in range(forth.after[2]):
            peak = max(peak, peaks[i])
        return result, peak
