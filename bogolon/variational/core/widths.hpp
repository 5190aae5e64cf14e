// The widths of least energy, by variable projection: the amplitudes follow each step.
#pragma once
#include "basis.hpp"
#include "newton.hpp"

namespace bogolon::core {

constexpr double SMALL_STEP =
    1e-7;  // relative; float64 could not resolve the square of a smaller one
constexpr size_t STATE_ROOM = 1 << 24;  // bytes for each table of the state's own integrals

inline Pairs rounded(const Widths& widths) {
    Pairs plain;
    plain.reserve(widths.size());
    for (auto A : widths) plain.push_back(rounded(A));
    return plain;
}
inline Widths widened(const Pairs& plain) {
    Widths widths;
    widths.reserve(plain.size());
    for (Pair A : plain) widths.emplace_back(A.real(), A.imag());
    return widths;
}

inline SharedBasis state_basis(const Model& model, bool wide, const Widths& widths) {
    return make_basis(model, wide, 0, widths, widths, 1, STATE_ROOM);
}
inline double finest_accuracy(const Basis& basis) { return std::max(1e-24, basis.epsilon()); }

inline Point relax_amplitudes(const Model& model, const SharedBasis& basis, const Coefficients& c,
                              double held, double accuracy) {
    Point point;
    point.model = model, point.basis = basis, point.c = c;
    relax(point, held, {accuracy, 1e-5, INFINITY, 60});
    basis->evaluate(point);
    return point;
}

// Plain Newton steps at a given a, on either branch, from components that are nearly right.
inline Point polish(const Model& model, const SharedBasis& basis, const Vector& x,
                    double accuracy) {
    Point point(model, basis, basis->advanced({}, x));
    for (int iteration = 0; iteration < 8; iteration++) {
        Vector step = newton_step(point, model.a);
        const double mu = point.mu - step.back();
        step.pop_back();
        for (double change : step)
            if (!(std::abs(change) < LONGEST_STEP)) throw Lost();
        point = Point(model, basis, basis->advanced(point.c, step), mu);
        if (dot(step, step) < accuracy + point.noise()) return point;
    }
    throw Lost();
}

// The amplitudes of least energy in this basis, from the function that is nearest to another ψ.
inline Point relax_in(const Model& model, const SharedBasis& basis, const Point& near, double held,
                      double accuracy) {
    return relax_amplitudes(model, basis, basis->advanced({}, basis->components(near)), held,
                            accuracy);
}
inline Point with_widths(const Model& model, const Point& near, bool wide, const Widths& widths,
                         double held) {
    const SharedBasis basis = state_basis(model, wide, widths);
    return relax_in(model, basis, near, held, finest_accuracy(*basis));
}

// The same ψ, with the changes of its widths in the basis too.
inline Point tangent(const Point& point) {
    const Widths& A = point.widths();
    return Point(point.model, make_basis(point.model, point.basis->wide, 0, A, A, 2, 0), point.c,
                 point.mu);
}

inline Point single_gaussian(const Model& model, bool wide, double width) {
    const SharedBasis basis = state_basis(model, wide, widened({width}));
    return tangent(Point(model, basis, basis->advanced({}, {1.0})));
}

// The widths after a step that is straight in the polynomial whose roots they are.
// On such a path two real widths can meet and go on as a complex-conjugate pair.
inline Widths moved(Widths widths, const Pairs& shifts, double fraction = 1) {
    const int N = widths.size();
    const double unit = magnitude(rounded(widths.back()));
    bool small = true;
    Dense<Pair> companion(N, N);
    for (int k = 0; k < N; k++) {
        const Pair A = rounded(widths[k]), shift = fraction * shifts[k];
        small &= magnitude(shift) < SMALL_STEP * magnitude(A);
        std::fill_n(companion[k], N, shift / unit), companion[k][k] += A / unit;
        const int other = twin(widths, k);
        widths[k] = other < k
                        ? conj(widths[other])
                        : widths[k] + Complex<Wide>(shift.real(), other > k ? shift.imag() : 0);
    }
    if (small) return widths;
    Pairs roots = eigenvalues(companion);
    for (Pair& A : roots)
        if (!((A *= unit).real() > 0)) throw Lost();
    return widened(roots);
}

// Newton's step in the widths of a point with a tangent basis, with the amplitudes eliminated.
struct WidthStep {
    Pairs shifts;
    double size = 0;  // how much it changes the polynomial, where the widths' mirrors lie
    double miss;      // the same, unless an amplitude would change far more
    double noise;     // of the energy
    bool only_noise;

