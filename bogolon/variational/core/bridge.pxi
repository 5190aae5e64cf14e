# What both engines need between Python and the core: its failures, and its arrays.

from cpython.ref cimport PyObject
from libc.string cimport memcpy
from libcpp cimport bool as flag
from libcpp.memory cimport shared_ptr, unique_ptr
from libcpp.pair cimport pair
from libcpp.vector cimport vector

import numpy as np

from bogolon.variational.core.failures import IllConditioned, Lost, PastFold

ctypedef vector[double] Vector

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef extern from "../core/integrals.hpp" nogil:
    """
    static PyObject* failures;  // the Python classes of Lost, IllConditioned and PastFold
    static void translate() {
        using namespace bogolon::core;
        try {
            throw;
        } catch (const Lost&) {
            PyErr_SetNone(PyTuple_GET_ITEM(failures, 0));
        } catch (const IllConditioned&) {
            PyErr_SetNone(PyTuple_GET_ITEM(failures, 1));
        } catch (const PastFold& past) {
            PyObject* a_crit = PyFloat_FromDouble(past.a_crit);
            PyErr_SetObject(PyTuple_GET_ITEM(failures, 2), a_crit);
            Py_XDECREF(a_crit);
        } catch (const Unbuilt&) {  // its exception is set
        } catch (const std::invalid_argument& error) {
            PyErr_SetString(PyExc_ValueError, error.what());
        } catch (const std::bad_alloc&) {
            PyErr_NoMemory();
        }
    }
    """
    PyObject* failures
    void translate()
    cppclass Matrix "bogolon::core::Matrix":
        int rows, columns
        Vector data
    cppclass Wide "bogolon::Wide":
        double hi, lo

_FAILURES = Lost, IllConditioned, PastFold
failures = <PyObject*>_FAILURES


cdef Vector vector_of(values) except *:
    array = np.ascontiguousarray(values, float)
    cdef Vector found = Vector(<size_t>array.size)
    if found.size():
        memcpy(found.data(), address(array, 8 * found.size()), 8 * found.size())
    return found


cdef array_of(const void* data, shape, dtype=float):
    array = np.empty(shape, dtype)
    cdef size_t size = array.nbytes
    if size:
        memcpy(address(array, size), data, size)
    return array


cdef plain(Vector values):
    return array_of(values.data(), values.size())


cdef table(const Matrix& values):
    return array_of(values.data.data(), (values.rows, values.columns))
