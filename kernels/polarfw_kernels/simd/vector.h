/* Vector types, and the few operations that need an instruction of their own. Everything else is
 * written with the compiler's generic vector operators.
 *
 * Layout: a vector is 4 * LANES bytes, read as floats (vf), int32 (vi), uint32 (vu) or uint64
 * (vl). In a `word` that describes a vector, bit r stands for lane r.
 *
 * Invariant: all arithmetic is IEEE without contraction, so a lane's result does not depend on
 * LANES.
 */
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")

typedef float vf __attribute__((vector_size(4 * LANES), may_alias));
typedef int32_t vi __attribute__((vector_size(4 * LANES), may_alias));
typedef uint32_t vu __attribute__((vector_size(4 * LANES), may_alias));
typedef uint64_t vl __attribute__((vector_size(4 * LANES), may_alias));

#define SIGN 0x80000000u

INLINE vf splat(float a) { return a - (vf){0}; }
INLINE vf vabs(vf a) { return (vf)((vu)a & ~SIGN); }
INLINE vf blend(vi mask, vf a, vf b) { return (vf)((mask & (vi)a) | (~mask & (vi)b)); }
INLINE vf to_float(vi a) { return __builtin_convertvector(a, vf); }
INLINE void store(void *p, vf a) { memcpy(p, &a, sizeof a); }

INLINE vf load(const void *p) {
    vf a;
    memcpy(&a, p, sizeof a);
    return a;
}

INLINE vf load_some(const float *p, size_t count) {
    if (count == LANES) return load(p);
    float edge[LANES] = {0};
    memcpy(edge, p, 4 * count);
    return load(edge);
}

INLINE void store_some(float *p, vf a, size_t count) {
    if (count == LANES) store(p, a);
    else memcpy(p, &a, 4 * count);
}

