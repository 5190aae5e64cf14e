// The amplitudes of least energy at frozen widths.
//
// Either a is given, or the compactness 4π∫ψ⁴ is held, with a as its Lagrange multiplier. At a
// given compactness the excited state is a minimum too, and the fold is a point like any other.
#pragma once
#include "basis.hpp"

namespace bogolon::core {

constexpr double LONGEST_STEP = 0.3;

// A step δx meets the constraints if C δx = miss. Its multipliers are -μ and a.
struct Constraints {
    Matrix C;
    Vector miss;
    Constraints(const Point& point, double held) : miss{(1 - point.norm()) / 2} {
        C.append(point.x);
        if (given(held)) C.append(point.force), miss.push_back((held - point.compactness()) / 2);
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

// The changes of ψ and of the multipliers.
inline std::pair<Vector, Vector> downhill_step(const Point& point, double held) {
    require_finite(point.plus.data);
    const Constraints constraints(point, held);
    const int n = point.x.size(), count = constraints.C.rows;
    if (count > n) throw Lost();
    const Matrix Q = completed(constraints.C);
    const Matrix normal = Q.block(0, 0, count, n), free = Q.block(count, 0, n - count, n);
    const Matrix R = constraints.C * normal.transposed();
    Vector step = solve(R, constraints.miss) * normal;
    auto gradient = [&] {
        Vector sum = step * point.plus;
        add(sum, 1, point.residual);
        return sum;
    };
    add(step, 1, descent(restricted(point.plus, free), free * gradient()) * free);
    return {step, solve(R.transposed(), -1.0 * (normal * gradient()))};
}

// Newton's method from the coefficients c, until its next step would be below `accuracy`.
inline Point relax_amplitudes(Model model, const SharedBasis& basis, const Coefficients& c,
                              double held, double accuracy) {
    Point point(model, basis, c);
    double previous = INFINITY;
    for (int iteration = 0; iteration < 60; iteration++) {
        const auto [step, multipliers] = downhill_step(point, held);
        const double size = length(step), damping = LONGEST_STEP / std::max(size, LONGEST_STEP);
        if (given(held)) {
            if (!(std::abs(damping * multipliers[1]) < 1e11)) throw Lost();
            model = model.at(model.a + damping * multipliers[1]);
        }
        point = Point(model, basis, basis->advanced(point.c, damping * step),
                      size < 0.1 ? point.mu - multipliers[0] : NONE);
        // Steps shrink quadratically, until rounding stops them.
        if (10 * size * size < accuracy || (previous / 2 < size && size < 1e-5)) return point;
        previous = size;
    }
    throw Lost();
}

// The change of ψ's components at a given a, and last that of -μ.
inline Vector newton_step(const Point& point) {
    const Constraints constraints(point, NONE);
    Vector push = -1.0 * point.residual;
    push.push_back(constraints.miss[0]);
    return solve(bordered(point.plus, constraints.C, point.x.size()), push);
}

// Plain Newton steps at a given a, on either branch, from components that are nearly right.
inline Point polish(const Model& model, const SharedBasis& basis, const Vector& x,
                    double accuracy) {
    Point point(model, basis, basis->advanced({}, x));
    for (int iteration = 0; iteration < 8; iteration++) {
        Vector step = newton_step(point);
        const double mu = point.mu - step.back();
        step.pop_back();
        for (double change : step)
            if (!(std::abs(change) < LONGEST_STEP)) throw Lost();
        point = Point(model, basis, basis->advanced(point.c, step), mu);
        if (dot(step, step) < accuracy + point.noise()) return point;
    }
    throw Lost();
}

// da/d(log compactness) along the branch: negative on the ground branch, 0 at the fold.
inline double slope(const Point& point) {
    const int n = point.x.size();
    Vector push(n + 2);
    push.back() = point.compactness() / 2;
    return solve(bordered(point.plus, Constraints(point, 0).C, n), push).back();
}

}  // namespace bogolon::core
