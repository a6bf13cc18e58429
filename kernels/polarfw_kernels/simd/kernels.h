/* The table of kernels that each instruction set fills in, and the jobs that they take.
 *
 * Layout: a matrix has one contiguous row for each frame, and rows are `stride` bytes apart. A
 * bit is a byte that holds 0 or 1. A `word` holds one bit of each of up to 16 frames. A lane is
 * one 32-bit element of a vector.
 *
 * Invariant: every table gives the same result, bit for bit. Callers check shapes and indices.
 */
#ifndef POLARFW_KERNELS_H
#define POLARFW_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__)
#define POLARFW_X86 1
#else
#define POLARFW_X86 0
#endif

typedef uint16_t word;

/* screen.h works on SCREEN_CELLS floats at a time, and needs blocks of these lengths at least. */
enum { SCREEN_CELLS = 2048, MIN_SCREEN = 32, MIN_BYTE_SCREEN = 128 };
enum { MIN_ODDS_WIDTH = 8 }; /* the least list width that uses list_odds.h */
enum { SPARE_ROWS = 52, WORD_BITS = 16, STREAMS = 16, SMALL_ALPHABET = 4, MAX_PATHS = 4096 };

/* What successive cancellation does at an index. A tree node holds the OR of its leaves. */
enum { KNOWN = 1, DECIDE = 2, ARGMAX = 4, SAMPLE = 8 };

/* What a precoding (precoding.h) means for a node. FOLLOWS: a known bit under it depends on decided
 * bits. FEEDS: a decided bit under it reads or changes a pending sum. */
enum { FOLLOWS = 1, FEEDS = 2 };

typedef struct {
    const int8_t *slots;   /* for each index, the pending sum that it takes, or -1 */
    const uint32_t *feeds; /* for each index, the pending sums that its bit enters */
} precoding;

/* The check-node rules. APPROX approximates EXACT to within APPROX_ERROR (node_rules.h). BYTES
 * is min-sum on 8-bit LLRs (bytes.h). */
enum { MINSUM, EXACT, APPROX, BYTES };
#define APPROX_ERROR 0.016

typedef struct {
    char *data; /* NULL when absent */
    ptrdiff_t stride;
} matrix;

typedef struct {
    size_t n, frames, samples;
    const uint8_t *tree; /* heap order: node 1 is the root, node n + i is index i */
    precoding parity;
    const uint8_t *links; /* FOLLOWS and FEEDS for each tree node; NULL with no precoding */
    int exact, systematic;
    matrix llr, prior, dither, known, flips, out;
    size_t known_count;
    const float *error_bounds; /* for each node, when `uncertain` is set (node_rules.h) */
    uint8_t *uncertain;        /* NULL, or a flag for each frame that needs the exact rule */
    const int32_t *order;      /* the known indices, then the others, each ascending */
    float *llr_space, *prior_space; /* 2n vectors each, 64-byte aligned */
    float *dither_space;            /* `samples` vectors, 64-byte aligned */
    word *words;                    /* 4n */
} sc_job;

typedef struct {
    sc_job sc; /* user 2's schedule; its `llr` is absent */
    matrix weights[4], first, margins;
    size_t split;
    float *space; /* 8n vectors, 64-byte aligned */
} pair_job;

typedef struct {
    size_t users, slots, frames, n, unknown;
    const float *weights;
    const uint8_t *known;
    const uint32_t *patterns; /* 1 + `unknown` */
    float *out;
} base_job;

typedef struct {
    sc_job sc;
    size_t paths;
    const uint8_t *repeats; /* for each tree node, whether only its last index is decided */
    const uint32_t *checks, *targets; /* NULL when absent */
    size_t start, stop;               /* indices outside this range cost nothing */
    float *space; /* 2n rows for each tree and n / 32 + SPARE_ROWS more, 64-byte aligned */
    float *odds_space; /* for `list_decode`, 2n vectors, 64-byte aligned */
    float *shortfalls; /* for `list_decode`, each frame's chosen metric less its least */
} list_job;

