// Along a branch: the curve a(compactness), whose minimum is the fold, and continuation in a model.
#pragma once
#include "follower.hpp"
#include "widths.hpp"

namespace bogolon::core {

constexpr double STRIDE = 0.5;     // the longest step in log compactness
constexpr double CURVATURE = 0.3;  // about d²(log -a)/d(log compactness)² at the fold

inline double clipped(double step) { return std::max(-STRIDE, std::min(STRIDE, step)); }

inline Vector own_components(const Point& point) {
    return {point.x.begin(), point.x.begin() + point.basis->N};
}

// The state of least energy at another compactness. Widths that are free shrink with it first.
inline Point squeezed(const Point& near, double step, const Demands& demands) {
    const double held = near.compactness() * std::exp(step);
    if (near.basis->orders == 1)
        return relax_amplitudes(near.model, near.basis, near.c, held, demands.accuracy);
    Widths widths = near.widths();
    for (auto& A : widths) A *= Wide(std::exp(2 * step / 3));
    const SharedBasis basis = state_basis(near.model, near.basis->wide, widths);
    const Vector x = own_components(near);
    return relax_widths(
        relax_amplitudes(near.model, basis, basis->advanced({}, x), held, finest_accuracy(*basis)),
        held, demands);
}

// The fold, by the secant method on the slope. `bend` is -1 for a maximum of a, where a cloud
// evaporates.
inline Point to_fold(Point point, const Demands& demands, double bend = 1) {
    double rise = slope(point), curvature = bend * CURVATURE * std::abs(point.model.a);
    double step = std::copysign(std::max(std::abs(clipped(rise / curvature)), 1e-3),
                                -rise * bend);  // measures the curvature
    for (int iteration = 0; iteration < 60; iteration++) {
        point = squeezed(point, step, demands);
        const double before = rise, previous = std::abs(step);
        rise = slope(point);
        if (previous > 1e-7 && bend * (rise - before) / step > 0) curvature = (rise - before) / step;
        step = clipped(-rise / curvature);
        point.branch_error = std::abs(step);
        if (std::abs(step) < 1e-14 || (previous / 2 < std::abs(step) && std::abs(step) < 1e-7))
            return point;
    }
    throw Lost();
}

// The error in log compactness from a relative one in a: next to the fold, about its root.
inline double along_branch(double blur, double rise, double a) {
    blur = std::max(blur, 4e-16);
    return blur / std::max(std::abs(rise / a), std::sqrt(CURVATURE * blur));
}

// The state at a < 0, by Newton's method.
inline Point to_scattering_length(Point point, double a, bool excited, const Demands& demands) {
    const double side = excited ? 1 : -1;
    double previous = 1;
    for (int iteration = 0; iteration < 80; iteration++) {
        const double here = point.model.a, rise = slope(point);
        double miss = std::abs(here / a - 1), step;
        const bool settled =
            miss < 1e-15 || (previous / 2 < miss && miss < 1e-13 + 1e3 * point.noise());
        if (settled && (rise * side > 0 || std::abs(rise / a) < 1e-7)) {
            point.branch_error = along_branch(miss, rise, a);
            return point;
        }
        if (rise * side > 0) {
            step = (here < 0 ? std::log(a / here) * here : a - here) / rise;
        } else {
            point = to_fold(std::move(point), demands), miss = 1;
            if (a < point.model.a * (1 + 1e-15)) throw PastFold{point.model.a - point.model.shift};
            step = side * std::sqrt(std::max(2 * std::log(point.model.a / a), 0.0) / CURVATURE);
        }
        point = squeezed(point, clipped(step), demands), previous = miss;
    }
    throw Lost();
}

// For a Follower. It extrapolates the polynomial whose roots are the widths.
struct Corrector {
    using Point = core::Point;
    static constexpr int MEMORY = 7, MOST_FAILURES = 10;
    struct Sample {
        Pairs widths;
        Vector x;  // ψ's components without the changes of the widths
    };
    bool excited;
    Demands demands;

    static Sample sample(const Point& point) { return {rounded(point.widths()), own_components(point)}; }
    static bool comparable(const Point&, const Point&) { return true; }

    static Widths predicted(const std::vector<Sample>& past, const Vector& weights) {
        const Pairs& A = past.back().widths;
        Pairs shifts(A.size());  // Weierstrass's corrections, which are linear in the polynomial
        const double unit = 1 / magnitude(A.back());
        for (size_t i = 0; i < A.size(); i++) {
            Pair derivative = unit;
            for (size_t k = 0; k < A.size(); k++)
                if (k != i) derivative *= (A[i] - A[k]) * unit;
            for (size_t j = 0; j + 1 < past.size(); j++) {
                Pair polynomial = weights[j];
                for (Pair root : past[j].widths) polynomial *= (A[i] - root) * unit;
                shifts[i] -= polynomial;
            }
            shifts[i] /= derivative;
        }
        return moved(widened(A), shifts);
    }

    std::pair<Point, Sample> operator()(const Point& near, const Model& model,
                                        const std::vector<Sample>& past, const Vector& weights) const {
        Widths widths = predicted(past, weights);
        Vector expected(widths.size());
        for (size_t j = 0; j < past.size(); j++) add(expected, weights[j], past[j].x);
        Point trial;
        double previous = INFINITY, longest = 0.5;
        for (int iteration = 0; iteration < 10; iteration++) {
            const SharedBasis basis = state_basis(model, near.basis->wide, widths);
            Vector x = basis->components(iteration ? trial : near);
            // The components jump where widths change places, and then cannot be extrapolated.
            if (!iteration && dot(x, expected) > (1 - 1e-5) * length(expected)) x = expected;
            trial = tangent(polish(model, basis, x, finest_accuracy(*basis)));
            const WidthStep step(trial, NONE, false);
            if (step.settles(demands.accuracy, previous)) {
                if (!lies_on_branch(trial, excited)) break;
                if (model.a < 0)
                    trial.branch_error = along_branch(trial.noise(), slope(trial), model.a);
                // Frozen widths have a fold of their own, near which the amplitudes settle slowly.
                Vector rest = newton_step(trial, model.a);
                rest.pop_back();
                trial.branch_error += 3 * length(rest);
                const Sample kept{rounded(moved(widths, step.shifts)), own_components(trial)};
                return {demands.accepted(std::move(trial), step), kept};
            }
            if (!(step.size < longest) && !step.only_noise) break;
            widths = moved(widths, step.shifts), previous = step.miss,
            longest = 0.7 * step.size + SMALL_STEP;
        }
        throw Lost();
    }
};

}  // namespace bogolon::core
