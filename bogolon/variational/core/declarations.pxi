# What engine.pyx uses of the headers.

from libcpp.complex cimport complex as std_complex

ctypedef vector[std_complex[double]] Pairs

cdef extern from "radial.hpp" namespace "bogolon":
    ctypedef struct RadialFunctions:
        pass

cdef extern from "stretch.hpp" namespace "bogolon::core" nogil:
    const double NONE
    const size_t STATE_ROOM
    enum: MOST_ORBITALS, MOST_TWO_BODY

    cppclass Terms:
        int one_body, two_body, arguments, square_radius
        vector[int] dimensions, bodies, local
        Vector per_a
        void* owner
        const RadialFunctions* (*load)(void*, flag, flag) except NULL
        int count()

    cppclass Widths:
        size_t size()
        void* data()
    cppclass Coefficients:
        size_t size()
        void* data()
    cppclass Model:
        const Terms* terms
        Vector g, arguments
        double a, shift
    cppclass Demands:
        double accuracy, worst_condition

    cppclass CBasis "bogolon::core::Basis":
        int l, orders, N
        flag wide
        Widths widths
        double unit, condition
        Vector norms
        Vector components(CPoint&) except +translate
        pair[Coefficients, Coefficients] precise_X_and_overlap() except +translate
        double scaled_condition_number() except +translate
    cppclass CPoint "bogolon::core::Point":
        Model model
        shared_ptr[CBasis] basis
        Coefficients c
        Vector x
        double compactness()
        Wide lagrangian()
    cppclass CBlock "bogolon::core::Block":
        Matrix minus, plus
        Vector psi
    cppclass Band:
        Pairs squares
        Matrix f, f_imag
    cppclass Corrector:
        flag excited
        Demands demands
    cppclass CFollower "bogolon::core::Follower<bogolon::core::Corrector>":
        CFollower(CPoint&, double, Corrector) except +translate
    cppclass CStretch "bogolon::core::Stretch":
        vector[shared_ptr[CBasis]] bases
        int count
        double accuracy
        flag over_a
        Vector probes, floors, errors
        vector[Model] models
        void begin(Vector&, vector[CPoint]&, Matrix&) except +translate
        void add_node() except +translate
        Matrix records(Vector&) except +translate

    Widths widened(Pairs&) except +translate
    shared_ptr[CBasis] make_basis(Model&, flag, int, Widths&, Widths&, int, size_t) except +translate
    vector[shared_ptr[CBasis]] own_bases(CPoint&, int) except +translate
    CPoint c_single_gaussian "bogolon::core::single_gaussian"(Model&, flag, double) except +translate
    CPoint relax_in(Model&, shared_ptr[CBasis]&, CPoint&, double, double) except +translate
    CPoint c_polish "bogolon::core::polish"(Model&, shared_ptr[CBasis]&, Vector&, double) except +translate
    CPoint with_widths(Model&, CPoint&, flag, Widths&, double) except +translate
    CPoint c_relax_widths "bogolon::core::relax_widths"(CPoint, double, Demands&) except +translate
    CPoint to_fold(CPoint, Demands&, double) except +translate
    CPoint to_scattering_length(CPoint, double, flag, Demands&) except +translate
    CPoint sharpened(CPoint) except +translate
    double slope(CPoint&) except +translate
    CBlock block_of(CPoint&, CBasis&) except +translate
    Band band_of(CBlock&, int) except +translate
    Vector record(CPoint&, vector[CBlock]&, int) except +translate
    Vector description(CPoint&) except +translate
    pair[Matrix, Matrix] follow(CFollower&, vector[Model]&, Vector&, int, int) except +translate
