/* Inter-frame successive cancellation (SC): one frame in each lane.
 *
 * Layout: a node of size n reads n vectors, uses the n vectors after them for its descendants,
 * and leaves its codeword in n words. `job->words` has four runs of n words: the codeword of the
 * known bits, the decided codeword, scratch, and the flips.
 *
 * Invariant: every known bit is 0. To make it so, the codeword of the true known values is first
 * "folded in": each LLR is negated where that codeword has a 1. So known values that differ from
 * frame to frame cost nothing in the tree.
 */

/* Hard decisions. Returns whether no LLR was zero, in which case they equal SC on a rate-1 node. */
INLINE int decide_rate_1(const vf *in, size_t n, word *x) {
    vf weakest = splat(1.0f);
    for (size_t i = 0; i < n; i++) {
        x[i] = below(in[i], splat(0));
        weakest = vmin(weakest, vabs(in[i]));
    }
    return below(splat(0), weakest) == (word)((1u << LANES) - 1);
}

typedef struct {
    const uint8_t *tree;
    const char *ahead, *end; /* the next frames' LLRs that are still to be prefetched */
    const float *error_bounds;
    vf margin; /* under APPROX, the least |LLR| of a decision less its error bound */
} walk;

/* A walk that prefetches `count` frames from `next` on, if they are contiguous and fit the
 * cache. */
INLINE walk prefetching_walk(const sc_job *job, size_t next, size_t count, size_t item) {
    if (job->llr.stride != (ptrdiff_t)(item * job->n) || count * item * job->n > 1 << 18)
        return (walk){.tree = job->tree};
    size_t end = smaller(next + count, job->frames);
    return (walk){.tree = job->tree, .ahead = row_of(job->llr, next), .end = row_of(job->llr, end)};
}

/* Prefetch eight cache lines. Small nodes call this, since they leave the memory system idle. */
INLINE void prefetch(walk *w) {
    if (w->ahead >= w->end) return;
#pragma GCC unroll 8
    for (int i = 0; i < 8; i++) __builtin_prefetch(w->ahead + 64 * i, 0, 2);
    w->ahead += 8 * 64;
}

#define NAME decode_exact
#define LEFT(...) left_llrs(1, __VA_ARGS__)
#define LLR vf
#define BITS word
#define RIGHT right_llr
#define SUM(a, b) ((a) + (b))
#define HARD decide_rate_1
#include "tree.h"

#define NAME decode_minsum
#define LEFT(...) left_llrs(0, __VA_ARGS__)
#define LLR vf
#define BITS word
#define RIGHT right_llr
#define SUM(a, b) ((a) + (b))
#define HARD decide_rate_1
#include "tree.h"

INLINE int decide_approx(walk *w, size_t node, const vf *in, size_t n, word *x) {
    vf weakest = splat(MAX_LLR);
    for (size_t i = 0; i < n; i++) {
        x[i] = below(in[i], splat(0));
        weakest = vmin(weakest, vabs(in[i]));
    }
    w->margin = vmin(w->margin, weakest - w->error_bounds[node]);
    return 1;
}

#define NAME decode_approx
#define LEFT approx_llrs
#define LLR vf
#define BITS word
#define RIGHT right_llr
#define SUM(a, b) ((a) + (b))
#define HARD(...) decide_approx(w, node, __VA_ARGS__)
#include "tree.h"

static void decode(const sc_job *job, walk *w, size_t node, size_t n, vf *llr, word *x) {
    if (job->exact) decode_exact(w, n, node, llr, x);
    else decode_minsum(w, n, node, llr, x);
}

/* A logistic variate from 32 random bits: an LLR L lies below it with probability P(1). */
INLINE vf logistic(vu draw) {
    vf tail = (to_float((vi)(draw & ~SIGN)) + 0.5f) * 0x1p-32f;
    return (vf)((vu)log_ratio(1.0f - 2.0f * tail, tail) | (draw & SIGN));
}

