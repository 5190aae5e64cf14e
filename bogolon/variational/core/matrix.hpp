// Small dense matrices. At these sizes LAPACK and Eigen are slower: see docs/architecture.md.
#pragma once
#include <algorithm>
#include <complex>
#include <cstring>
#include <memory>
#include <vector>
#include "linalg.hpp"

namespace bogolon::core {

struct Lost {};            // an iteration did not settle
struct IllConditioned {};  // the working precision cannot tell the orbitals apart
struct PastFold {          // this ansatz has no state at the a asked for
    double a_crit;
};
template <class Attempt> bool succeeds(Attempt attempt) try {
    return attempt(), true;
} catch (const Lost&) {
    return false;
} catch (const IllConditioned&) {
    return false;
}

constexpr int MOST_ORBITALS = 512;
using Pair = std::complex<double>;
using Vector = std::vector<double>;
using Pairs = std::vector<Pair>;

template <class T> struct Dense {
    int rows = 0, columns = 0;
    std::vector<T> data;
    Dense() = default;
    Dense(int rows, int columns) : rows(rows), columns(columns), data(size_t(rows) * columns) {}
    T* operator[](int i) { return data.data() + size_t(i) * columns; }
    const T* operator[](int i) const { return data.data() + size_t(i) * columns; }
    std::vector<T> row(int i) const { return {(*this)[i], (*this)[i] + columns}; }
    void append(const std::vector<T>& row) {
        rows++, columns = row.size();
        data.insert(data.end(), row.begin(), row.end());
    }
    Dense block(int top, int left, int height, int width) const {
        Dense part(height, width);
        for (int i = 0; i < height; i++) std::copy_n((*this)[top + i] + left, width, part[i]);
        return part;
    }
    Dense transposed() const {
        Dense other(columns, rows);
        for (int i = 0; i < rows; i++)
            for (int k = 0; k < columns; k++) other[k][i] = (*this)[i][k];
        return other;
    }
};
using Matrix = Dense<double>;

// Between float64 and double-double.
template <class To, class T> std::vector<To> converted(const std::vector<T>& values) {
    std::vector<To> out(values.size());
    for (size_t i = 0; i < out.size(); i++)
        if constexpr (std::is_same_v<To, double>) out[i] = leading(values[i]);
        else out[i] = values[i];
    return out;
}
template <class To, class T> Dense<To> converted(const Dense<T>& values) {
    Dense<To> out;
    out.rows = values.rows, out.columns = values.columns, out.data = converted<To>(values.data);
    return out;
}
template <class T> Vector rounded(const std::vector<T>& values) { return converted<double>(values); }
template <class T> Matrix rounded(const Dense<T>& values) { return converted<double>(values); }

// The loops in which the time goes. Double-double needs HOT for its fused multiply-adds.

template <class T>
HOT void multiply(int rows, int inner, int columns, const T* x, const T* y, T* out) {
    typename InLanes<T>::type strip[MOST_ORBITALS];
    matmul(rows, inner, columns, const_cast<T*>(x), const_cast<T*>(y), out, strip);
}
// In float64, tiles of four rows by two lanes. The last ones overlap their neighbours.
HOT inline void multiply(int rows, int inner, int columns, const double* x, const double* y,
                         double* out) {
    if (rows < 4 || columns < 2 * LANES) {
        for (int i = 0; i < rows; i++)
            for (int k = 0; k < inner; k++)
                for (int j = 0; j < columns; j++)
                    out[i * columns + j] += x[i * inner + k] * y[k * columns + j];
        return;
    }
    for (int top = 0; top < rows; top += 4)
        for (int left = 0; left < columns; left += 2 * LANES) {
            const int i = std::min(top, rows - 4), j = std::min(left, columns - 2 * LANES);
            Lanes sums[4][2] = {};
            for (int k = 0; k < inner; k++)
                for (int half = 0; half < 2; half++) {
                    Lanes strip;
                    std::memcpy(&strip, y + k * columns + j + half * LANES, sizeof strip);
                    for (int m = 0; m < 4; m++) sums[m][half] += strip * x[(i + m) * inner + k];
                }
            for (int m = 0; m < 4; m++)
                for (int half = 0; half < 2; half++) {
                    const Lanes sum = sums[m][half];
                    std::memcpy(out + (i + m) * columns + j + half * LANES, &sum, sizeof sum);
                }
        }
}
template <class T> INLINE void add_to(int n, T* __restrict y, T factor, const T* __restrict x) {
    for (int i = 0; i < n; i++) y[i] += factor * x[i];
}
template <class T> HOT void accumulate(int rows, int columns, const T* weights, const T* x, T* y) {
    for (int i = 0; i < rows; i++) add_to(columns, y, weights[i], x + size_t(i) * columns);
}

template <class T> Dense<T> operator*(const Dense<T>& x, const Dense<T>& y) {
    Dense<T> out(x.rows, y.columns);
    multiply(x.rows, x.columns, y.columns, x.data.data(), y.data.data(), out.data.data());
    return out;
}
// A combination of the first rows.
template <class T> std::vector<T> operator*(const std::vector<T>& weights, const Dense<T>& x) {
    std::vector<T> out(x.columns);
    accumulate(weights.size(), x.columns, weights.data(), x.data.data(), out.data());
    return out;
}
template <class T> void add(std::vector<T>& y, double factor, const std::vector<T>& x) {
    const T weight = factor;
    accumulate(1, x.size(), &weight, x.data(), y.data());
}
template <class T> T dot(int n, const T* x, const T* y) {
    T sum{};
    for (int i = 0; i < n; i++) sum += x[i] * y[i];
    return sum;
}
template <class T> T dot(const std::vector<T>& x, const std::vector<T>& y) {
    return dot(std::min(x.size(), y.size()), x.data(), y.data());
}
inline Vector operator*(const Matrix& x, const Vector& y) {
    Vector out(x.rows);
    for (int i = 0; i < x.rows; i++) out[i] = dot(x.columns, x[i], y.data());
    return out;
}
inline Vector operator*(double factor, Vector x) {
    for (double& value : x) value *= factor;
    return x;
}
inline double length(const Vector& x) { return std::sqrt(dot(x, x)); }
inline double magnitude(double x) { return std::abs(x); }
inline double magnitude(Pair x) { return std::sqrt(x.real() * x.real() + x.imag() * x.imag()); }
inline void require_finite(const Vector& values) {
    for (double value : values)
        if (!std::isfinite(value)) throw Lost();
}

// Z M Zᵀ: a symmetric matrix in the space of Z's rows.
inline Matrix restricted(const Matrix& M, const Matrix& Z) { return Z * M * Z.transposed(); }
inline Matrix symmetrised(Matrix M) {
    for (int i = 0; i < M.rows; i++)
        for (int k = 0; k < i; k++) M[i][k] = M[k][i] = (M[i][k] + M[k][i]) / 2;
    return M;
}

// Overwrites M by the upper triangular R with RᵀR = M, if M is positive definite.
template <class T> HOT bool factorise(Dense<T>& M) {
    for (int j = 0, n = M.rows; j < n; j++) {
        if (!(leading(M[j][j]) > 0)) return false;
        const T scale = inverse_root(M[j][j]);
        for (int k = 0; k < n; k++) M[j][k] = k < j ? T(0.0) : M[j][k] * scale;
        for (int i = j + 1; i < n; i++) add_to(n - i, M[i] + i, -M[j][i], M[j] + i);
    }
    return true;
}
inline bool is_positive(Matrix M) { return factorise(M); }

// The lower triangular X with X S Xᵀ = 1. Double-double adds no error to that of a plain S.
template <class T> HOT void invert_transposed(const Dense<T>& R, Dense<T>& X) {
    for (int j = 0; j < R.rows; j++) {
        const T scale = inverse(R[j][j]);
        X[j][j] = 1.0;
        for (int k = 0; k <= j; k++) X[j][k] *= scale;
        for (int i = j + 1; i < R.rows; i++) add_to(j + 1, X[i], -R[j][i], X[j]);
    }
}
template <class T> Dense<T> orthonormal(const Dense<T>& S) {
    Dense<Wide> R = converted<Wide>(S), X(S.rows, S.rows);
    if (!factorise(R)) throw IllConditioned();
    invert_transposed(R, X);
    return converted<T>(X);
}

// M⁻¹ times each row of B, by Gauss's elimination with row exchanges.
template <class T> Dense<T> solve(Dense<T> M, Dense<T> B) {
    const int n = M.rows;
    for (int j = 0; j < n; j++) {
        int pivot = j;
        for (int i = j + 1; i < n; i++)
            if (magnitude(M[i][j]) > magnitude(M[pivot][j])) pivot = i;
        if (M[pivot][j] == 0.0) throw Lost();
        if (pivot != j) std::swap_ranges(M[j], M[j] + n, M[pivot]);
        for (int b = 0; b < B.rows; b++) std::swap(B[b][j], B[b][pivot]);
        M[j][j] = 1.0 / M[j][j];
        for (int i = j + 1; i < n; i++) {
            T factor = -M[i][j] * M[j][j];
            add_to(n - j - 1, M[i] + j + 1, factor, M[j] + j + 1);
            for (int b = 0; b < B.rows; b++) B[b][i] += factor * B[b][j];
        }
    }
    for (int b = 0; b < B.rows; b++)
        for (int j = n - 1; j >= 0; j--)
            B[b][j] = (B[b][j] - dot(n - j - 1, M[j] + j + 1, B[b] + j + 1)) * M[j][j];
    return B;
}
template <class T> std::vector<T> solve(Dense<T> M, const std::vector<T>& b) {
    Dense<T> B;
    B.append(b);
    return solve(std::move(M), std::move(B)).data;
}

// An orthogonal matrix whose first rows span those of C, by Householder's reflections.
inline Matrix completed(const Matrix& C) {
    Matrix Q(C.columns, C.columns);
    for (int i = 0; i < Q.rows; i++) Q[i][i] = 1;
    for (int j = 0; j < C.rows; j++) {
        Vector w = Q * C.row(j);
        std::fill_n(w.begin(), j, 0.0);
        w = (1 / length(w)) * w;
        w[j] += std::copysign(1, w[j]);
        Vector along = w * Q;
        for (int i = j; i < Q.rows; i++)
            add_to(Q.columns, Q[i], -w[i] / std::abs(w[j]), along.data());
    }
    return Q;
}
// Orthonormal rows that are normal to those of C.
inline Matrix normal_space(const Matrix& C) {
    return completed(C).block(C.rows, 0, C.columns - C.rows, C.columns);
}

}  // namespace bogolon::core
