// Gaussian orbitals of one l, their orthonormal combinations, and E - μ·norm to second order.
//
// Only this step needs the working precision. What it hands on, in the orthonormal basis, is
// well-conditioned, and float64 holds it.
#pragma once
#include "eigen.hpp"
#include "integrals.hpp"

namespace bogolon::core {

using Coefficients = std::vector<Wide>;
constexpr double NONE = NAN;  // a number that is left to be found
inline bool given(double x) { return x == x; }

struct Model {
    Vector g;  // the coupling of each term
    double a;
    Model at(double other) const {
        Model moved{g, other};
        for (int t = 0; t < terms.count(); t++)
            if (terms.per_a[t]) moved.g[t] = other * terms.per_a[t];
        return moved;
    }
};

// L₋ = H - μ and L₊ = L₋ + 2 × exchange, which act on Im δψ and Re δψ.
struct Operators {
    Matrix minus, plus;
};

struct Point;

// The orbitals (unit r²)^(l/2 + q) exp(-B r²) Y_lm for each q < orders and each width B.
// With two orders, and the state's own widths, they span all that its parameters can change.
struct Basis {
    int l, orders, N;
    bool wide;  // whether it works in double-double
    Widths widths;
    double unit;       // a power of 4, which rescales exactly and keeps r^l in range
    double condition;  // the trace of the overlap's inverse, with unit diagonal
    Matrix X, overlap;  // the rows of X combine the orbitals into orthonormal functions
    Vector norms;       // of the Gaussians themselves, complex or not

    virtual ~Basis() = default;
    // Of the normalised function in this basis that is nearest to a point's ψ.
    virtual Vector components(const Point&) const = 0;
    // c plus the function that has these components.
    virtual Coefficients advanced(const Coefficients& c, const Vector& step) const = 0;
    virtual Operators operators(const Point&) = 0;
    virtual void evaluate(Point&) = 0;
    virtual std::pair<Coefficients, Coefficients> precise_X_and_overlap() const = 0;

    int size() const { return orders * N; }
    double epsilon() const { return wide ? 0x1p-104 : 0x1p-53; }
    // The coefficient of Gaussian k, from those of the real orbitals of one order.
    Pair coefficient(const double* real, int k) const {
        const int other = twin(widths, k);
        return other == k ? real[k] : other > k ? Pair(real[k], -real[other]) / 2.0 : Pair(real[other], real[k]) / 2.0;
    }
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
            if (twin(widths, k % N) != k % N) weights[k] *= std::sqrt(2.0);
        return weights;
    }
};
using SharedBasis = std::shared_ptr<Basis>;

// A trial ψ = Y_00 Σ c × orbital, in the first orbitals of an l = 0 basis.
// Its vectors are orthonormal components.
struct Point : Operators {
    Model model;
    SharedBasis basis;
    Coefficients c, means;  // means: ⟨ψ|term|ψ⟩ without its coupling, and last the norm
    double mu;
    Vector x, force, residual;  // ψ, ∂H/∂a ψ and (H - μ)ψ
    double branch_error = 0, widths_error = 0;  // relative: the steps that a search did not take

