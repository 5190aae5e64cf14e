// A trial ψ = Σ D exp(-Σ A r²), with a width A for each group of axes that symmetry ties together.
//
// Complex Gaussians come in conjugate pairs, side by side. As real orbitals, such a pair stands for
// the real and the imaginary part of its first member.
#pragma once
#include "../core/amplitudes.hpp"
#include "../core/modes.hpp"
#include "blocks.hpp"

namespace bogolon::ellipsoids {

using core::Block, core::Coefficients, core::Dense, core::IllConditioned, core::Lost, core::Matrix;
using core::Pair, core::Pairs, core::Vector, core::NONE;
using core::add, core::dot, core::length, core::magnitude, core::rounded, core::operator*;

// The couplings are rest + a per_a. The compactness ∂E/∂a is 4π∫ψ⁴.
struct Hamiltonian {
    Vector rest, per_a;
    double a;
    Vector couplings() const {
        Vector sum = rest;
        add(sum, a, per_a);
        return sum;
    }
};

struct Widths {
    int groups = 0;
    std::vector<Complex<Wide>> A;  // [k, group]
    int count() const { return A.size() / groups; }
    Pair at(int k, int group) const { return rounded(A[k * groups + group]); }
    // Each Gaussian's conjugate.
    std::vector<int> twins() const {
        std::vector<int> twin(count());
        for (int k = 0; k < count(); k++) {
            twin[k] = k;
            for (int g = 0; g < groups; g++)
                if (at(k, g).imag() != 0) twin[k] = k + 1;
            if (twin[k] == count()) throw Lost();
            if (twin[k] > k) twin[k + 1] = k, k++;
        }
        return twin;
    }
};

// The other sectors, by their place in blocks.hpp's order. Where the ansatz has the polynomial in
// its exponent, and not as a factor, a quadratic one is `curved`.
struct Sectors {
    int top;
    std::vector<int> places, curved, examined;  // one that is not examined is skipped while stable
};
struct SectorBlock : Block {
    Matrix X;  // its rows combine the real orbitals into orthonormal functions
};

struct Point;

// The orbitals g[k], then r² g[k] for each group: all that the parameters can add to ψ.
struct Basis {
    Widths widths;
    std::vector<int> twin;
    int N, size;
    double epsilon;
    double condition;  // the trace of the overlap's inverse, with unit diagonal
    double unit;       // a typical width, which keeps high powers of r in range
    Matrix X;          // lower triangular, so its first N functions span the Gaussians themselves
    Vector norms;      // of the Gaussians

    virtual ~Basis() = default;
    virtual Vector components(const Point&) const = 0;  // of another ψ, along the first N functions
    virtual Coefficients advanced(const Coefficients& c, const Vector& step) const = 0;
    virtual void evaluate(Point&, int orbitals) const = 0;  // N of them, or all
    virtual double energy(const Point&, const Vector& couplings, int bodies) const = 0;
    virtual Vector square_sizes(const Point&) const = 0;  // ⟨r²⟩ of each group
    virtual std::vector<SectorBlock> blocks(const Point&, const Sectors&) const = 0;

    // The coefficient of Gaussian k, from those of the real orbitals.
    template <class Real> Complex<Real> coefficient(const Real* c, int k) const {
        if (twin[k] == k) return c[k];
        return twin[k] > k ? join(c[k] * 0.5, c[k + 1] * -0.5) : join(c[k - 1] * 0.5, c[k] * 0.5);
    }
    Pair plain_coefficient(const double* c, int k) const {
        const auto found = coefficient(c, k);
        return {found.re, found.im};
    }
};

// Its vectors are orthonormal components. `minus` and `plus` are L₋ and L₊.
struct Point : core::Operators {
    Hamiltonian hamiltonian;
    std::shared_ptr<const Basis> basis;
    Coefficients c;
    double mu = NONE;
    Wide norm, compactness, energy_less_a;
    double energy_scale;
    Vector x, force, residual;  // ψ, ∂H/∂a ψ and (H - μ)ψ
    double miss = INFINITY;     // relative: the last step of a search, which it did not take

    Pairs amplitudes() const {
        const Vector real = rounded(c);
        Pairs found;
        for (int k = 0; k < basis->N; k++) found.push_back(basis->plain_coefficient(real.data(), k));
        return found;
    }
    Vector sizes() const {  // the norm of each Gaussian of ψ
        Vector found;
        for (Pair D : amplitudes()) found.push_back(magnitude(D) * basis->norms[found.size()]);
        return found;
    }
    double noise() const {  // relative, of the energy: Gaussians that cancel magnify it
        const Vector all = sizes();
        return basis->epsilon * std::pow(std::accumulate(all.begin(), all.end(), 0.0), 4);
    }
    // The energy at this compactness, to second order in what the constraints miss.
    Wide merit(Wide held) const {
        return energy_less_a + (compactness - held) * hamiltonian.a - (norm + -1.0) * mu;
    }
};

}  // namespace bogolon::ellipsoids
