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
#endif
