# cython: language_level=3, auto_pickle=False, binding=False, cdivision=True
# distutils: language = c++
"""Python's handles on the compiled search. Every calculation releases the GIL.

Couplings are those of the kernel at a = 0, and `per_a` their derivative. `narrow` is the cond K
up to which float64 is used: 0 for double-double throughout, inf for float64.
"""

from cpython.pycapsule cimport PyCapsule_GetPointer

include "../core/bridge.pxi"

from bogolon.runtime.loader import load_kernel
from bogolon.runtime.spec import PRECISIONS, KernelSpec
from bogolon.runtime.twofold import Twofold, buffer, widened

cdef extern from "line.hpp" namespace "bogolon":
    enum: MOST_ELLIPSOIDS, HIGHEST_DEGREE
    ctypedef struct BlockFunctions:
        pass
    cppclass WideNumber "bogolon::Complex<bogolon::Wide>":
        pass

cdef extern from "line.hpp" namespace "bogolon::ellipsoids" nogil:
    const BlockFunctions* kernels[2]
    size_t kernel_couplings
    cppclass Hamiltonian:
        Vector g, per_a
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
        double unit
        Matrix X
        vector[SectorBlock] blocks(const CPoint&, const Sectors&) except +translate
    cppclass CPoint "bogolon::ellipsoids::Point":
        Hamiltonian model
        shared_ptr[Basis] basis
        vector[Wide] c
        Wide compactness, energy_less_a
        Matrix minus, plus
        Vector x
        double miss
    cppclass Corrector:
        flag excited
        double accuracy, narrow_up_to
    cppclass CFollower "bogolon::core::Follower<bogolon::ellipsoids::Corrector>":
        CPoint point
        CFollower(const CPoint&, double, Corrector) except +translate
    CPoint single(Hamiltonian&, Widths&, double) except +translate
    CPoint with_widths(CPoint&, Hamiltonian&, Widths, Wide, double) except +translate
    CPoint relaxed(CPoint, double, double, int) except +translate
    CPoint advanced(CPoint&, double, double) except +translate
    CPoint settled(CPoint, double, double, double) except +translate
    double slope "bogolon::core::slope"(CPoint&) except +translate
    pair[Vector, Vector] report(CPoint&, Terms&, Sectors&, int) except +translate
    pair[Matrix, Matrix] follow(CFollower&, vector[Hamiltonian]&, Vector&, Terms&, Sectors&, int) except +translate

MOST_GAUSSIANS, HIGHEST_M = MOST_ELLIPSOIDS, HIGHEST_DEGREE
for _wide, _precision in enumerate(PRECISIONS):
    KERNEL = load_kernel(KernelSpec("ellipsoidal_blocks", _precision))
    kernels[<int>_wide] = <BlockFunctions*>PyCapsule_GetPointer(KERNEL.FUNCTIONS, b"BlockFunctions")
kernel_couplings = len(KERNEL.COUPLINGS)


cdef Hamiltonian hamiltonian_of(rest, per_a, double a) except *:
    cdef Hamiltonian found
    found.g, found.per_a, found.a = vector_of(rest), vector_of(per_a), a
    found.per_a.resize(found.g.size())
    if len(rest) not in range(kernel_couplings, len(rest) + 1, 2):
        raise ValueError(f"a model has {kernel_couplings} couplings, and two for each power of n")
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
    cdef int count  # of modes in each

    def __init__(self, owners, bodies, int count, int top, places, curved, examined):
        self.count = max(count, 1)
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
        cdef Hamiltonian H = hamiltonian_of(rest, self.cpp.model.per_a, self.cpp.model.a)
        cdef Widths given = widths_of(widths)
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

    def report(self, Plan plan not None):
        """Its record and its description, as a Follower gives them."""
        cdef pair[Vector, Vector] found
        with nogil:
            found = report(self.cpp, plan.terms, plan.sectors, plan.count)
        return plain(found.first)[None], plain(found.second)[None]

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
        return slope(self.cpp)

    @property
    def a(self):
        return self.cpp.model.a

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
    def unit(self):
        return self.cpp.basis.get().unit

    @property
    def x(self):
        return plain(self.cpp.x)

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

    def __init__(self, Point start not None, double value, flag excited, accuracy, narrow):
        cdef Corrector corrector
        corrector.excited, corrector.accuracy, corrector.narrow_up_to = excited, accuracy, narrow
        self.cpp.reset(new CFollower(start.cpp, value, corrector))

    @property
    def last(self):
        cdef Point found = Point.__new__(Point)
        found.cpp = self.cpp.get().point
        return found

    def follow(self, values, rest, a, Plan plan not None):
        """Records and descriptions at the next values: fewer, if the branch ends first."""
        cdef Vector along = vector_of(values), lengths = vector_of(a), all = vector_of(rest)
        cdef vector[Hamiltonian] models = vector[Hamiltonian](along.size(), self.cpp.get().point.model)
        cdef size_t size = models.at(0).g.size(), n
        cdef pair[Matrix, Matrix] found
        if not all.size() == size * along.size() == size * lengths.size():
            raise ValueError("each value needs its couplings and its a")
        with nogil:
            for n in range(along.size()):
                models[n].g.assign(all.begin() + n * size, all.begin() + (n + 1) * size)
                models[n].a = lengths[n]
            found = follow(self.cpp.get()[0], models, along, plan.terms, plan.sectors, plan.count)
        return table(found.first), table(found.second)
