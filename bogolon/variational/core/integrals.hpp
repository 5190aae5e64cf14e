// The generated integrals, as real matrices between orbitals, in the field of a spherical ψ.
//
// Complex widths come in conjugate pairs, side by side. Outside this file such a pair stands for
// the real and the imaginary part of its first Gaussian, so that all else is real.
#pragma once
#include <atomic>
#include <map>
#include <new>
#include "matrix.hpp"
#include "radial.hpp"

namespace bogolon::core {

struct Unbuilt {};  // a kernel could not be had, and Python knows why

// The terms of one kind of Hamiltonian: the one-body ones, then the interactions.
struct Terms {
    int one_body, two_body, arguments, square_radius;
    std::vector<int> dimensions, bodies, local;  // local: of the interactions
    Vector per_a;                                // ∂ coupling / ∂a
    void* owner;
    const RadialFunctions* (*load)(void* owner, bool wide, bool complex);  // which may compile
    mutable std::atomic<const RadialFunctions*> kernels[2][2] = {};

    int count() const { return one_body + two_body; }
    const RadialFunctions& kernel(bool wide, bool complex) const {
        auto& found = kernels[wide][complex];
        if (!found && !(found = load(owner, wide, complex))) throw Unbuilt();
        return *found;
    }
};
constexpr int MOST_TWO_BODY = 16;

using Widths = std::vector<Complex<Wide>>;
using Wanted = std::vector<char>;                              // for each two-body term
template <class Real> using Stack = std::vector<Dense<Real>>;  // by term; empty if not wanted

inline Pair rounded(Complex<Wide> x) { return {x.re.hi, x.im.hi}; }
inline int twin(const Widths& widths, int k) {
    return k + (widths[k].im.hi > 0) - (widths[k].im.hi < 0);
}
inline bool any_complex(const Widths& widths) {
    return std::any_of(widths.begin(), widths.end(), [](auto A) { return A.im.hi != 0; });
}

// Multiplication by a power of 2, and conversion to a narrower type.
INLINE double scaled(double x, double power) { return x * power; }
INLINE Wide scaled(Wide x, double power) { return {x.hi * power, x.lo * power}; }
template <class T> INLINE Complex<T> scaled(Complex<T> x, double power) {
    return {scaled(x.re, power), scaled(x.im, power)};
}
template <class T> INLINE T narrowed(Wide x) {
    if constexpr (std::is_same_v<T, double>) return x.hi;
    else return x;
}

// Uninitialised memory for lanes.
template <class T> struct Aligned {
    struct Free {
        void operator()(T* data) const { operator delete(data, std::align_val_t(64)); }
    };
    std::unique_ptr<T, Free> data;
    explicit Aligned(size_t count = 0)
        : data(count ? (T*)operator new(count * sizeof(T), std::align_val_t(64)) : nullptr) {}
    T* at(size_t place) const { return data.get() + place; }
};

template <class Real> struct Integrals {
    virtual ~Integrals() = default;
    // The overlap, then the one-body terms, between orders q and p.
    virtual Stack<Real> one_body(int q, int p, const Vector& arguments) const = 0;
    // [k, i]: the overlap of ψ's Gaussian k with orbital i.
    virtual Dense<Real> source_overlap(const Vector& arguments) const = 0;
    // Direct: the mean field of ψ, of any number of bodies. Exchange: between the densities ψ × orbital.
    virtual Stack<Real> two_body(bool exchange, int q, int p, const std::vector<Real>& c,
                                 const Wanted&) = 0;
};

// out[i, a] = x[i] + y[a]
template <class Pack, class Number>
HOT void spread(const Pack* x, int rows, const Number* y, int count, Pack* out) {
    for (int i = 0; i < rows; i++)
        for (int a = 0; a < count; a++) *out++ = x[i] + y[a];
}
// From [a, b] to the pairs a ≤ b, which ψ weights alike in either order.
template <class Pack> HOT void fold(const Pack* square, int count, Pack* out) {
    for (int a = 0; a < count; a++)
        for (int b = a; b < count; b++)
            *out++ = (square[a * count + b] + square[b * count + a]) * 0.5;
}
// Calls f(the value, how often it occurs) for each product of two or four Gaussians, once.
template <class Number, class Join, class F>
HOT void products(int factors, const Number* x, int count, Join join, F f) {
    for (int a = 0; a < count; a++)
        for (int b = a; b < count; b++) {
            const Number two = join(x[a], x[b]);
            const int i = a == b ? 2 : 1;  // i, j, k: the lengths of the runs of equal indices
            if (factors == 2) f(two, 2 / i);
            for (int c = b; c < count && factors == 4; c++)
                for (int d = c; d < count; d++) {
                    const int j = b == c ? i + 1 : 1, k = c == d ? j + 1 : 1;
                    f(join(two, join(x[c], x[d])), 24 / (i * j * k));
                }
        }
}
template <class Pack, class Number>
HOT void contract(const Pack* table, const Number* weights, int count, Number* out) {
    Pack a = {}, b = {}, c = {}, d = {};
    int k = 0;
    for (; k + 4 <= count; k += 4) {
        a += table[k] * weights[k], b += table[k + 1] * weights[k + 1];
        c += table[k + 2] * weights[k + 2], d += table[k + 3] * weights[k + 3];
    }
    for (; k < count; k++) a += table[k] * weights[k];
    const Pack total = (a + b) + (c + d);
    for (int t = 0; t < LANES; t++) out[t] = lane(total, t);
}

// Orbitals (unit r²)^(l/2 + q) exp(-B r²), and a ψ whose Gaussians have the widths `sources`.
// A two-body matrix is a table [pair of orbitals, pair of sources] times the weights of ψ², and a
// three-body one the same with ψ⁴. The tables do not depend on ψ's amplitudes or on the model, so
// those that fit in `room` are kept.
template <class Real, class Number> class IntegralsIn final : public Integrals<Real> {
    using Pack = typename InLanes<Number>::type;
    struct Table {
        std::vector<std::pair<int, int>> rows;  // but for those that symmetry gives
        Wanted held;
        Aligned<Pack> kept;  // [block of LANES rows, held term, pair of sources]
    };
    const Terms& terms;
    const RadialFunctions& kernel = terms.kernel(std::is_same_v<Real, Wide>, is_complex<Number>);
    int l, n, N;
    double unit;
    size_t room;
    Widths widths, sources;
    mutable std::vector<Number> B, A;
    std::map<std::pair<int, int>, Table> tables;

public:
    IntegralsIn(const Terms& terms, int l, const Widths& widths, const Widths& sources, double unit,
                size_t room)
        : terms(terms),
          l(l),
          n(widths.size()),
          N(sources.size()),
          unit(unit),
          room(room),
          widths(widths),
          sources(sources),
          B(in_units(widths)),
          A(in_units(sources)) {}

    Stack<Real> one_body(int q, int p, const Vector& arguments) const override {
        const Dense<Number> all = matrices(l, q, p, B, arguments);
        Stack<Real> stack;
        stack.reserve(1 + terms.one_body);  // for few Gaussians, allocating is a quarter of the time
        for (int t = 0; t <= terms.one_body; t++)
            stack.push_back(real_form(all.block(t * n, 0, n, n), widths,
                                      scale(t ? terms.dimensions[t - 1] : 0)));
        return stack;
    }

    Dense<Real> source_overlap(const Vector& arguments) const override {
        return real_form(matrices(0, 0, 0, A, arguments).block(0, 0, N, n), sources, scale(0));
    }

    Stack<Real> two_body(bool exchange, int q, int p, const std::vector<Real>& c,
                         const Wanted& wanted) override {
        Stack<Real> stack(terms.two_body);
        if (std::count(wanted.begin(), wanted.end(), 1) == 0) return stack;
        for (int bodies = 2; bodies <= terms.bodies.back(); bodies++) {
            Wanted some = wanted;
            for (int t = 0; t < terms.two_body; t++)
                some[t] &= terms.bodies[terms.one_body + t] == bodies;
            if (std::count(some.begin(), some.end(), 1))
                add_fields(stack, 2 * bodies - 2, exchange, q, p, c, some);
        }
        return stack;
    }

private:
    Dense<Number> matrices(int l, int q, int p, std::vector<Number>& bras,
                           const Vector& arguments) const {
        Dense<Number> all((1 + terms.one_body) * bras.size(), n);
        kernel.one_body(l, q, p, bras.data(), bras.size(), B.data(), n,
                        const_cast<double*>(arguments.data()), unit, all[0]);
        return all;
    }

    // Of terms whose source is ψ^factors.
    void add_fields(Stack<Real>& stack, int factors, bool exchange, int q, int p,
                    const std::vector<Real>& c, const Wanted& wanted) {
        const std::vector<Number> weights = density(factors, c);
        const int count = terms.two_body, pairs = weights.size();
        const bool symmetric = !exchange || q == p;
        Table& table = tables[{factors, exchange ? -1 - q - 4 * p : q + p}];
        if (table.rows.empty()) table.rows = rows(symmetric);
        const int blocks = (table.rows.size() + LANES - 1) / LANES;
        bool fresh = !table.kept.data;
        for (int t = 0; t < count; t++) fresh |= wanted[t] && !fresh && !table.held[t];
        if (fresh) table.held = wanted;
        const size_t stride = size_t(pairs) * std::count(table.held.begin(), table.held.end(), 1);
        if (fresh)
            table.kept =
                Aligned<Pack>(blocks * stride * sizeof(Pack) <= room ? blocks * stride : 0);

        // The densities' widths, an exchange table before it is folded, and a block not kept.
        const size_t before_block = pairs + 2 * N + exchange * count * N * N;
        const Aligned<Pack> work(fresh ? before_block + stride : 0);
        if (fresh && !exchange) source_densities(factors, work.at(0));
        Stack<Number> matrices(count);
        for (int t = 0; t < count; t++)
            if (wanted[t]) matrices[t] = Dense<Number>(n, n);
        for (int block = 0; block < blocks; block++) {
            const auto* row = &table.rows[block * LANES];
            const int filled = std::min<int>(LANES, table.rows.size() - block * LANES);
            Pack* entries = table.kept.data ? table.kept.at(block * stride) : work.at(before_block);
            if (fresh) fill(exchange, q, p, row, filled, table.held, pairs, work.at(0), entries);
            for (int t = 0; t < count; entries += pairs * table.held[t], t++) {
                if (!wanted[t]) continue;
                Number found[LANES];
                contract(entries, weights.data(), pairs, found);
                for (int k = 0; k < filled; k++) place(matrices[t][0], row[k], symmetric, found[k]);
            }
        }
        for (int t = 0; t < count; t++)
            if (wanted[t])
                stack[t] = real_form(std::move(matrices[t]), widths,
                                     scale(terms.dimensions[terms.one_body + t]));
    }

    double scale(int dimension) const {
        return std::ldexp(1, -std::ilogb(unit) / 2 * (3 + 2 * dimension));
    }

    std::vector<Number> in_units(const Widths& given) const {
        std::vector<Number> out(given.size());
        for (size_t k = 0; k < out.size(); k++) {
            const auto width = scaled(given[k], 1 / unit);
            if constexpr (is_complex<Number>)
                out[k] = {narrowed<Real>(width.re), narrowed<Real>(width.im)};
            else out[k] = narrowed<Real>(width.re);
        }
        return out;
    }

    std::vector<std::pair<int, int>> rows(bool symmetric) const {
        std::vector<std::pair<int, int>> found;
        found.reserve(n * n);
        for (int i = 0; i < n; i++)
            for (int j = symmetric ? i : 0; j < n; j++) {
                std::pair<int, int> mirror{twin(widths, i), twin(widths, j)};
                if (symmetric && mirror.first > mirror.second)
                    std::swap(mirror.first, mirror.second);
                if (std::pair{i, j} <= mirror) found.emplace_back(i, j);
            }
        return found;
    }

    void source_densities(int factors, Pack* out) const {
        products(factors, A.data(), N, std::plus(), [&](Number sum, int) {
            for (int t = 0; t < LANES; t++) set_lane(*out, t, sum);
            out++;
        });
    }

    void fill(bool exchange, int q, int p, const std::pair<int, int>* row, int filled,
              const Wanted& held, int pairs, Pack* work, Pack* entries) const {
        Pack *x = work + pairs, *squares = x + 2 * N;
        void* out[MOST_TWO_BODY] = {};
        for (int t = 0, k = 0; t < terms.two_body; t++)
            if (held[t]) out[t] = exchange ? squares + N * N * k++ : entries + pairs * k++;
        for (int t = 0; t < LANES; t++) {
            const auto [i, j] = row[std::min(t, filled - 1)];
            if (exchange) set_lane(work[0], t, B[i]), set_lane(*squares, t, B[j]);
            else set_lane(*x, t, B[i] + B[j]);
        }
        if (!exchange) return kernel.two_body(0, l + q + p, 0, x, 1, work, pairs, out);
        spread(work, 1, A.data(), N, x), spread(squares, 1, A.data(), N, x + N);
        kernel.two_body(l, q, p, x, N, x + N, N, out);
        for (int t = 0; t < terms.two_body; t++)
            if (held[t]) fold((Pack*)out[t], N, entries), entries += pairs;
    }

    std::vector<Number> density(int factors, const std::vector<Real>& real) const {
        std::vector<Number> c(real.begin(), real.end());
        std::vector<Number> weights(N * (N + 1) / 2 * (factors == 4 ? (N + 2) * (N + 3) : 12) / 12);
        if constexpr (is_complex<Number>)
            for (int k = 0; k < N; k++)
                if (twin(sources, k) > k)
                    c[k + 1] = conj(c[k] = scaled(Number(real[k], -real[k + 1]), 0.5));
        Number* out = weights.data();
        products(factors, c.data(), N, std::multiplies(),
                 [&](Number product, double times) { *out++ = product * times; });
        return weights;
    }

    void place(Number* matrix, std::pair<int, int> row, bool symmetric, Number value) const {
        auto put = [&](int i, int j, Number entry) {
            matrix[i * n + j] = entry;
            if (symmetric && i != j) matrix[j * n + i] = entry;
        };
        const auto [i, j] = row;
        if constexpr (is_complex<Number>) {
            const int p = twin(widths, i), q = twin(widths, j);
            put(p, q, conj(value));
            if ((p == i && q == j) || (symmetric && p == j && q == i)) return;  // its own mirror
        }
        put(i, j, value);
    }

    // From a matrix between Gaussians of the widths `left` and the orbitals.
    Dense<Real> real_form(Dense<Number> M, const Widths& left, double factor) const {
        for (Number& entry : M.data) entry = scaled(entry, factor);
        if constexpr (is_complex<Number>) {
            auto split = [](Number& x, Number& y) {
                const Number sum = x + y;
                y = scaled(times_i(y - x), 0.5), x = scaled(sum, 0.5);
            };
            for (int i = 0; i < M.rows; i++)
                for (int j = 0; j < n; j++)
                    if (twin(widths, j) > j) split(M[i][j], M[i][j + 1]);
            for (int i = 0; i < M.rows; i++)
                for (int j = 0; j < n && twin(left, i) > i; j++) split(M[i][j], M[i + 1][j]);
            Dense<Real> real(M.rows, n);
            for (size_t k = 0; k < M.data.size(); k++) real.data[k] = M.data[k].re;
            return real;
        } else {
            return M;
        }
    }
};

template <class Real> std::unique_ptr<Integrals<Real>> integrals(const Terms& terms, int l,
                                                                 const Widths& own,
                                                                 const Widths& sources, double unit,
                                                                 size_t room) {
    using Paired = IntegralsIn<Real, Complex<Real>>;
    if (any_complex(own) || any_complex(sources))
        return std::make_unique<Paired>(terms, l, own, sources, unit, room);
    return std::make_unique<IntegralsIn<Real, Real>>(terms, l, own, sources, unit, room);
}

}  // namespace bogolon::core
