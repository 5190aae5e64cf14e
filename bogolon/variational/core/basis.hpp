// The orthonormal combinations of a basis's orbitals, and the operators between them.
//
// Only this step needs the working precision. What it hands on is well-conditioned, and float64
// holds it.
#pragma once
#include <stdexcept>
#include "point.hpp"

namespace bogolon::core {

template <class Real> class BasisIn final : public Basis {
    using Values = std::vector<Real>;
    const Terms& terms;
    std::unique_ptr<Integrals<Real>> integrals_;
    Stack<Real> one_body;  // the overlap first
    Vector arguments;      // that it was made with
    Dense<Real> X_, XT;

public:
    BasisIn(const Model& model, int l_, const Widths& own, const Widths& sources, int orders_,
            size_t room)
        : terms(*model.terms) {
        l = l_, orders = orders_, N = own.size(), wide = std::is_same_v<Real, Wide>, widths = own;
        double least = INFINITY, most = 0;
        for (auto& B : widths) {
            B = {narrowed<Real>(B.re), narrowed<Real>(B.im)};
            least = std::min(least, std::abs(rounded(B))),
            most = std::max(most, std::abs(rounded(B)));
        }
        twins.reserve(N), norms.reserve(size());
        for (int k = 0; k < N; k++) twins.push_back(twin(widths, k));
        if (!(least > 1e-200 && most < 1e200)) throw IllConditioned();
        unit = std::ldexp(1, 2 * int(std::nearbyint((std::log2(least) + std::log2(most)) / 4)));
        integrals_ = integrals<Real>(terms, l, widths, sources, unit, room);
        adopt(model);

        const int n = size();
        X_ = orthonormal(one_body[0]);
        XT = X_.transposed(), X = rounded(X_), overlap = rounded(one_body[0]);
        for (int k = 0; k < n; k++) {
            const int other = k - k % N + twin(widths, k % N);
            const double square = overlap[k][k];
            norms.push_back(std::sqrt(
                other == k ? square
                           : std::hypot(square - overlap[other][other], 2 * overlap[k][other])));
        }
        const Vector pairing = real_weights(Vector(n, 1.0));
        condition = 0;
        for (int j = 0; j < n; j++)
            for (int k = 0; k <= j; k++) condition += std::norm(X[j][k] * norms[k] / pairing[k]);
        if (!(condition * epsilon() < 0.1)) throw IllConditioned();
    }

    Vector components(const Point& psi) const override {
        const auto between = integrals<Real>(terms, 0, widths, psi.widths(), unit, 0);
        const Vector x = project(narrow(psi.c) * between->source_overlap(arguments));
        return (1 / length(x)) * x;
    }

    Coefficients advanced(const Coefficients& c, const Vector& step) const override {
        Values sum = Values(step.begin(), step.end()) * X_;
        add(sum, 1, narrow(c));
        return {sum.begin(), sum.end()};
    }

    Operators operators(const Point& psi) override {
        adopt(psi.model);
        const Values c = narrow(psi.c);
        const Wanted wanted = present(psi.model);
        return operators(psi, c, assembled([&](int q, int p) {
                             return integrals_->two_body(false, q, p, c, wanted);
                         }));
    }

    void evaluate(Point& point) override {
        adopt(point.model);
        const Values c = narrow(point.c);
        const Wanted wanted = present(point.model);
        Stack<Real> blocks[3];  // the mean field depends only on the sum of the orders
        for (int k = 0; k < 2 * orders - 1; k++)
            blocks[k] = integrals_->two_body(false, k, 0, c, wanted);
        const auto block = [&](int q, int p) -> const Stack<Real>& { return blocks[q + p]; };
        const Stack<Real> direct = orders == 1 ? std::move(blocks[0]) : assembled(block);
        const Dense<Real> applied = applied_to(c, one_body, direct);
        const Values means = c * applied.transposed();
        point.means.assign(means.begin(), means.end());
        if (!given(point.mu)) point.mu = dot(point.model.g, rounded(means)) / point.norm();
        Values weights(terms.count() + 1, -point.mu);
        std::copy(point.model.g.begin(), point.model.g.end(), weights.begin());
        const Values residual = (weights * applied) * XT;
        point.residual = rounded(residual), point.x = project(applied.row(terms.count()));
        point.force = project(Values(terms.per_a.begin(), terms.per_a.end()) * applied);
        static_cast<Operators&>(point) = operators(point, c, direct);
        if (orders == 1) return;

        // The curvature of the ansatz, ⟨∂²ψ/∂A²|(H - μ)ψ⟩. At a fixed point (H - μ)ψ is normal to
        // the ansatz; taking only that part makes the result insensitive to the widths' rounding.
        Stack<Real> fourth = integrals_->one_body(2, 0, arguments);
        for (auto& matrix : fourth) matrix = matrix.transposed();
        Values normal = weights * applied_to(c, fourth, blocks[2]);
        Dense<Real> overlaps = fourth[0];
        const Dense<Real> sixth = integrals_->one_body(2, 1, arguments)[0];
        for (int k = 0; k < N; k++) overlaps.append(sixth.row(k));
        add(normal, -1, (residual * X_) * overlaps);
        add_curvature(point, rounded(normal));
    }

    std::pair<Coefficients, Coefficients> precise_X_and_overlap() const override {
        return {{X_.data.begin(), X_.data.end()},
                {one_body[0].data.begin(), one_body[0].data.end()}};
    }

private:
    void adopt(const Model& model) {
        if (model.terms != &terms) throw std::invalid_argument("this basis has other terms");
        if (!one_body.empty() && model.arguments == arguments) return;
        arguments = model.arguments;
        one_body = assembled([&](int q, int p) { return integrals_->one_body(q, p, arguments); });
    }
    static Values narrow(const Coefficients& c) { return converted<Real>(c); }
    Wanted present(const Model& model) const {
        Wanted wanted(terms.two_body);
        for (int t = terms.one_body; t < terms.count(); t++)
            wanted[t - terms.one_body] = model.g[t] || terms.per_a[t];
        return wanted;
    }
    // Each term applied to ψ, and last ψ itself.
    Dense<Real> applied_to(const Values& c, const Stack<Real>& one_body,
                           const Stack<Real>& direct) const {
        Dense<Real> out(terms.count() + 1, one_body[0].columns);
        for (int t = 0; t < out.rows; t++) {
            const auto& matrix = t < terms.one_body  ? one_body[t + 1]
                                 : t < terms.count() ? direct[t - terms.one_body]
                                                     : one_body[0];
            if (matrix.rows)
                accumulate(c.size(), out.columns, c.data(), matrix.data.data(), out[t]);
        }
        return out;
    }
    Vector project(const Values& integrals) const { return rounded(integrals * XT); }
    Matrix reduce(const Dense<Real>& M) const { return symmetrised(rounded(X_ * M * XT)); }

    // Symmetric matrices, from their blocks between orders q ≥ p.
    template <class Block> Stack<Real> assembled(Block block) const {
        if (orders == 1) return block(0, 0);
        const Stack<Real>&upper = block(0, 0), &mixed = block(1, 0), &lower = block(1, 1);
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
        const Stack<Real> exchange =
            assembled([&](int q, int p) { return integrals_->two_body(true, q, p, c, distant); });
        Dense<Real> H(size(), size()), response = H;
        for (int t = 0; t < terms.count(); t++) {
            const double g = psi.model.g[t];
            const int pair = t - terms.one_body;
            if (g) add(H.data, g, (pair < 0 ? one_body[t + 1] : direct[pair]).data);
            if (g && pair >= 0)
                add(response.data, g * (terms.bodies[t] - 1),
                    (distant[pair] ? exchange : direct)[pair].data);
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
            const Pair weight = c[k] * std::conj(coefficient(normal.data(), k)) *
                                (twin(widths, k) == k ? 1.0 : 2.0);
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
inline SharedBasis make_basis(const Model& model, bool wide, int l, const Widths& widths,
                              const Widths& sources, int orders, size_t room) {
    if (wide) return std::make_shared<BasisIn<Wide>>(model, l, widths, sources, orders, room);
    return std::make_shared<BasisIn<double>>(model, l, widths, sources, orders, room);
}

}  // namespace bogolon::core
