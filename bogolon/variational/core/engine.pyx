# cython: language_level=3, auto_pickle=False, binding=False, cdivision=True
# distutils: language = c++
"""Python's handles on the compiled core. A model is a form and a row `g`: see `terms`.

Every calculation releases the GIL. A basis keeps tables, so only one thread may use it at a time.
"""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY

include "bridge.pxi"
include "declarations.pxi"
include "arrays.pxi"

from bogolon.energy.pieces import BUILT_IN
from bogolon.runtime import radial
from bogolon.runtime.spec import PRECISIONS
from bogolon.variational import terms as known


cdef dict _tables = {}  # for each form, the address of its Terms, which are never freed


cdef const RadialFunctions* load(void* form, flag wide, flag paired) except NULL with gil:
    kernel = radial.kernel(PRECISIONS[wide], paired, <object>form)
    return <RadialFunctions*>PyCapsule_GetPointer(kernel.FUNCTIONS, b"RadialFunctions")


cdef Terms* terms_of(form) except NULL:
    cdef Terms* terms
    if form not in _tables:
        kernel, table, terms = radial.kernel(form=form), known.of_form(form), new Terms()
        terms.one_body, terms.two_body = len(kernel.ONE_BODY), len(kernel.TWO_BODY)
        if terms.two_body > MOST_TWO_BODY:
            raise ImportError(f"the variational core takes at most {MOST_TWO_BODY} two-body terms")
        terms.dimensions, terms.local, terms.bodies = kernel.DIMENSIONS, kernel.LOCAL, table.bodies
        terms.per_a, terms.square_radius = vector_of(table.per_a), known.SQUARE_RADIUS
        terms.arguments, terms.owner, terms.load = len(form.arguments), <void*>form, load
        _tables.setdefault(form, <size_t>terms)  # the key keeps the owner alive
    return <Terms*><size_t>_tables[form]


@cython.final
cdef class Basis:
    """Orbitals of one l, in the field of states that lie in the basis `of`, or else in this one.

    It may spend `room` bytes on each table of integrals, which then serves every such state.
    """

    cdef shared_ptr[CBasis] cpp

    def __init__(self, int l, widths, precision, Basis of=None, size_t room=0, form=BUILT_IN):
        cdef Model model
        model.terms = terms_of(form)
        model.arguments.resize(model.terms.arguments)  # until a state brings its own
        cdef Widths own = widths_of(widths), sources = own
        cdef flag wide = is_wide(precision)
        if not 0 <= l <= 100:
            raise ValueError(f"l = {l} is out of range")
        if of is None:
            room = STATE_ROOM
        else:
            sources = of.cpp.get().widths
        with nogil:
            self.cpp = make_basis(model, wide, l, own, sources, 1, room)

    @property
    def l(self):
        return self.cpp.get().l

    @property
    def precision(self):
        return PRECISIONS[self.cpp.get().wide]

    @property
    def condition(self):
        """Within a factor n of `scaled_condition`, and known without more work."""
        return self.cpp.get().condition

    @property
    def widths(self):
        """In float64; real if they all are."""
        found = self.words()[0][:, ::2].copy().view(complex)[:, 0]
        return found if found.imag.any() else found.real

    def scaled_condition(self):
        """The condition number of the overlap, with unit diagonal."""
        return self.cpp.get().scaled_condition_number()

    def words(self):
        """The complex widths as rows of double-double words; their unit; the Gaussians' norms."""
        cdef CBasis* basis = self.cpp.get()
        return array_of(basis.widths.data(), (basis.N, 4)), basis.unit, plain(basis.norms)

    def matrices(self):
        """X and the overlap, between real orbitals, as double-double words."""
        cdef pair[Coefficients, Coefficients] found = self.cpp.get().precise_X_and_overlap()
        n = self.cpp.get().norms.size()
        return array_of(found.first.data(), (n, n, 2)), array_of(found.second.data(), (n, n, 2))


