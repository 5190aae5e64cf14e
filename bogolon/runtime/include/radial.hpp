// What a generated radial kernel offers to compiled code, behind its capsule `FUNCTIONS`.
// `number` is the kernel's scalar, and `lanes` is LANES of them side by side.
#pragma once

namespace bogolon {

struct RadialFunctions {
    // out[operator, i, k], numbers, between the orbitals r^(l+2q) exp(-bra[i] r²) and
    // r^(l+2p) exp(-ket[k] r²): the overlap, then the one-body terms without their couplings.
    // The widths are in a `unit`, a power of 4. The caller rescales each term by its DIMENSIONS;
    // one that is no even power of r has 0 there, and minds the unit itself.
    void (*one_body)(int l, int q, int p, void* bra, int rows, void* ket, int columns,
                     double* arguments, double unit, void* out);
    // out[term][i, k], lanes, between the densities r^(L+2q) exp(-x[i] r²) and
    // r^(L+2p) exp(-y[k] r²). A term whose `out` is null is skipped.
    void (*two_body)(int L, int q, int p, void* x, int rows, void* y, int columns, void** out);
};

}  // namespace bogolon