    Point() = default;
    Point(Model model, SharedBasis basis, Coefficients c, double mu = NONE)
        : model(std::move(model)), basis(std::move(basis)), c(std::move(c)), mu(mu) {
        this->basis->evaluate(*this);
    }
    const Widths& widths() const { return basis->widths; }
    double norm() const { return means.back().hi; }
    double part(int term) const { return means[term].hi * terms.share(term); }
    double compactness() const {  // ∂E/∂a = 4π ∫ψ⁴
        double sum = 0;
        for (int t = 0; t < terms.count(); t++) sum += terms.per_a[t] * part(t);
        return sum;
    }
    double energy_scale() const {
        double sum = 0;
        for (int t = 0; t < terms.count(); t++) sum += std::abs(model.g[t] * part(t));
        return sum;
    }
    // E - μ (norm - 1), less a × the compactness where that is held in place of a.
    Wide lagrangian(double held = NONE) const {
        Wide sum = (means.back() + -1.0) * -mu;
        const double unit = given(held) ? held / dot(terms.per_a, terms.per_a) : 0;
        for (int t = 0; t < terms.count(); t++)
            sum += (scaled(means[t], terms.share(t)) + -unit * terms.per_a[t]) * model.g[t];
        return sum;
    }
    Pairs amplitudes() const {
        const Vector real = rounded(c);
        Pairs found(c.size());
        for (size_t k = 0; k < c.size(); k++) found[k] = basis->coefficient(real.data(), k);
        return found;
    }
    Vector sizes() const {  // the norm of each Gaussian of ψ
        Vector found;
        for (Pair amplitude : amplitudes()) found.push_back(magnitude(amplitude) * basis->norms[found.size()]);
        return found;
    }
    double faintest() const {
        const Vector all = sizes();
        return *std::min_element(all.begin(), all.end());
    }
    // The relative rounding error of the energy: Gaussians that cancel magnify it.
    double noise() const {
        const Vector all = sizes();
        const double sum = std::accumulate(all.begin(), all.end(), 0.0);
        return basis->epsilon() * (sum * sum) * (sum * sum);
    }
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

// The lower triangular X with X S Xᵀ = 1. Double-double adds no error to that of a plain S.
HOT inline void orthonormalise(int n, Wide* S, Wide* X) { inverse_cholesky(n, S, X); }

template <class Real> class BasisIn final : public Basis {
    using Values = std::vector<Real>;
    std::unique_ptr<Integrals<Real>> integrals_;
    Stack<Real> one_body;  // the overlap first
    Dense<Real> X_, XT;

public:
    BasisIn(int l_, const Widths& given, const Widths& sources, int orders_, size_t room) {
        l = l_, orders = orders_, N = given.size(), wide = std::is_same_v<Real, Wide>, widths = given;
        double least = INFINITY, most = 0;
        for (auto& B : widths) {
            B = {narrowed<Real>(B.re), narrowed<Real>(B.im)};
            least = std::min(least, std::abs(rounded(B))), most = std::max(most, std::abs(rounded(B)));
        }
        if (!(least > 1e-200 && most < 1e200)) throw IllConditioned();
        unit = std::ldexp(1, 2 * int(std::nearbyint((std::log2(least) + std::log2(most)) / 4)));
        integrals_ = integrals<Real>(l, widths, sources, unit, room);
        one_body = assembled([&](int q, int p) { return integrals_->one_body(q, p); });

        const int n = size();
        Coefficients S(one_body[0].data.begin(), one_body[0].data.end()), Y(n * n);
        orthonormalise(n, S.data(), Y.data());
        X_ = Dense<Real>(n, n), X_.data = narrow(Y);
        XT = X_.transposed(), X = rounded(X_), overlap = rounded(one_body[0]);
        for (int k = 0; k < n; k++) {
            const int other = k - k % N + twin(widths, k % N);
            const double square = overlap[k][k];
            norms.push_back(std::sqrt(other == k ? square : std::hypot(square - overlap[other][other], 2 * overlap[k][other])));
        }
        const Vector pairing = real_weights(Vector(n, 1.0));
        condition = 0;
        for (int j = 0; j < n; j++)
            for (int k = 0; k <= j; k++) condition += std::norm(X[j][k] * norms[k] / pairing[k]);
        if (!(condition * epsilon() < 0.1)) throw IllConditioned();
    }

    Vector components(const Point& psi) const override {
        const Vector x = project(narrow(psi.c) * integrals<Real>(0, widths, psi.widths(), unit, 0)->source_overlap());
        return (1 / length(x)) * x;
    }

    Coefficients advanced(const Coefficients& c, const Vector& step) const override {
        Values sum = Values(step.begin(), step.end()) * X_;
        add(sum, 1, narrow(c));
        return {sum.begin(), sum.end()};
    }

    Operators operators(const Point& psi) override {
        const Values c = narrow(psi.c);
        const Wanted wanted = present(psi.model);
        return operators(psi, c, assembled([&](int q, int p) { return integrals_->two_body(false, q, p, c, wanted); }));
    }

    void evaluate(Point& point) override {
        const Values c = narrow(point.c);
        const Wanted wanted = present(point.model);
        Stack<Real> blocks[3];  // the mean field depends only on the sum of the orders
        for (int k = 0; k < 2 * orders - 1; k++) blocks[k] = integrals_->two_body(false, k, 0, c, wanted);
        const Stack<Real> direct = assembled([&](int q, int p) { return blocks[q + p]; });
        const Dense<Real> applied = applied_to(c, one_body, direct);
        const Values means = c * applied.transposed();
        point.means.assign(means.begin(), means.end());
        if (!given(point.mu)) point.mu = dot(point.model.g, rounded(means)) / point.norm();
        Values weights(point.model.g.begin(), point.model.g.end());
        weights.push_back(-point.mu);
        const Values residual = (weights * applied) * XT;
        point.residual = rounded(residual), point.x = project(applied.row(terms.count()));
        point.force = project(Values(terms.per_a.begin(), terms.per_a.end()) * applied);
        static_cast<Operators&>(point) = operators(point, c, direct);
        if (orders == 1) return;

        // The curvature of the ansatz, ⟨∂²ψ/∂A²|(H - μ)ψ⟩. At a fixed point (H - μ)ψ is normal to
        // the ansatz; taking only that part makes the result insensitive to the widths' rounding.
        Stack<Real> fourth = integrals_->one_body(2, 0);
        for (auto& matrix : fourth) matrix = matrix.transposed();
        Values normal = weights * applied_to(c, fourth, blocks[2]);
        Dense<Real> overlaps = fourth[0];
        const Dense<Real> sixth = integrals_->one_body(2, 1)[0];
        for (int k = 0; k < N; k++) overlaps.append(sixth.row(k));
        add(normal, -1, (residual * X_) * overlaps);
        add_curvature(point, rounded(normal));
    }

    std::pair<Coefficients, Coefficients> precise_X_and_overlap() const override {
        return {{X_.data.begin(), X_.data.end()}, {one_body[0].data.begin(), one_body[0].data.end()}};
    }

private:
    static Values narrow(const Coefficients& c) {
        Values out(c.size());
        for (size_t k = 0; k < c.size(); k++) out[k] = narrowed<Real>(c[k]);
        return out;
    }
    static Wanted present(const Model& model) {
        Wanted wanted(terms.two_body);
        for (int t = terms.one_body; t < terms.count(); t++) wanted[t - terms.one_body] = model.g[t] || terms.per_a[t];
        return wanted;
    }
    // Each term applied to ψ, and last ψ itself.
    static Dense<Real> applied_to(const Values& c, const Stack<Real>& one_body, const Stack<Real>& direct) {
        Dense<Real> out(terms.count() + 1, one_body[0].columns);
        for (int t = 0; t < out.rows; t++) {
            const auto& matrix = t < terms.one_body ? one_body[t + 1] : t < terms.count() ? direct[t - terms.one_body] : one_body[0];
            if (matrix.rows) accumulate(c.size(), out.columns, c.data(), matrix.data.data(), out[t]);
        }
        return out;
    }
    Vector project(const Values& integrals) const { return rounded(integrals * XT); }
    Matrix reduce(const Dense<Real>& matrix) const {
        Matrix out = rounded(X_ * matrix * XT);
        for (int i = 0; i < out.rows; i++)
            for (int k = 0; k < i; k++) out[i][k] = out[k][i] = (out[i][k] + out[k][i]) / 2;
        return out;
    }

    // Symmetric matrices, from their blocks between orders q ≥ p.
    template <class Block> Stack<Real> assembled(Block block) const {
        if (orders == 1) return block(0, 0);
        const Stack<Real> upper = block(0, 0), mixed = block(1, 0), lower = block(1, 1);
        Stack<Real> stack(upper.size());
        for (size_t t = 0; t < stack.size(); t++) {
            if (!upper[t].rows) continue;
            Dense<Real>& M = stack[t] = Dense<Real>(2 * N, 2 * N);
            for (int i = 0; i < N; i++)
                for (int k = 0; k < N; k++) {
                    M[i][k] = upper[t][i][k], M[N + i][N + k] = lower[t][i][k];
                    M[N + i][k] = M[k][N + i] = mixed[t][i][k];
                }
        }
        return stack;
    }

    Operators operators(const Point& psi, const Values& c, const Stack<Real>& direct) {
        Wanted distant = present(psi.model);  // a local term's exchange is its mean field
        for (int t = 0; t < terms.two_body; t++) distant[t] &= !terms.local[t];
        const Stack<Real> exchange = assembled([&](int q, int p) { return integrals_->two_body(true, q, p, c, distant); });
        Dense<Real> H(size(), size()), response = H;
        for (int t = 0; t < terms.count(); t++) {
            const double g = psi.model.g[t];
            const int pair = t - terms.one_body;
            if (g) add(H.data, g, (pair < 0 ? one_body[t + 1] : direct[pair]).data);
            if (g && pair >= 0) add(response.data, g, (distant[pair] ? exchange : direct)[pair].data);
        }
        Operators found{reduce(H), {}};
        for (int i = 0; i < size(); i++) found.minus[i][i] -= psi.mu;
        found.plus = found.minus;
        add(found.plus.data, 2, reduce(response).data);
        return found;
    }

    void add_curvature(Point& point, const Vector& normal) const {
        const Dense<Pair> shifts = point.width_shifts();
        const Pairs c = point.amplitudes();
        for (int k = 0; k < N; k++) {
            // An integral with a Gaussian of a pair is twice the conjugate of such a coefficient.
            const Pair weight = c[k] * std::conj(coefficient(normal.data(), k)) * (twin(widths, k) == k ? 1.0 : 2.0);
            for (int i = N; i < size(); i++)
                for (int j = N; j < size(); j++) {
                    const double curvature = (weight * (shifts[i][k] * shifts[j][k])).real();
                    point.minus[i][j] -= curvature, point.plus[i][j] += curvature;
                }
        }
    }
};

// `sources` are the widths of the states whose field it is to feel, and `room` the bytes that it
// may spend on each table of integrals.
inline SharedBasis make_basis(bool wide, int l, const Widths& widths, const Widths& sources, int orders, size_t room) {
    if (wide) return std::make_shared<BasisIn<Wide>>(l, widths, sources, orders, room);
    return std::make_shared<BasisIn<double>>(l, widths, sources, orders, room);
}

}  // namespace bogolon::core
