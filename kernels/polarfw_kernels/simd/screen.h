/* Finds the frames that successive cancellation is certain to decode without an error.
 *
 * That holds if every decided index has an LLR of the right sign, given the true earlier bits.
 * With the codeword folded in those bits are 0, so the tree is arithmetic with no decisions.
 *
 * Layout: vectors run along a frame, and each frame is a row. Several short frames are taken at
 * once: a node's rows lie end to end, and its children use the room after them. Under BYTES a
 * vector holds 8-bit LLRs, and `error_bounds` has a byte for each index, of which the maximum
 * with the LLR is taken: 1 at a known index, which always passes, and -128 elsewhere.
 *
 * Invariant: a frame is flagged unless each decided index's LLR exceeds its error bound. So a
 * tie is flagged, and a frame that is not flagged has no error.
 */
INLINE vf rule_left(int rule, vf a, vf b) {
    if (rule == APPROX) return check_approx(a, b);
    if (rule == BYTES) return (vf)bmax(bmin((vb)a, (vb)b), -bmax((vb)a, (vb)b));
    return lane_llrs(rule == EXACT, a, b);
}

INLINE vf rule_right(int rule, vf a, vf b) {
    if (rule == BYTES) return (vf)clipped((vb)a + (vb)b);
    return a + b;
}

INLINE vf rule_min(int rule, vf a, vf b) {
    return rule == BYTES ? (vf)bmin((vb)a, (vb)b) : vmin(a, b);
}

INLINE vf rule_margin(int rule, vf a, vf error_bounds) {
    if (rule == BYTES) return (vf)bmax((vb)a, (vb)error_bounds);
    return a - error_bounds;
}

/* Interleave two vectors' values. */
INLINE void zip(int rule, vf a, vf b, vf *out) {
    if (rule == BYTES) zip_bytes((vb)a, (vb)b, (vb *)out);
    else out[0] = SHUFFLE(a, b, ZIP_LOW), out[1] = SHUFFLE(a, b, ZIP_HIGH);
}

typedef void screen_node(const screen_job *, size_t rows, size_t node, size_t n, vf *in,
                         vf *margins);

/* A node of n vectors in each row. Two vectors are taken down to their indices by shuffles. */
INLINE void screen_body(screen_node *child, int rule, const screen_job *job, size_t rows,
                        size_t node, size_t n, vf *in, vf *restrict margins) {
    size_t half = n / 2;
    vf *out = in + rows * n;
    if (job->tree[node] == DECIDE) {
        for (size_t r = 0; r < rows; r++, in += n) {
            vf a = in[0], b = in[1];
            for (size_t i = 2; i < n; i += 2)
                a = rule_min(rule, a, in[i]), b = rule_min(rule, b, in[i + 1]);
            a = rule_min(rule, a, b);
            if (rule != BYTES) a -= job->error_bounds[node];
            margins[r] = rule_min(rule, margins[r], a);
        }
    } else if (n == 2) {
        const float *error_bounds = job->error_bounds + 2 * LANES * node;
        for (int stage = 0; stage <= __builtin_ctz(rule == BYTES ? BYTE_LANES : LANES); stage++,
             in = out)
            for (size_t r = 0; r < 2 * rows; r += 2)
                zip(rule, rule_left(rule, in[r], in[r + 1]), rule_right(rule, in[r], in[r + 1]),
                    out + r);
        for (size_t r = 0; r < rows; r++)
            for (size_t k = 0; k < 2; k++)
                margins[r] = rule_min(rule, margins[r],
                                      rule_margin(rule, in[2 * r + k],
                                                  load(error_bounds + k * LANES)));
    } else {
        if (job->tree[2 * node] != KNOWN) {
            for (size_t r = 0; r < rows; r++) {
                const vf *a = in + r * n;
                if (rule == EXACT) exact_llrs(a, half, out + r * half);
                else
                    for (size_t i = 0; i < half; i += 2) {
                        out[r * half + i] = rule_left(rule, a[i], a[half + i]);
                        out[r * half + i + 1] = rule_left(rule, a[i + 1], a[half + i + 1]);
                    }
            }
            child(job, rows, 2 * node, half, out, margins);
        }
        if (job->tree[2 * node + 1] == KNOWN) return;
        for (size_t r = 0; r < rows; r++) {
            const vf *a = in + r * n;
            for (size_t i = 0; i < half; i += 2) {
                out[r * half + i] = rule_right(rule, a[i], a[half + i]);
                out[r * half + i + 1] = rule_right(rule, a[i + 1], a[half + i + 1]);
            }
        }
        child(job, rows, 2 * node + 1, half, out, margins);
    }
}

