// Loops over a grid or over coefficients, in a form that the compiler vectorises.
#pragma once
#include <cmath>

#include "scalars.hpp"

namespace passes {

// In eight partial sums, since the compiler may not reorder one.
template <class Term> inline double sum(long n, Term term) {
    double parts[8] = {}, total = 0;
    long i = 0;
    for (; i + 8 <= n; i += 8)
        for (int j = 0; j < 8; j++) parts[j] += term(i + j);
    for (; i < n; i++) total += term(i);
    for (double part : parts) total += part;
    return total;
}

HOT static double dot(long n, double* x, double* y) {
    return sum(n, [=](long i) { return x[i] * y[i]; });
}

HOT static double squares(long n, double* weights, double* x) {
    return sum(n, [=](long i) { return weights[i] * x[i] * x[i]; });
}

// x = a x + b y
HOT static void mix(long n, double a, double* __restrict x, double b, double* __restrict y) {
    for (long i = 0; i < n; i++) x[i] = a * x[i] + b * y[i];
}

// out = x y, which may be either of them
HOT static void times(long n, double* x, double* y, double* out) {
#pragma GCC ivdep
    for (long i = 0; i < n; i++) out[i] = x[i] * y[i];
}

// For the potential V = given + a |ψ|² + b |ψ|³: V ψ, and the weights times d(V ψ)/dψ.
HOT static void local(
    long n, double a, double b, double* given, double* psi, double* weights,
    double* __restrict force, double* __restrict slope
) {
    for (long i = 0; i < n; i++) {
        double square = a * psi[i] * psi[i], cube = b * psi[i] * psi[i] * std::fabs(psi[i]);
        force[i] = (given[i] + square + cube) * psi[i];
        slope[i] = (given[i] + 3 * square + 4 * cube) * weights[i];
    }
}

}  // namespace passes