/* Whether any lane flips a decision under this node. The last n words have a bit for each flip. */
INLINE word flips_under(const sc_job *job, size_t node, size_t n) {
    word any = 0;
    if (job->flips.data && job->tree[node] & DECIDE)
        for (size_t i = 0; i < n; i++) any |= job->words[2 * job->n + node * n + i];
    return any;
}

/* What a walk carries from one index to the next. */
typedef struct {
    const vu *dither;
    pending_sums sums;
} walk_state;

/* Enter a node's decided codeword into the pending sums. */
static void update_sums(const sc_job *job, walk_state *at, size_t node, size_t n, const word *x) {
    word *u = job->words + 2 * job->n;
    memcpy(u, x, n * sizeof *x);
    transform(u, n);
    undo_precoding(job->parity, at->sums, node * n - job->n, n, u);
}

/* The walk through nodes with a shaped, a flipped or a precoded bit. Other subtrees go to
 * tree.h.
 *
 * A second tree carries the prior's LLRs, which set the shaped bits. It always takes the exact
 * rule, as the encoder did. Each tree is computed only for the subtrees that read it.
 */
static void decode_general(const sc_job *job, size_t node, size_t n, vf *llr, vf *prior,
                           walk_state *at, word *x) {
    const uint8_t *tree = job->tree;
    size_t half = n / 2;
    int links = job->links ? job->links[node] : 0;
    word flips = flips_under(job, node, n);
    if (tree[node] == KNOWN && links & FOLLOWS) {
        const int8_t *slots = job->parity.slots + (node * n - job->n);
        for (size_t i = 0; i < n; i++) x[i] = take_sum(at->sums, slots[i]);
        transform(x, n);
        return;
    }
    if (n == 1 || (!(tree[node] & (ARGMAX | SAMPLE)) && !flips && !(links & FOLLOWS))) {
        if (flips) *x = below(*llr, splat(0)) ^ flips;
        else if (tree[node] == SAMPLE) *x = below(*prior, logistic(*at->dither++));
        else if (tree[node] == ARGMAX) *x = below(*prior, splat(0));
        else decode(job, &(walk){.tree = tree}, node, n, llr, x);
        if (links) update_sums(job, at, node, n, x);
        return;
    }
    if (tree[2 * node] & DECIDE) left_llrs(job->exact, llr, half, llr + n);
    if (tree[2 * node] & (ARGMAX | SAMPLE)) left_llrs(1, prior, half, prior + n);
    decode_general(job, 2 * node, half, llr + n, prior + n, at, x);
    if (tree[2 * node + 1] & DECIDE) right_llrs(llr, x, half, llr + n);
    if (tree[2 * node + 1] & (ARGMAX | SAMPLE)) right_llrs(prior, x, half, prior + n);
    decode_general(job, 2 * node + 1, half, llr + n, prior + n, at, x + half);
    xor_words(x, x + half, half);
}

/* Load up to LANES frames. The first n words become the codeword of the known bits.
 * Returns 1 if an LLR was NaN. */
static int start_frames(const sc_job *job, size_t first, size_t frames) {
    size_t n = job->n;
    word *offset = job->words, *packed = offset + 2 * n;
    if (first == 0 || job->known.data) memset(offset, 0, n * sizeof *offset);
    if (job->known.data) {
        slice(from_frame(job->known, first), frames, job->known_count, packed);
        for (size_t j = 0; j < job->known_count; j++) offset[job->order[j]] = packed[j];
        if (job->links) precode(job->parity, offset, n);
        transform(offset, n);
    }
    if (job->flips.data) {
        size_t unknown = n - job->known_count;
        word *flips = packed + n;
        memset(flips, 0, n * sizeof *flips);
        slice(from_frame(job->flips, first), frames, unknown, packed);
        for (size_t j = 0; j < unknown; j++) flips[job->order[job->known_count + j]] = packed[j];
    }
    if (job->samples)
        load_values(from_frame(job->dither, first), frames, job->samples, (vf *)job->dither_space);
    const word *signs = job->known.data ? offset : NULL;
    if (job->prior.data &&
        load_llrs(from_frame(job->prior, first), frames, n, signs, (vf *)job->prior_space))
        return 1;
    return job->llr.data &&
           load_llrs(from_frame(job->llr, first), frames, n, signs, (vf *)job->llr_space);
}

