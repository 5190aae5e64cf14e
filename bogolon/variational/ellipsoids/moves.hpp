// How a change of ψ moves the widths.
//
// Steps are straight in log A, but for two Gaussians that are close. With ±δ between them ψ is
// smooth in δ², so they can meet and go on as a complex-conjugate pair, or the other way round.
#pragma once
#include "point.hpp"

namespace bogolon::ellipsoids {

class Moves {
    static constexpr double CLOSE = 0.5, TOUCHING = 0.15;  // values of |δ|
    const Widths& widths;
    int N, G;
    std::vector<int> twin, partner;
    Pairs logs;          // [k, group]
    Dense<Pair> shifts;  // [j, (k, group)]: the change of log A along orthonormal function j

public:
    Matrix sizes;  // [measure, j]: a step is small if all these combinations of it are

    explicit Moves(const Point& point)
        : widths(point.basis->widths), N(widths.count()), G(widths.groups), twin(point.basis->twins), partner(twin) {
        const Basis& basis = *point.basis;
        const Pairs D = point.amplitudes();
        shifts = Dense<Pair>(basis.size, N * G);
        for (int n = 0; n < N * G; n++) {
            const Pair A = rounded(widths.A[n]), factor = -1.0 / (A * D[n / G]);
            logs.push_back(std::log(A));
            for (int j = N; j < basis.size; j++)
                shifts[j][n] = basis.coefficient(basis.X[j] + (1 + n % G) * N, n / G) * factor;
        }
        pair_up();
        Matrix columns;
        for (int j = 0; j < basis.size; j++) columns.append(measures(shifts.row(j)));
        sizes = columns.transposed();
    }

    double size(const Vector& step) const {
        double most = length(step);
        for (double x : sizes * step) most = std::max(most, std::abs(x));
        return std::isfinite(most) ? most : INFINITY;
    }

    Widths after(const Vector& step) const {
        Pairs change(N * G);
        for (int j = N; j < shifts.rows; j++) core::add_to(N * G, change.data(), Pair(step[j]), shifts[j]);
        Widths found = widths;
        if (std::all_of(change.begin(), change.end(), [](Pair x) { return magnitude(x) < 1e-8; })) {
            for (int n = 0; n < N * G; n++) found.A[n] += widths.A[n] * join(change[n].real(), change[n].imag());
            return found;  // with the digits that float64 would lose
        }
        Pairs moved = logs;
        std::vector<int> order;
        for (int k = 0; k < N; k++) {
            const int l = partner[k];
            if (l >= k) order.push_back(k);
            if (l == k)
                for (int g = 0; g < G; g++) moved[k * G + g] += change[k * G + g].real();
            if (l <= k) continue;
            const Split split(*this, change, k);
            const double square = (1 + 2 * split.stretch) * (twin[k] == k ? 1 : -1), root = std::sqrt(std::abs(square));
            for (int g = 0; g < G; g++) {
                const double mean = (logs[k * G + g] + logs[l * G + g]).real() / 2 + split.drift[g];
                const Pair half = (square > 0 ? Pair(root) : Pair(0, root)) * (split.half[g] + split.turn[g]);
                moved[k * G + g] = mean + half, moved[l * G + g] = mean - half;
            }
            order.push_back(l);
        }
        for (int n = 0; n < N * G; n++) {
            const Pair A = std::exp(moved[order[n / G] * G + n % G]);
            found.A[n] = {A.real(), A.imag()};
        }
        return found;
    }

private:
    // The change of two partners: of their mean, and of δ along itself and across.
    struct Split {
        double half[3], drift[3], turn[3], stretch = 0, distance = 0;
        Split(const Moves& of, const Pairs& change, int k) {
            const int G = of.G, l = of.partner[k];
            auto difference = [&](const Pairs& x, int g) {
                const Pair whole = x[k * G + g] - x[l * G + g];
                return (of.twin[k] == k ? whole.real() : whole.imag()) / 2;
            };
            for (int g = 0; g < G; g++) {
                half[g] = difference(of.logs, g), turn[g] = difference(change, g);
                drift[g] = (change[k * G + g] + change[l * G + g]).real() / 2;
                distance += half[g] * half[g], stretch += half[g] * turn[g];
            }
            stretch /= distance, distance = std::sqrt(distance);
            for (int g = 0; g < G; g++) turn[g] -= stretch * half[g];
        }
    };

    void pair_up() {
        for (int round = 0; round < N / 2; round++) {
            double least = 4 * CLOSE * CLOSE * G;
            int first = -1, second = -1;
            for (int k = 0; k < N; k++)
                for (int l = 0; l < k && partner[k] == k; l++) {
                    double square = 0;
                    for (int g = 0; g < G; g++) square += std::norm(logs[k * G + g] - logs[l * G + g]);
                    if (partner[l] == l && square < least) least = square, first = k, second = l;
                }
            if (first >= 0) partner[first] = second, partner[second] = first;
        }
    }

    Vector measures(const Pairs& change) const {
        Vector found;
        for (int k = 0; k < N; k++) {
            for (int g = 0; g < G && partner[k] == k; g++) found.push_back(change[k * G + g].real());
            if (partner[k] <= k) continue;
            const Split split(*this, change, k);
            found.push_back(split.stretch * split.distance * std::min(1.0, split.distance / TOUCHING));
            for (int g = 0; g < G; g++) {
                found.push_back(split.drift[g]);
                found.push_back(split.turn[g] / std::min(1.0, split.distance));
            }
        }
        return found;
    }
};

}  // namespace bogolon::ellipsoids
