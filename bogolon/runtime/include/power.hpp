// s^-exponent for a real exponent and Re s > 0, which a potential r^k needs unless k is whole.
#pragma once
#include <complex>
#include "scalars.hpp"

namespace bogolon {

inline double rough_log(double x) { return std::log(x); }
inline double rough_log(Twofold<double> x) { return std::log(x.hi); }
template <class T> inline Complex<T> rough_log(Complex<T> x) {
    const auto log = std::log(std::complex<double>(leading(x.re), leading(x.im)));
    return {T(log.real()), T(log.imag())};
}

template <class T, class Real>
HOT __attribute__((noinline)) static T inverse_power(T s, Real exponent) {
    using std::exp;
    T log = rough_log(s);
    if constexpr (!std::is_same_v<Real, double>) log += s * exp(-log) - T(1.0);  // Newton's step
    return exp(log * -exponent);
}

}  // namespace bogolon
