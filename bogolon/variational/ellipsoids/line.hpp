// What is reported of a fixed point, and a run of them along a scan.
#pragma once
#include "../core/follower.hpp"
#include "../core/row.hpp"
#include "newton.hpp"

namespace bogolon::ellipsoids {

// The couplings that belong to each term, and whether it is one-body or two-body.
struct Terms {
    std::vector<int> owners, bodies;
};

// The record of row.hpp, and the description that records.py reads.
inline std::pair<Vector, Vector> report(const Point& point, const Terms& terms, const Sectors& sectors, int count) {
    const Basis& basis = *point.basis;
    const Vector squares = basis.square_sizes(point), couplings = point.model.couplings();
    Vector parts;
    double scale = 0;
    for (size_t term = 0; term < terms.bodies.size(); term++) {
        Vector own = couplings;
        for (size_t n = 0; n < own.size(); n++) own[n] *= n < kernel_couplings && terms.owners[n] == int(term);
        parts.push_back(length(own) ? basis.energy(point, own, terms.bodies[term]) + 0.0 : 0);
        scale += std::abs(parts.back()) * terms.bodies[term];
    }
    const Vector local = basis.local_energies(point);
    for (size_t t = kernel_couplings, n = 0; t < couplings.size(); t += 2) {
        parts.push_back(couplings[t] ? local[n++] : 0);
        scale += std::abs(parts.back()) * couplings[t + 1];
    }
    Pairs A;
    for (auto width : basis.widths.A) A.push_back(rounded(width));
    auto sum = [](const Vector& x) { return std::accumulate(x.begin(), x.end(), 0.0); };
    Vector row = core::first_fields(point, sum(parts), std::sqrt(sum(squares)), point.amplitudes(), squares.size() == 1 ? A : Pairs());
    row[core::ENERGY_SCALE] = scale, row[core::WIDTHS_ERROR] = point.miss;
    row.insert(row.end(), parts.begin(), parts.end());

    core::append_squares(row, {{point.minus, point.plus}, point.x}, count);
    double growth = 0, fastest = 0;  // of the sectors that are not examined
    const std::vector<SectorBlock> blocks = basis.blocks(point, sectors);
    for (size_t s = 0; s < blocks.size(); s++) {
        if (sectors.examined[s]) core::append_squares(row, blocks[s], count);
        else if (blocks[s].plus.rows)
            for (Pair square : core::band_of(blocks[s], basis.N).squares)
                if (std::abs(std::sqrt(square).imag()) > growth) growth = std::abs(std::sqrt(square).imag()), fastest = sectors.places[s];
    }
    Vector description{basis.epsilon(), growth, fastest};
    description.insert(description.end(), squares.begin(), squares.end());
    core::append(description, A), core::append(description, point.amplitudes());
    return {row, description};
}

// For a Follower. It extrapolates the widths themselves, as a correction to the last ones.
struct Corrector {
    using Point = ellipsoids::Point;
    static constexpr int MEMORY = 5, MOST_FAILURES = 2;  // the search goes on where it gives up
    struct Sample {
        double compactness;
        Widths widths;
    };
    bool excited;
    double accuracy, narrow_up_to;

    static Sample sample(const Point& point) { return {point.compactness.hi, point.basis->widths}; }
    static bool comparable(const Point& x, const Point& y) { return x.basis->twins == y.basis->twins; }

    std::pair<Point, Sample> operator()(const Point& near, const Hamiltonian& H, const std::vector<Sample>& past, const Vector& weights) const {
        const Sample& last = past.back();
        Sample guess = last;
        for (size_t j = 0; j + 1 < past.size(); j++) {
            guess.compactness += weights[j] * (past[j].compactness - last.compactness);
            for (size_t n = 0; n < guess.widths.A.size(); n++) guess.widths.A[n] += (past[j].widths.A[n] - last.widths.A[n]) * weights[j];
        }
        for (size_t n = 0; n < guess.widths.A.size(); n++)
            if (!(magnitude(rounded(guess.widths.A[n]) / rounded(last.widths.A[n]) - 1.0) < 0.5)) throw Lost();
        const Point point = settled(with_widths(near, H, guess.widths, guess.compactness, narrow_up_to), H.a, accuracy, narrow_up_to);
        if (!core::lies_on_branch(point, excited)) throw Lost();
        return {point, sample(point)};
    }
};

inline auto follow(core::Follower<Corrector>& follower, const std::vector<Hamiltonian>& models, const Vector& values,
                   const Terms& terms, const Sectors& sectors, int count) {
    return follower.follow(models, values, [&](const Point& point) { return report(point, terms, sectors, count); });
}

}  // namespace bogolon::ellipsoids
