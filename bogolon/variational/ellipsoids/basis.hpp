// From the generated integrals to E - μ·norm and its first two derivatives, in every sector.
//
// Only this step needs the working precision. float64 holds the orthonormal components.
#pragma once
#include "point.hpp"

namespace bogolon::ellipsoids {

inline const BlockFunctions* kernels[2];  // in float64 and double-double; set at import

// The mean field and the exchange [i, k, entry] gain `factor` times the first `count` entries of T.
template <class Number>
HOT void contract(int N, int entries, int count, const Number* T, const Number* D, double factor,
                  Number* direct, Number* exchange) {
    auto pair = [N](int i, int k) { return std::min(i, k) * (2 * N - 1 - std::min(i, k)) / 2 + std::max(i, k); };
    const size_t pairs = N * (N + 1) / 2;
    for (int j = 0; j < N; j++)
        for (int l = 0; l < N; l++) {
            const Number weight = D[j] * D[l] * factor, both = weight * (l > j ? 2.0 : 1.0);
            for (int at = 0; at < N * N; at++) {
                const int i = at / N, k = at % N;
                if (l >= j) core::add_to(count, direct + at * count, both, T + (pair(i, k) * pairs + pair(j, l)) * entries);
                if (exchange) core::add_to(count, exchange + at * count, weight, T + (pair(i, j) * pairs + pair(k, l)) * entries);
            }
        }
}

template <class Real> class BasisIn final : public Basis {
    using Number = Complex<Real>;
    using Numbers = std::vector<Number>;
    using Values = std::vector<Real>;
    static constexpr bool WIDE = std::is_same_v<Real, Wide>;

    int G, T, E, ONE;  // groups, tangents of a Gaussian, two-body and one-body entries
    Numbers A, one, rest, per_a;
    Dense<Real> X_, overlap;

public:
    BasisIn(const Widths& given, const Hamiltonian& H, double worst_condition) {
        widths = given, twins = given.twins(), N = given.count(), G = given.groups, T = 1 + G, size = N * T;
        E = T * T + G * T / 2, ONE = 2 * E + G * G * T / 2, wide = WIDE;
        A = narrow(given), unit = 2;
        for (size_t n = 0; n < A.size(); n++) {
            if (!(leading(A[n].re) > 0)) throw Lost();
            widths.A[n] = {A[n].re, A[n].im};
        }
        for (int k = 0; k < N; k++) unit *= std::pow(magnitude(widths.at(k, 0)), 1.0 / N);
        one = one_body(H.g, 0, ONE);
        overlap = real_matrix(size, size, [&](int a, int i, int b, int k) { return own(i, k, E + a * T + b); });
        X_ = orthonormal(overlap), X = rounded(X_), condition = 0;
        for (int n = 0; n < size; n++) {
            const int other = n - n % N + twins[n % N];
            const double square = leading(overlap[n][n]) + (other != n) * leading(overlap[other][other]);
            if (n < N) norms.push_back(std::sqrt(square));
            for (int j = n; j < size; j++) condition += X[j][n] * X[j][n] * square;
        }
        if (!(condition < worst_condition && condition * epsilon() < 0.03)) throw IllConditioned();
        rest = two_body(H.g, 0, E), per_a = two_body(H.per_a, 0, E);
    }

    Vector components(const Point& psi) const override {
        const Numbers others = narrow(psi.basis->widths), D = amplitudes(psi);
        Numbers integrals(N * D.size() * ONE);
        kernels[WIDE]->one_body(G, N, A.data(), D.size(), others.data(), psi.model.g.data(), 0, 1, integrals.data());
        Values sums(N);
        for (int i = 0; i < N; i++) {
            Number sum = 0.0;
            for (size_t k = 0; k < D.size(); k++) sum += integrals[(std::min(i, twins[i]) * D.size() + k) * ONE + E] * D[k];
            sums[i] = twins[i] < i ? sum.im : sum.re;
        }
        return rounded(projected(sums));
    }

    Coefficients advanced(const Coefficients& c, const Vector& step) const override {
        Values sum = Values(step.begin(), step.begin() + N) * X_;
        sum.resize(N), add(sum, 1, narrow(c));
        return {sum.begin(), sum.end()};
    }

    void evaluate(Point& point, bool with_widths) const override {
        const int n = with_widths ? size : N, count = with_widths ? E : 1;
        const double a = point.model.a;
        const Values c = narrow(point.c);
        const Numbers D = amplitudes(point);
        Numbers V(N * N * count), contact(V), exchange(V), swapped(V);
        contract(N, E, count, rest.data(), D.data(), 1, V.data(), exchange.data());
        contract(N, E, count, per_a.data(), D.data(), 1, contact.data(), swapped.data());
        Real surplus = 0.0;  // of the local energies over half their mean potentials
        for_each_power(point, 0, ONE, [&](double p, const Numbers& W) {
            for (int e = 0; e < count; e++) V[e] += W[E + e], exchange[e] += W[E + e] * p - W[E + e];
            surplus += W[E].re * c[0] * c[0] * (inverse(Real(p)) + -0.5);
        });
        auto field = [&](const Numbers& of, int rows) {
            return real_matrix(rows, n, [&](int g, int i, int h, int k) { return of[(i * N + k) * count + both(g, h)]; });
        };
        Dense<Real> L = real_matrix(n, n, [&](int g, int i, int h, int k) { return own(i, k, g * T + h); });
        const Dense<Real> W = field(V, n), F = field(contact, n), S = overlap.block(0, 0, n, n);
        const Values force = c * F, psi = c * S;
        const Real single = dot(c, c * L), distant = dot(c, c * W), local = dot(c, force), norm = dot(c, psi);
        point.norm = norm, point.compactness = local * 0.5, point.energy_less_a = single + distant * 0.5 + surplus;
        point.energy_scale = std::abs(leading(single)) + std::abs(leading(distant)) + std::abs(a * leading(local));
        if (!core::given(point.mu)) point.mu = leading(single + distant + local * a) / leading(norm);
        add(L.data, 1, W.data), add(L.data, a, F.data), add(L.data, -point.mu, S.data);
        const Values residual = projected(c * L);
        point.residual = rounded(residual), point.force = rounded(projected(force)), point.x = rounded(projected(psi));
        Dense<Real> response = real_matrix(n, n, [&](int g, int i, int h, int k) {
            const int at = (i * N + k) * count + g * T + h;
            return (exchange[at] + swapped[at] * a) * 2.0;
        });
        if (n > N) {
            // ⟨∂²ψ/∂A²|(H - μ)ψ⟩. Only the part of (H - μ)ψ that is normal to the ansatz is taken:
            // the rest vanishes at a fixed point, and would tie Newton's step to the coordinates.
            const Values tangential = residual * X_;
            const Dense<Real> curvature = real_matrix(n, n, [&](int g, int i, int h, int k) {
                Number sum = 0.0;
                if (i != k || !g || !h) return sum;
                for (int j = 0, e = both(g, h); j < N; j++) {
                    const int at = (k * N + j) * E + e;
                    sum += (own(k, j, e) + V[at] + contact[at] * a - own(k, j, E + e) * point.mu) * D[j];
                    for (int b = 0; b < T; b++)
                        sum -= own(k, j, b ? 2 * E + (e - T * T) * G + b - 1 : E + e) * coefficient<Real, Number>(tangential.data() + b * N, j);
                }
                return sum * inverse(D[k]);
            });
            Dense<Real> minus = L;
            add(minus.data, -1, curvature.data), add(L.data, 1, curvature.data);
            point.minus = reduced(X_, minus);
        }
        add(L.data, 1, response.data);
        point.plus = reduced(X_.block(0, 0, n, n), L);
    }

    double energy(const Point& point, const Vector& couplings, int bodies) const override {
        const Numbers D = amplitudes(point);
        Numbers M = bodies == 1 ? one_body(couplings, 0, ONE) : Numbers(N * N);
        if (bodies == 2) contract(N, E, 1, two_body(couplings, 0, E).data(), D.data(), 0.5, M.data(), (Number*)nullptr);
        return mean(D, M.data(), bodies == 1 ? ONE : 1);
    }

    Vector local_energies(const Point& point) const override {
        Vector found;
        for_each_power(point, 0, ONE, [&](double p, const Numbers& W) { found.push_back(mean(amplitudes(point), &W[E], 1) / p); });
        return found;
    }

    Vector square_sizes(const Point& point) const override {
        Vector found;
        for (int g = 1; g < T; g++) found.push_back(mean(amplitudes(point), one.data() + E + g, ONE));
        return found;
    }

    std::vector<SectorBlock> blocks(const Point& point, const Sectors& sectors) const override {
        std::vector<SectorBlock> found(sectors.places.size());
        if (found.empty()) return found;
        const int count = (sectors.top + 1) << (G - 1);
        const Vector couplings = point.model.couplings();
        const Numbers D = amplitudes(point), single = one_body(couplings, sectors.top, 3 * count);
        Numbers V(N * N * 2 * count), exchange(V);
        contract(N, 2 * count, 2 * count, two_body(couplings, sectors.top, 2 * count).data(), D.data(), 1, V.data(), exchange.data());
        for_each_power(point, sectors.top, 3 * count, [&](double p, const Numbers& W) {
            for (int s = 0; s < count; s++) V[2 * s] += W[3 * s], exchange[2 * s + 1] += W[3 * s] * p - W[3 * s];
        });
        Dense<Real> L[2] = {{N, N}, {N, N}}, work(N, N);
        for (size_t s = 0; s < found.size(); s++) {
            auto at = [&](int i, int k) { return (i * N + k) * count + sectors.places[s]; };
            auto shifted = [&](int i, int k, int entry) {  // H - μ
                return single[3 * at(i, k) + entry] + V[2 * at(i, k)] - single[3 * at(i, k)] * point.mu;
            };
            for (int plus = 0; plus < 2; plus++)
                fill(L[plus], [&](int, int i, int, int k) {
                    Number element = shifted(i, k, 1) + exchange[2 * at(i, k) + 1] * (2.0 * plus);
                    for (int j = 0; j < N && i == k && sectors.curved[s]; j++)
                        element += shifted(k, j, 2) * D[j] * inverse(D[k]) * (2.0 * plus - 1);
                    return element;
                });
            if (!sectors.examined[s] && core::factorise(work = L[0]) && core::factorise(work = L[1])) continue;
            fill(work, [&](int, int i, int, int k) { return single[3 * at(i, k)]; });
            const Dense<Real> Y = orthonormal(work);
            found[s].minus = reduced(Y, L[0]), found[s].plus = reduced(Y, L[1]), found[s].X = rounded(Y);
        }
        return found;
    }

private:
    const Number& own(int i, int k, int entry) const { return one[(i * N + k) * ONE + entry]; }
    // The entry that has the factors of both tangents in the bra.
    int both(int g, int h) const {
        if (g > h) std::swap(g, h);
        return g ? T * T + (g - 1) * (2 * G - g) / 2 + h - 1 : h * T;
    }
    static Values narrow(const Coefficients& c) { return core::converted<Real>(c); }
    static Numbers narrow(const Widths& widths) {
        Numbers out;
        for (auto x : widths.A) out.emplace_back(core::narrowed<Real>(x.re), core::narrowed<Real>(x.im));
        return out;
    }
    static Numbers amplitudes(const Point& point) {
        const Values c = narrow(point.c);
        Numbers D;
        for (int k = 0; k < point.basis->N; k++) D.push_back(point.basis->template coefficient<Real, Number>(c.data(), k));
        return D;
    }
    Numbers one_body(const Vector& couplings, int top, int entries) const {
        Numbers out(N * N * entries);
        kernels[WIDE]->one_body(G, N, A.data(), N, A.data(), couplings.data(), top, unit, out.data());
        return out;
    }
    // The potential c p n^(p - 1) of one Gaussian is a Gaussian too. So its matrix W is the overlap
    // at p times the widths, and its exchange is (p - 1) W. An absent one is not visited.
    template <class Visit> void for_each_power(const Point& point, int top, int entries, Visit visit) const {
        const Vector& g = point.model.g;
        for (size_t t = kernel_couplings; t < g.size(); t += 2) {
            if (!g[t]) continue;
            if (N > 1) throw std::invalid_argument("only one Gaussian has powers of the density");
            const double p = g[t + 1];
            const Wide peak = point.c[0] * point.c[0], guess = std::log(peak.hi);
            const Wide logarithm = guess + (peak * exp(-guess) + -1.0);
            const Real weight = core::narrowed<Real>(exp(logarithm * p - logarithm) * p * g[t]);
            Numbers narrower = A, W(entries);
            for (Number& width : narrower) width = width * p;
            kernels[WIDE]->one_body(G, 1, narrower.data(), 1, narrower.data(), g.data(), top, unit, W.data());
            for (Number& entry : W) entry = entry * weight;
            visit(p, W);
        }
    }
    Numbers two_body(const Vector& couplings, int top, int entries) const {
        Numbers out(N * (N + 1) / 2 * N * (N + 1) / 2 * entries);
        kernels[WIDE]->two_body(G, N, A.data(), couplings.data(), top, unit, out.data());
        return out;
    }
    double mean(const Numbers& D, const Number* M, int stride) const {
        Number sum = 0.0;
        for (int at = 0; at < N * N; at++) sum += D[at / N] * D[at % N] * M[at * stride];
        return leading(sum.re);
    }

    // A matrix between real orbitals, from its element(tangent, Gaussian, tangent, Gaussian).
    template <class Element> void fill(Dense<Real>& M, Element element) const {
        for (int g = 0; g * N < M.rows; g++)
            for (int i = 0; i < N; i = twins[i] + 1)
                for (int h = 0; h * N < M.columns; h++)
                    for (int k = 0; k < N; k = twins[k] + 1) {
                        Number parts[2] = {element(g, i, h, k), 0.0};  // with Re and Im of the ket
                        if (twins[k] > k) {
                            const Number mirror = element(g, i, h, k + 1);
                            parts[1] = times_i(mirror - parts[0]) * 0.5, parts[0] = (parts[0] + mirror) * 0.5;
                        }
                        for (int l = k; l <= twins[k]; l++) {
                            M[g * N + i][h * N + l] = parts[l - k].re;
                            if (twins[i] > i) M[g * N + i + 1][h * N + l] = parts[l - k].im;
                        }
                    }
    }
    template <class Element> Dense<Real> real_matrix(int rows, int columns, Element element) const {
        Dense<Real> M(rows, columns);
        fill(M, element);
        return M;
    }
    Values projected(const Values& integrals) const {
        Values found(integrals.size());
        for (size_t j = 0; j < found.size(); j++) found[j] = dot(j + 1, X_[j], integrals.data());
        return found;
    }
    static Matrix reduced(const Dense<Real>& Y, const Dense<Real>& M) {
        return core::symmetrised(rounded(Y * M * Y.transposed()));
    }
};

// In float64 up to this condition number, and in double-double beyond it. With inf, never.
inline std::shared_ptr<const Basis> make_basis(const Widths& widths, const Hamiltonian& H, double narrow_up_to) {
    if (narrow_up_to > 0) try {
        return std::make_shared<BasisIn<double>>(widths, H, narrow_up_to);
    } catch (const IllConditioned&) {
        if (narrow_up_to == INFINITY) throw;
    }
    return std::make_shared<BasisIn<Wide>>(widths, H, INFINITY);
}

}  // namespace bogolon::ellipsoids