#define SCREEN_NODE(NAME, RULE)                                                                    \
    static void NAME(const screen_job *job, size_t rows, size_t node, size_t n, vf *in,            \
                     vf *margins) {                                                                \
        screen_body(NAME, RULE, job, rows, node, n, in, margins);                                  \
    }
SCREEN_NODE(screen_minsum, MINSUM)
SCREEN_NODE(screen_exact, EXACT)
SCREEN_NODE(screen_approx, APPROX)
SCREEN_NODE(screen_bytes, BYTES)

/* A frame's given LLRs, with its codeword folded in. NaN becomes a tie. */
static void fold_frame(const screen_job *job, size_t frame, vf *restrict out) {
    const float *llr = (const float *)row_of(job->llr, frame);
    const uint8_t *bits = (const uint8_t *)row_of(job->codeword, frame);
    for (size_t i = 0; i < job->n; i += LANES) {
        vf own = load(llr + i);
        out[i / LANES] = (vf)(((vi)saturated(own) & (own == own)) ^ (vi)((vu)widen(bits + i) << 31));
    }
}

/* Quantize to the nearest step. Only 0 becomes 0. */
static void to_steps(const vf *in, size_t count, float scale, int8_t *restrict out) {
    const float *llr = (const float *)in;
    for (size_t i = 0; i < count; i++) {
        float own = llr[i] * scale, size = own < 0 ? -own : own;
        size = size < 1 ? 1 : size > BYTE_LIMIT ? BYTE_LIMIT : size;
        out[i] = (int8_t)((int)(size + 12582912.0f - 12582912.0f) * ((own > 0) - (own < 0)));
    }
}

static void screen_floats(const screen_job *job, generator *g) {
    screen_node *const walks[] = {screen_minsum, screen_exact, screen_approx};
    size_t n = job->n, rows = n < SCREEN_CELLS ? SCREEN_CELLS / n : 1, vectors = n / LANES;
    vf *llr = (vf *)job->space, margins[SCREEN_CELLS / MIN_SCREEN];
    float *kept = job->kept;
    for (size_t first = 0; first < job->frames; first += rows) {
        size_t count = smaller(rows, job->frames - first);
        for (size_t i = 0; job->seed && i < rows * n; i += VALUES)
            draw_normal(g, job->mean, job->deviation, llr + i / LANES);
        for (size_t r = 0; r < count; r++) {
            if (!job->seed) fold_frame(job, first + r, llr + r * vectors);
            margins[r] = splat(1);
        }
        if (job->tree[1] != KNOWN) walks[job->rule](job, count, 1, vectors, llr, margins);
        for (size_t r = 0; r < count; r++) {
            job->uncertain[first + r] = below(splat(0), margins[r]) != (word)((1u << LANES) - 1);
            if (job->seed && job->uncertain[first + r])
                kept = (float *)memcpy(kept, llr + r * vectors, n * sizeof *kept) + n;
        }
    }
}

static void screen_steps(const screen_job *job, generator *g) {
    size_t n = job->n, rows = n < 4 * SCREEN_CELLS ? 4 * SCREEN_CELLS / n : 1;
    vf *llr = (vf *)job->space, margins[4 * SCREEN_CELLS / MIN_BYTE_SCREEN];
    int8_t *steps = (int8_t *)(job->space + n);
    float *kept = job->kept;
    for (size_t first = 0; first < job->frames; first += rows) {
        size_t count = smaller(rows, job->frames - first);
        if (job->seed) draw_steps(g, job->law, rows * n, steps);
        for (size_t r = 0; r < count; r++) {
            if (!job->seed) {
                fold_frame(job, first + r, llr);
                to_steps(llr, n, job->scale, steps + r * n);
            }
            margins[r] = (vf)(1 - (vb){0});
        }
        if (job->tree[1] != KNOWN)
            screen_bytes(job, count, 1, n / BYTE_LANES, (vf *)steps, margins);
        for (size_t r = 0; r < count; r++) {
            job->uncertain[first + r] = negatives((vb)margins[r] - 1) != 0;
            if (!job->seed || !job->uncertain[first + r]) continue;
            for (size_t i = 0; i < n; i++) kept[i] = steps[r * n + i] / job->scale;
            kept += n;
        }
    }
}

static void screen(const screen_job *job) {
    generator g;
    if (job->seed) memcpy(&g, job->seed, sizeof g);
    (job->rule == BYTES ? screen_steps : screen_floats)(job, &g);
}
