# cython: language_level=3, auto_pickle=False, binding=False
# distutils: language = c++
"""The compiled half of `twofold`: loops over contiguous real or complex double-double arrays."""

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL
    cdef cppclass Arena:
        void* take(size_t size) noexcept nogil
        int reserve() except -1

cdef extern from "linalg.hpp" nogil:
    """
    using namespace bogolon;
    typedef Complex<Wide> WideComplex;
    """
    ctypedef void hot "HOT void"
    ctypedef struct Wide:
        pass
    ctypedef struct WideComplex:
        pass
    void elementwise_loop "elementwise"(...)
    void matmul_loop "matmul"(...)


cdef hot run_elementwise(bint real, int operation, size_t n, void* x, void* y, void* out) noexcept nogil:
    if real:
        elementwise_loop(operation, n, <Wide*>x, <Wide*>y, <Wide*>out)
    else:
        elementwise_loop(operation, n, <WideComplex*>x, <WideComplex*>y, <WideComplex*>out)


cdef hot run_matmul(
    bint real, size_t m, size_t k, size_t n, void* x, void* y, void* out, void* strip
) noexcept nogil:
    if real:
        matmul_loop(m, k, n, <Wide*>x, <Wide*>y, <Wide*>out, strip)
    else:
        matmul_loop(m, k, n, <WideComplex*>x, <WideComplex*>y, <WideComplex*>out, strip)


cdef size_t item_size(array) except 0:
    return sizeof(Wide) if array.itemsize == sizeof(Wide) else sizeof(WideComplex)


def elementwise(int operation, x, y, out):
    cdef size_t item = item_size(out), n = out.size
    cdef void* left = address(x, n * item)
    cdef void* right = address(y, n * item)
    cdef void* result = address(out, n * item)
    with nogil:
        run_elementwise(item == sizeof(Wide), operation, n, left, right, result)


def matmul(size_t rows, size_t inner, size_t columns, x, y, out):
    cdef size_t item = item_size(out)
    cdef void* left = address(x, rows * inner * item)
    cdef void* right = address(y, inner * columns * item)
    cdef void* result = address(out, rows * columns * item)
    cdef Arena arena
    arena.take(4 * inner * item)
    arena.reserve()
    with nogil:
        run_matmul(item == sizeof(Wide), rows, inner, columns, left, right, result, arena.take(0))
