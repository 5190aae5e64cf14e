// Eigenvalues of small real matrices.
#pragma once
#include <numeric>
#include "matrix.hpp"

namespace bogolon::core {

constexpr double ULP = 0x1p-52;

// Householder's reduction, from the last row up, which suits entries that grow down the diagonal.
// Row i keeps its reflection 1 - w wᵀ, and `beside[i]` joins i and i + 1.
HOT inline void tridiagonalise(Matrix& M, double* diagonal, double* beside, double* p) {
    for (int i = M.rows - 1; i > 0; i--) {
        double* w = M[i];
        const double size = std::copysign(std::sqrt(dot(i, w, w)), w[i - 1]);
        diagonal[i] = w[i], beside[i - 1] = -size;
        if (size == 0) continue;
        w[i - 1] += size;
        const double scale = 1 / std::sqrt(size * w[i - 1]);
        for (int k = 0; k < i; k++) w[k] *= scale, p[k] = 0;
        for (int k = 0; k < i; k++) add_to(i, p, w[k], M[k]);
        add_to(i, p, -dot(i, p, w) / 2, w);
        for (int k = 0; k < i; k++) {
            double* __restrict row = M[k];
            const double wk = w[k], pk = p[k];
            for (int j = 0; j < i; j++) row[j] -= wk * p[j] + pk * w[j];
        }
    }
    if (M.rows) diagonal[0] = M[0][0];
}

// Whether the tridiagonal matrix from `first` on has all its eigenvalues above `floor` (Sturm).
INLINE bool lies_above(double floor, int first, int n, const double* d, const double* e) {
    double pivot = d[first] - floor;
    for (int i = first + 1; i < n && pivot > 0; i++)
        pivot = d[i] - floor - e[i - 1] * e[i - 1] / pivot;
    return pivot > 0;
}

// Implicit QL steps, whose rotations go into the rows of Z. Returns how many eigenvalues it
// found before it was sure of the lowest `count`, or -1.
HOT inline int diagonalise(int n, int count, double* d, double* e, Matrix& Z, double* sorted) {
    for (int top = 0; top < n; top++) {
        if (top >= count && top > 0) {
            std::copy_n(d, top, sorted);
            for (int k = 0; k < count; k++)
                std::swap(sorted[k], *std::min_element(sorted + k, sorted + top));
            if (!count || lies_above(sorted[count - 1], top, n, d, e)) return top;
        }
        for (int sweeps = 0;; sweeps++) {
            int end = top;
            while (end < n - 1 &&
                   std::abs(e[end]) > ULP / 2 * (std::abs(d[end]) + std::abs(d[end + 1])))
                end++;
            if (end == top) break;
            if (sweeps == 60) return -1;
            double half = (d[top + 1] - d[top]) / (2 * e[top]);
            double shift =
                d[top] - e[top] / (half + std::copysign(std::sqrt(half * half + 1), half));
            double along = d[end] - shift, sine = 1, cosine = 1, moved = 0;
            for (int i = end - 1; i >= top; i--) {
                const double bulge = sine * e[i], kept = cosine * e[i];
                const double size = std::sqrt(bulge * bulge + along * along);
                e[i + 1] = size;
                sine = size ? bulge / size : 0, cosine = size ? along / size : 1;
                const double lower = d[i + 1] - moved,
                             mixed = (d[i] - lower) * sine + 2 * cosine * kept;
                moved = sine * mixed, d[i + 1] = lower + moved, along = cosine * mixed - kept;
                double* __restrict u = Z[i], * __restrict v = Z[i + 1];
                for (int k = 0; k < Z.columns; k++) {
                    const double before = v[k];
                    v[k] = sine * u[k] + cosine * before, u[k] = cosine * u[k] - sine * before;
                }
            }
            d[top] -= moved, e[top] = along, e[end] = 0;
        }
    }
    return n;
}

struct Eigenpairs {
    Vector values;   // ascending
    Matrix vectors;  // as rows
};

// The lowest of a symmetric matrix.
inline Eigenpairs lowest_eigenpairs(Matrix M, int count) {
    require_finite(M.data);
    const int n = M.rows;
    count = std::min(count, n);
    double largest = 0x1p-900;
    for (double value : M.data) largest = std::max(largest, std::abs(value));
    const double unit = std::ldexp(1, std::ilogb(largest));  // keeps the squares in range
    M.data = (1 / unit) * std::move(M.data);
    Vector d(n), e(n), work(n);
    Matrix Z(n, (n + 7) / 8 * 8);
    for (int i = 0; i < n; i++) Z[i][i] = 1;
    tridiagonalise(M, d.data(), e.data(), work.data());
    const int found = diagonalise(n, count, d.data(), e.data(), Z, work.data());
    if (found < 0) throw Lost();
    Eigenpairs pairs{Vector(count), Matrix(count, n)};
    for (int k = 0; k < count; k++) {
        const int place = std::min_element(d.begin(), d.begin() + found) - d.begin();
        pairs.values[k] = unit * d[place], d[place] = INFINITY;
        std::copy_n(Z[place], n, pairs.vectors[k]);
    }
    for (int i = 1; i < n; i++)
        for (int k = 0; k < count; k++)
            add_to(i, pairs.vectors[k], -dot(i, M[i], pairs.vectors[k]), M[i]);
    return pairs;
}

// Of a positive definite matrix, by the power method.
inline double largest_eigenvalue(const Matrix& M) {
    Vector x(M.rows);
    for (int i = 0; i < M.rows; i++) x[i] = M[i][i];
    x = M.row(std::max_element(x.begin(), x.end()) - x.begin());
    double value = length(x), before = 0;
    for (int step = 0; step < 500 && value - before > 1e-10 * value; step++)
        x = ((1 / value) * std::move(x)) * M, before = value, value = length(x);
    return value;
}

// Makes numbers that rounding has disturbed real, or conjugate pairs: the upper one first.
// They come in ascending modulus.
inline Pairs closed_under_conjugation(Pairs values) {
    Pairs closed;
    while (!values.empty()) {
        size_t least = 0, twin = 0;
        for (size_t k = 0; k < values.size(); k++)
            if (magnitude(values[k]) < magnitude(values[least])) least = k;
        std::swap(values[0], values[least]);
        const Pair mirror = std::conj(values[0]);
        for (size_t k = 0; k < values.size(); k++)
            if (magnitude(values[k] - mirror) < magnitude(values[twin] - mirror)) twin = k;
        const Pair mean = (values[twin] + mirror) / 2.0;
        closed.emplace_back(mean.real(), std::abs(mean.imag()));
        if (twin) closed.push_back(std::conj(closed.back())), values.erase(values.begin() + twin);
        values.erase(values.begin());
    }
    return closed;
}

// The eigenvalues of a matrix that is similar to a real one, by shifted QR steps.
inline Pairs eigenvalues(Dense<Pair> M) {
    int n = M.rows;
    // The similarity that mixes rows i - 1 and i so as to take (x, y) to (·, 0). Those rows are
    // empty before the column `first`, and those columns after the row `last`.
    auto rotate = [&](int i, Pair x, Pair y, int first, int last) {
        const double size = std::sqrt(std::norm(x) + std::norm(y));
        if (y == 0.0 || size == 0) return;
        x /= size, y /= size;
        for (int k = first; k < n; k++) {
            const Pair u = M[i - 1][k], v = M[i][k];
            M[i - 1][k] = std::conj(x) * u + std::conj(y) * v, M[i][k] = x * v - y * u;
        }
        for (int k = 0; k <= std::min(last, n - 1); k++) {
            const Pair u = M[k][i - 1], v = M[k][i];
            M[k][i - 1] = x * u + y * v, M[k][i] = std::conj(x) * v - std::conj(y) * u;
        }
    };
    auto clear = [&](int i, int j, int last) {
        rotate(i, M[i - 1][j], M[i][j], j, last), M[i][j] = 0;
    };
    for (int j = 0; j < n - 2; j++)
        for (int i = n - 1; i > j + 1; i--) clear(i, j, n);
    Pairs values;
    for (int sweeps = 0; n > 0;) {
        int top = n - 1;
        while (top > 0 && magnitude(M[top][top - 1]) >
                              ULP * (magnitude(M[top][top]) + magnitude(M[top - 1][top - 1])))
            top--;
        if (top) M[top][top - 1] = 0;
        const Pair corner = M[n - 1][n - 1];
        if (top == n - 1) {
            values.push_back(corner), n--, sweeps = 0;
            continue;
        }
        if (++sweeps > 100) throw Lost();
        const Pair half = (M[n - 2][n - 2] - corner) / 2.0,
                   product = M[n - 1][n - 2] * M[n - 2][n - 1];
        const Pair root = std::sqrt(half * half + product);
        Pair shift =
            corner + (magnitude(half - root) < magnitude(half + root) ? half - root : half + root);
        if (sweeps % 10 == 0) shift += magnitude(M[n - 1][n - 2]);  // breaks a cycle
        rotate(top + 1, M[top][top] - shift, M[top + 1][top], top, top + 2);
        for (int i = top + 2; i < n; i++) clear(i, i - 2, i + 1);
    }
    for (Pair value : values)
        if (!std::isfinite(magnitude(value))) throw Lost();
    return closed_under_conjugation(values);
}

}  // namespace bogolon::core