cdef Basis handle(shared_ptr[CBasis] basis):
    cdef Basis found = Basis.__new__(Basis)
    found.cpp = basis
    return found


@cython.final
cdef class Block:
    """L₋ and L₊ of one l in an orthonormal basis, and for l = 0 the state's components."""

    cdef CBlock cpp

    def __init__(self, minus, plus, psi):
        n = len(psi) or len(plus)
        if not minus.shape == plus.shape == (n, n) or n > MOST_ORBITALS:
            raise ValueError("a block is two square matrices of one size")
        self.cpp.minus, self.cpp.plus = matrix_of(minus), matrix_of(plus)
        self.cpp.psi = vector_of(psi)

    def arrays(self):
        return table(self.cpp.minus), table(self.cpp.plus), plain(self.cpp.psi)

    def band(self, int count):
        """The lowest ω², and as columns the components of their u + v."""
        cdef Band found
        with nogil:
            found = band_of(self.cpp, max(count, 1))
        f, imaginary = table(found.f).T, table(found.f_imag).T
        squares = array_of(found.squares.data(), found.squares.size(), complex)
        return squares, f + 1j * imaginary if imaginary.any() else f


@cython.final
cdef class Point:
    """A stationary ψ. Where its widths are free, its basis holds their changes too."""

    cdef CPoint cpp

    def __init__(self, g, double width, precision, form=BUILT_IN):
        """One Gaussian."""
        self.cpp = c_single_gaussian(models_of(terms_of(form), g).at(0), is_wide(precision), width)

    @property
    def basis(self):
        return handle(self.cpp.basis)

    @property
    def g(self):
        cdef Model* model = &self.cpp.model
        return np.concatenate([plain(model.g), plain(model.arguments), [model.shift]])

    @property
    def form(self):
        return <object>self.cpp.model.terms.owner

    @property
    def x(self):
        return plain(self.cpp.x)

    @property
    def compactness(self):
        return self.cpp.compactness()

    @property
    def energy(self):
        """As two words, which compare as the sum does."""
        cdef Wide found = self.cpp.lagrangian()
        return found.hi, found.lo

    def words(self):
        """The coefficients of the real orbitals, as double-double words."""
        return array_of(self.cpp.c.data(), (self.cpp.c.size(), 2))

    def slope(self):
        return slope(self.cpp)

    def description(self):
        return plain(description(self.cpp))

    def own_bases(self, int sectors):
        cdef vector[shared_ptr[CBasis]] found
        with nogil:
            found = own_bases(self.cpp, sectors)
        return [handle(found[l]) for l in range(found.size())]

    def block(self, Basis basis not None):
        """In the point's own basis, or in one that was made for its basis."""
        cdef Block found = Block.__new__(Block)
        with nogil:
            found.cpp = block_of(self.cpp, basis.cpp.get()[0])
        return found

    def record(self, blocks, int count):
        cdef vector[CBlock] all
        cdef Vector found
        for block in blocks:
            all.push_back((<Block?>block).cpp)
        with nogil:
            found = record(self.cpp, all, max(count, 1))
        return plain(found)

    # Searches that start from this point. `held` is a compactness, which then decides a.

    def relaxed(self, g, Basis basis not None, held, double accuracy):
        """The amplitudes of least energy in a frozen basis."""
        cdef Model model = models_of(self.cpp.model.terms, g).at(0)
        cdef double compactness = NONE if held is None else held
        cdef Point found = Point.__new__(Point)
        with nogil:
            found.cpp = relax_in(model, basis.cpp, self.cpp, compactness, accuracy)
        return found

    def polished(self, g, Basis basis not None, double accuracy):
        """The nearby stationary amplitudes in a frozen basis, on either branch."""
        cdef Model model = models_of(self.cpp.model.terms, g).at(0)
        cdef Point found = Point.__new__(Point)
        cdef Vector x
        with nogil:
            x = basis.cpp.get().components(self.cpp)
            found.cpp = c_polish(model, basis.cpp, x, accuracy)
        return found

    def freed(self, g, widths, precision, held, double accuracy, double worst_condition):
        """The widths and amplitudes of least energy, downhill from these widths."""
        cdef Model model = models_of(self.cpp.model.terms, g).at(0)
        cdef Widths start = widths_of(widths)
        cdef double compactness = NONE if held is None else held
        cdef flag wide = is_wide(precision)
        cdef Demands demands = demands_of(accuracy, worst_condition)
        cdef Point found = Point.__new__(Point)
        if 2 * start.size() > MOST_ORBITALS:
            raise ValueError(f"{start.size()} free widths are too many")
        with nogil:
            found.cpp = with_widths(model, self.cpp, wide, start, compactness)
            found.cpp = c_relax_widths(found.cpp, compactness, demands)
        return found

    def at_fold(self, double accuracy, double worst_condition=INFINITY, double bend=1):
        cdef Demands demands = demands_of(accuracy, worst_condition)
        cdef Point found = Point.__new__(Point)
        with nogil:
            found.cpp = to_fold(self.cpp, demands, bend)
        return found

    def at(self, double a, flag excited, double accuracy, double worst_condition=INFINITY):
        """The state at a < 0 on the same curve, round the fold if need be."""
        cdef Demands demands = demands_of(accuracy, worst_condition)
        cdef Point found = Point.__new__(Point)
        with nogil:
            found.cpp = to_scattering_length(self.cpp, a + self.cpp.model.shift, excited, demands)
        return found

    def sharpened(self):
        cdef Point found = Point.__new__(Point)
        with nogil:
            found.cpp = sharpened(self.cpp)
        return found


