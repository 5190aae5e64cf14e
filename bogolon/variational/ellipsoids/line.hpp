// What is reported of a fixed point, and a run of them along a scan.
#pragma once
#include <deque>
#include "newton.hpp"

namespace bogolon::ellipsoids {

// The couplings that belong to each term, and whether it is one-body or two-body.
struct Terms {
    std::vector<int> owners, bodies;
};

// One row of floats, as records.py lays it out.
inline Vector record(const Point& point, const Terms& terms, const Sectors& sectors) {
    const Basis& basis = *point.basis;
    const Vector sizes = point.sizes(), couplings = point.hamiltonian.couplings();
    Vector row{point.mu, point.miss, basis.condition, basis.epsilon, point.noise(), *std::min_element(sizes.begin(), sizes.end())};
    auto write = [&](Pair x) { row.push_back(x.real()), row.push_back(x.imag()); };
    for (double square : basis.square_sizes(point)) row.push_back(square);
    for (size_t term = 0; term < terms.bodies.size(); term++) {
        Vector own = couplings;
        for (size_t n = 0; n < own.size(); n++) own[n] *= terms.owners[n] == int(term);
        row.push_back(length(own) ? basis.energy(point, own, terms.bodies[term]) : 0);
    }
    for (auto A : basis.widths.A) write(rounded(A));
    for (Pair D : point.amplitudes()) write(D);

    auto write_squares = [&](const Block& block) {
        Pairs squares = core::band_of(block, block.plus.rows).squares;
        squares.resize(basis.size, NAN);
        for (Pair square : squares) write(square);
    };
    write_squares({{point.minus, point.plus}, point.x});
    double growth = 0, fastest = 0;  // of the sectors that are not examined
    const std::vector<SectorBlock> blocks = basis.blocks(point, sectors);
    for (size_t s = 0; s < blocks.size(); s++) {
        if (sectors.examined[s]) write_squares(blocks[s]);
        else if (blocks[s].plus.rows)
            for (Pair square : core::band_of(blocks[s], basis.N).squares)
                if (std::abs(std::sqrt(square).imag()) > growth) growth = std::abs(std::sqrt(square).imag()), fastest = sectors.places[s];
    }
    row.push_back(growth), row.push_back(fastest);
    return row;
}

// Predicts each point of a scan from the last few, and corrects it by Newton's method.
class Follower {
    struct Past {
        double value, compactness;
        Widths widths;
    };
    std::deque<Past> past;

public:
    Point last;

    Follower(const Point& start, double value) { keep(start, value); }

    // The records of as many of these points as it can reach.
    Matrix follow(const Vector& values, const std::vector<Hamiltonian>& hamiltonians, bool excited, double accuracy,
                  double narrow_up_to, const Terms& terms, const Sectors& sectors) {
        Matrix rows;
        for (size_t n = 0; n < values.size();) {
            try {
                const Past guess = predicted(values[n]);
                Point point = with_widths(last, hamiltonians[n], guess.widths, guess.compactness, narrow_up_to);
                point = settled(std::move(point), hamiltonians[n].a, accuracy, narrow_up_to);
                if (!on_branch(point, excited)) throw Lost();
                rows.append(record(point, terms, sectors));
                keep(point, values[n++]);
                continue;
            } catch (const Lost&) {
            } catch (const IllConditioned&) {
            }
            if (past.size() == 1) break;
            past.erase(past.begin(), past.end() - 1);  // once more, from the last point alone
        }
        return rows;
    }

private:
    void keep(const Point& point, double value) {
        if (!past.empty() && (past.back().value == value || last.basis->twin != point.basis->twin)) past.clear();
        past.push_back({value, point.compactness.hi, point.basis->widths}), last = point;
        if (past.size() > 5) past.pop_front();
    }

    // Lagrange's polynomial, as a correction to the last point.
    Past predicted(double value) const {
        Past guess = past.back();
        for (size_t j = 0; j + 1 < past.size(); j++) {
            double weight = 1;
            for (size_t i = 0; i < past.size(); i++)
                if (i != j) weight *= (value - past[i].value) / (past[j].value - past[i].value);
            guess.compactness += weight * (past[j].compactness - past.back().compactness);
            for (size_t n = 0; n < guess.widths.A.size(); n++)
                guess.widths.A[n] += (past[j].widths.A[n] - past.back().widths.A[n]) * weight;
        }
        for (size_t n = 0; n < guess.widths.A.size(); n++)
            if (!(magnitude(rounded(guess.widths.A[n]) / rounded(past.back().widths.A[n]) - 1.0) < 0.5)) throw Lost();
        return guess;
    }
};

}  // namespace bogolon::ellipsoids
