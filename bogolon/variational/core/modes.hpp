// The Bogoliubov problem in an orthonormal basis: ω f = L₋ g and ω g = L₊ f, with f, g = u ± v.
#pragma once
#include "trial.hpp"

namespace bogolon::core {

// The lowest ω² of L₋ L₊ f = ω² f. Row n of f + i f_imag holds mode n's components.
struct Band {
    Pairs squares;
    Matrix f, f_imag;
};

// Of a matrix of unit norm, by inverse iteration.
inline Pairs eigenvector(const Dense<Pair>& M, Pair value) {
    for (double offset = ULP;; offset *= 4) try {
            Dense<Pair> shifted = M;
            for (int i = 0; i < M.rows; i++) shifted[i][i] -= value + offset;
            return solve(shifted, solve(shifted, solve(shifted, Pairs(M.rows, 1.0))));
        } catch (const Lost&) {  // a pivot was exactly 0
            if (offset > 1e-10) throw;
        }
}

// Where L₋ is not positive: at a fixed point that complex widths could lower.
inline Band indefinite_modes(const Operators& L, int count) {
    const int n = L.minus.rows;
    auto complex = [n](const Matrix& real) {
        Dense<Pair> M(n, n);
        std::copy(real.data.begin(), real.data.end(), M.data.begin());
        return M;
    };
    Matrix product = L.minus * L.plus;
    require_finite(product.data);
    product.data = (1 / length(product.data)) * product.data;
    Pairs all = eigenvalues(complex(product));
    Band band;
    while (int(band.squares.size()) < count) {
        Pair* lowest = nullptr;
        for (Pair& value : all)
            if (value.imag() >= 0 && (!lowest || value.real() < lowest->real())) lowest = &value;
        if (!lowest) break;
        Pairs f = eigenvector(complex(product), *lowest);
        *lowest = {0, -1};
        const Pair largest = *std::max_element(
            f.begin(), f.end(), [](Pair x, Pair y) { return magnitude(x) < magnitude(y); });
        Vector real, imaginary;
        for (Pair& x : f) x /= largest, real.push_back(x.real()), imaginary.push_back(x.imag());
        const Dense<Pair> plus = complex(L.plus);
        Pair above = 0;
        for (int i = 0; i < n; i++) above += f[i] * dot(n, plus[i], f.data());
        band.squares.push_back(above / dot(f, solve(complex(L.minus), f)));  // stationary in f
        band.f.append(real), band.f_imag.append(imaginary);
    }
    return band;
}

inline Band eigenmodes(const Operators& L, int count) {
    Matrix R = L.minus;
    if (!factorise(R)) return indefinite_modes(L, count);
    Band band;
    band.f = lowest_eigenpairs(restricted(L.plus, R), count).vectors * R;
    band.f_imag = Matrix(band.f.rows, band.f.columns);
    // The Rayleigh quotient restores the digits that the product's wide range takes from ω².
    const Matrix g = band.f * L.plus;
    for (int k = 0; k < g.rows; k++) band.squares.push_back(dot(g.columns, g[k], band.f[k]));
    return band;
}

// The Hessian of E - μ·norm for one l.
struct Block : Operators {
    Vector psi;  // the state's components for l = 0, whose other modes keep the norm; else empty
};

inline Band band_of(const Block& L, int count) {
    const Vector& psi = L.psi;
    if (psi.empty()) return eigenmodes(L, count);
    Matrix C;
    C.append(psi);
    const Matrix Z = normal_space(C);
    Band band = eigenmodes({restricted(L.minus, Z), restricted(L.plus, Z)}, count - 1);
    band.squares.insert(band.squares.begin(), 0.0);  // the gauge mode
    for (Matrix* f : {&band.f, &band.f_imag}) {
        *f = *f * Z;
        f->data.insert(f->data.begin(), psi.size(), 0.0), f->rows++;
    }
    return band;
}

}  // namespace bogolon::core
