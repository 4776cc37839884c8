#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef DELTAT_HELPERS
#define DELTAT_HELPERS
static inline uint64_t deltat_get(const uint8_t *p, int size, int big) {
    uint64_t v = 0;
    for (int i = 0; i < size; i++) v = v << 8 | p[big ? i : size - 1 - i];
    return v;
}
static inline void deltat_put(uint8_t *p, int size, int big, uint64_t v) {
    for (int i = 0; i < size; i++, v >>= 8) p[big ? size - 1 - i : i] = (uint8_t)(v & 0xFF);
}
static inline int64_t deltat_signed(uint64_t v, int size) {
    const uint64_t sign = (uint64_t)1 << (8 * size - 1);
    return v & sign ? -(int64_t)(~v & (sign - 1)) - 1 : (int64_t)v;
}
static inline double deltat_float(uint64_t v, int size) {
    const uint32_t word = (uint32_t)v;
    float single;
    double wide;
    memcpy(&single, &word, sizeof single);
    memcpy(&wide, &v, sizeof wide);
    return size == 4 ? (double)single : wide;
}
static inline uint64_t deltat_float_bits(double v, int size) {
    const float single = size == 4 ? (float)v : 0;
    uint32_t word;
    uint64_t wide;
    memcpy(&word, &single, sizeof word);
    memcpy(&wide, &v, sizeof wide);
    return size == 4 ? word : wide;
}
/* Division that rounds down, as in the schema's formulas. A divisor of 0 gives 0. */
static inline int64_t deltat_remainder(int64_t a, int64_t b) {
    const int64_t rest = b == 0 || b == -1 ? 0 : a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}
static inline int64_t deltat_quotient(int64_t a, int64_t b) {
    if (b == 0) return 0;
    return a / b - (a % b != 0 && (a < 0) != (b < 0));
}
static inline double deltat_floor(double v) { /* Needs no maths library. From 2^52 on, every double is whole. */
    const double whole = v > -4503599627370496.0 && v < 4503599627370496.0 ? (double)(int64_t)v : v;
    return whole > v ? whole - 1 : whole;
}
static inline double deltat_float_remainder(double a, double b) {
    return a - b * deltat_floor(a / b);
}
static inline int64_t deltat_shift_left(int64_t v, int64_t bits) {
    return bits < 0 || bits > 63 ? 0 : deltat_signed((uint64_t)v << bits, 8);
}
#endif
