/* Min-sum successive cancellation on 8-bit LLRs, with four times as many frames in a vector. An
 * LLR is a whole number of quantizer steps. Ties are common at this precision, so a rate-1 node
 * takes its hard decisions even when one of its LLRs is zero.
 *
 * Layout: that of successive.h, with a frame in each byte and a `lanemask` in place of a word.
 *
 * Invariants: LLRs stay within +-63, so a sum of two cannot overflow. Every known bit is 0.
 */
typedef int8_t vb __attribute__((vector_size(4 * LANES), may_alias));
enum { BYTE_LANES = 4 * LANES, BYTE_LIMIT = 63 };

#if LANES == 16
typedef uint64_t lanemask;
INLINE vb bmin(vb a, vb b) { return (vb)_mm512_min_epi8((__m512i)a, (__m512i)b); }
INLINE vb bmax(vb a, vb b) { return (vb)_mm512_max_epi8((__m512i)a, (__m512i)b); }
INLINE lanemask negatives(vb a) { return _mm512_movepi8_mask((__m512i)a); }
INLINE vb negate(vb a, lanemask bits) {
    return (vb)_mm512_mask_sub_epi8((__m512i)a, bits, _mm512_setzero_si512(), (__m512i)a);
}
#else
#if LANES == 8
typedef uint32_t lanemask;
INLINE vb bmin(vb a, vb b) { return (vb)_mm256_min_epi8((__m256i)a, (__m256i)b); }
INLINE vb bmax(vb a, vb b) { return (vb)_mm256_max_epi8((__m256i)a, (__m256i)b); }
INLINE lanemask negatives(vb a) { return (lanemask)_mm256_movemask_epi8((__m256i)a); }
#else
typedef uint16_t lanemask;
INLINE vb bmin(vb a, vb b) { return b ^ ((a ^ b) & (a < b)); }
INLINE vb bmax(vb a, vb b) { return b ^ ((a ^ b) & (a > b)); }
#endif
#if LANES == 4
INLINE lanemask negatives(vb a) {
    vl gathered = (((vl)a >> 7) & 0x0101010101010101) * 0x0102040810204080 >> 56;
    return (lanemask)(gathered[0] | gathered[1] << 8);
}
#endif
INLINE vb negate(vb a, lanemask bits) {
#if LANES == 8
    const uint64_t each = 0x0101010101010101;
    vl spread = (vl)_mm256_shuffle_epi8(_mm256_set1_epi32((int)bits),
                                        (__m256i)(vl){0, each, 2 * each, 3 * each});
#else
    vl spread = (vl){bits & 255, bits >> 8} * 0x0101010101010101;
#endif
    vb chosen = (vb)(spread & 0x8040201008040201) != 0;
    return (a ^ chosen) - chosen;
}
#endif

INLINE vb clipped(vb a) { return bmax(bmin(a, BYTE_LIMIT - (vb){0}), -BYTE_LIMIT - (vb){0}); }

/* Interleave the bytes of a and b. */
#define PAIRS_4(r) r, r + 4 * LANES, r + 1, r + 1 + 4 * LANES, r + 2, r + 2 + 4 * LANES, r + 3, r + 3 + 4 * LANES
#define PAIRS_8(r) PAIRS_4(r), PAIRS_4(r + 4)
#define PAIRS_16(r) PAIRS_8(r), PAIRS_8(r + 8)
#define PAIRS_OF(lanes, r) PAIRS_##lanes(r), PAIRS_##lanes(r + lanes)
#define PAIRS(lanes, r) PAIRS_OF(lanes, r)
INLINE void zip_bytes(vb a, vb b, vb *out) {
    out[0] = SHUFFLE_AS(vb, a, b, PAIRS(LANES, 0));
    out[1] = SHUFFLE_AS(vb, a, b, PAIRS(LANES, 2 * LANES));
}

INLINE void xor_masks(lanemask *restrict a, const lanemask *restrict b, size_t count) {
    for (size_t i = 0; i < count; i++) a[i] ^= b[i];
}

static void transform_masks(lanemask *x, size_t n) {
    for (size_t i = 0; n >= 8 && i < n; i += 8) {
        for (size_t j = i; j < i + 8; j += 2) xor_masks(x + j, x + j + 1, 1);
        for (size_t j = i; j < i + 8; j += 4) xor_masks(x + j, x + j + 2, 2);
        xor_masks(x + i, x + i + 4, 4);
    }
    for (size_t half = n >= 8 ? 8 : 1; half < n; half *= 2)
        for (size_t i = 0; i < n; i += 2 * half) xor_masks(x + i, x + i + half, half);
}

/* Min-sum: the sign of the product, times the lesser magnitude. */
INLINE void left_bytes(const vb *in, size_t half, vb *restrict out) {
    UNROLLED for (size_t i = 0; i < half; i++) {
        vb a = in[i], b = in[half + i];
        out[i] = bmax(bmin(a, b), -bmax(a, b));
    }
}

INLINE int decide_bytes(const vb *in, size_t n, lanemask *x) {
    for (size_t i = 0; i < n; i++) x[i] = negatives(in[i]);
    return 1;
}

#define NAME decode_bytes
#define LLR vb
#define BITS lanemask
#define LEFT left_bytes
#define RIGHT(a, b, bits) clipped((b) + negate(a, bits))
#define SUM(a, b) clipped((a) + (b))
#define HARD decide_bytes
#include "tree.h"

#include "byte_lanes.h"

/* `masks` has room for 2n lanemasks, and `job->llr_space` for 2 max(n, BYTE_LANES) vectors. */
static int successive_bytes(const sc_job *job, float scale, void *masks) {
    size_t n = job->n, unknown = n - job->known_count;
    lanemask *offset = masks, *x = offset + n;
    word *packed = job->words;
    const int32_t *others = job->order + job->known_count;
    for (size_t first = 0; first < job->frames; first += BYTE_LANES) {
        size_t frames = smaller(BYTE_LANES, job->frames - first);
        if (job->known.data) {
            memset(offset, 0, n * sizeof *offset);
            for (size_t r = 0; r < frames; r += WORD_BITS) {
                slice(from_frame(job->known, first + r), smaller(WORD_BITS, frames - r),
                      job->known_count, packed);
                for (size_t j = 0; j < job->known_count; j++)
                    offset[job->order[j]] |= (lanemask)((lanemask)packed[j] << r);
            }
            transform_masks(offset, n);
        }
        const lanemask *signs = job->known.data ? offset : NULL;
        vb *llr = (vb *)job->llr_space;
        walk results = {.ahead = row_of(job->out, first), .end = row_of(job->out, first + frames)};
        if (load_bytes(from_frame(job->llr, first), frames, n, scale, signs, llr, &results))
            return 1;
        walk w = prefetching_walk(job, first + frames, BYTE_LANES, scale ? sizeof(float) : 1);
        decode_bytes(&w, n, 1, llr, x);
        if (!job->systematic) transform_masks(x, n);
        else if (signs) xor_masks(x, offset, n);
        for (size_t j = 0; j < unknown; j++) offset[j] = x[others[j]];
        for (size_t r = 0; r < frames; r += WORD_BITS) {
            for (size_t j = 0; j < unknown; j++) packed[j] = (word)(offset[j] >> r);
            unslice(packed, smaller(WORD_BITS, frames - r), unknown,
                    from_frame(job->out, first + r));
        }
    }
    return 0;
}
