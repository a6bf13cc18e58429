/* Which frames successive cancellation is sure to decode without an error.
 *
 * It does so if each decided index has an LLR on the right side, given the true earlier bits. With
 * the codeword folded in, those bits are 0. So there are no decisions to wait for, and a node is
 * just arithmetic along a frame. Short frames go several at a time: a node's rows lie end to end,
 * and its children use the room after them. A tie, or an LLR within its slack, leaves a doubt.
 */
INLINE vf rule_first(int rule, vf a, vf b) {
    if (rule == NEAR) return check_near(a, b);
    return lane_llrs(rule == EXACT, a, b);
}

INLINE vf in_steps(vf a) { return vmax(vmin(a, splat(BYTE_LIMIT)), splat(-BYTE_LIMIT)); }

INLINE vf rule_second(int rule, vf a, vf b) {
    if (rule == BYTES) return in_steps(a + b);
    return a + b;
}

typedef void screen_node(const screen_job *, size_t rows, size_t node, size_t n, vf *in, vf *margins);

/* A node of n vectors in each row. Two vectors are taken down to their indices by shuffles. */
INLINE void screen_body(screen_node *child, int rule, const screen_job *job, size_t rows,
                        size_t node, size_t n, vf *in, vf *restrict margins) {
    size_t half = n / 2;
    vf *out = in + rows * n;
    if (job->tree[node] == DECIDE) {
        for (size_t r = 0; r < rows; r++, in += n) {
            vf a = in[0], b = in[1];
            for (size_t i = 2; i < n; i += 2) a = vmin(a, in[i]), b = vmin(b, in[i + 1]);
            margins[r] = vmin(margins[r], vmin(a, b) - job->slack[node]);
        }
    } else if (n == 2) {
        const float *slack = job->slack + 2 * LANES * node;
        for (int stage = 0; stage <= __builtin_ctz(LANES); stage++, in = out)
            for (size_t r = 0; r < 2 * rows; r += 2) {
                vf a = in[r], b = in[r + 1];
                vf first = rule_first(rule, a, b), second = rule_second(rule, a, b);
                out[r] = SHUFFLE(first, second, ZIP_LOW);
                out[r + 1] = SHUFFLE(first, second, ZIP_HIGH);
            }
        for (size_t r = 0; r < rows; r++)
            margins[r] = vmin(margins[r], vmin(in[2 * r] - load(slack), in[2 * r + 1] - load(slack + LANES)));
    } else {
        if (job->tree[2 * node] != KNOWN) {
            for (size_t r = 0; r < rows; r++) {
                const vf *a = in + r * n;
                if (rule == EXACT) exact_llrs(a, half, out + r * half);
                else
                    for (size_t i = 0; i < half; i += 2) {
                        out[r * half + i] = rule_first(rule, a[i], a[half + i]);
                        out[r * half + i + 1] = rule_first(rule, a[i + 1], a[half + i + 1]);
                    }
            }
            child(job, rows, 2 * node, half, out, margins);
        }
        if (job->tree[2 * node + 1] == KNOWN) return;
        for (size_t r = 0; r < rows; r++) {
            const vf *a = in + r * n;
            for (size_t i = 0; i < half; i += 2) {
                out[r * half + i] = rule_second(rule, a[i], a[half + i]);
                out[r * half + i + 1] = rule_second(rule, a[i + 1], a[half + i + 1]);
            }
        }
        child(job, rows, 2 * node + 1, half, out, margins);
    }
}

#define SCREEN_NODE(NAME, RULE)                                                                \
    static void NAME(const screen_job *job, size_t rows, size_t node, size_t n, vf *in,        \
                     vf *margins) {                                                            \
        screen_body(NAME, RULE, job, rows, node, n, in, margins);                              \
    }
SCREEN_NODE(screen_minsum, MINSUM)
SCREEN_NODE(screen_exact, EXACT)
SCREEN_NODE(screen_near, NEAR)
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

/* The nearest whole steps, where only 0 becomes 0. */
static void to_steps(const vf *in, size_t count, float scale, vf *restrict out) {
    for (size_t i = 0; i < count; i++) {
        vf own = in[i] * scale, size = vmin(vmax(vabs(own), splat(1)), splat(BYTE_LIMIT));
        out[i] = (vf)(((vu)(size + 12582912.0f - 12582912.0f) & (vu)(own != 0)) | ((vu)own & SIGN));
    }
}

static void screen(const screen_job *job) {
    screen_node *const walks[] = {screen_minsum, screen_exact, screen_near, screen_bytes};
    size_t n = job->n, rows = n < SCREEN_CELLS ? SCREEN_CELLS / n : 1, vectors = n / LANES;
    vf *llr = (vf *)job->space, *root = job->rule == BYTES ? llr + rows * vectors : llr;
    vf margins[SCREEN_CELLS / SHORTEST_SCREEN];
    float *kept = job->kept;
    generator g;
    if (job->seed) memcpy(&g, job->seed, sizeof g);
    for (size_t first = 0; first < job->frames; first += rows) {
        size_t count = smaller(rows, job->frames - first);
        for (size_t i = 0; job->seed && i < rows * n; i += VALUES)
            draw_normal(&g, job->mean, job->deviation, llr + i / LANES);
        for (size_t r = 0; r < count; r++) {
            if (!job->seed) fold_frame(job, first + r, llr + r * vectors);
            margins[r] = splat(1);
        }
        if (job->rule == BYTES) to_steps(llr, count * vectors, job->scale, root);
        if (job->tree[1] != KNOWN) walks[job->rule](job, count, 1, vectors, root, margins);
        for (size_t r = 0; r < count; r++) {
            job->doubtful[first + r] = below(splat(0), margins[r]) != (word)((1u << LANES) - 1);
            if (job->seed && job->doubtful[first + r])
                kept = (float *)memcpy(kept, llr + r * vectors, n * sizeof *kept) + n;
        }
    }
}
