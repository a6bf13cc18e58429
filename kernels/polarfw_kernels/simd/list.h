/* List decoding, one path in each lane.
 *
 * A row is `parts` vectors. It holds `width` paths (a power of two) of each of one or more
 * frames. Paths are never copied: a node returns, for each lane, the lane that its path came
 * from, and its parent reads its own rows through that. Codeword bits are packed 32 indices to a
 * lane. As in successive.h every known bit is 0, and a node of size n uses the n rows after its own.
 *
 * A metric is -ln P(path), less that of the frame's best path, or else its min-sum form. Unused
 * lanes hold infinity. Metrics are never negative, so they order as integers do, and their lowest
 * bits can carry the path's number.
 *
 * Paths may differ by 1e-18 and an LLR may be 2^100. So no cost includes a constant, and none is
 * found by taking one sum of LLRs from another.
 */
enum { MOST_PARTS = MOST_PATHS / LANES };

typedef struct {
    const list_job *job;
    size_t parts;
    int width;
    vi lane[MOST_PARTS];  /* 0, 1, 2, ... */
    vi dead[MOST_PARTS];  /* all ones past the list's size */
    vi frame[MOST_PARTS]; /* each lane's frame among those loaded */
    vf metric[MOST_PARTS];
    vi unopposed; /* all ones in a frame's first lane, until its path goes against an LLR */
    const vu *dither;
} path_list;

#define EACH_PART for (size_t p = 0; p == 0 || p < parts; p++)

INLINE vi choose(vi mask, vi a, vi b) { return (mask & a) | (~mask & b); }
INLINE int any(vi mask) { return below((vf)(mask & (vi)splat(-1)), splat(0)) != 0; }

/* row[from], lane by lane. */
INLINE vi gather(const void *row, size_t parts, vi from) {
    const vi *source = row;
    vi out = PERMUTE(source[0], from);
    if (parts > 4 || (LANES == 4 && parts > 1)) {
        for (int r = 0; r < LANES; r++) out[r] = ((const int32_t *)row)[from[r]];
        return out;
    }
    for (size_t p = 1; p < parts; p++)
        out = choose(from >= (int)p * LANES, PERMUTE(source[p], from), out);
    return out;
}

INLINE void reorder(void *row, size_t parts, const vi *from) {
    vi moved[MOST_PARTS];
    EACH_PART moved[p] = gather(row, parts, from[p]);
    EACH_PART((vi *)row)[p] = moved[p];
}

/* The least key of each frame's paths, in all of their lanes. */
INLINE vi least(const path_list *list, size_t parts, const vi *keys) {
    vi best = keys[0];
    for (size_t p = 1; p < parts; p++) best = imin(best, keys[p]);
#pragma GCC unroll 4
    for (int step = 1; step < LANES; step *= 2)
        if (parts > 1 || step < list->width) best = imin(best, PERMUTE(best, list->lane[0] ^ step));
    return best;
}

/* The worst path of each frame, as its metric with its number in the lowest bits. */
INLINE vi worst(const path_list *list, size_t parts) {
    vi keys[MOST_PARTS];
    int low = list->width - 1;
    EACH_PART keys[p] = ~(((vi)list->metric[p] & ~low) | (list->lane[p] & low) | list->dead[p]);
    return ~least(list, parts, keys);
}

/* ln 2P(the likelier bit) = ln(1 + tanh |llr / 2|), which is as small as a small LLR.
 * A bit costs its `opposition` less this. The ln 2 that is left out is the same for every path. */
INLINE vf confidence(vf llr) {
    vf odds = exp_minus_one(vmin(vabs(llr), splat(20)));
    return log_ratio(odds, odds + 2.0f);
}

/* The size of an LLR that speaks against the bit 0. */
INLINE vf opposition(vf llr) { return vmax(-llr, splat(0)); }

/* Take each frame's least metric from all of them. A path that has followed every LLR is the
 * channel's hard decisions, than which none is likelier, whatever the rounding says. */
INLINE void rebase(path_list *list, size_t parts) {
    vf best = list->metric[0];
    for (size_t p = 1; p < parts; p++) best = vmin(best, list->metric[p]);
#pragma GCC unroll 4
    for (int step = 1; step < LANES; step *= 2)
        if (parts > 1 || step < list->width)
            best = vmin(best, (vf)PERMUTE((vi)best, list->lane[0] ^ step));
    EACH_PART list->metric[p] -= best;
    list->metric[0] = (vf)((vi)list->metric[0] & ~list->unopposed);
}

