// What spherical and ellipsoidal Gaussians share: a basis, and a trial ψ in it.
//
// Complex Gaussians come in conjugate pairs, side by side. As real orbitals, such a pair stands for
// the real and the imaginary part of its first member.
#pragma once
#include "eigen.hpp"

namespace bogolon::core {

using Coefficients = std::vector<Wide>;
constexpr double NONE = NAN;  // a number that is left to be found
inline bool given(double x) { return x == x; }

// L₋ = H - μ and L₊ = L₋ + 2 × exchange, which act on Im δψ and Re δψ.
struct Operators {
    Matrix minus, plus;
};

// N Gaussians, and after them any more orbitals that changes of their widths give.
struct Span {
    int N;
    bool wide;               // whether it works in double-double
    std::vector<int> twins;  // each Gaussian's conjugate
    double unit;             // a typical width, which keeps high powers of r in range
    double condition;        // the trace of the overlap's inverse, with unit diagonal
    Matrix X;                // lower triangular; its rows combine the orbitals into orthonormal functions
    Vector norms;            // of the Gaussians themselves, complex or not

    virtual ~Span() = default;
    // c plus the function that has these components.
    virtual Coefficients advanced(const Coefficients& c, const Vector& step) const = 0;

    double epsilon() const { return wide ? 0x1p-104 : 0x1p-53; }
    // The coefficient of Gaussian k, from those of the real orbitals of one order.
    template <class Real, class Number = Pair> Number coefficient(const Real* c, int k) const {
        if (twins[k] == k) return c[k];
        return twins[k] > k ? Number(c[k] * 0.5, c[k + 1] * -0.5) : Number(c[k - 1] * 0.5, c[k] * 0.5);
    }
};

// ψ = Σ c × orbital, with E - μ·norm to second order. Its vectors are orthonormal components.
template <class Basis> struct Trial : Operators {
    std::shared_ptr<Basis> basis;
    Coefficients c;
    double mu = NONE;
    Vector x, force, residual;  // ψ, ∂H/∂a ψ and (H - μ)ψ

    Pairs amplitudes() const {
        const Vector real = rounded(c);
        Pairs found(c.size());
        for (size_t k = 0; k < c.size(); k++) found[k] = basis->coefficient(real.data(), k);
        return found;
    }
    Vector sizes() const {  // the norm of each Gaussian of ψ
        Vector found;
        found.reserve(c.size());
        for (Pair amplitude : amplitudes())
            found.push_back(magnitude(amplitude) * basis->norms[found.size()]);
        return found;
    }
    double faintest() const {
        const Vector all = sizes();
        return *std::min_element(all.begin(), all.end());
    }
    // The relative rounding error of the energy: Gaussians that cancel magnify it.
    double noise(int bodies = 2) const {
        const Vector all = sizes();
        const double sum = std::accumulate(all.begin(), all.end(), 0.0), square = sum * sum;
        return basis->epsilon() * square * square * (bodies == 3 ? square : 1);
    }
};

}  // namespace bogolon::core
