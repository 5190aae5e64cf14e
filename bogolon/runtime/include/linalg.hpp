// The little linear algebra that has to be done in double-double. T is real or complex.
#pragma once
#include <cstddef>
#include "scalars.hpp"

namespace bogolon {

using Wide = Twofold<double>;
enum Operation { ADD, SUBTRACT, MULTIPLY, DIVIDE, TIMES_EXP };

template <class T> struct InLanes { using type = Lanes; };
template <> struct InLanes<Wide> { using type = Twofold<Lanes>; };
template <class T> struct InLanes<Complex<T>> { using type = Complex<typename InLanes<T>::type>; };

template <class T> INLINE void elementwise(int operation, size_t n, T* x, T* y, T* out) {
    for (size_t i = 0; i < n; i++) switch (operation) {
        case ADD: out[i] = x[i] + y[i]; break;
        case SUBTRACT: out[i] = x[i] - y[i]; break;
        case MULTIPLY: out[i] = x[i] * y[i]; break;
        case DIVIDE: out[i] = x[i] * inverse(y[i]); break;
        default: out[i] = x[i] * exp(y[i]);
    }
}

// out = x y. `strip` has room for `inner` lanes. Four rows at a time hide the latency of a sum.
template <class T>
INLINE void matmul(size_t rows, size_t inner, size_t columns, T* x, T* y, T* out, void* strip) {
    using V = typename InLanes<T>::type;
    V* packed = (V*)strip;
    for (size_t j = 0; j < columns; j += LANES) {
        size_t filled = columns - j < LANES ? columns - j : LANES;
        for (size_t k = 0; k < inner; k++)
            for (size_t t = 0; t < LANES; t++)
                set_lane(packed[k], t, y[k * columns + j + (t < filled ? t : 0)]);
        for (size_t i = 0; i < rows; i += 4) {
            V a = {}, b = {}, c = {}, d = {};  // in an array they would not stay in registers
            T* row[4];
            for (size_t m = 0; m < 4; m++) row[m] = x + (i + m < rows ? i + m : i) * inner;
            for (size_t k = 0; k < inner; k++) {
                a += packed[k] * row[0][k], b += packed[k] * row[1][k];
                c += packed[k] * row[2][k], d += packed[k] * row[3][k];
            }
            const V sums[4] = {a, b, c, d};
            for (size_t m = 0; m < 4 && i + m < rows; m++)
                for (size_t t = 0; t < filled; t++) out[(i + m) * columns + j + t] = lane(sums[m], t);
        }
    }
}

}  // namespace bogolon
