// ∫₀^∞ f(t) dt to the last digit, for f = t^n det(S + t)^(-1/2) × a function analytic with it.
//
// With t = 1/u² - 1 the integrand is even and analytic in u, but where S + t is singular, so
// Gauss's rule converges at a rate that the eigenvalues of S fix beforehand.
#pragma once
#include <atomic>
#include <vector>
#include "lanes.hpp"

namespace bogolon {

constexpr int MOST_NODES = 384;

// The n positive nodes of the Gauss-Legendre rule with 2n, then their weights. Made once.
inline const Twofold<double>* legendre(int n) {
    using Wide = Twofold<double>;
    static std::atomic<Wide*> kept[MOST_NODES + 1];
    if (Wide* found = kept[n].load()) return found;
    Wide* rule = new Wide[2 * n];
    for (int j = 0; j < n; j++) {
        Wide x = std::cos(M_PI * (j + 0.75) / (2 * n + 0.5)), slope = 0.0;
        for (int step = 0; step < 6; step++) {
            Wide before = 1.0, value = x;
            for (int k = 2; k <= 2 * n; k++) {
                Wide next = (x * value * (2.0 * k - 1) - before * (k - 1.0)) * inverse(Wide(k));
                before = value, value = next;
            }
            slope = (before - x * value) * inverse((1.0 - x) * (1.0 + x)) * (2.0 * n);
            x -= value * inverse(slope);
        }
        rule[j] = x, rule[n + j] = inverse((1.0 - x) * (1.0 + x) * slope * slope) * 2.0;
    }
    Wide* none = nullptr;
    if (!kept[n].compare_exchange_strong(none, rule)) delete[] rule;
    return kept[n].load();
}

// An eigenvalue κ of S lets the error fall by a factor exp(-2 rate) with each node.
inline double convergence_rate(double re, double im) {
    double size = std::sqrt(re * re + im * im), twice_root = std::sqrt(2 * (size + re));
    return 0.5 * std::log((1 + size + twice_root) / std::max(1 + size - twice_root, 1e-12));
}

// Makes `ratio` and `rate` serve one more S, whose real part has eigenvalues from `least` to `most`,
// and its imaginary part up to `skew`. Returns the unit of t for it; that of a sum is the sum.
inline double widen_demands(double least, double most, double skew, double* ratio, double* rate) {
    double unit = std::sqrt(least * std::hypot(most, skew));
    *ratio = std::max(unit / least, *ratio);
    *rate = std::min({convergence_rate(least / unit, 0), convergence_rate(most / unit, skew / unit), *rate});
    return unit;
}

template <class Real> struct Rule {
    int count = 0;
    Real *t = nullptr, *weight = nullptr;

    // The eigenvalues lie between 1/ratio and ratio, and `rate` is the least of theirs. `swing`
    // bounds the change of an exponent in f. If no rule will do, its one weight is NaN.
    __attribute__((noinline)) void choose(double ratio, double rate, double swing) {
        double slowness = swing > 0 ? 1 / std::log(1 + 10 / swing + 5 / std::sqrt(swing)) : 0;
        auto needed = [&](double at) { return std::ceil(DEPTH / 2 * (1 / at + slowness)) + 2; };
        double start = 0, unit = 1, panels = 0;
        if (1 / rate > 6) {  // panels take t up to where S + t is nearly isotropic
            panels = std::ceil(std::log(ratio * ratio) / std::log(GROWTH));
            rate = convergence_rate(0.5, 0.5);
        }
        double n = needed(rate), m = needed(2 * convergence_rate(GROWTH, 0));
        if (!(rate > 0 && n <= MOST_NODES && m <= MOST_NODES && panels < 17)) {
            resize(1), t[0] = 1.0, weight[0] = NAN, kept = 0;
            return;
        }
        if (!panels && n == kept) return void(count = kept);
        kept = panels ? 0 : n;
        resize(2 * int(m * panels) + int(n));
        int at = 0;
        double half = (GROWTH - 1) / 2 * std::exp2(-std::ceil(std::log2(ratio)));
        for (; panels--; half *= GROWTH) {
            const Twofold<double>* rule = legendre(m);
            for (int j = 0; j < m; j++)
                for (double side : {-1.0, 1.0}) {
                    set(t[at], (rule[j] * side + 1.0) * half + start);
                    set(weight[at++], rule[int(m) + j] * half);
                }
            start += 2 * half, unit = start + ratio / 2;
        }
        const Twofold<double>* rule = legendre(n);
        for (int j = 0; j < n; j++) {
            auto u = rule[j], reciprocal = inverse(u), square = reciprocal * reciprocal;
            set(t[at], (1.0 - u) * (1.0 + u) * square * unit + start);
            set(weight[at++], rule[int(n) + j] * square * reciprocal * (2 * unit));
        }
    }

  private:
    static constexpr double DEPTH = is_twofold<Real> ? 82 : 44;  // -log of the error, with a margin
    static constexpr double GROWTH = 8;                          // from one panel to the next
    std::vector<Real> values;
    int kept = 0;  // the count of the present rule, if it has no panels

    void resize(int n) { values.resize(2 * n), count = n, t = values.data(), weight = t + n; }
    static void set(double& x, Twofold<double> value) { x = value.hi; }
    static void set(Twofold<double>& x, Twofold<double> value) { x = value; }
};

}  // namespace bogolon
