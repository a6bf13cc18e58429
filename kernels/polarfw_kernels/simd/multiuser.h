/* Soft values for several users of one channel.
 *
 * Layout: a weight is a probability up to a factor. There is one plane of (frames, n) weights
 * for each tuple of the users' bits, the first user's bit being the most significant.
 *
 * Invariant: only ratios of weights at one channel use matter, so each use is scaled freely to
 * stay within the range of a float.
 */

/* weights[q][i] = exp(logs[q][i] - the largest at i). Below e^-80 of the largest they are 0. */
static void to_weights(const float *logs, size_t planes, size_t count, float *weights) {
    for (size_t i = 0; i < count; i += LANES) {
        size_t width = smaller(LANES, count - i);
        vf top = splat(-MAX_LLR);
        for (size_t q = 0; q < planes; q++) top = vmax(top, load_some(logs + q * count + i, width));
        top = vmin(top, splat(MAX_LLR));
        for (size_t q = 0; q < planes; q++) {
            vf own = vmax(vmin(load_some(logs + q * count + i, width), top), splat(-MAX_LLR));
            vf weight = 1.0f / (exp_minus_one(vmin(top - own, splat(80))) + 1.0f);
            store_some(weights + q * count + i, blend(top - own < 80, weight, splat(0)), width);
        }
    }
}

/* ln(zero / one), for values up to 1000: 0 if they are equal, and infinite if only one is 0. */
INLINE vf log_odds_of(vf zero, vf one) {
    vf high = vmax(zero, one), low = vmin(zero, one);
    vf size = log_ratio(high - low, vmax(low, splat(1e-37f)));
    size = blend((low == 0) & (high > 0), splat(__builtin_inff()), size);
    return (vf)((vu)size | ((vu)(zero < one) & SIGN));
}

static void log_odds(const float *zero, const float *one, size_t count, float *out) {
    for (size_t i = 0; i < count; i += LANES) {
        size_t width = smaller(LANES, count - i);
        store_some(out + i, log_odds_of(load_some(zero + i, width), load_some(one + i, width)),
                   width);
    }
}

/* --- One bit of a polarization base ---
 *
 * A base word packs the tuples of its slots, slot 0 lowest. The bits already decided are folded
 * in first, so the words left to sum over are the same in every lane: all XORs of `patterns`.
 * A word's weight is the product of its two halves', which are tabulated. Products of up to
 * eight weights need the range of doubles.
 */
typedef double vd __attribute__((vector_size(4 * LANES), may_alias));
enum { WIDE = 2 }; /* vectors of doubles to each vector of floats */

/* table[w] for every w of `slots` tuples, starting at slot `first`. */
static void tabulate(const base_job *job, const size_t *place, size_t first, size_t slots,
                     vd (*table)[WIDE]) {
    size_t tuples = (size_t)1 << job->users, size = 1, plane = job->frames * job->n;
    for (int h = 0; h < WIDE; h++) table[0][h] = 1.0 - (vd){0};
    for (size_t slot = first; slot < first + slots; slot++, size *= tuples) {
        size_t shift = slot * (job->n / job->slots);
        for (size_t q = tuples; q-- > 0;) {
            double own[LANES] __attribute__((aligned(64)));
            for (int r = 0; r < LANES; r++) {
                size_t at = place[r] + shift;
                own[r] = job->weights[(q ^ (job->known[at] & (tuples - 1))) * plane + at];
            }
            for (size_t w = 0; w < size; w++)
                for (int h = 0; h < WIDE; h++)
                    table[q * size + w][h] = table[w][h] * ((vd *)own)[h];
        }
    }
}

static void base_llrs(const base_job *job) {
    size_t length = job->n / job->slots, total = job->frames * length;
    size_t low_slots = job->slots / 2, low_bits = low_slots * job->users;
    uint32_t low_mask = (1u << low_bits) - 1, target = job->patterns[0];
    vd low[256][WIDE], high[256][WIDE];
    for (size_t start = 0; start < total; start += LANES) {
        size_t place[LANES];
        for (size_t r = 0; r < LANES; r++) {
            size_t i = smaller(start + r, total - 1), within = i & (length - 1);
            place[r] = (i - within) * job->slots + within;
        }
        tabulate(job, place, 0, low_slots, low);
        tabulate(job, place, low_slots, job->slots - low_slots, high);
        vd zero[WIDE] = {{0}}, one[WIDE] = {{0}};
        uint32_t w = 0;
        for (uint32_t step = 1;; step++) { /* a Gray code over the unknown bits */
            uint32_t other = w ^ target;
            for (int h = 0; h < WIDE; h++) {
                zero[h] += low[w & low_mask][h] * high[w >> low_bits][h];
                one[h] += low[other & low_mask][h] * high[other >> low_bits][h];
            }
            if (step >> job->unknown) break;
            w ^= job->patterns[1 + __builtin_ctz(step)];
        }
        vf a, b;
        for (int h = 0; h < WIDE; h++) {
            vd scale = 1.0 / (zero[h] + one[h] + 1e-300), p = zero[h] * scale, q = one[h] * scale;
            for (int r = 0; r < LANES / WIDE; r++) {
                a[h * (LANES / WIDE) + r] = (float)p[r];
                b[h * (LANES / WIDE) + r] = (float)q[r];
            }
        }
        store_some(job->out + start, log_odds_of(a, b), smaller(LANES, total - start));
    }
}

/* --- User 2 of the monotone chain (U1[:split], U2, U1[split:]) ---
 *
 * A message is four vectors, P[2 x1 + x2], with one frame in each lane. At each level user 2
 * steps to the child that its own walk needs, and user 1 to the child that holds index `split`.
 * If that is the right child, the left one is known, and folding has made it zero. Once no known
 * bit of user 1 is left, user 1 is summed out and single-user decoding takes over.
 */
