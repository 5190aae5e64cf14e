// Follows one fixed point of N Gaussians as the model changes. It extrapolates from the last few
// points, and corrects by Newton's method; it never descends to another fixed point.
#pragma once
#include "matrix.hpp"

namespace bogolon::core {

// The family's `Corrector` says what `Sample` of a point is extrapolated. Called with the samples
// and their weights, it returns the next point and its sample, or throws.
template <class Corrector> class Follower {
    using Point = typename Corrector::Point;
    using Model = decltype(Point::model);
    Corrector correct;
    Vector values;  // of the line's parameter, the latest last
    std::vector<typename Corrector::Sample> past;

public:
    Point point;

    Follower(const Point& start, double value, Corrector correct)
        : correct(correct), values{value}, past{correct.sample(start)}, point(start) {}

    // The two rows that `report` gives of each point, for as long as the branch goes on.
    template <class Report>
    std::pair<Matrix, Matrix> follow(const std::vector<Model>& models, const Vector& at, Report report) {
        Matrix records, descriptions;
        for (size_t k = 0; k < models.size() && advance(models[k], at[k]); k++)
            if (!succeeds([&] {
                    const auto [record, description] = report(point);
                    records.append(record), descriptions.append(description);
                }))
                break;
        return {records, descriptions};
    }

private:
    // False where the branch ends, or turns too sharply.
    bool advance(const Model& target, double value) {
        const Model origin = point.model;
        const double first = values.back();
        double done = 0, stride = 1;
        for (int failures = 0; done < 1;) {
            const double next = std::min(1.0, done + stride);
            const Model model = target.towards(origin, 1 - next);
            if (succeeds([&] { step(model, value + (1 - next) * (first - value)); }))
                stride = 2 * (next - done), done = next;
            else if (++failures > Corrector::MOST_FAILURES) return false;
            else stride = (next - done) / 3;
        }
        return true;
    }

    void step(const Model& model, double value) {
        auto [found, sample] = correct(point, model, past, extrapolation(value));
        if (value == values.back()) values.pop_back(), past.pop_back();
        if (!Corrector::comparable(point, found)) values.clear(), past.clear();
        if (past.size() == Corrector::MEMORY) values.erase(values.begin()), past.erase(past.begin());
        point = std::move(found), values.push_back(value), past.push_back(std::move(sample));
    }

    // Lagrange's, from as many samples as do not magnify their noise too much.
    Vector extrapolation(double value) const {
        for (size_t first = 0;; first++) {
            Vector weights(values.size());
            double magnification = 0;
            for (size_t j = first; j < values.size(); j++) {
                weights[j] = 1;
                for (size_t k = first; k < values.size(); k++)
                    if (k != j) weights[j] *= (value - values[k]) / (values[j] - values[k]);
                magnification += std::abs(weights[j]);
            }
            if (magnification < 300) return weights;
        }
    }
};

}  // namespace bogolon::core