/* A list that continues an earlier one. Each path counts as one frame of `list.sc`. */
typedef struct {
    list_job list;
    pair_job pair; /* for user 2 of a monotone chain, in place of LLRs; else `split` is 0 */
    float *pair_rows; /* 8n rows, 64-byte aligned */
    float *metrics;   /* of each path, before and after */
    int32_t *origins; /* the earlier path that each one continues */
} stage_job;

typedef struct {
    size_t frames, uses, antennas, streams, bits;
    const float *y, *gains, *points;
    float precision; /* 1 / variance */
    float *space, *out;
} detect_job;

typedef struct {
    size_t count, stride, dimensions, members, states; /* `stride` floats to each use */
    const float *received, *power;                     /* `power` is NULL for a gain of 1 */
    const uint8_t *state;                              /* NULL for the first level */
    const float *points;                               /* with room for 16 more after them */
    float precision;
    float *out;
} level_job;

/* The law of an 8-bit LLR, on -63 to 63. A uniform draw of 48 bits gives -63 plus the number of
 * edges at or below it. `table` has that value for each prefix of LAW_BITS bits, or UNRESOLVED
 * where the prefix does not determine it. */
enum { LAW_BITS = 14, UNRESOLVED = 127 };
typedef struct {
    uint64_t edges[127]; /* the last is 2^48 */
    int8_t table[1 << LAW_BITS];
} step_law;

typedef struct {
    size_t n, frames;
    const uint8_t *tree;
    const float *error_bounds; /* for each tree node; minus infinity at a known index */
    int rule;
    float scale;          /* for BYTES, quantizer steps per unit of LLR */
    matrix llr, codeword; /* absent when the LLRs are drawn from `seed` */
    const uint32_t *seed;
    float mean, deviation;
    const step_law *law; /* for BYTES, in place of those two */
    float *space;      /* 4 max(n, 2 SCREEN_CELLS) floats, 64-byte aligned */
    uint8_t *uncertain; /* a flag for each frame */
    float *kept;       /* the drawn LLRs of the flagged frames, end to end */
} screen_job;

typedef struct {
    const char *name;
    size_t lanes;
    void (*slice)(matrix bits, size_t frames, size_t count, word *out);
    void (*unslice)(const word *in, size_t frames, size_t count, matrix bits);
    void (*transform)(word *x, size_t n);
    void (*systematic)(word *x, const uint8_t *given, size_t n);
    void (*precode)(precoding parity, word *u, size_t n);
    void (*xor_bytes)(uint8_t *out, const uint8_t *a, const uint8_t *b, size_t count);
    void (*distances)(matrix a, matrix b, size_t frames, size_t count, int64_t *out);
    int (*successive)(const sc_job *job);
    int (*successive_intra_frame)(const sc_job *job);
    void (*screen)(const screen_job *job);
    int (*successive_bytes)(const sc_job *job, float scale, void *masks);
    int (*genie)(matrix llr, matrix x, size_t frames, size_t n, int exact, float *space,
                 word *words, matrix out);
    void (*to_weights)(const float *logs, size_t planes, size_t count, float *weights);
    void (*log_odds)(const float *zero, const float *one, size_t count, float *out);
    void (*base_llrs)(const base_job *job);
    int (*pair_successive)(const pair_job *job);
    int (*list_decode)(const list_job *job);
    int (*list_stage)(const stage_job *job);
    int (*propagate_beliefs)(const sc_job *job, size_t iterations, float *space);
    void (*detect)(const detect_job *job);
    void (*level_llrs)(const level_job *job);
    void (*syndromes)(matrix bits, size_t frames, size_t count, const uint32_t *columns,
                      uint32_t *out);
    void (*multiply)(const uint64_t *a, size_t a_words, const uint64_t *b, size_t b_words,
                     size_t first, size_t count, uint64_t *out);
    void (*uniform)(const uint32_t *seed, size_t count, uint32_t *out);
    int (*add_gaussian)(const uint32_t *seed, float sigma, const float *levels, const uint8_t *x,
                        size_t count, float *y);
    void (*pick_small)(const int32_t *edges, const uint8_t *x, const uint32_t *draws,
                       size_t count, uint8_t *y);
    void (*lookup_small)(const float *values, const uint8_t *y, size_t count, float *out);
} kernel_table;

/* The table of that name, or NULL if this processor cannot run it. */
const kernel_table *polarfw_find_table(const char *name);

#endif
