/* Intra-frame successive cancellation: a vector holds neighbouring indices of one frame.
 *
 * Layout: vector j holds the indices from j * LANES on, and word j their bits. So tree.h walks
 * down to nodes of one vector. Below those, a node's LLRs are repeated across the lanes, and its
 * codeword is a vector of sign bits that is repeated likewise.
 *
 * Invariant: the decisions are those of successive.h, and every known bit is 0 as it is there.
 */
INLINE vf lane_llrs(int exact, vf a, vf b) {
    vf out = check_minsum(a, b);
    if (exact) check_exact(1, &a, &b, &out);
    return out;
}

INLINE vu signs_1(int exact, const uint8_t *tree, size_t node, vf llr) {
    (void)exact;
    if (tree[node] == KNOWN) return (vu){0};
    return (vu)(llr < 0) & SIGN;
}

/* Defines signs_n, which decodes a node of n indices inside one vector. */
#define WITHIN(n, half)                                                                            \
    INLINE vu signs_##n(int exact, const uint8_t *tree, size_t node, vf llr) {                     \
        if (tree[node] == KNOWN) return (vu){0};                                                   \
        if (tree[node] == DECIDE && below(splat(0), vabs(llr)) == (word)((1u << LANES) - 1))       \
            return (vu)llr & SIGN;                                                                 \
        const vi lane = {LANE_NUMBERS};                                                            \
        vf a = (vf)PERMUTE((vi)llr, lane & ~half), b = (vf)PERMUTE((vi)llr, lane | half);          \
        vu left = {0};                                                                             \
        if (tree[2 * node] != KNOWN) left = signs_##half(exact, tree, 2 * node, lane_llrs(exact, a, b)); \
        vu right = signs_##half(exact, tree, 2 * node + 1, b + (vf)((vu)a ^ left));                \
        return right ^ (left & (vu)((lane & half) == 0));                                          \
    }
WITHIN(2, 1)
WITHIN(4, 2)
#if LANES > 4
WITHIN(8, 4)
#endif
#if LANES > 8
WITHIN(16, 8)
#endif

INLINE word vector_word(int exact, const walk *w, size_t node, vf llr) {
    return below((vf)(NAMED(signs, LANES)(exact, w->tree, node, llr) | (vu)splat(1)), splat(0));
}

static word exact_word(const walk *w, size_t node, vf llr) { return vector_word(1, w, node, llr); }
static word minsum_word(const walk *w, size_t node, vf llr) { return vector_word(0, w, node, llr); }

#define NAME intra_exact
#define LEFT(...) left_llrs(1, __VA_ARGS__)
#define LEAF exact_word
#define LLR vf
#define BITS word
#define RIGHT right_llr
#define SUM(a, b) ((a) + (b))
#define HARD decide_rate_1
#include "tree.h"

#define NAME intra_minsum
#define LEFT(...) left_llrs(0, __VA_ARGS__)
#define LEAF minsum_word
#define LLR vf
#define BITS word
#define RIGHT right_llr
#define SUM(a, b) ((a) + (b))
#define HARD decide_rate_1
#include "tree.h"

static void transform_intra(word *x, size_t words) {
    transform(x, words);
    for (size_t j = 0; j < words; j++) {
        word own = x[j];
        own ^= own >> 1 & 0x5555;
        own ^= own >> 2 & 0x3333;
        if (LANES > 4) own ^= own >> 4 & 0x0f0f;
        x[j] = LANES > 8 ? own ^ own >> 8 : own;
    }
}

/* The codeword of a frame's known bits. */
static void known_word(const sc_job *job, const uint8_t *known, word *x) {
    size_t words = job->n / LANES;
    for (size_t j = 0; j < words; j++) {
        const uint8_t *leaves = job->tree + job->n + j * LANES;
        unsigned own = 0;
        for (int r = 0; job->tree[words + j] & KNOWN && r < LANES; r++)
            if (leaves[r] == KNOWN) own |= (*known++ & 1u) << r;
        x[j] = (word)own;
    }
    transform_intra(x, words);
}

/* Write the bits at the indices that are not known. The loop also stores at known indices,
 * without advancing, so it needs `end` to stay inside the row. */
static void write_unknown_bits(const sc_job *job, const word *u, uint8_t *out, const uint8_t *end) {
    size_t words = job->n / LANES;
    for (size_t j = 0; j < words; j++) {
        const uint8_t *leaves = job->tree + job->n + j * LANES;
        if (job->tree[words + j] == DECIDE) {
            for (int r = 0; r < LANES; r += 8) {
                uint64_t each = 0x0101010101010101;
                uint64_t picked = (u[j] >> r & 255) * each & 0x8040201008040201;
                uint64_t bytes = (picked + 0x7f * each) >> 7 & each;
                memcpy(out + r, &bytes, smaller(LANES, 8));
            }
            out += LANES;
        } else if (job->tree[words + j] != KNOWN) {
            for (int r = 0; r < LANES && out < end; r++) {
                *out = u[j] >> r & 1;
                out += leaves[r] != KNOWN;
            }
        }
    }
}

/* For blocks of 32 vectors or more, with only known and decided bits. It needs 2n floats at
 * `llr_space`, and 2n / LANES words. */
static int successive_intra_frame(const sc_job *job) {
    size_t words = job->n / LANES;
    vf *llr = (vf *)job->llr_space;
    word *offset = job->words, *x = offset + words;
    for (size_t frame = 0; frame < job->frames; frame++) {
        const float *given = (const float *)row_of(job->llr, frame);
        word not_a_number = 0;
        for (size_t j = 0; j < words; j += 2) {
            vf a = load(given + j * LANES), b = load(given + (j + 1) * LANES);
            not_a_number |= unordered(a, b);
            llr[j] = saturated(a), llr[j + 1] = saturated(b);
        }
        if (not_a_number) return 1;
        if (job->known.data) {
            known_word(job, (const uint8_t *)row_of(job->known, frame), offset);
            for (size_t j = 0; j < words; j++) llr[j] = flip(llr[j], offset[j]);
        }
        (job->exact ? intra_exact : intra_minsum)(&(walk){.tree = job->tree}, words, 1, llr, x);
        if (!job->systematic) transform_intra(x, words);
        else if (job->known.data) xor_words(x, offset, words);
        uint8_t *out = (uint8_t *)row_of(job->out, frame);
        write_unknown_bits(job, x, out, out + (job->n - job->known_count));
    }
    return 0;
}
