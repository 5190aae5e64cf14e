// The number types of the kernels. They nest: Complex<Twofold<Lanes>> is four complex
// double-double numbers side by side, held so that each operation is a vector instruction.
#pragma once
#include <cmath>
#include <type_traits>

#define INLINE inline __attribute__((always_inline))

// One binary holds a copy of each hot function for each kind of CPU; the loader picks.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define HOT __attribute__((flatten, target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define HOT __attribute__((flatten, target_clones("fma", "default")))
#else
#define HOT __attribute__((flatten))
#endif

namespace bogolon {

constexpr int LANES = 4;
typedef double Lanes __attribute__((vector_size(8 * LANES)));

// Double-double: the unevaluated sum hi + lo. Exact only without contraction and fast-math.
template <class T> struct Twofold {
    T hi, lo;
    Twofold() = default;
    INLINE constexpr Twofold(T hi, T lo = T{}) : hi(hi), lo(lo) {}
};

template <class T> struct Complex {
    T re, im;
    Complex() = default;
    INLINE constexpr Complex(T re, T im) : re(re), im(im) {}
    template <class U, class = std::enable_if_t<std::is_convertible_v<U, T>>>
    INLINE Complex(U re) : re(re), im{} {}
};

template <class T> constexpr bool is_complex = false;
template <class T> constexpr bool is_complex<Complex<T>> = true;
template <class T> using IfReal = std::enable_if_t<!is_complex<T>>;

// double and Lanes

INLINE double lane(double x, int) { return x; }
INLINE double lane(Lanes x, int i) { return x[i]; }
INLINE void set_lane(Lanes& x, int i, double value) { x[i] = value; }
INLINE double leading(double x) { return x; }
INLINE double conj(double x) { return x; }
INLINE double inverse(double x) { return 1.0 / x; }
INLINE Lanes inverse(Lanes x) { return 1.0 / x; }
INLINE double inverse_root(double x) { return 1.0 / std::sqrt(x); }
INLINE Lanes inverse_root(Lanes x) {
    return 1.0 / Lanes{std::sqrt(x[0]), std::sqrt(x[1]), std::sqrt(x[2]), std::sqrt(x[3])};
}
INLINE double fused(double x, double y, double z) { return std::fma(x, y, z); }
template <class T, class U> INLINE Lanes fused(T x, U y, Lanes z) {
    return Lanes{std::fma(lane(x, 0), lane(y, 0), z[0]), std::fma(lane(x, 1), lane(y, 1), z[1]),
                 std::fma(lane(x, 2), lane(y, 2), z[2]), std::fma(lane(x, 3), lane(y, 3), z[3])};
}

// Twofold. A sum is exact to 2^-104 of its larger term, which is all that its inputs carry.

template <class T> INLINE Twofold<T> renormalised(T large, T small) {
    T hi = large + small;
    return {hi, small - (hi - large)};
}
template <class T, class U> INLINE auto operator+(Twofold<T> x, Twofold<U> y) {
    auto sum = x.hi + y.hi, part = sum - x.hi;
    return renormalised(sum, ((x.hi - (sum - part)) + (y.hi - part)) + (x.lo + y.lo));
}
template <class T, class U> INLINE auto operator*(Twofold<T> x, Twofold<U> y) {
    auto product = x.hi * y.hi;
    return renormalised(product, fused(x.hi, y.lo, fused(x.lo, y.hi, fused(x.hi, y.hi, -product))));
}
template <class T> INLINE Twofold<T> operator*(Twofold<T> x, double y) {
    T product = x.hi * y;
    return renormalised(product, fused(x.lo, y, fused(x.hi, y, -product)));
}
template <class T> INLINE Twofold<T> operator*(double x, Twofold<T> y) { return y * x; }
template <class T> INLINE Twofold<T> operator-(Twofold<T> x) { return {-x.hi, -x.lo}; }
template <class T, class U> INLINE auto operator-(Twofold<T> x, Twofold<U> y) { return x + -y; }
template <class T> INLINE auto operator+(Twofold<T> x, double y) { return x + Twofold<double>(y); }
template <class T> INLINE T shortfall(Twofold<T> nearly_one) {
    return (1.0 - nearly_one.hi) - nearly_one.lo;
}
// One Newton step doubles the digits of each.
template <class T> INLINE Twofold<T> inverse(Twofold<T> x) {
    T guess = inverse(x.hi);
    return renormalised(guess, guess * shortfall(x * Twofold<T>(guess)));
}
template <class T> INLINE Twofold<T> inverse_root(Twofold<T> x) {
    T guess = inverse_root(x.hi), square = guess * guess;
    T miss = shortfall(x * Twofold<T>(square, fused(guess, guess, -square)));
    return renormalised(guess, guess * miss * (0.5 + 0.375 * miss));
}
INLINE Twofold<double> lane(Twofold<Lanes> x, int i) { return {x.hi[i], x.lo[i]}; }
INLINE void set_lane(Twofold<Lanes>& x, int i, Twofold<double> y) { x.hi[i] = y.hi, x.lo[i] = y.lo; }
INLINE double leading(Twofold<double> x) { return x.hi; }

// Complex

template <class T> INLINE Complex<T> join(T re, T im) { return {re, im}; }
template <class T> INLINE T re(Complex<T> x) { return x.re; }
template <class T> INLINE T im(Complex<T> x) { return x.im; }
template <class T> INLINE Complex<T> conj(Complex<T> x) { return {x.re, -x.im}; }
template <class T> INLINE Complex<T> times_i(Complex<T> x) { return {-x.im, x.re}; }
template <class T> INLINE T abs2(Complex<T> x) { return x.re * x.re + x.im * x.im; }
template <class T> INLINE Complex<T> operator-(Complex<T> x) { return {-x.re, -x.im}; }
template <class T, class U> INLINE auto operator+(Complex<T> x, Complex<U> y) {
    return join(x.re + y.re, x.im + y.im);
}
template <class T, class U> INLINE auto operator-(Complex<T> x, Complex<U> y) { return x + -y; }
template <class T, class U> INLINE auto operator*(Complex<T> x, Complex<U> y) {
    return join(x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re);
}
template <class T, class U, class = IfReal<U>> INLINE auto operator*(Complex<T> x, U y) {
    return join(x.re * y, x.im * y);
}
template <class T, class U, class = IfReal<U>> INLINE auto operator*(U x, Complex<T> y) { return y * x; }
template <class T> INLINE Complex<T> inverse(Complex<T> x) { return conj(x) * inverse(abs2(x)); }
// The principal root, free of cancellation for Re x > 0.
template <class T> INLINE Complex<T> inverse_root(Complex<T> x) {
    T square = abs2(x), reciprocal = inverse_root(square);
    T half = 0.5 * (square * reciprocal + x.re);
    return join(half, -0.5 * x.im) * (reciprocal * inverse_root(half));
}
template <class T> INLINE auto lane(Complex<T> x, int i) { return join(lane(x.re, i), lane(x.im, i)); }
template <class T, class U> INLINE void set_lane(Complex<T>& x, int i, Complex<U> y) {
    set_lane(x.re, i, y.re), set_lane(x.im, i, y.im);
}

template <class T, class U> INLINE void operator+=(Twofold<T>& x, U y) { x = x + y; }
template <class T, class U> INLINE void operator-=(Twofold<T>& x, U y) { x = x - y; }
template <class T, class U> INLINE void operator*=(Twofold<T>& x, U y) { x = x * y; }
template <class T, class U> INLINE void operator+=(Complex<T>& x, U y) { x = x + y; }
template <class T, class U> INLINE void operator-=(Complex<T>& x, U y) { x = x - y; }
template <class T, class U> INLINE void operator*=(Complex<T>& x, U y) { x = x * y; }

inline Complex<double> exp(Complex<double> x) {
    return join(std::cos(x.im), std::sin(x.im)) * std::exp(x.re);
}
// exp(x) - 1 for |x| < 2^halvings / 256: the Taylor series of a fraction of x, doubled back.
template <class T> INLINE T exp_less_one(T x, int halvings) {
    x *= std::ldexp(1.0, -halvings);
    T sum = x;
    double factorial = 1;  // whole coefficients are exact; one division ends the series
    for (int n = 11; n > 1; n--) sum = (sum + T(factorial *= n)) * x;
    sum *= inverse(Twofold<double>(factorial));
    for (int n = 0; n < halvings; n++) sum *= sum + T(2.0);
    return sum;
}
INLINE Twofold<double> exp(Twofold<double> x) {
    if (!(std::fabs(x.hi) < 700)) return std::exp(x.hi);
    const Twofold<double> log_2 = {0.6931471805599453, 2.3190468138462996e-17};
    double k = std::nearbyint(x.hi / log_2.hi);
    return (exp_less_one(x - log_2 * k, 7) + 1.0) * std::ldexp(1.0, int(k));
}
INLINE Complex<Twofold<double>> exp(Complex<Twofold<double>> x) {
    Twofold<double> size = exp(x.re);
    if (size.hi == 0 || x.im.hi == 0) return size;
    int halvings;
    std::frexp(std::fmin(1.0 + std::fabs(x.im.hi), 1e300), &halvings);
    auto turn = exp_less_one(join(Twofold<double>(0.0), x.im), halvings + 8);
    return join(turn.re + 1.0, turn.im) * size;
}

}  // namespace bogolon