/* `below` has bit r set where a[r] < b[r]. `flip` negates the lanes whose bit is set. */
#if LANES == 16
#define LANE_NUMBERS 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
#define ZIP_LOW 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23
#define ZIP_HIGH 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31
INLINE vf vmin(vf a, vf b) { return _mm512_min_ps(a, b); }
INLINE vf vmax(vf a, vf b) { return _mm512_max_ps(a, b); }
INLINE vf vsqrt(vf a) { return _mm512_sqrt_ps(a); }
INLINE word below(vf a, vf b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
INLINE vf flip(vf a, word bits) { return _mm512_mask_xor_ps(a, bits, a, splat(-0.0f)); }

#elif LANES == 8
#define LANE_NUMBERS 0, 1, 2, 3, 4, 5, 6, 7
#define ZIP_LOW 0, 8, 1, 9, 2, 10, 3, 11
#define ZIP_HIGH 4, 12, 5, 13, 6, 14, 7, 15
INLINE vf vmin(vf a, vf b) { return _mm256_min_ps(a, b); }
INLINE vf vmax(vf a, vf b) { return _mm256_max_ps(a, b); }
INLINE vf vsqrt(vf a) { return _mm256_sqrt_ps(a); }
INLINE word below(vf a, vf b) { return (word)_mm256_movemask_ps((vf)(a < b)); }
INLINE vf flip(vf a, word bits) {
    const vu shifts = {31, 30, 29, 28, 27, 26, 25, 24};
    return (vf)((vu)a ^ (((vu)_mm256_set1_epi16((short)bits) << shifts) & SIGN));
}

#else
#define LANE_NUMBERS 0, 1, 2, 3
#define ZIP_LOW 0, 4, 1, 5
#define ZIP_HIGH 2, 6, 3, 7
#if POLARFW_X86
INLINE vf vmin(vf a, vf b) { return _mm_min_ps(a, b); }
INLINE vf vmax(vf a, vf b) { return _mm_max_ps(a, b); }
INLINE vf vsqrt(vf a) { return _mm_sqrt_ps(a); }
INLINE word below(vf a, vf b) { return (word)_mm_movemask_ps((vf)(a < b)); }
#else
INLINE vf vmin(vf a, vf b) { return blend(a < b, a, b); }
INLINE vf vmax(vf a, vf b) { return blend(a > b, a, b); }
INLINE vf vsqrt(vf a) {
    for (int r = 0; r < LANES; r++) a[r] = __builtin_sqrtf(a[r]);
    return a;
}
INLINE word below(vf a, vf b) {
    vi bits = (a < b) & (vi){1, 2, 4, 8};
    return (word)(bits[0] | bits[1] | bits[2] | bits[3]);
}
#endif
INLINE vf flip(vf a, word bits) {
#define SIGNS(m) {((m) & 1) * SIGN, ((m) >> 1 & 1) * SIGN, ((m) >> 2 & 1) * SIGN, ((m) >> 3) * SIGN}
#define ROWS(m) SIGNS(m), SIGNS(m + 1), SIGNS(m + 2), SIGNS(m + 3)
    static const vu signs[16] = {ROWS(0), ROWS(4), ROWS(8), ROWS(12)};
    return (vf)((vu)a ^ signs[bits & 15]);
}
#endif

#if LANES == 16
INLINE vi imin(vi a, vi b) { return (vi)_mm512_min_epi32((__m512i)a, (__m512i)b); }
INLINE vi widen(const void *bytes) { return (vi)_mm512_cvtepu8_epi32(_mm_loadu_si128(bytes)); }
#elif LANES == 8
INLINE vi imin(vi a, vi b) { return (vi)_mm256_min_epi32((__m256i)a, (__m256i)b); }
INLINE vi widen(const void *bytes) { return (vi)_mm256_cvtepu8_epi32(_mm_loadl_epi64(bytes)); }
#else
INLINE vi imin(vi a, vi b) { return (vi)blend(a < b, (vf)a, (vf)b); }
INLINE vi widen(const void *bytes) {
    const uint8_t *own = bytes;
    return (vi){own[0], own[1], own[2], own[3]};
}
#endif

/* table[from], lane by lane, for a table of 32-bit values. */
INLINE vi look_up(const void *table, vi from) {
#if LANES == 16
    return (vi)_mm512_i32gather_epi32((__m512i)from, table, 4);
#elif LANES == 8
    return (vi)_mm256_i32gather_epi32(table, (__m256i)from, 4);
#else
    const int32_t *values = table;
    return (vi){values[from[0]], values[from[1]], values[from[2]], values[from[3]]};
#endif
}

/* The lesser and the greater of |a| and |b|. */
#if LANES == 16
INLINE vf min_abs(vf a, vf b) { return _mm512_range_ps(a, b, 10); }
INLINE vf max_abs(vf a, vf b) { return _mm512_range_ps(a, b, 11); }
#else
INLINE vf min_abs(vf a, vf b) { return vmin(vabs(a), vabs(b)); }
INLINE vf max_abs(vf a, vf b) { return vmax(vabs(a), vabs(b)); }
#endif

/* a[from], lane by lane, with `from` taken modulo LANES. */
#if defined(__clang__) && LANES == 16
#define PERMUTE(a, from) (vi) _mm512_permutexvar_epi32((__m512i)(from), (__m512i)(a))
#elif defined(__clang__) && LANES == 8
#define PERMUTE(a, from) (vi) _mm256_permutevar8x32_epi32((__m256i)(a), (__m256i)(from))
#elif defined(__clang__)
#define PERMUTE(a, f) (vi){(a)[(f)[0] & 3], (a)[(f)[1] & 3], (a)[(f)[2] & 3], (a)[(f)[3] & 3]}
#else
#define PERMUTE(a, from) __builtin_shuffle(a, from)
#endif

#if defined(__clang__)
#define SHUFFLE_AS(numbers, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE_AS(numbers, a, b, ...) __builtin_shuffle(a, b, (numbers){__VA_ARGS__})
#endif
#define SHUFFLE(...) SHUFFLE_AS(vi, __VA_ARGS__)

/* Swap the lanes whose numbers differ in one bit. On some processors this is much faster than a
 * PERMUTE. */
#define SWAPS_4(bit, r) (r) ^ bit, (r + 1) ^ bit, (r + 2) ^ bit, (r + 3) ^ bit
#define SWAPS_8(bit, r) SWAPS_4(bit, r), SWAPS_4(bit, r + 4)
#define SWAPS_16(bit, r) SWAPS_8(bit, r), SWAPS_8(bit, r + 8)
#define SWAPS_OF(lanes, bit) SWAPS_##lanes(bit % lanes, 0)
#define SWAPS(lanes, bit) SWAPS_OF(lanes, bit)
#define SWAPPED(a, bit) SHUFFLE(a, a, SWAPS(LANES, bit))

/* Transpose a square tile: log2(LANES) perfect shuffles of its rows. */
INLINE void transpose(vf *tile) {
#pragma GCC unroll 4
    for (int round = 0; round < __builtin_ctz(LANES); round++) {
        vf next[LANES];
#pragma GCC unroll 8
        for (int r = 0; r < LANES / 2; r++) {
            next[2 * r] = SHUFFLE(tile[r], tile[r + LANES / 2], ZIP_LOW);
            next[2 * r + 1] = SHUFFLE(tile[r], tile[r + LANES / 2], ZIP_HIGH);
        }
#pragma GCC unroll 16
        for (int r = 0; r < LANES; r++) tile[r] = next[r];
    }
}

INLINE char *row_of(matrix m, size_t frame) { return m.data + (ptrdiff_t)frame * m.stride; }
INLINE matrix from_frame(matrix m, size_t frame) { return (matrix){row_of(m, frame), m.stride}; }
INLINE size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
