// Newton's method with constraints, for a `Point` of either family.
//
// Either a is given, or the compactness 4π∫ψ⁴ is held, with a as its Lagrange multiplier. At a
// given compactness the energy has a lower bound even with dipoles, the excited state is a minimum
// too, and the fold is a point like any other.
#pragma once
#include "trial.hpp"

namespace bogolon::core {

constexpr double LONGEST_STEP = 0.3;

// A step δx meets the constraints if C δx = miss. Its multipliers are -μ and a.
struct Constraints {
    Matrix C;
    Vector miss;
    // `misses` gives what the norm lacks of 1, and the compactness of `held`.
    template <class Point> Constraints(const Point& point, Wide held) : miss(0.5 * point.misses(held)) {
        C.append(point.x);
        if (given(held.hi)) C.append(point.force);
        miss.resize(C.rows);
    }
};

// The matrix of Newton's method with Lagrange multipliers, in the first n directions.
inline Matrix bordered(const Matrix& hessian, const Matrix& C, int n) {
    Matrix M(n + C.rows, n + C.rows);
    for (int i = 0; i < n; i++) {
        std::copy_n(hessian[i], n, M[i]);
        for (int j = 0; j < C.rows; j++) M[i][n + j] = M[n + j][i] = C[j][i];
    }
    return M;
}

// Newton's step, turned downhill along directions of negative curvature.
inline Vector descent(const Matrix& hessian, const Vector& gradient) {
    if (is_positive(hessian)) return solve(hessian, -1.0 * gradient);
    const Eigenpairs curvatures = lowest_eigenpairs(hessian, hessian.rows);
    Vector along = curvatures.vectors * gradient;
    for (size_t k = 0; k < along.size(); k++) along[k] /= -std::abs(curvatures.values[k]);
    return along * curvatures.vectors;
}

// The energy to second order, on the surface where the constraints are met.
struct Quadratic {
    const Matrix& plus;
    const Vector& residual;
    Matrix normal, free, R, hessian;  // the constraints' gradients are R × normal
    Vector onto, gradient;            // `onto` leads to the surface

    template <class Point> Quadratic(const Point& point, Wide held) : plus(point.plus), residual(point.residual) {
        require_finite(plus.data);
        const auto [C, miss] = Constraints(point, held);
        const int n = C.columns, count = C.rows;
        if (count > n) throw Lost();
        const Matrix Q = completed(C);
        normal = Q.block(0, 0, count, n), free = Q.block(count, 0, n - count, n);
        R = C * normal.transposed(), onto = solve(R, miss) * normal;
        hessian = restricted(plus, free), gradient = free * slope_after(onto);
    }
    Vector slope_after(const Vector& step) const {
        Vector sum = step * plus;
        add(sum, 1, residual);
        return sum;
    }
    // The changes of -μ and a.
    Vector multipliers(const Vector& step) const {
        return solve(R.transposed(), -1.0 * (normal * slope_after(step)));
    }
};

// When a relaxation of the amplitudes ends.
struct Limits {
    double accuracy;  // of its next step
    double noise;     // a step below this that no longer shrinks is rounding
    double longest;   // one beyond this is hopeless, as are more than so many
    int steps;
};

// To the amplitudes of least energy at frozen widths. The point is yet to be evaluated there.
template <class Point> void relax(Point& point, Wide held, const Limits& limits) {
    double previous = INFINITY;
    for (int iteration = 0; iteration < limits.steps; iteration++) {
        point.basis->evaluate(point);
        const Quadratic energy(point, held);
        Vector step = descent(energy.hessian, energy.gradient) * energy.free;
        add(step, 1, energy.onto);
        const double size = length(step), damping = LONGEST_STEP / std::max(size, LONGEST_STEP);
        const Vector change = damping * energy.multipliers(step);
        const double shift = given(held.hi) ? change[1] : 0;  // it runs away if `held` is out of reach
        if (!(size < limits.longest && std::abs(shift) < 1e11)) break;
        if (shift) point.model = point.model.at(point.model.a + shift);
        point.mu = size < 0.1 ? point.mu - change[0] : NONE;
        point.c = point.basis->advanced(point.c, damping * step);
        // Steps shrink quadratically, until rounding stops them.
        if (10 * size * size < limits.accuracy || (previous / 2 < size && size < limits.noise)) return;
        previous = size;
    }
    throw Lost();
}

// The change of ψ's components on the way to this a, and last that of -μ.
template <class Point> Vector newton_step(const Point& point, double a) {
    const Constraints constraints(point, NONE);
    Vector push = -1.0 * point.residual;
    add(push, point.model.a - a, point.force);
    push.push_back(constraints.miss[0]);
    return solve(bordered(point.plus, constraints.C, point.x.size()), push);
}

// The change of ψ along the branch per unit of log compactness, then those of -μ and a.
template <class Point> Vector direction(const Point& point) {
    const Constraints constraints(point, 0.0);
    Vector push(point.x.size() + 2);
    push.back() = -constraints.miss[1];
    return solve(bordered(point.plus, constraints.C, point.x.size()), push);
}
// da/d(log compactness): negative on the ground branch, 0 at the fold.
template <class Point> double slope(const Point& point) { return direction(point).back(); }

// The ground state is a minimum at its a. The excited one is a minimum only at its compactness.
template <class Point> bool lies_on_branch(const Point& point, bool excited) {
    auto is_minimum = [&](double held) {
        return is_positive(restricted(point.plus, normal_space(Constraints(point, held).C)));
    };
    return excited ? is_minimum(0) && !is_minimum(NONE) : is_minimum(NONE);
}

}  // namespace bogolon::core
