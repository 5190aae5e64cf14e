// A trial ψ = Σ D exp(-Σ A r²), with a width A for each group of axes that symmetry ties together.
#pragma once
#include "../core/integrals.hpp"
#include "../core/modes.hpp"
#include "blocks.hpp"

namespace bogolon::ellipsoids {

using core::Block, core::Coefficients, core::Dense, core::IllConditioned, core::Lost, core::Matrix;
using core::Pair, core::Pairs, core::Vector, core::NONE;
using core::add, core::dot, core::length, core::magnitude, core::rounded, core::operator*;

inline size_t kernel_couplings;  // set at import

// The couplings are g + a per_a. The compactness ∂E/∂a is 4π∫ψ⁴. After the kernel's couplings come
// the c and p of each energy density c n^p, which only one Gaussian may have.
struct Hamiltonian {
    Vector g, per_a;
    double a;
    Hamiltonian at(double other) const { return {g, per_a, other}; }
    Hamiltonian towards(const Hamiltonian& other, double share) const {
        Hamiltonian moved = at(a + share * (other.a - a));
        for (size_t t = 0; t < g.size(); t++) moved.g[t] += share * (other.g[t] - g[t]);
        return moved;
    }
    Vector couplings() const {
        Vector sum = g;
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
struct Basis : core::Span {
    Widths widths;
    int size;

    virtual Vector components(const Point&) const = 0;  // of another ψ, along the first N functions
    virtual void evaluate(Point&, bool with_widths = false) const = 0;  // in N orbitals, or in all
    virtual double energy(const Point&, const Vector& couplings, int bodies) const = 0;
    virtual Vector local_energies(const Point&) const = 0;
    virtual Vector square_sizes(const Point&) const = 0;  // ⟨r²⟩ of each group
    virtual std::vector<SectorBlock> blocks(const Point&, const Sectors&) const = 0;
};

struct Point : core::Trial<const Basis> {
    Hamiltonian model;
    Wide norm, compactness, energy_less_a;
    double energy_scale;
    double miss = INFINITY;  // relative: the last step of a search, which it did not take

    Vector misses(Wide held) const { return {-(norm + -1.0).hi, (held - compactness).hi}; }
    // The energy at this compactness, to second order in what the constraints miss.
    Wide merit(Wide held) const {
        return energy_less_a + (compactness - held) * model.a - (norm + -1.0) * mu;
    }
};

}  // namespace bogolon::ellipsoids
