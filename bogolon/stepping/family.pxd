cdef extern from "family.hpp" namespace "bogolon" nogil:
    struct Velocity:
        void* work
        double (*evaluate)(void*, double*, double*, double*, double*, double*) noexcept nogil

    struct Geometry:
        void* work
        void (*gram)(void*, double*, double*, double*, double*) noexcept nogil
        void (*scales)(void*, double*, Py_ssize_t, double*) noexcept nogil
        double (*peak_density)(void*, double*) noexcept nogil
        void (*observe)(void*, double*, double*) noexcept nogil
