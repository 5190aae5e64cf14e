// The row of numbers in which both families report a state and its modes.
#pragma once
#include "modes.hpp"

namespace bogolon::core {

// The row begins so; then come each term's energy, and complex ω² [sector, n].
// `FIELDS` in records.py has the same names.
enum Field {
    A, MU, ENERGY, R_RMS, CENTRAL_DENSITY, PEAK_DENSITY, CORE_RADIUS, ENERGY_REST, ENERGY_SCALE,
    CANCELLATION, NOISE, CONDITION, FAINTEST, BRANCH_ERROR, WIDTHS_ERROR, FIELDS
};

// Where f changes sign between two arguments, by the Illinois rule.
template <class Function> double root(Function f, double x, double y) {
    double fx = f(x), fy = f(y);
    for (int step = 0; step < 60 && fx != fy && std::abs(y - x) > 4 * ULP * std::abs(y); step++) {
        const double next = y - fy * (y - x) / (fy - fx), value = f(next);
        if (value == 0 || std::abs(next - y) < ULP * std::abs(y)) return next;
        if ((value < 0) != (fy < 0)) x = y, fx = fy;
        else fx /= 2;
        y = next, fy = value;
    }
    return y;
}

// The density at its peak, and where it has first fallen to half the central one.
inline void measure_shape(const Pairs& widths, const Pairs& c, double* row) {
    auto psi = [&](double s) {  // and its derivative, at r² = s
        double value = 0, rise = 0;
        for (size_t k = 0; k < c.size(); k++) {
            const Pair A = widths[k];
            if (A.imag() < 0) continue;  // its twin counts twice
            const Pair term =
                A.imag() ? 2.0 * c[k] * std::exp(-A * s) : c[k] * std::exp(-A.real() * s);
            value += term.real(), rise -= (A * term).real();
        }
        return std::pair{value, rise};
    };
    auto [centre, rise] = psi(0);
    const double half = centre / std::sqrt(2.0);
    double peak = 0, core = NONE, inner = 0;
    for (int k = 1; k < 200 && (k <= 16 || !given(core)); k++) {
        const double outer = std::norm(k * row[R_RMS] / 12);
        const auto [value, next] = psi(outer);
        if (rise * value > 0 && next * value <= 0)
            peak = std::max(
                peak,
                std::abs(psi(root([&](double s) { return psi(s).second; }, inner, outer)).first));
        if (!given(core) && value / half < 1)
            core = std::sqrt(root([&](double s) { return psi(s).first - half; }, inner, outer));
        inner = outer, rise = next;
    }
    row[PEAK_DENSITY] = std::max(row[PEAK_DENSITY], peak * peak), row[CORE_RADIUS] = core;
}

inline void append(Vector& row, const Pairs& values) {
    for (Pair value : values) row.push_back(value.real()), row.push_back(value.imag());
}

// Of ψ = Σ c exp(-A r²). Only a sphere gives its widths, and has its shape measured here.
template <class Point>
Vector first_fields(const Point& point, Wide energy, double r_rms, const Pairs& c, const Pairs& widths) {
    Vector row(FIELDS);
    row[A] = point.model.a, row[MU] = point.mu, row[ENERGY] = energy.hi, row[ENERGY_REST] = energy.lo;
    row[NOISE] = point.noise(), row[CONDITION] = point.basis->condition, row[FAINTEST] = point.faintest();
    const double centre = std::abs(std::accumulate(c.begin(), c.end(), Pair()).real());
    row[R_RMS] = r_rms, row[CENTRAL_DENSITY] = row[PEAK_DENSITY] = centre * centre, row[CORE_RADIUS] = NONE;
    for (Pair amplitude : c) row[CANCELLATION] += magnitude(amplitude) / centre;
    if (!widths.empty()) measure_shape(widths, c, row.data());
    return row;
}

// NaN where the block has fewer modes.
inline void append_squares(Vector& row, const Block& block, int count) {
    Pairs squares = band_of(block, count).squares;
    squares.resize(count, {NONE, 0});
    append(row, squares);
}

}  // namespace bogolon::core
