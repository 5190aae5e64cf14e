cdef class Product:
    cdef list arrays
    cdef tuple old_shape, new_shape
    cdef int axes
    cdef int before[3]
    cdef int after[3]
    cdef Py_ssize_t old_size, new_size
    cdef double* matrix[3]  # the last is transposed, and of fewer axes the first are absent

    cdef void apply(self, double* x, double* out) noexcept nogil
    cdef void apply_summed(self, double* x, double* out) noexcept nogil
    cdef void apply_weighted(self, double* x, double* weights, Product back, double* out) noexcept nogil
    cdef double form(self, double* x, double* weights) noexcept nogil
    cdef require_inverse_shape(self, Product back)
    cdef tuple checked(self, array)
    cdef double* across(self, double* x, int parts=*) noexcept nogil
    cdef void within(self, double* x, double* out, int parts=*) noexcept nogil