/* Write the output bits, from the decided codeword in the second n words. */
static void finish_frames(const sc_job *job, size_t first, size_t frames) {
    size_t n = job->n, unknown = n - job->known_count;
    word *x = job->words + n, *packed = x + n;
    if (job->systematic) xor_words(x, job->words, n);
    else transform(x, n);
    if (job->links) undo_precoding(job->parity, (pending_sums){0}, 0, n, x);
    for (size_t j = 0; j < unknown; j++) packed[j] = x[job->order[job->known_count + j]];
    unslice(packed, frames, unknown, from_frame(job->out, first));
}

/* Decode by the APPROX rule, and flag each frame in which a decision lay within its error bound.
 * Returns their number. */
static size_t decode_and_flag(const sc_job *job, walk *w, size_t first, size_t frames) {
    w->error_bounds = job->error_bounds, w->margin = splat(1);
    decode_approx(w, job->n, 1, (vf *)job->llr_space, job->words + job->n);
    size_t flagged = 0;
    for (size_t r = 0; r < frames; r++) flagged += job->uncertain[first + r] = !(w->margin[r] > 0);
    return flagged;
}

static int successive(const sc_job *job) {
    size_t flagged = 0;
    for (size_t first = 0; first < job->frames; first += LANES) {
        size_t frames = smaller(LANES, job->frames - first);
        /* Over half of the frames so far need the exact rule, so flag all the rest. */
        if (2 * flagged > first + 8) {
            memset(job->uncertain + first, 1, job->frames - first);
            break;
        }
        if (start_frames(job, first, frames)) return 1;
        vf *llr = (vf *)job->llr_space;
        walk w = prefetching_walk(job, first + frames, LANES, sizeof(float));
        if (job->tree[1] & (ARGMAX | SAMPLE) || job->flips.data || job->links) {
            walk_state at = {.dither = (const vu *)job->dither_space};
            decode_general(job, 1, job->n, llr, (vf *)job->prior_space, &at, job->words + job->n);
        } else if (job->uncertain) flagged += decode_and_flag(job, &w, first, frames);
        else decode(job, &w, 1, job->n, llr, job->words + job->n);
        finish_frames(job, first, frames);
    }
    return 0;
}

/* Genie-aided SC. With the whole codeword folded in, every earlier bit is 0, so the tree needs
 * no decisions. */
static void genie_tree(vf *llr, size_t n, int exact) {
    size_t half = n / 2;
    for (size_t i = 0, ways = smaller(half, WAYS); i < half; i += ways) {
        vf pairs[2 * WAYS];
        for (size_t k = 0; k < ways; k++) {
            pairs[k] = llr[i + k];
            pairs[ways + k] = llr[half + i + k];
            llr[half + i + k] += llr[i + k];
        }
        left_llrs(exact, pairs, ways, llr + i);
    }
    if (half > 1) {
        genie_tree(llr, half, exact);
        genie_tree(llr + half, half, exact);
    }
}

static int genie(matrix llr, matrix x, size_t total, size_t n, int exact, float *space,
                 word *words, matrix out) {
    for (size_t first = 0; first < total; first += LANES) {
        size_t frames = smaller(LANES, total - first);
        slice(from_frame(x, first), frames, n, words);
        if (load_llrs(from_frame(llr, first), frames, n, words, (vf *)space)) return 1;
        genie_tree((vf *)space, n, exact);
        from_lanes((vf *)space, frames, n, from_frame(out, first));
    }
    return 0;
}