@cython.final
cdef class Follower:
    """Follows a fixed point with free widths from the line's parameter `value`."""

    cdef unique_ptr[CFollower] cpp
    cdef const Terms* terms

    def __init__(self, Point start not None, double value, flag excited, accuracy, worst_condition):
        cdef Corrector corrector
        corrector.excited, corrector.demands = excited, demands_of(accuracy, worst_condition)
        self.terms = start.cpp.model.terms
        self.cpp.reset(new CFollower(start.cpp, value, corrector))

    def follow(self, values, g, int sectors, int count):
        """Records and descriptions at the next values: fewer, if the branch ends first."""
        cdef vector[Model] models = models_of(self.terms, g)
        cdef Vector along = vector_of(values)
        cdef pair[Matrix, Matrix] found
        along.resize(models.size())
        with nogil:
            found = follow(self.cpp.get()[0], models, along, sectors, count)
        return table(found.first), table(found.second)


@cython.final
cdef class Stretch:
    """Dense output: see stretch.hpp.

    `solved` is the values, points and records of the ends and of a point between, and `probes` is
    values and their couplings.
    """

    cdef CStretch cpp

    def __init__(self, solved, probes, bases, count, accuracy, over_a, floors):
        cdef vector[CPoint] points
        self.cpp.count, self.cpp.accuracy, self.cpp.over_a = count, accuracy, over_a
        self.cpp.probes, self.cpp.floors = vector_of(probes[0]), vector_of(floors)
        for basis in bases:
            self.cpp.bases.push_back((<Basis?>basis).cpp)
        for point in solved[1]:
            points.push_back((<Point?>point).cpp)
        self.cpp.models = models_of(points.at(0).model.terms, probes[1])
        self.cpp.begin(vector_of(solved[0]), points, matrix_of(solved[2]))

    def add_node(self):
        """Solves one more state. Returns the polynomial's error in each column of a record."""
        with nogil:
            self.cpp.add_node()
        return plain(self.cpp.errors)

    def records(self, targets):
        cdef Vector wanted = vector_of(targets)
        cdef Matrix found
        with nogil:
            found = self.cpp.records(wanted)
        return table(found)
