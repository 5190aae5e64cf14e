// Positive definite Hermitian systems. Each column is held in lanes, and padded with zeros.
#pragma once
#include <cstddef>
#include "lanes.hpp"

namespace bogolon {

INLINE ptrdiff_t blocks_for(ptrdiff_t size) { return (size + LANES - 1) / LANES; }
template <class V> INLINE auto entry(const V* column, ptrdiff_t row) {
    return lane(column[row / LANES], row % LANES);
}
template <class V, class T> INLINE void set_entry(V* column, ptrdiff_t row, T value) {
    set_lane(column[row / LANES], row % LANES, value);
}

// The lower triangle becomes L, with K = L L†, but the diagonal gets its reciprocal and the
// entries above it 0. NaN if K is not positive.
template <class V> INLINE void cholesky(V* L, ptrdiff_t size) {
    using T = decltype(entry(L, 0));
    ptrdiff_t rows = blocks_for(size);
    for (ptrdiff_t j = 0; j < size; j++) {
        V* column = L + j * rows;
        for (ptrdiff_t k = 0; k < j; k++) {
            T factor = conj(entry(L + k * rows, j));
            for (ptrdiff_t b = j / LANES; b < rows; b++) column[b] -= L[k * rows + b] * factor;
        }
        auto root = inverse_root(re(entry(column, j)));
        for (ptrdiff_t b = j / LANES; b < rows; b++) column[b] = column[b] * root;
        for (ptrdiff_t i = j / LANES * LANES; i < j; i++) set_entry(column, i, T(0.0));
        set_entry(column, j, T(root));
    }
}

// One step of x ← L⁻¹ x, where row j has the right side `value`.
template <class V, class T> INLINE T eliminate(const V* L, V* x, ptrdiff_t size, ptrdiff_t j, T value) {
    ptrdiff_t rows = blocks_for(size);
    value = value * re(entry(L + j * rows, j));
    for (ptrdiff_t b = j / LANES; b < rows; b++) x[b] -= L[j * rows + b] * value;
    set_entry(x, j, value);
    return value;
}

// x ← L†⁻¹ x.
template <class V> INLINE void solve_upper(const V* L, V* x, ptrdiff_t size) {
    using T = decltype(entry(L, 0));
    ptrdiff_t rows = blocks_for(size);
    for (ptrdiff_t j = size - 1; j >= 0; j--) {
        T value = entry(x, j);
        V sum = {};
        set_entry(x, j, T(0.0));
        for (ptrdiff_t b = j / LANES; b < rows; b++) sum += conj(L[j * rows + b]) * x[b];
        set_entry(x, j, (value - lane_sum(sum)) * re(entry(L + j * rows, j)));
    }
}

template <class V> INLINE void solve_hermitian(const V* L, V* x, ptrdiff_t size) {
    for (ptrdiff_t j = 0; j < size; j++) eliminate(L, x, size, j, entry(x, j));
    solve_upper(L, x, size);
}

// Of K scaled to a unit diagonal, as LINPACK does: solve for the right side that grows most.
template <class V>
INLINE double estimate_condition(const V* L, const double* norms, V* probe, ptrdiff_t size) {
    using T = decltype(entry(L, 0));
    double before = 0, after = 0;
    std::fill_n(probe, blocks_for(size), V{});
    for (ptrdiff_t j = 0; j < size; j++) {
        T value = entry(probe, j);
        double length = std::sqrt(leading(abs2(value)));
        value = length > 0 ? value * (1 + norms[j] / length) : T(norms[j]);
        before += leading(abs2(eliminate(L, probe, size, j, value)));
    }
    solve_upper(L, probe, size);
    for (ptrdiff_t j = 0; j < size; j++) after += leading(abs2(entry(probe, j) * norms[j]));
    return size * after / before;
}

// Of a real symmetric matrix given as xx, yy, zz and, if there are six elements, xy, xz, yz.
inline void eigenvalue_bounds(const double* m, int elements, double* least, double* most) {
    *least = std::min({m[0], m[1], m[2]}), *most = std::max({m[0], m[1], m[2]});
    double off = elements > 3 ? m[3] * m[3] + m[4] * m[4] + m[5] * m[5] : 0;
    if (off == 0) return;
    double mean = (m[0] + m[1] + m[2]) / 3, x = m[0] - mean, y = m[1] - mean, z = m[2] - mean;
    double radius = std::sqrt((x * x + y * y + z * z + 2 * off) / 6);
    double det = x * y * z + 2 * m[3] * m[4] * m[5] - x * m[5] * m[5] - y * m[4] * m[4] - z * m[3] * m[3];
    double angle = std::acos(std::clamp(det / radius / (2 * radius * radius), -1.0, 1.0)) / 3;
    *most = mean + 2 * radius * std::cos(angle);
    *least = mean + 2 * radius * std::cos(angle + 2 * M_PI / 3);
    // That loses a small eigenvalue beside a large one. The reciprocals' sum bounds it safely.
    double minors = m[0] * m[1] + m[0] * m[2] + m[1] * m[2] - off, corner = m[0] * m[1] - m[3] * m[3];
    double whole = m[2] * corner + 2 * m[3] * m[4] * m[5] - m[0] * m[5] * m[5] - m[1] * m[4] * m[4];
    if (*least < 1e-6 * *most && m[0] > 0 && corner > 0 && whole > 0) *least = whole / minors;
}

}  // namespace bogolon