/* Charge each path for its likeliest word in a node of that `kind`: all known, all decided, or a
 * repetition. For a repetition, `sum` gets the LLR of its one bit. */
INLINE void charge(path_list *list, size_t parts, int kind, const vf *llr, size_t n, vf *sum) {
    int exact = list->job->sc.exact;
    EACH_PART {
        vf zeros = splat(0), ones = splat(0), gain = splat(0);
        for (size_t i = 0; i < n && kind != DECIDE; i++) {
            zeros += opposition(llr[i * parts + p]);
            ones += vmax(llr[i * parts + p], splat(0));
        }
        for (size_t i = 0; i < n && exact; i++) gain += confidence(llr[i * parts + p]);
        vf against = kind == KNOWN ? zeros : vmin(zeros, ones);
        if (p == 0) list->unopposed &= against == 0;
        list->metric[p] += against - gain;
        sum[p] = ones - zeros;
    }
    if (exact) rebase(list, parts);
}

/* Let each path also take the other value of one bit, at the extra cost `price`, and keep the
 * best. The cheapest change replaces the worst path until none is cheaper. Updates `limit` (the
 * result of `worst`), and gives each lane's origin and whether it changed the bit. */
INLINE void branch(path_list *list, size_t parts, const vf *price, vi *limit, vi *from, vi *changed) {
    int low = list->width - 1;
    vi offers[MOST_PARTS];
    EACH_PART {
        offers[p] = ((vi)(list->metric[p] + price[p]) & ~low) | (list->lane[p] & low);
        from[p] = list->lane[p];
        changed[p] = (vi){0};
    }
    for (;;) {
        vi best = least(list, parts, offers), better = (best | low) < (*limit & ~low);
        if (!any(better)) return;
        EACH_PART {
            vi own = list->lane[p] & low, replaced = better & (own == (*limit & low));
            list->metric[p] = (vf)choose(replaced, best & ~low, (vi)list->metric[p]);
            from[p] = choose(replaced, (list->lane[p] & ~low) | (best & low), from[p]);
            changed[p] |= replaced;
            offers[p] = choose(offers[p] == best, INT32_MAX - (vi){0}, offers[p]);
        }
        *limit = worst(list, parts);
    }
}

/* Decide `count` independent bits. Each path starts from its hard decisions, whose cost is paid. */
INLINE void decide_bits(path_list *list, size_t parts, const vf *llr, size_t count, vi *x,
                        vi *origin) {
    size_t words = (count + 31) / 32;
    int low = list->width - 1;
    for (size_t w = 0; w < words; w++) EACH_PART {
        vu packed = {0};
        for (size_t i = smaller(count, 32 * w + 32); i-- > 32 * w;)
            packed = packed + packed - (vu)(llr[i * parts + p] < 0);
        x[w * parts + p] = (vi)packed;
    }
    vi limit = worst(list, parts);
    for (size_t i = 0; i < count; i++) {
        vf price[MOST_PARTS];
        vi tempted = {0}, from[MOST_PARTS], changed[MOST_PARTS];
        EACH_PART {
            price[p] = vabs((vf)gather(llr + i * parts, parts, origin[p]));
            tempted |= (vi)(list->metric[p] + price[p]) < (limit & ~low);
        }
        if (!any(tempted)) continue;
        branch(list, parts, price, &limit, from, changed);
        reorder(origin, parts, from);
        for (size_t w = 0; w < words; w++) reorder(x + w * parts, parts, from);
        EACH_PART x[i / 32 * parts + p] ^= changed[p] & (int32_t)(1u << i % 32);
    }
}

/* A shaped bit follows from the path, so the prior's part of its cost is taken back. */
INLINE void shape_bit(path_list *list, size_t parts, int sampled, const vf *llr, const vf *prior,
                      vi *x) {
    EACH_PART {
        vf threshold = splat(0);
        if (sampled) threshold = logistic((vu)PERMUTE(*(const vi *)list->dither, list->frame[p]));
        vi one = prior[p] < threshold, sign = one & INT32_MIN;
        x[p] = one & 1;
        vf refund = vmin(opposition((vf)((vi)prior[p] ^ sign)), splat(32));
        vf cost = opposition((vf)((vi)llr[p] ^ sign)) - refund;
        if (list->job->sc.exact) cost += confidence(prior[p]) - confidence(llr[p]);
        list->metric[p] += cost;
    }
    list->dither += sampled;
    list->unopposed = (vi){0};
    rebase(list, parts);
}

