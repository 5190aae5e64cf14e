# cython: language_level=3, auto_pickle=False, binding=False, cdivision=True
# distutils: language = c++
"""Python's handles on the compiled search. Every calculation releases the GIL.

Couplings are those of the kernel at a = 0, and `per_a` their derivative. `narrow` is the cond K
up to which float64 is used: 0 for double-double throughout, inf for float64.
"""

from cpython.pycapsule cimport PyCapsule_GetPointer
from cpython.ref cimport PyObject
from libc.string cimport memcpy
from libcpp cimport bool as flag
from libcpp.memory cimport shared_ptr, unique_ptr
from libcpp.vector cimport vector

import numpy as np

from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import PRECISIONS, KernelSpec
from bogolon.runtime.twofold import Twofold, buffer, widened
from bogolon.variational.core.failures import IllConditioned, Lost

ctypedef vector[double] Vector

cdef extern from "memory.hpp" namespace "bogolon":
    void* address(object array, size_t size) except NULL

cdef extern from "line.hpp" namespace "bogolon":
    """
    static PyObject *lost, *ill_conditioned;
    static void translate() {
        try {
            throw;
        } catch (const bogolon::core::Lost&) {
            PyErr_SetNone(lost);
        } catch (const bogolon::core::IllConditioned&) {
            PyErr_SetNone(ill_conditioned);
        } catch (const std::bad_alloc&) {
            PyErr_NoMemory();
        }
    }
    """
    PyObject* lost "lost"
    PyObject* ill_conditioned "ill_conditioned"
    void translate "translate"()
    enum: MOST_ELLIPSOIDS, HIGHEST_DEGREE
    ctypedef struct BlockFunctions:
        pass
    cppclass Wide:
        double hi
    cppclass WideNumber "bogolon::Complex<bogolon::Wide>":
        pass

cdef extern from "line.hpp" namespace "bogolon::ellipsoids" nogil:
    const BlockFunctions* kernels[2]
    cppclass Matrix:
        int rows, columns
        Vector data
    cppclass Hamiltonian:
        Vector rest, per_a
        double a
    cppclass Widths:
        int groups
        vector[WideNumber] A
    cppclass Terms:
        vector[int] owners, bodies
    cppclass Sectors:
        int top
        vector[int] places, curved, examined
    cppclass SectorBlock:
        Matrix minus, plus, X
    cppclass Basis:
        Widths widths
        int N
        double condition, unit
        Matrix X
        vector[SectorBlock] blocks(const CPoint&, const Sectors&) except +translate
    cppclass CPoint "bogolon::ellipsoids::Point":
        Hamiltonian hamiltonian
        shared_ptr[Basis] basis
        vector[Wide] c
        Wide compactness, energy_less_a
        Matrix minus, plus
        Vector x
        double miss
    cppclass CFollower "bogolon::ellipsoids::Follower":
        CPoint last
        CFollower(const CPoint&, double) except +translate
        Matrix follow(Vector&, vector[Hamiltonian]&, flag, double, double, Terms&, Sectors&) except +translate
    CPoint single(Hamiltonian&, Widths&, double) except +translate
    CPoint with_widths(CPoint&, Hamiltonian&, Widths, Wide, double) except +translate
    CPoint relaxed(CPoint, double, double, int) except +translate
    CPoint advanced(CPoint&, double, double) except +translate
    CPoint settled(CPoint, double, double, double) except +translate
    Vector tangent(CPoint&) except +translate
    Vector record(CPoint&, Terms&, Sectors&) except +translate

lost, ill_conditioned = <PyObject*>Lost, <PyObject*>IllConditioned
MOST_GAUSSIANS, HIGHEST_M = MOST_ELLIPSOIDS, HIGHEST_DEGREE
for _wide, _precision in enumerate(PRECISIONS):
    KERNEL = load_kernel(KernelSpec("ellipsoidal_blocks", _precision))
    kernels[<int>_wide] = <BlockFunctions*>PyCapsule_GetPointer(KERNEL.FUNCTIONS, b"BlockFunctions")


cdef array_of(const void* data, shape, dtype=float):
    array = np.empty(shape, dtype)
    cdef size_t size = array.nbytes
    if size:
        memcpy(address(array, size), data, size)
    return array


cdef table(const Matrix& M):
    return array_of(M.data.data(), (M.rows, M.columns))


cdef Vector vector_of(values, size_t count) except *:
    cdef Vector found = Vector(count)
    array = np.ascontiguousarray(values, float)
    memcpy(found.data(), address(array, 8 * count), 8 * count)
    return found


cdef Hamiltonian hamiltonian_of(rest, per_a, double a) except *:
    cdef Hamiltonian found
    cdef size_t count = len(KERNEL.COUPLINGS)
    found.rest, found.per_a, found.a = vector_of(rest, count), vector_of(per_a, count), a
    return found


