// A basis of Gaussian orbitals, and a trial state in it with E - μ·norm to second order.
#pragma once
#include "integrals.hpp"
#include "trial.hpp"

namespace bogolon::core {

struct Model {
    const Terms* terms;
    Vector g, arguments;  // the coupling of each term, and what else the kernel takes
    double a, shift;      // a stated n² is a contact term: a holds it, and `shift` is its share
    Model at(double other) const {
        Model moved = *this;
        moved.a = other;
        for (int t = 0; t < terms->count(); t++)
            if (terms->per_a[t]) moved.g[t] = other * terms->per_a[t];
        return moved;
    }
    // This share of the way to another.
    Model towards(const Model& other, double share) const {
        Model moved = *this;
        moved.a += share * (other.a - a), moved.shift += share * (other.shift - shift);
        for (size_t t = 0; t < g.size(); t++) moved.g[t] += share * (other.g[t] - g[t]);
        for (size_t k = 0; k < arguments.size(); k++)
            moved.arguments[k] += share * (other.arguments[k] - arguments[k]);
        return moved;
    }
};

struct Point;

// The orbitals (unit r²)^(l/2 + q) exp(-B r²) Y_lm for each q < orders and each width B.
// With two orders, and the state's own widths, they span all that its parameters can change.
// `unit` is a power of 4, which rescales exactly.
struct Basis : Span {
    int l, orders;
    Widths widths;
    Matrix overlap;

    // Of the normalised function in this basis that is nearest to a point's ψ.
    virtual Vector components(const Point&) const = 0;
    virtual Operators operators(const Point&) = 0;
    virtual void evaluate(Point&) = 0;
    virtual std::pair<Coefficients, Coefficients> precise_X_and_overlap() const = 0;

    int size() const { return orders * N; }
    // Of the overlap of the Gaussians, each times its weight.
    double condition_number(const Vector& weights) const {
        Matrix S = overlap, Y = X;
        const Vector w = real_weights(weights);
        for (int i = 0; i < size(); i++)
            for (int k = 0; k < size(); k++) S[i][k] *= w[i] * w[k], Y[i][k] /= w[k];
        return largest_eigenvalue(S) * largest_eigenvalue(Y.transposed() * Y);
    }
    double scaled_condition_number() const {
        Vector weights = norms;
        for (double& weight : weights) weight = 1 / weight;
        return condition_number(weights);
    }
    // A pair's real and imaginary part, times √2, are a unitary mixture of its Gaussians.
    Vector real_weights(Vector weights) const {
        for (int k = 0; k < size(); k++)
            if (twins[k % N] != k % N) weights[k] *= std::sqrt(2.0);
        return weights;
    }
};
using SharedBasis = std::shared_ptr<Basis>;

// A trial ψ = Y_00 Σ c × orbital, in the first orbitals of an l = 0 basis.
struct Point : Trial<Basis> {
    Model model;
    Coefficients means;  // ⟨ψ|term|ψ⟩ without its coupling, and last the norm
    double branch_error = 0, widths_error = 0;  // relative: the steps that a search did not take

    Point() = default;
    Point(Model model_, SharedBasis basis_, Coefficients c_, double mu_ = NONE) {
        model = std::move(model_), basis = std::move(basis_), c = std::move(c_), mu = mu_;
        basis->evaluate(*this);
    }
    const Widths& widths() const { return basis->widths; }
    double norm() const { return means.back().hi; }
    const Terms& terms() const { return *model.terms; }
    double part(int term) const { return means[term].hi / terms().bodies[term]; }
    double compactness() const {  // ∂E/∂a = 4π ∫ψ⁴
        double sum = 0;
        for (int t = 0; t < terms().count(); t++) sum += terms().per_a[t] * part(t);
        return sum;
    }
    Vector misses(Wide held) const { return {1 - norm(), held.hi - compactness()}; }
    double energy_scale() const {
        double sum = 0;
        for (int t = 0; t < terms().count(); t++) sum += std::abs(model.g[t] * part(t));
        return sum;
    }
    // E - μ (norm - 1), less a × the compactness where that is held in place of a.
    Wide lagrangian(double held = NONE) const {
        Wide sum = (means.back() + -1.0) * -mu;
        const Vector& per_a = terms().per_a;
        const double unit = given(held) ? held / dot(per_a, per_a) : 0;
        for (int t = 0; t < terms().count(); t++)
            sum += (means[t] * inverse(Wide(terms().bodies[t])) + -unit * per_a[t]) * model.g[t];
        return sum;
    }
    double noise() const { return Trial::noise(terms().bodies.back()); }
    // [j, k]: the change of width k, in units, along orthonormal function j of a tangent basis.
    Dense<Pair> width_shifts() const {
        Dense<Pair> shifts(basis->size(), basis->N);
        Pairs factors = amplitudes();
        for (Pair& factor : factors) factor = -1.0 / factor;
        for (int j = basis->N; j < shifts.rows; j++)
            for (int k = 0; k < shifts.columns; k++)
                shifts[j][k] = basis->coefficient(basis->X[j] + basis->N, k) * factors[k];
        return shifts;
    }
};

}  // namespace bogolon::core
