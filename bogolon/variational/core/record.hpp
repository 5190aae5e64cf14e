// All that is reported of one state of spherical Gaussians and its modes.
#pragma once
#include "branch.hpp"
#include "row.hpp"

namespace bogolon::core {

inline Pairs with_harmonic(Pairs c) {  // times Y_00
    for (Pair& amplitude : c) amplitude /= std::sqrt(4 * M_PI);
    return c;
}

inline Vector state_record(const Point& point) {
    Vector row = first_fields(point, point.lagrangian(), std::sqrt(point.part(point.terms().square_radius)),
                              with_harmonic(point.amplitudes()), rounded(point.widths()));
    row[A] -= point.model.shift, row[ENERGY_SCALE] = point.energy_scale();
    row[BRANCH_ERROR] = point.branch_error, row[WIDTHS_ERROR] = point.widths_error;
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

inline Vector record(const Point& point, const std::vector<Block>& blocks, int count) {
    Vector row = state_record(point);
    for (const Block& block : blocks) append_squares(row, block, count);
    return row;
}
inline Vector record(const Point& point, const std::vector<SharedBasis>& bases, int count) {
    std::vector<Block> blocks;
    blocks.reserve(bases.size());
    for (const SharedBasis& basis : bases) blocks.push_back(block_of(point, *basis));
    return record(point, blocks, count);
}

// cond K, as it is and with unit diagonal; the widths; and ψ's amplitudes.
inline Vector description(const Point& point) {
    const Pairs c = point.amplitudes();
    Vector weights;
    for (int k = 0; k < point.basis->size(); k++)
        weights.push_back(magnitude(c[k % c.size()]) /
                          (k < point.basis->N ? 1 : point.basis->unit));
    Vector row{point.basis->condition_number(weights), point.basis->scaled_condition_number()};
    append(row, rounded(point.widths())), append(row, with_harmonic(c));
    return row;
}

inline auto follow(Follower<Corrector>& follower, const std::vector<Model>& models,
                   const Vector& values, int sectors, int count) {
    return follower.follow(models, values, [&](const Point& point) {
        return std::pair{record(point, own_bases(point, sectors), count), description(point)};
    });
}

}  // namespace bogolon::core
