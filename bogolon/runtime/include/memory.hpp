// The memory of a kernel call: the caller's arrays, checked, and aligned scratch space.
#pragma once
#include <Python.h>
#include <cstdlib>
#include <cstring>

namespace bogolon {

// The address of a contiguous array of exactly this size, or NULL with a Python error.
inline void* address(PyObject* array, size_t bytes) {
    Py_buffer view;
    if (PyObject_GetBuffer(array, &view, PyBUF_SIMPLE) < 0) return NULL;
    void* start = view.buf;
    size_t found = view.len;
    PyBuffer_Release(&view);
    if (found == bytes) return start;
    PyErr_Format(PyExc_ValueError, "the kernel needs an array of %zu bytes, not %zu", bytes, found);
    return NULL;
}

// Hands out pieces of one block. Lay the pieces out twice: before `reserve`, to add up their
// sizes, and after it, to get their addresses.
struct Arena {
    char* block = NULL;
    size_t used = 0;
    ~Arena() { std::free(block); }
    void* take(size_t bytes) {
        size_t start = used;
        used += (bytes + 63) / 64 * 64;
        return block ? (void*)(((size_t)block + 63) / 64 * 64 + start) : NULL;
    }
    int reserve() {
        block = (char*)std::malloc(used + 64);
        used = 0;
        return block ? 0 : (PyErr_NoMemory(), -1);
    }
};

template <class T> inline void clear(T* values, size_t count) {
    std::memset((void*)values, 0, count * sizeof(T));
}

}  // namespace bogolon