typedef vf pair_message[4];

INLINE void swap_where(vf *a, vf *b, word bits) {
    vi chosen = (vi)flip(splat(0), bits) >> 31;
    vf first = *a;
    *a = blend(chosen, *b, first);
    *b = blend(chosen, first, *b);
}

/* A child's message from two of its parent's. `to_right` has a bit for each user that steps to its
 * right child, whose left child has been folded into `a`. The output vectors lie `stride` apart. */
INLINE void pair_combine(const vf *a, const vf *b, int to_right, vf *out, size_t stride) {
    vf p[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        p[k] = splat(0);
#pragma GCC unroll 4
        for (int r = 0; r < 4; r++)
            if ((r & to_right) == (k & to_right)) p[k] += a[(k & ~to_right) ^ r] * b[r];
    }
    /* The floors keep products from becoming subnormal, and avoid 0/0 when the inputs contradict
     * each other. */
    vf scale = 1.0f / vmax(vmax(vmax(p[0], p[1]), vmax(p[2], p[3])), splat(1e-36f));
    for (int k = 0; k < 4; k++) out[k * stride] = vmax(p[k] * scale, splat(1e-18f));
}

/* User 2's LLR, with user 1 summed out. */
INLINE vf second_user_llr(const vf *p, size_t stride) {
    return log_odds_of(p[0] + p[2 * stride] + 1e-18f, p[stride] + p[3 * stride] + 1e-18f);
}

/* `x` is the codeword of user 2's left child, or NULL when that child is the one to compute. */
INLINE void pair_step(pair_message *in, size_t half, int knows_left, const word *x,
                      pair_message *out) {
    for (size_t i = 0; i < half; i++) {
        vf a[4] = {in[i][0], in[i][1], in[i][2], in[i][3]};
        if (x) {
            swap_where(a + 0, a + 1, x[i]);
            swap_where(a + 2, a + 3, x[i]);
        }
        pair_combine(a, in[half + i], (knows_left ? 2 : 0) | (x ? 1 : 0), out[i], 1);
    }
}

static void pair_children(pair_message *in, size_t half, int knows_left, const word *x) {
    if (x && knows_left) pair_step(in, half, 1, x, in + 2 * half);
    else if (x) pair_step(in, half, 0, x, in + 2 * half);
    else if (knows_left) pair_step(in, half, 1, NULL, in + 2 * half);
    else pair_step(in, half, 0, NULL, in + 2 * half);
}

/* With `margins`, all of user 2 is folded in too, and its LLRs are written there. */
static void pair_tree(const sc_job *job, size_t node, size_t n, size_t split, pair_message *in,
                      vf *prior, walk_state *at, word *x, vf *margins) {
    size_t half = n / 2;
    int wanted = margins || job->tree[node] & DECIDE;
    if (split == 0 || !wanted) {
        vf *llr = margins ? margins : (vf *)job->llr_space;
        for (size_t i = 0; wanted && i < n; i++) llr[i] = second_user_llr(in[i], 1);
        if (margins) genie_tree(llr, n, 1);
        else decode_general(job, node, n, llr, prior, at, x);
        return;
    }
    for (size_t child = 0; child < 2; child++) {
        int kinds = margins ? DECIDE : job->tree[2 * node + child];
        if (kinds & DECIDE) pair_children(in, half, split >= half, child ? x : NULL);
        if (kinds & (ARGMAX | SAMPLE)) {
            if (child) right_llrs(prior, x, half, prior + n);
            else left_llrs(1, prior, half, prior + n);
        }
        pair_tree(job, 2 * node + child, half, split % half, in + n, prior + n, at,
                  x + child * half, margins ? margins + child * half : NULL);
    }
    xor_words(x, x + half, half);
}

/* Fold in user 1's codeword `first` and user 2's `second`. */
static void load_pairs(const pair_job *job, size_t frame, size_t frames, const word *second,
                       word *first) {
    size_t n = job->sc.n;
    pair_message *in = (pair_message *)job->space;
    vf *plane = (vf *)(in + n);
    for (int k = 0; k < 4; k++) {
        load_values(from_frame(job->weights[k], frame), frames, n, plane);
        for (size_t i = 0; i < n; i++) in[i][k] = vmax(plane[i], splat(1e-18f));
    }
    slice(from_frame(job->first, frame), frames, n, first);
    for (size_t i = 0; i < n; i++) {
        swap_where(in[i] + 0, in[i] + 2, first[i]);
        swap_where(in[i] + 1, in[i] + 3, first[i]);
        swap_where(in[i] + 0, in[i] + 1, second[i]);
        swap_where(in[i] + 2, in[i] + 3, second[i]);
    }
}

static int pair_successive(const pair_job *job) {
    const sc_job *sc = &job->sc;
    size_t n = sc->n;
    word *offset = sc->words, *x = offset + n;
    for (size_t frame = 0; frame < sc->frames; frame += LANES) {
        size_t frames = smaller(LANES, sc->frames - frame);
        if (start_frames(sc, frame, frames)) return 1;
        load_pairs(job, frame, frames, offset, x);
        memset(x, 0, n * sizeof *x);
        walk_state at = {.dither = (const vu *)sc->dither_space};
        vf *margins = job->margins.data ? (vf *)sc->llr_space : NULL;
        pair_tree(sc, 1, n, job->split, (pair_message *)job->space, (vf *)sc->prior_space, &at,
                  x, margins);
        if (margins) from_lanes(margins, frames, n, from_frame(job->margins, frame));
        else finish_frames(sc, frame, frames);
    }
    return 0;
}
