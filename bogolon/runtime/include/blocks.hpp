// What the `ellipsoidal_blocks` kernels give the stationary solver. Nothing here touches Python.
//
// Numbers are complex, in the kernel's precision, and nothing is conjugated. A Gaussian has one
// width for each of the 1, 2 or 3 groups of axes. codegen/ellipsoidal/sectors.py lists the entries
// of the state's own sector, which `top` = 0 asks for. Otherwise the sectors are those whose
// polynomial has degree 0 to `top` in the first group and 0 or 1 in the others, last one fastest,
// and each degree in the first group brings a factor `unit`.
#pragma once

namespace bogolon {

struct BlockFunctions {
    // out[bra, ket, entry]. A sector has three entries: overlap, ⟨P g|T|P g⟩ and ⟨P² g|T|g⟩.
    void (*one_body)(int groups, int bras, const void* bra, int kets, const void* ket,
                     const double* couplings, int top, double unit, void* out);
    // out[pair, pair, entry], for the pairs i ≤ k by i. A sector has two: direct and exchange.
    void (*two_body)(int groups, int N, const void* widths, const double* couplings, int top,
                     double unit, void* out);
};

constexpr int HIGHEST_DEGREE = 40, MOST_ELLIPSOIDS = 12;

}  // namespace bogolon
