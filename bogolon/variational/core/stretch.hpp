// Converged spectra along a stretch of a line, by dense output, as an ODE solver gives it.
//
// States are solved in one set of bases, each where the interpolating polynomial is least certain
// (Leja's points), until the next one no longer moves any result. Over a, the polynomial's variable
// is the log of the compactness, in which everything is smooth right through the fold.
#pragma once
#include "record.hpp"

namespace bogolon::core {

// A polynomial through rows of numbers, in Newton's form. Its first two nodes are its ends.
class Interpolant {
    Vector nodes, first;  // first: the coefficients of the first column
    Matrix coefficients;

public:
    int size() const { return nodes.size(); }

    Vector weights(double t) const {
        Vector products(nodes.size(), 1.0);
        for (size_t k = 1; k < nodes.size(); k++)
            products[k] = products[k - 1] * (t - nodes[k - 1]);
        return products;
    }
    double distance(double t) const {
        double product = 1;
        for (double node : nodes) product *= t - node;
        return std::abs(product);
    }
    Matrix at(const Vector& ts) const {
        Matrix products;
        for (double t : ts) products.append(weights(t));
        return products * coefficients;
    }

    void add(double t, Vector row) {
        for (int k = 0; k < size(); k++) {
            if (!(std::abs(t - nodes[k]) > 1e-4)) throw Lost();  // nothing new
            for (size_t j = 0; j < row.size(); j++)
                row[j] = (row[j] - coefficients[k][j]) / (t - nodes[k]);
        }
        nodes.push_back(t), first.push_back(row[0]), coefficients.append(row);
    }

    // Moves each t to where the first column has its target. False unless that column rises there.
    bool invert(const Vector& targets, Vector& ts) const {
        bool rising = true;
        for (size_t i = 0; i < ts.size(); i++) {
            double &t = ts[i], low = -1, high = 1, rise = 0;
            if (!given(t)) t = i ? ts[i - 1] : 0;
            for (int step = 0; step < 100; step++) {
                double value = rise = 0;
                for (int k = size() - 1; k >= 0; k--)
                    rise = rise * (t - nodes[k]) + value, value = value * (t - nodes[k]) + first[k];
                (value < targets[i] ? low : high) = t;
                const double next = t + (targets[i] - value) / rise, before = t;
                const bool newton = low <= next && next <= high;
                t = newton                            ? next
                    : std::abs(next) > 1 && step == 0 ? std::copysign(1, next)
                                                      : (low + high) / 2;
                if ((newton && std::abs(t - before) < 1e-9) || high - low < ULP) break;
            }
            rising &= rise > 0;
        }
        return rising;
    }
};

struct Stretch {
    // The caller sets these. Nodes are chosen among the probes, where the polynomial is watched.
    std::vector<SharedBasis> bases;
    int count;  // of modes for each
    double accuracy;
    bool over_a;
    Vector probes;
    std::vector<Model> models;  // at the probes
    Vector floors;              // a column's error is relative to at least this; NaN: not wanted

    Vector errors;  // of each column of the record, or of its root if that is a frequency

    // From the low end, the high end and one point between.
    void begin(const Vector& values, const std::vector<Point>& points, const Matrix& records) {
        const double low = variable(values[0], points[0]), high = variable(values[1], points[1]);
        middle = (low + high) / 2, half = (high - low) / 2, state = points[0].basis;
        errors = changes = Vector(records.columns, INFINITY), ts = Vector(probes.size(), NONE);
        for (size_t k = 0; k < points.size(); k++) add(values[k], points[k], records.row(k));
        rising = curve.invert(probes, ts), watched = curve.at(ts);
    }

    void add_node() {
        const int columns = errors.size(), squares = FIELDS + models[0].terms->count();
        Vector distances = ts;
        for (double& t : distances) t = curve.distance(t);
        const int next = std::max_element(distances.begin(), distances.end()) - distances.begin();
        const Vector x(watched[next] + 1 + columns, watched[next] + watched.columns);
        const Point point = polish(models[next], state, x, accuracy);
        add(probes[next], point, record(point, bases, count));

        const bool rose = rising;
        const Matrix previous = std::move(watched);
        rising = curve.invert(probes, ts), watched = curve.at(ts);
        for (int j = 0; j < columns; j++) {
            const bool root = j >= squares && (j - squares) % 2 == 0;
            const double change = rising && rose
                                      ? largest_change(watched, previous, 1 + j, floors[j], root)
                                      : INFINITY;
            // Two steps count, as one coefficient of the polynomial can be small by chance.
            errors[j] = std::max(2 * change, changes[j] / 2), changes[j] = change;
        }
    }

    Matrix records(const Vector& targets) const {
        Vector at(targets.size(), NONE);
        if (!curve.invert(targets, at)) throw Lost();
        return curve.at(at).block(0, 1, at.size(), errors.size());
    }

private:
    Interpolant curve;  // of the parameter, the record, and the state's components
    SharedBasis state;
    double middle, half;  // of the variable's range
    Vector ts, changes;
    Matrix watched;  // the polynomial at the probes
    bool rising;

    void add(double value, const Point& point, const Vector& found) {
        const double t = (variable(value, point) - middle) / half;
        if (curve.size() >= 2 && !(std::abs(t) < 1)) throw Lost();  // off the branch
        Vector row{value};
        row.insert(row.end(), found.begin(), found.end());
        row.insert(row.end(), point.x.begin(), point.x.end());
        curve.add(t, row);
    }

    double variable(double value, const Point& point) const {
        return over_a ? std::log(point.compactness()) : value;
    }

    static double largest_change(const Matrix& rows, const Matrix& previous, int j, double floor,
                                 bool root) {
        if (!given(floor)) return 0;  // a column that nobody reads
        double largest = 0;
        for (int k = 0; k < rows.rows; k++) {
            const double x = rows[k][j], y = previous[k][j];
            double change = std::abs(x - y), size = std::abs(x);
            if (root && change)
                size = std::sqrt(size),
                change = x * y > 0 ? change / (size + std::sqrt(std::abs(y))) : std::sqrt(change);
            if (change)
                largest =
                    given(change) ? std::max(largest, change / std::max(floor, size)) : INFINITY;
        }
        return largest;
    }
};

}  // namespace bogolon::core