    WidthStep(const Point& point, double held, bool downhill) {
        const Basis& basis = *point.basis;
        const int N = basis.N;
        const Constraints constraints(point, held);
        const int count = N + constraints.C.rows;
        Matrix coupling(N, count);
        Vector misses(point.residual.begin(), point.residual.begin() + N);
        for (double short_by : constraints.miss) misses.push_back(-short_by);
        for (int k = 0; k < N; k++)
            for (int j = 0; j < count; j++)
                coupling[k][j] = j < N ? point.plus[N + k][j] : constraints.C[j - N][N + k];
        const Matrix response = solve(bordered(point.plus, constraints.C, N), coupling);
        Matrix hessian = point.plus.block(N, N, N, N);
        add(hessian.data, -1, (coupling * response.transposed()).data);
        require_finite(hessian.data);
        Vector gradient(point.residual.begin() + N, point.residual.end());
        add(gradient, -1, response * misses);
        const Vector step = downhill ? descent(hessian, gradient) : solve(hessian, -1.0 * gradient);
        require_finite(step);

        const Vector change = step * basis.X.block(N, 0, N, 2 * N);
        const Pairs A = rounded(point.widths()), c = point.amplitudes();
        double relative = 0;
        for (int k = 0; k < N; k++) {
            shifts.push_back(-basis.unit * basis.coefficient(change.data() + N, k) / c[k]);
            relative = std::max(relative,
                                magnitude(basis.coefficient(change.data(), k)) / magnitude(c[k]));
        }
        for (int i = 0; i < N; i++) {
            Pair sum = 0;
            for (int k = 0; k < N; k++) sum += shifts[k] / (A[k] + std::conj(A[i]));
            size = std::max(size, 2 * magnitude(sum));
        }
        // A faint Gaussian may only be making up for a strong one's width. Its amplitude then
        // changes much, however little the widths move.
        miss = std::max(size, 0.03 * relative);
        noise = 30 * point.noise() * point.energy_scale();
        only_noise = length(gradient) < noise * std::sqrt(basis.condition);
    }
    bool settles(double accuracy, double previous) const {
        return miss < accuracy || (only_noise && previous / 2 < miss && miss < 1e-2);
    }
};

// What a search asks of its fixed points.
struct Demands {
    double accuracy;
    double worst_condition;  // give up beyond it

    Point accepted(Point point, const WidthStep& step) const {
        // A Gaussian whose amplitude is rounding noise would stand still at any width.
        const double condition = point.basis->condition,
                     noise = point.basis->epsilon() * std::sqrt(condition);
        if (condition > worst_condition || point.faintest() < 1e5 * noise) throw IllConditioned();
        point.widths_error = step.miss;
        return point;
    }
};

// Returns the point and the share of the step that was taken.
inline std::pair<Point, double> line_search(const Point& point, double held, const WidthStep& step,
                                            double fraction) {
    const Wide before = point.lagrangian(held);
    double taken = 1;
    for (int attempt = 0; attempt < 10; attempt++, taken *= 0.4) try {
            const Widths widths = moved(point.widths(), step.shifts, taken * fraction);
            Point trial = with_widths(point.model, point, point.basis->wide, widths, held);
            if ((trial.lagrangian(held) - before).hi < step.noise) return {std::move(trial), taken};
        } catch (const Lost&) {
        } catch (const IllConditioned&) {
        }
    throw Lost();
}

// Damped Newton steps from relaxed amplitudes, until one is small enough or in the noise.
inline Point relax_widths(Point point, double held, const Demands& demands) {
    double previous = INFINITY, reach = 0.5;
    for (int iteration = 0; iteration < 80; iteration++) {
        Point full = tangent(point);
        const WidthStep step(full, held, true);
        if (step.settles(demands.accuracy, previous))
            return demands.accepted(std::move(full), step);
        const double fraction = reach / std::max(step.size, reach);
        double taken;
        std::tie(point, taken) = line_search(point, held, step, fraction);
        reach = taken == 1 ? std::min(1.0, 2 * reach) : taken * fraction * step.size;
        previous = step.miss;
    }
    throw Lost();
}

// A fixed point made stationary to the last digit, by plain Newton steps at its own a.
inline Point sharpened(Point point) {
    for (int iteration = 0; iteration < 3; iteration++) {
        const Basis& basis = *point.basis;
        Vector step = newton_step(point, point.model.a);
        const double mu = point.mu - step.back();
        step.pop_back();
        Coefficients c = basis.advanced(point.c, step);
        const Vector change = rounded(c);
        const Pairs amplitudes = point.amplitudes();
        Widths widths = point.widths();
        for (int k = 0; k < basis.N; k++) {
            const Pair shift =
                -basis.unit * basis.coefficient(change.data() + basis.N, k) / amplitudes[k];
            widths[k] += Complex<Wide>(shift.real(), shift.imag());
        }
        c.resize(basis.N);
        point = Point(point.model, make_basis(point.model, basis.wide, 0, widths, widths, 2, 0), c,
                      mu);
    }
    return point;
}

}  // namespace bogolon::core
