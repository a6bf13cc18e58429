/* Exact list decoding on odds, P(1) / P(0) = e^-LLR, in which the tree needs no exp and no log.
 * The check node gives (a + b) / (1 + ab), and the variable node ab. Floats hold odds as
 * precisely as LLRs except in two cases, in which the walk returns to LLRs:
 *
 * - A node with an LLR above ODDS_LIMIT, where a product could overflow. Nothing is clipped.
 * - A frame in which a decision on a leading path is closer than MIN_ODDS_MARGIN, since odds near 1
 *   lose the digits of a small LLR. That frame is decoded again.
 *
 * Layout: the rows of list_paths.h, with odds in place of LLRs.
 *
 * Invariant: a row holds one frame. Both cases are decided for a whole row, so otherwise the
 * result would depend on the vector width.
 */
#define ODDS_LIMIT 42.0f
#define MAX_ODDS 1.7e18f /* about e^ODDS_LIMIT */
#define MIN_ODDS_MARGIN 1e-4f

/* The lanes in which some of 2, 4, 8 or more vectors lie outside a range. */
INLINE word outside(const vf *in, size_t count, float low, float high) {
    vf least = vmin(in[0], in[1]), most = vmax(in[0], in[1]);
    for (const vf *end = in + count / 4 * 4; in < end; in += 4) {
        least = vmin(least, vmin(vmin(in[0], in[1]), vmin(in[2], in[3])));
        most = vmax(most, vmax(vmax(in[0], in[1]), vmax(in[2], in[3])));
    }
    return below(least, splat(low)) | below(splat(high), most);
}

/* `count` is a multiple of four. The clipping affects only other frames' lanes, which are not
 * read. */
static void to_odds(const vf *rows, size_t count, vf *out) {
    const int ways = 4;
    for (size_t i = 0; i < count; i += ways) {
        vf own[4];
        EACH_WAY own[k] = vmin(vmax(-rows[i + k], splat(-ODDS_LIMIT)), splat(ODDS_LIMIT));
        exps_minus(ways, own, 0);
        EACH_WAY out[i + k] = own[k];
    }
}

INLINE void some_llrs(int ways, vf *rows) {
    vf own[4];
    EACH_WAY own[k] = rows[k];
    logs(ways, own);
    EACH_WAY rows[k] = -own[k];
}

/* `count` is a power of two. */
static void to_llrs(vf *rows, size_t count) {
    if (count == 1) some_llrs(1, rows);
    else if (count == 2) some_llrs(2, rows);
    else
        for (size_t i = 0; i < count; i += 4) some_llrs(4, rows + i);
}

/* Before a node is split, convert it to odds if it may use them, or to LLRs if it has left their
 * range. Returns whether it holds odds. */
INLINE int choose_form(path_list *list, size_t parts, size_t node, size_t n, int odds, vf *rows) {
    if (odds) { /* A left child's odds are nearer to 1 than its parent's, so they need no test. */
        if (node % 2 == 0 || !outside(rows, n * parts, 1 / MAX_ODDS, MAX_ODDS)) return 1;
        to_llrs(rows, n * parts);
        return 0;
    }
    if (!list->may_use_odds || n < 8 || list->job->sc.tree[node] & (ARGMAX | SAMPLE)) return 0;
    if (outside(rows, n * parts, -ODDS_LIMIT, ODDS_LIMIT)) return 0;
    to_odds(rows, n * parts, rows);
    return list->used_odds = 1;
}

INLINE void left_odds(const vf *in, size_t half, vf *restrict out) {
    for (size_t i = 0; i < half; i++)
        out[i] = (in[i] + in[half + i]) / (1.0f + in[i] * in[half + i]);
}

/* A product of up to 64 factors that may pass the range of a float. */
typedef struct {
    vf fraction;
    vi exponent;
} wide_product;

INLINE void multiply_wide(wide_product *product, vf factor) {
    product->fraction *= (vf)(((vi)factor & 0x7fffff) | (vi)splat(1));
    product->exponent += ((vi)factor >> 23) - 127;
}

/* The cost of the hard decisions on n odds. `weakest` gets their least |LLR|. */
INLINE vf cost_of_hard(const vf *odds, size_t n, size_t stride, vf *weakest) {
    vf cost = splat(0), most = splat(0);
    for (size_t first = 0; first < n; first += 64) {
        vf product = splat(1);
        for (size_t i = first; i < smaller(n, first + 64); i++) {
            vf minority_odds = vmin(odds[i * stride], 1.0f / odds[i * stride]);
            product *= 1.0f + minority_odds, most = vmax(most, minority_odds);
        }
        vf both[2] = {product, most};
        logs(2, both);
        cost += both[0], *weakest = vabs(both[1]);
    }
    return cost;
}

/* The cost of all zeros on n odds. With `sum`, the lesser cost of all zeros and all ones, and
 * `sum` gets the sum of the LLRs. */
INLINE vf cost_of_repeated(const vf *odds, size_t n, size_t stride, vf *sum) {
    vf cost = splat(0), llr = splat(0);
    for (size_t first = 0; first < n; first += 64) {
        wide_product zeros = {splat(1), {0}}, ratio = zeros;
        for (size_t i = first; i < smaller(n, first + 64); i++) {
            multiply_wide(&zeros, 1.0f + odds[i * stride]);
            if (sum) multiply_wide(&ratio, odds[i * stride]);
        }
        vf both[2] = {zeros.fraction, ratio.fraction};
        logs(sum ? 2 : 1, both);
        cost += both[0] + to_float(zeros.exponent) * LN2;
        if (sum) llr -= both[1] + to_float(ratio.exponent) * LN2;
    }
    if (sum) *sum = llr;
    return cost + vmin(llr, splat(0));
}

/* `add_cost` (list_leaves.h) on odds. A rate-1 node fills `weakest` in place of `sum`. */
INLINE void add_odds_cost(path_list *list, size_t parts, int kind, const vf *odds, size_t n,
                          vf *sum, vf *weakest) {
    EACH_PART {
        if (kind == DECIDE) list->metric[p] += cost_of_hard(odds + p, n, parts, weakest + p);
        else if (kind == KNOWN) list->metric[p] += cost_of_repeated(odds + p, n, parts, NULL);
        else list->metric[p] += cost_of_repeated(odds + p, n, parts, sum + p);
    }
    list->unpenalized = (vi){0};
    if (kind != KNOWN) normalize(list, parts);
}