INLINE void second_rows(size_t parts, const vf *in, size_t half, const vi *x, const vi *origin,
                        vf *restrict out) {
    for (size_t w = 0; 32 * w < half; w++) EACH_PART {
        vu bits = (vu)x[w * parts + p];
        for (size_t i = 32 * w; i < smaller(half, 32 * w + 32); i++, bits >>= 1) {
            vi a = gather(in + i * parts, parts, origin[p]) ^ (vi)(bits << 31);
            out[i * parts + p] = (vf)gather(in + (half + i) * parts, parts, origin[p]) + (vf)a;
        }
    }
}

typedef void list_node(path_list *, size_t node, size_t n, vf *llr, vf *prior, vi *x, vi *origin);

INLINE void list_body(list_node *child, size_t parts, path_list *list, size_t node, size_t n,
                      vf *llr, vf *prior, vi *x, vi *origin) {
    const uint8_t *tree = list->job->sc.tree;
    int exact = list->job->sc.exact, kind = tree[node], shaped = ARGMAX | SAMPLE;
    size_t half = n / 2, words = (n + 31) / 32;
    EACH_PART origin[p] = list->lane[p];
    if (kind == KNOWN || kind == DECIDE || list->job->repeats[node]) {
        vf sum[MOST_PARTS];
        charge(list, parts, kind, llr, n, sum);
        if (kind == DECIDE) decide_bits(list, parts, llr, n, x, origin);
        else if (kind != KNOWN) decide_bits(list, parts, sum, 1, x, origin);
        uint32_t ones = ~0u >> (32 - smaller(n, 32));
        for (size_t w = words; kind != DECIDE && w-- > 0;)
            EACH_PART x[w * parts + p] = (vi)(-((vu)x[p] & (kind != KNOWN)) & ones);
        return;
    }
    if (n == 1) {
        shape_bit(list, parts, kind == SAMPLE, llr, prior, x);
        return;
    }
    vi later[MOST_PARTS], few[MOST_PARTS], *right = half < 32 ? few : x + half / 32 * parts;
    vf *next_llr = llr + n * parts, *next_prior = prior + n * parts;
    if (exact) first_llrs(1, llr, half * parts, next_llr);
    else first_llrs(0, llr, half * parts, next_llr);
    if (tree[2 * node] & shaped) first_llrs(1, prior, half * parts, next_prior);
    child(list, 2 * node, half, next_llr, next_prior, x, origin);
    second_rows(parts, llr, half, x, origin, next_llr);
    if (tree[2 * node + 1] & shaped) second_rows(parts, prior, half, x, origin, next_prior);
    child(list, 2 * node + 1, half, next_llr, next_prior, right, later);
    reorder(origin, parts, later);
    for (size_t w = 0; 32 * w < half; w++) {
        reorder(x + w * parts, parts, later);
        EACH_PART x[w * parts + p] ^= right[w * parts + p];
    }
    if (half < 32) EACH_PART x[p] |= (vi)((vu)few[p] << half);
}

#define LIST_NODE(NAME, PARTS)                                                             \
    static void NAME(path_list *list, size_t node, size_t n, vf *llr, vf *prior, vi *x,    \
                     vi *origin) {                                                         \
        list_body(NAME, PARTS, list, node, n, llr, prior, x, origin);                      \
    }
LIST_NODE(list_node_1, 1)
LIST_NODE(list_node_2, 2)
LIST_NODE(list_node_any, list->parts)