cdef Widths widths_of(values) except *:
    cdef Widths found
    array = buffer(widened(values, True))
    if not (0 < array.shape[0] <= MOST_ELLIPSOIDS and 0 < array.shape[1] <= 3):
        raise ValueError(f"there cannot be widths of shape {array.shape}")
    found.groups = array.shape[1]
    found.A.resize(array.size)
    memcpy(<void*>found.A.data(), address(array, 32 * found.A.size()), 32 * found.A.size())
    return found


cdef class Plan:
    """What is recorded of a point: the energy of these terms, and the modes of these sectors."""

    cdef Terms terms
    cdef Sectors sectors

    def __init__(self, owners, bodies, int top, places, curved, examined):
        self.terms.owners, self.terms.bodies, self.sectors.top = owners, bodies, top
        self.sectors.places, self.sectors.curved, self.sectors.examined = places, curved, examined


cdef class Point:
    """A trial ψ whose amplitudes are stationary. It never changes."""

    cdef CPoint cpp

    @staticmethod
    def single(rest, per_a, widths, double narrow):
        cdef Point found = Point.__new__(Point)
        cdef Hamiltonian H = hamiltonian_of(rest, per_a, 0)
        found.cpp = single(H, widths_of(widths), narrow)
        return found

    def with_widths(self, rest, widths, double narrow):
        """The same compactness, with other couplings or Gaussians."""
        cdef Point found = Point.__new__(Point)
        cdef Hamiltonian H = self.cpp.hamiltonian
        cdef Widths given = widths_of(widths)
        H.rest = vector_of(rest, H.rest.size())
        with nogil:
            found.cpp = with_widths(self.cpp, H, given, self.cpp.compactness, narrow)
        return found

    def relaxed(self, double accuracy, double narrow, int steps):
        cdef Point found = Point.__new__(Point)
        with nogil:
            found.cpp = relaxed(self.cpp, accuracy, narrow, steps)
        return found

    def advanced(self, double growth, double narrow):
        cdef Point found = Point.__new__(Point)
        with nogil:
            found.cpp = advanced(self.cpp, growth, narrow)
        return found

    def settled(self, double a, double accuracy, double narrow):
        cdef Point found = Point.__new__(Point)
        with nogil:
            found.cpp = settled(self.cpp, a, accuracy, narrow)
        return found

    def record(self, Plan plan not None):
        cdef Vector row
        with nogil:
            row = record(self.cpp, plan.terms, plan.sectors)
        return array_of(row.data(), (1, row.size()))

    def blocks(self, Plan plan not None):
        """(L₋, L₊, X) of the state's own sector, then of the plan's; empty where it skips one."""
        cdef const Basis* basis = self.cpp.basis.get()
        cdef vector[SectorBlock] found
        with nogil:
            found = (<Basis*>basis).blocks(self.cpp, plan.sectors)
        others = [(table(x.minus), table(x.plus), table(x.X)) for x in found]
        return [(table(self.cpp.minus), table(self.cpp.plus), table(basis.X)), *others]

    @property
    def slope(self):
        """da/d(log compactness)."""
        return tangent(self.cpp).back()

    @property
    def a(self):
        return self.cpp.hamiltonian.a

    @property
    def compactness(self):
        return self.cpp.compactness.hi

    @property
    def energy_less_a(self):
        """As a double-double number, since fixed points can differ in no more."""
        return Twofold(array_of(&self.cpp.energy_less_a, (), "V16"))

    @property
    def miss(self):
        return self.cpp.miss

    @property
    def condition(self):
        return self.cpp.basis.get().condition

    @property
    def unit(self):
        return self.cpp.basis.get().unit

    @property
    def x(self):
        return array_of(self.cpp.x.data(), self.cpp.x.size())

    @property
    def widths(self):
        """[k, group], in double-double."""
        cdef const Basis* basis = self.cpp.basis.get()
        return Twofold(array_of(basis.widths.A.data(), (basis.N, basis.widths.groups), "V32"))

    @property
    def coefficients(self):
        """Of the real orbitals, in double-double."""
        return Twofold(array_of(self.cpp.c.data(), self.cpp.c.size(), "V16"))


cdef class Follower:
    cdef unique_ptr[CFollower] cpp

    def __init__(self, Point start not None, double value):
        self.cpp.reset(new CFollower(start.cpp, value))

    @property
    def last(self):
        cdef Point found = Point.__new__(Point)
        found.cpp = self.cpp.get().last
        return found

    def follow(self, values, rest, per_a, a, flag excited, double accuracy, double narrow, Plan plan not None):
        """The records at the first few values, where the couplings are the rows of `rest`, and a."""
        cdef size_t count = len(values), n
        cdef Vector along = vector_of(values, count), lengths = vector_of(a, count)
        cdef vector[Hamiltonian] all = vector[Hamiltonian](count, hamiltonian_of(rest[0], per_a, 0))
        cdef size_t size = all[0].rest.size()
        cdef Vector couplings = vector_of(rest, count * size)
        cdef Matrix rows
        with nogil:
            for n in range(count):
                memcpy(all[n].rest.data(), couplings.data() + n * size, 8 * size)
                all[n].a = lengths[n]
            rows = self.cpp.get().follow(along, all, excited, accuracy, narrow, plan.terms, plan.sectors)
        return table(rows)
