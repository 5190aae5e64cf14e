// All that is reported of one state and its modes, as a row of numbers.
#pragma once
#include "branch.hpp"
#include "modes.hpp"

namespace bogolon::core {

// The row begins so; then come each term's energy without its coupling, and complex ω² [l, n].
// `FIELDS` in records.py has the same names.
enum Field {
    A,
    MU,
    ENERGY,
    R_RMS,
    CENTRAL_DENSITY,
    PEAK_DENSITY,
    CORE_RADIUS,
    ENERGY_REST,
    ENERGY_SCALE,
    CANCELLATION,
    NOISE,
    CONDITION,
    FAINTEST,
    BRANCH_ERROR,
    WIDTHS_ERROR,
    FIELDS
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

// The density at the centre and at its peak, and where it has first fallen to half the central one.
inline void measure_shape(const Point& point, double* row) {
    const Pairs widths = rounded(point.widths()), c = point.amplitudes();
    auto psi = [&](double s) {  // and its derivative, at r² = s
        double value = 0, rise = 0;
        for (size_t k = 0; k < c.size(); k++) {
            const Pair A = widths[k];
            if (A.imag() < 0) continue;
            const Pair term =
                A.imag() ? 2.0 * c[k] * std::exp(-A * s) : c[k] * std::exp(-A.real() * s);
            value += term.real(), rise -= (A * term).real();
        }
        return std::pair{value, rise};
    };
    auto [centre, rise] = psi(0);
    const double half = centre / std::sqrt(2.0);
    double peak = std::abs(centre), core = NONE, inner = 0;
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
    row[CENTRAL_DENSITY] = centre * centre / (4 * M_PI),
    row[PEAK_DENSITY] = peak * peak / (4 * M_PI);
    row[CORE_RADIUS] = core;
    for (Pair amplitude : c) row[CANCELLATION] += magnitude(amplitude) / std::abs(centre);
}

inline void append(Vector& row, const Pairs& values) {
    for (Pair value : values) row.push_back(value.real()), row.push_back(value.imag());
}

inline Vector state_record(const Point& point) {
    Vector row(FIELDS);
    const Wide energy = point.lagrangian();
    row[A] = point.model.a - point.model.shift, row[MU] = point.mu, row[ENERGY] = energy.hi,
    row[ENERGY_REST] = energy.lo;
    row[R_RMS] = std::sqrt(point.part(point.terms().square_radius)),
    row[ENERGY_SCALE] = point.energy_scale();
    row[NOISE] = point.noise(), row[CONDITION] = point.basis->condition,
    row[FAINTEST] = point.faintest();
    row[BRANCH_ERROR] = point.branch_error, row[WIDTHS_ERROR] = point.widths_error;
    measure_shape(point, row.data());
    for (int t = 0; t < point.terms().count(); t++) row.push_back(point.part(t));
    return row;
}

// What the parameters of N Gaussians can add to ψ: γ and A for l = 0, then d for each l.
inline std::vector<SharedBasis> own_bases(const Point& point, int sectors) {
    std::vector<SharedBasis> bases{point.basis};
    for (int l = 1; l < sectors; l++)
        bases.push_back(
            make_basis(point.model, point.basis->wide, l, point.widths(), point.widths(), 1, 0));
    return bases;
}

inline Block block_of(const Point& point, Basis& basis) {
    if (&basis == point.basis.get()) return {point, point.x};
    return {basis.operators(point), basis.l ? Vector() : basis.components(point)};
}

// With `count` modes for each block; NaN where it has fewer.
inline Vector record(const Point& point, const std::vector<Block>& blocks, int count) {
    Vector row = state_record(point);
    for (const Block& block : blocks) {
        Pairs squares = band_of(block, count).squares;
        squares.resize(count, {NONE, 0});
        append(row, squares);
    }
    return row;
}
inline Vector record(const Point& point, const std::vector<SharedBasis>& bases, int count) {
    std::vector<Block> blocks;
    for (const SharedBasis& basis : bases) blocks.push_back(block_of(point, *basis));
    return record(point, blocks, count);
}

// cond K, as it is and with unit diagonal; the widths; and ψ's amplitudes.
inline Vector description(const Point& point) {
    Pairs c = point.amplitudes();
    Vector weights;
    for (int k = 0; k < point.basis->size(); k++)
        weights.push_back(magnitude(c[k % c.size()]) /
                          (k < point.basis->N ? 1 : point.basis->unit));
    Vector row{point.basis->condition_number(weights), point.basis->scaled_condition_number()};
    for (Pair& amplitude : c) amplitude /= std::sqrt(4 * M_PI);
    append(row, rounded(point.widths())), append(row, c);
    return row;
}

// The records and descriptions at these models, for as long as the branch goes on.
inline std::pair<Matrix, Matrix> follow(Follower& follower, const std::vector<Model>& models,
                                        const Vector& values, int sectors, int count) {
    Matrix records, descriptions;
    try {
        for (size_t k = 0; k < models.size() && follower.advance(models[k], values[k]); k++) {
            records.append(record(follower.point, own_bases(follower.point, sectors), count));
            descriptions.append(description(follower.point));
        }
    } catch (const Lost&) {
    } catch (const IllConditioned&) {
    }
    return {records, descriptions};
}

}  // namespace bogolon::core