/* Each path's syndrome. `u` is scratch for the packed input bits. */
static vu path_syndromes(const list_job *job, size_t parts, const vi *x, vu *u) {
    const sc_job *sc = &job->sc;
    size_t words = (sc->n + 31) / 32;
    for (size_t w = 0; w < words; w++) u[w] = (vu)x[w * parts];
    if (!sc->systematic) {
        const uint32_t keep[5] = {0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff};
        for (size_t w = 0; w < words; w++)
            for (int level = 0; level < 5; level++) u[w] ^= (u[w] >> (1 << level)) & keep[level];
        for (size_t step = 1; step < words; step *= 2)
            for (size_t w = 0; w < words; w++)
                if (!(w & step)) u[w] ^= u[w + step];
    }
    vu sum = {0};
    for (size_t j = 0; j < sc->n - sc->known_count; j++) {
        int32_t i = sc->order[sc->known_count + j];
        sum ^= -(u[i / 32] >> i % 32 & 1) & job->checks[j];
    }
    return sum;
}

/* Of the paths of loaded frame `r`, from lane `start`: the best that passes, or else the best. */
static size_t best_path(const path_list *list, const uint32_t *syndromes, size_t first, size_t r,
                        size_t start) {
    const list_job *job = list->job;
    const sc_job *sc = &job->sc;
    uint32_t target = job->targets ? job->targets[first + r] : 0;
    for (size_t j = sc->known_count; job->checks && sc->systematic && j < sc->n; j++)
        target ^= job->checks[j - sc->known_count] & -(uint32_t)(sc->words[sc->order[j]] >> r & 1);
    const float *metric = (const float *)list->metric;
    size_t best = start;
    int passed = 0;
    for (size_t lane = start; lane < start + job->paths; lane++) {
        int passes = job->checks && syndromes[lane] == target && metric[lane] < __builtin_inff();
        if (passes > passed || (passes == passed && metric[lane] < metric[best])) {
            best = lane;
            passed = passes;
        }
    }
    return best;
}

static int list_decode(const list_job *job) {
    const sc_job *sc = &job->sc;
    path_list list = {.job = job, .width = 1};
    while ((size_t)list.width < job->paths) list.width *= 2;
    size_t n = sc->n, width = (size_t)list.width, words = (n + 31) / 32;
    size_t parts = list.parts = (width + LANES - 1) / LANES, together = parts * LANES / width;
    vf *llr = (vf *)job->space, *prior = llr + (sc->prior.data ? 2 * n * parts : 0);
    vi *x = (vi *)(prior + 2 * n * parts), origin[MOST_PARTS];
    vu syndromes[MOST_PARTS];
    EACH_PART {
        for (int r = 0; r < LANES; r++) list.lane[p][r] = (int)p * LANES + r;
        list.dead[p] = (list.lane[p] & (list.width - 1)) >= (int)job->paths;
    }
    list_node *root = parts == 1 ? list_node_1 : parts == 2 ? list_node_2 : list_node_any;
    for (size_t first = 0; first < sc->frames; first += LANES) {
        size_t frames = smaller(LANES, sc->frames - first);
        if (start_frames(sc, first, frames)) return 1;
        word *decided = sc->words + n;
        memset(decided, 0, n * sizeof *decided);
        for (size_t frame = 0; frame < frames; frame += together) {
            list.dither = (const vu *)sc->dither_space;
            EACH_PART {
                list.frame[p] = (list.lane[p] >> __builtin_ctzl(width)) + (int)frame;
                vi unused = (list.lane[p] & (list.width - 1)) != 0;
                if (p == 0) list.unopposed = ~unused;
                list.metric[p] = blend(unused, splat(__builtin_inff()), splat(0));
                for (size_t i = 0; i < n; i++)
                    llr[i * parts + p] = (vf)PERMUTE(((vi *)sc->llr_space)[i], list.frame[p]);
                for (size_t i = 0; sc->prior.data && i < n; i++)
                    prior[i * parts + p] = (vf)PERMUTE(((vi *)sc->prior_space)[i], list.frame[p]);
            }
            root(&list, 1, n, llr, prior, x, origin);
            if (job->checks) EACH_PART syndromes[p] = path_syndromes(job, parts, x + p, (vu *)llr);
            for (size_t r = frame; r < smaller(frame + together, frames); r++) {
                size_t lane = best_path(&list, (uint32_t *)syndromes, first, r, (r - frame) * width);
                for (size_t w = 0; w < words; w++) {
                    uint32_t bits = ((const uint32_t *)(x + w * parts))[lane];
                    for (size_t i = 0; i < smaller(n, 32); i++)
                        decided[32 * w + i] |= (word)((bits >> i & 1) << r);
                }
            }
        }
        finish_frames(sc, first, frames);
    }
    return 0;
}
