// Newton's method for the fixed points. The amplitudes follow each step of the widths.
#pragma once
#include "../core/newton.hpp"
#include "basis.hpp"
#include "moves.hpp"

namespace bogolon::ellipsoids {

using core::LONGEST_STEP, core::Quadratic;

// ψ in these widths, as near to `near` as it can be, and then with the amplitudes of least energy.
inline Point with_widths(const Point& near, const Hamiltonian& H, Widths widths, Wide held,
                         double narrow_up_to, bool rescale = true) {
    Point point;
    point.model = H, point.basis = make_basis(widths, H, narrow_up_to);
    const Vector x = point.basis->components(near);
    point.c = point.basis->advanced({}, (1 / length(x)) * x);
    const int N = point.basis->N;
    core::relax(point, N > 1 ? held : NONE, {point.basis->epsilon(), 1e-6, 1e3, 40});
    point.basis->evaluate(point, true);
    if (N > 1) return point;
    // One Gaussian has no amplitude to spare: its size sets the compactness, and its widths a.
    const double excess = (point.compactness - held).hi / held.hi;
    if (rescale && !(std::abs(excess) < point.basis->epsilon())) {
        for (auto& A : widths.A) A += A * std::expm1(-2.0 / 3 * std::log1p(excess));
        return with_widths(point, H, widths, held, narrow_up_to, false);
    }
    const Vector change = Quadratic(point, held).multipliers(Vector(point.x.size()));
    point.mu -= change[0], point.model.a += change[1];
    point.basis->evaluate(point, true);
    return point;
}

// One normalised Gaussian, to start from.
inline Point single(const Hamiltonian& H, const Widths& widths, double narrow_up_to) {
    Point point;
    point.model = H, point.basis = make_basis(widths, H, narrow_up_to);
    point.c = point.basis->advanced({}, {1.0});
    point.basis->evaluate(point);
    return with_widths(point, H, widths, point.compactness, narrow_up_to);
}

// Levenberg's step: the least damping under which it goes downhill, and no further than `reach`.
// `scale` is that of the energy.
inline Vector damped(const Quadratic& model, const Moves& moves, double scale, double reach, double* damping) {
    Vector best;
    auto serves = [&](const Matrix& hessian) {
        if (!core::is_positive(hessian)) return false;
        const Vector step = core::solve(hessian, -1.0 * model.gradient) * model.free;
        return moves.size(step) <= reach && (best = step, true);
    };
    *damping = 0;
    if (serves(model.hessian)) return best;
    const Matrix J = moves.sizes * model.free.transposed();
    Matrix metric = J.transposed() * J;
    for (int j = 0; j < metric.rows; j++) metric[j][j] += 1 + 1e-14 * metric[j][j];
    double low = 1e-34 * scale, high = 1e8 * scale;
    while (high > 1.1 * low) {
        Matrix hessian = model.hessian;
        const double trial = std::sqrt(low * high);
        add(hessian.data, trial, metric.data);
        (serves(hessian) ? high : low) = trial;
    }
    if (best.empty()) throw Lost();
    *damping = high;
    const double spare = reach - moves.size(best);
    if (spare < reach / 2) return best;
    // At a saddle the gradient gives no way down. Inverse iteration finds the negative curvature.
    Matrix hessian = model.hessian;
    add(hessian.data, high, metric.data);
    Vector down(hessian.rows, 1.0);
    for (int round = 0; round < 6; round++) down = core::solve(hessian, metric * ((1 / length(down)) * down));
    if (!(dot(down, model.hessian * down) < 0)) return best;
    const double sense = -dot(down, model.gradient);
    down = down * model.free;
    add(best, std::copysign(spare / moves.size(down), sense), down);
    return best;
}

// Downhill at the point's own compactness. If that does not settle, `miss` stays infinite.
inline Point relaxed(Point point, double accuracy, double narrow_up_to, int steps) {
    const Wide held = point.compactness;
    double reach = LONGEST_STEP, previous = INFINITY, damping;
    for (point.miss = INFINITY; steps > 0 && reach > 1e-5; steps--) {
        const Quadratic model(point, held);
        const Moves moves(point);
        const Vector step = damped(model, moves, point.energy_scale, reach, &damping);
        const double size = moves.size(step), noise = 30 * point.noise() * point.energy_scale;
        const bool only_noise = length(model.gradient) < noise * std::sqrt(point.basis->condition);
        if (!damping && (size < accuracy || (only_noise && previous / 2 < size && size < 1e-3))) {
            point.miss = size;
            break;
        }
        const double before = reach;
        previous = size, reach = size / 3;
        try {
            Point trial = with_widths(point, point.model, moves.after(step), held, narrow_up_to);
            const double gain = (point.merit(held) - trial.merit(held)).hi, slack = noise + 30 * trial.noise() * point.energy_scale;
            if (!(gain > -slack && trial.noise() < 1e-7)) continue;
            const double expected = -dot(step, point.residual) - dot(step, model.slope_after(step));
            reach = std::min(LONGEST_STEP, gain + slack < 0.3 * expected ? size : std::max(2 * size, before));
            point = std::move(trial);
        } catch (const Lost&) {
        } catch (const IllConditioned&) {
        }
    }
    return point;
}

// A first guess further along the branch: by `growth` in log compactness, or as far as is safe.
inline Point advanced(const Point& point, double growth, double narrow_up_to) {
    const Moves moves(point);
    Vector along = core::direction(point);
    Hamiltonian H = point.model;
    const double slope = along.back();
    along.resize(point.x.size());
    growth /= std::max(1.0, std::abs(growth) * moves.size(along) / LONGEST_STEP);
    H.a += growth * slope;
    return with_widths(point, H, moves.after(growth * along), point.compactness * std::exp(growth), narrow_up_to);
}

// The fixed point at exactly this a, on either branch, from a point that is nearly right.
inline Point settled(Point point, double a, double accuracy, double narrow_up_to) {
    double previous = INFINITY;
    for (int iteration = 0; iteration < 16; iteration++) {
        Vector step = core::newton_step(point, a);
        step.pop_back();
        const Moves moves(point);
        const double size = moves.size(step);
        point.model.a = a;
        if (size <= accuracy || (previous / 2 < size && size < 1e-5)) {
            point.mu = NONE, point.miss = size > accuracy ? std::max(size, previous) : size;
            point.basis->evaluate(point, true);
            return point;
        }
        if (!(size < LONGEST_STEP)) break;
        const Wide held = point.compactness + 2 * dot(point.force, step);
        point = with_widths(point, point.model, moves.after(step), held, narrow_up_to), previous = size;
    }
    throw Lost();
}

}  // namespace bogolon::ellipsoids
