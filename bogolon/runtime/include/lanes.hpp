// More arithmetic on the types of scalars.hpp, for Gaussians with a width along each axis.
#pragma once
#include <algorithm>
#include "scalars.hpp"

namespace bogolon {

template <class T> constexpr bool is_twofold = false;
template <class T> constexpr bool is_twofold<Twofold<T>> = true;

template <class T> INLINE auto operator+(double x, Twofold<T> y) { return y + x; }
template <class T> INLINE auto operator-(double x, Twofold<T> y) { return -y + x; }
template <class T> INLINE auto operator-(Twofold<T> x, double y) { return x + -y; }
template <class T, class U, class = IfReal<U>> INLINE auto operator+(Complex<T> x, U y) {
    return Complex<T>(x.re + y, x.im);
}
template <class T, class U, class = IfReal<U>> INLINE auto operator+(U x, Complex<T> y) { return y + x; }
template <class T, class U, class = IfReal<U>> INLINE auto operator-(Complex<T> x, U y) { return x + -y; }
template <class T, class U, class = IfReal<U>> INLINE auto operator-(U x, Complex<T> y) { return -y + x; }

// Inlined, these would make the long formulas in double-double take minutes to compile.
using WideLanes = Complex<Twofold<Lanes>>;
using WideNumber = Complex<Twofold<double>>;
#define CALLED HOT __attribute__((noinline, unused)) static
#define CALLED_OPERATOR(Out, op, X, Y, value) \
    CALLED Out operator op(const X& x, const Y& y) { return value; }
#define CALLED_ARITHMETIC(X, Y)                                                         \
    CALLED_OPERATOR(X, +, X, Y, join(x.re + y.re, x.im + y.im))                         \
    CALLED_OPERATOR(X, -, X, Y, join(x.re - y.re, x.im - y.im))                         \
    CALLED_OPERATOR(X, *, X, Y, join(x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re))
#ifdef BOGOLON_TWOFOLD
CALLED_ARITHMETIC(WideLanes, WideLanes)
CALLED_ARITHMETIC(WideLanes, WideNumber)
CALLED_ARITHMETIC(WideNumber, WideNumber)
CALLED_OPERATOR(WideLanes, *, WideLanes, Twofold<Lanes>, join(x.re * y, x.im * y))
CALLED_OPERATOR(WideLanes, *, WideLanes, Twofold<double>, join(x.re * y, x.im * y))
CALLED_OPERATOR(WideLanes, *, WideLanes, double, join(x.re * y, x.im * y))
#define CALLED_REAL(op, Y) \
    CALLED_OPERATOR(Twofold<Lanes>, op, Twofold<Lanes>, Y, operator op<>(x, y))
CALLED_REAL(+, Twofold<Lanes>)
CALLED_REAL(-, Twofold<Lanes>)
CALLED_REAL(*, Twofold<Lanes>)
CALLED_REAL(+, Twofold<double>)
CALLED_REAL(*, Twofold<double>)
CALLED_REAL(*, double)
CALLED WideLanes inverse_root(const WideLanes& x) {
    return static_cast<WideLanes (*)(WideLanes)>(inverse_root<Twofold<Lanes>>)(x);
}
#endif

INLINE Lanes leading(Lanes x) { return x; }
INLINE Lanes leading(Twofold<Lanes> x) { return x.hi; }
INLINE Lanes spread(double x) { return Lanes{x, x, x, x}; }
INLINE Twofold<Lanes> spread(Twofold<double> x) { return {spread(x.hi), spread(x.lo)}; }
template <class T> INLINE auto spread(Complex<T> x) { return join(spread(x.re), spread(x.im)); }
template <class T> INLINE auto lane_sum(T x) {
    return (lane(x, 0) + lane(x, 1)) + (lane(x, 2) + lane(x, 3));
}

// `yes` in the lanes where x > 0, else `no`.
INLINE Lanes if_positive(Lanes x, Lanes yes, Lanes no) { return x > 0 ? yes : no; }
INLINE Twofold<Lanes> if_positive(Lanes x, Twofold<Lanes> yes, Twofold<Lanes> no) {
    return {if_positive(x, yes.hi, no.hi), if_positive(x, yes.lo, no.lo)};
}
template <class T> INLINE Complex<T> if_positive(Lanes x, Complex<T> yes, Complex<T> no) {
    return {if_positive(x, yes.re, no.re), if_positive(x, yes.im, no.im)};
}

// 1/(√a √b √c) from abc and ab, for a, b and c in the right half plane. The phase of abc can pass
// ±π, where its principal root would jump; but beyond ±π/2 it has the sign of the phase of ab.
// It serves a symmetric matrix with a positive real part too: a, b and c are its pivots.
template <class T> INLINE Complex<T> inverse_root_of_product(Complex<T> abc, Complex<T> ab) {
    Lanes side = leading(abc.re);
    Complex<T> root = inverse_root(if_positive(side, abc, -abc)), turned = times_i(root);
    return if_positive(side, root, if_positive(leading(ab.im), -turned, turned));
}

// The Taylor series of a fraction of x, doubled back.
template <class T> INLINE Complex<T> exp_of_lanes(Complex<T> x) {
    constexpr int terms = is_twofold<T> ? 18 : 12;  // whole factorials are exact up to 18!
    constexpr double reach = is_twofold<T> ? 0.12 : 0.25;
    Lanes square = leading(x.re) * leading(x.re) + leading(x.im) * leading(x.im);
    double most = std::max(std::max(square[0], square[1]), std::max(square[2], square[3]));
    double fraction = 1, factorial = 1;
    int halvings = 0;
    for (; most > reach * reach && halvings < 60; halvings++) most *= 0.25, fraction *= 0.5;
    x = x * fraction;
    Complex<T> sum = x;
    for (int n = terms; n > 1; n--) sum = (sum + (factorial *= n)) * x;
    sum = sum * inverse(decltype(lane(x.re, 0))(factorial));
    for (int n = 0; n < std::min(halvings, 2); n++) sum = sum * (sum + 2.0);
    sum = sum + 1.0;  // no later, or a small result would lose its digits
    for (int n = 2; n < halvings; n++) sum = sum * sum;
    return sum;
}
INLINE Complex<Lanes> exp(Complex<Lanes> x) { return exp_of_lanes(x); }
INLINE Complex<Twofold<Lanes>> exp(Complex<Twofold<Lanes>> x) { return exp_of_lanes(x); }

}  // namespace bogolon
