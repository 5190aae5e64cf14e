// Small dense matrices. They are too small for LAPACK to repay a call, or SciPy its import.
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

inline Matrix identity(int n) {
    Matrix one(n, n);
    for (int i = 0; i < n; i++) one[i][i] = 1;
    return one;
}

template <class T> Vector rounded(const std::vector<T>& values) {
    Vector plain(values.size());
    for (size_t i = 0; i < plain.size(); i++) plain[i] = leading(values[i]);
    return plain;
}
template <class T> Matrix rounded(const Dense<T>& values) {
    Matrix plain;
    plain.rows = values.rows, plain.columns = values.columns, plain.data = rounded(values.data);
    return plain;
}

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

// Overwrites M by the upper triangular R with RᵀR = M, if M is positive definite.
HOT inline bool factorise(Matrix& M) {
    for (int j = 0, n = M.rows; j < n; j++) {
        if (!(M[j][j] > 0)) return false;
        double scale = 1 / std::sqrt(M[j][j]);
        for (int k = 0; k < n; k++) M[j][k] = k < j ? 0 : M[j][k] * scale;
        for (int i = j + 1; i < n; i++) add_to(n - i, M[i] + i, -M[j][i], M[j] + i);
    }
    return true;
}
inline bool is_positive(Matrix M) { return factorise(M); }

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
    Matrix Q = identity(C.columns);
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
