/* The walk of list decoding, over the paths of paths.h.
 *
 * Paths are never copied: a node returns, for each lane, the lane that its path came from, and its
 * parent reads its own rows through that. Codeword bits are packed 32 indices to a lane. As in
 * successive.h every known bit is folded in, and a node of size n uses the n rows after its own.
 *
 * Paths may differ by 1e-18 and an LLR may be 2^100. So no cost includes a constant, and none is
 * found by taking one sum of LLRs from another.
 */
/* ln 2P(the likelier bit) = ln(1 + tanh |llr / 2|), which is as small as a small LLR.
 * A bit costs its `opposition` less this. The ln 2 that is left out is the same for every path. */
INLINE vf confidence(vf llr) {
    vf odds = exp_minus_one(vmin(vabs(llr), splat(20)));
    return log_ratio(odds, odds + 2.0f);
}

/* The sum of n confidences, `stride` rows apart. Up to 32 share a logarithm, as a product less 1. */
INLINE vf total_confidence(const vf *llr, size_t n, size_t stride) {
    if (n == 1) return confidence(llr[0]);
    vf total = splat(0);
    for (size_t first = 0; first < n; first += 32) {
        vf excess = splat(0);
        for (size_t i = first; i < smaller(n, first + 32); i += 2) {
            vf odds[2];
            for (int k = 0; k < 2; k++) odds[k] = vmin(vabs(llr[(i + k) * stride]), splat(20));
            exps_minus_one(2, odds);
            vf cross = odds[0] * odds[1], sum = 2.0f * (odds[0] + odds[1]);
            vf pair = (sum + 3.0f * cross) / (sum + cross + 4.0f);
            excess += pair * (excess + 1.0f);
        }
        total += log_ratio(excess, splat(1));
    }
    return total;
}

/* The size of an LLR that speaks against the bit 0. */
INLINE vf opposition(vf llr) { return vmax(-llr, splat(0)); }

/* Charge each path for its likeliest word in a node of that `kind`: all known, all decided, or a
 * repetition. For a repetition, `sum` gets the LLR of its one bit. */
INLINE void charge(path_list *list, size_t parts, int kind, const vf *llr, size_t n, vf *sum) {
    int exact = list->job->sc.exact;
    vf zeros[parts], ones[parts], gain[parts];
    EACH_PART zeros[p] = ones[p] = gain[p] = splat(0);
    for (size_t i = 0; i < n && kind != DECIDE; i++) EACH_PART {
        zeros[p] += opposition(llr[i * parts + p]);
        ones[p] += vmax(llr[i * parts + p], splat(0));
    }
    if (exact) EACH_PART gain[p] = total_confidence(llr + p, n, parts);
    EACH_PART {
        vf against = kind == KNOWN ? zeros[p] : vmin(zeros[p], ones[p]);
        if (p == 0) list->unopposed &= against == 0;
        list->metric[p] += against - gain[p];
        sum[p] = ones[p] - zeros[p];
    }
    if (exact) rebase(list, parts);
}

/* Decide `count` independent bits. Each path starts from its hard decisions, whose cost is paid. */
INLINE void decide_bits(path_list *list, size_t parts, const vf *llr, size_t count, vi *x,
                        vi *origin) {
    size_t words = (count + 31) / 32;
    for (size_t w = 0; w < words; w++) {
        vu packed[parts];
        EACH_PART packed[p] = (vu){0};
        for (size_t i = smaller(count, 32 * w + 32); i-- > 32 * w;)
            EACH_PART packed[p] = packed[p] + packed[p] - (vu)(llr[i * parts + p] < 0);
        EACH_PART x[w * parts + p] = (vi)packed[p];
    }
    vi limit = worst(list, parts);
    int moved = parts <= 2;
    for (size_t i = 0; i < count; i++) {
        vf price[parts];
        vi tempted = {0}, from[parts], changed[parts];
        EACH_PART {
            price[p] = vabs(moved ? (vf)gather(llr + i * parts, parts, origin[p]) : llr[i * parts + p]);
            tempted |= (vi)(list->metric[p] + price[p]) < (limit & ~list->number_bits);
        }
        if (!any(tempted)) continue;
        branch(list, parts, price, &limit, from, changed);
        moved = 1;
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

/* The transform of each path's n packed bits, in place. */
INLINE void transform_paths(size_t parts, vi *bits, size_t n) {
    const uint32_t keep[5] = {0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff};
    size_t words = (n + 31) / 32;
    vu *u = (vu *)bits;
    for (int level = 0; level < 5 && n >> level > 1; level++)
        for (size_t k = 0; k < words * parts; k++) u[k] ^= (u[k] >> (1 << level)) & keep[level];
    for (size_t step = 1; step < words; step *= 2)
        for (size_t w = 0; w < words; w++)
            if (!(w & step)) EACH_PART u[w * parts + p] ^= u[(w + step) * parts + p];
}

/* Take the packed u of `count` indices from `first` on to their v, as parity.h does for frames.
 * With `known` their v is 0 instead, and the bits become their u. */
INLINE void follow_parity(path_list *list, size_t parts, size_t first, size_t count, int known,
                          vi *bits) {
    precoding parity = list->job->sc.parity;
    for (size_t i = 0; i < count; i++) {
        int slot = parity.slots[first + i];
        vu *own = (vu *)bits + i / 32 * parts, *sums = (vu *)list->sums;
        if (slot >= 0) EACH_PART {
            vu sum = sums[p] >> slot & 1;
            sums[p] ^= sum << slot;
            own[p] ^= sum << i % 32;
        }
        if (!known) EACH_PART sums[p] ^= -(own[p] >> i % 32 & 1) & parity.feeds[first + i];
    }
}

/* A node that is all known, all decided, or a repetition. */
INLINE void plain_leaf(path_list *list, size_t parts, int kind, const vf *llr, size_t n, vi *x,
                       vi *origin) {
    vf sum[parts];
    charge(list, parts, kind, llr, n, sum);
    if (kind == DECIDE) decide_bits(list, parts, llr, n, x, origin);
    else if (kind != KNOWN) decide_bits(list, parts, sum, 1, x, origin);
    uint32_t ones = ~0u >> (32 - smaller(n, 32));
    for (size_t w = (n + 31) / 32; kind != DECIDE && w-- > 0;)
        EACH_PART x[w * parts + p] = (vi)(-((vu)x[p] & (kind != KNOWN)) & ones);
}

/* The same under a precoding. The known bits of each path are folded into its LLRs first. */
INLINE void precoded_leaf(path_list *list, size_t parts, size_t node, size_t n, vf *llr, vi *x,
                          vi *origin) {
    const sc_job *sc = &list->job->sc;
    int kind = sc->tree[node];
    size_t first = node * n - sc->n, words = (n + 31) / 32;
    size_t known = kind == DECIDE ? 0 : kind == KNOWN ? n : n - 1;
    vi *bits = (vi *)(llr + n * parts);
    if (known) {
        for (size_t w = 0; w < words; w++) EACH_PART bits[w * parts + p] = (vi){0};
        follow_parity(list, parts, first, known, 1, bits);
        transform_paths(parts, bits, n);
        for (size_t i = 0; i < n; i++)
            EACH_PART((vu *)llr)[i * parts + p] ^= (vu)bits[i / 32 * parts + p] >> i % 32 << 31;
    }
    plain_leaf(list, parts, kind, llr, n, x, origin);
    if (kind == KNOWN) {
        for (size_t w = 0; w < words; w++) EACH_PART x[w * parts + p] = bits[w * parts + p];
        return;
    }
    reorder(list->sums, parts, origin);
    if (known) {
        vi last[parts];
        EACH_PART last[p] = x[p] & 1;
        follow_parity(list, parts, first + known, 1, 0, last);
        for (size_t w = 0; w < words; w++)
            EACH_PART x[w * parts + p] ^= gather(bits + w * parts, parts, origin[p]);
        return;
    }
    for (size_t w = 0; w < words; w++) EACH_PART bits[w * parts + p] = x[w * parts + p];
    transform_paths(parts, bits, n);
    follow_parity(list, parts, first, n, 0, bits);
}

INLINE void second_rows(const path_list *list, size_t parts, const vf *in, size_t half, const vi *x,
                        const vi *origin, vf *restrict out) {
    if (!has_moved(list, parts, origin)) {
        for (size_t i = 0; i < half; i++) EACH_PART {
            vu a = (vu)in[i * parts + p] ^ (vu)x[i / 32 * parts + p] >> i % 32 << 31;
            out[i * parts + p] = in[(half + i) * parts + p] + (vf)a;
        }
        return;
    }
    for (size_t w = 0; 32 * w < half; w++) {
        vu bits[parts];
        EACH_PART bits[p] = (vu)x[w * parts + p];
        for (size_t i = 32 * w; i < smaller(half, 32 * w + 32); i++) EACH_PART {
            vi a = gather(in + i * parts, parts, origin[p]) ^ (vi)(bits[p] << 31);
            out[i * parts + p] = (vf)gather(in + (half + i) * parts, parts, origin[p]) + (vf)a;
            bits[p] >>= 1;
        }
    }
}

/* A node's codeword and origins, from those of its first child and of its second. */
INLINE void join_children(const path_list *list, size_t parts, size_t half, vi *x, vi *origin,
                          const vi *right, const vi *later) {
    int moved = has_moved(list, parts, later);
    if (moved) reorder(origin, parts, later);
    for (size_t w = 0; 32 * w < half; w++) {
        if (moved) reorder(x + w * parts, parts, later);
        EACH_PART x[w * parts + p] ^= right[w * parts + p];
    }
    if (half < 32) EACH_PART x[p] |= (vi)((vu)right[p] << half);
}

/* The two rows that a node of size n keeps while its second child works. */
INLINE vi *spare_rows(const path_list *list, size_t parts, size_t n) {
    return list->spare + 2 * (size_t)__builtin_ctzl(n) * parts;
}

/* Give each path its frame's lane of some rows. */
INLINE void spread(const path_list *list, size_t parts, const vi *rows, size_t count, vf *restrict out) {
    for (size_t i = 0; i < count; i++) EACH_PART out[i * parts + p] = (vf)PERMUTE(rows[i], list->frame[0]);
}

/* No path has branched before a depth's first node, so all the loaded frames share that work. */
static const vi *first_nodes(const sc_job *sc) {
    vf *rows = (vf *)sc->llr_space;
    for (size_t n = sc->n, node = 1; n > 1 && sc->tree[node] != KNOWN; rows += n, n /= 2, node *= 2)
        exact_llrs(rows, n / 2, rows + n);
    return (const vi *)sc->llr_space;
}

typedef void list_node(path_list *, size_t node, size_t n, vf *llr, vf *prior, vi *x, vi *origin);
typedef void list_leaf(path_list *, size_t node, size_t n, vf *llr, vi *x, vi *origin);

INLINE void leaf_body(size_t parts, path_list *list, size_t node, size_t n, vf *llr, vi *x,
                      vi *origin) {
    const sc_job *sc = &list->job->sc;
    if (sc->links && sc->links[node]) {
        precoded_leaf(list, parts, node, n, llr, x, origin);
        return;
    }
    plain_leaf(list, parts, sc->tree[node], llr, n, x, origin);
    if (sc->links) reorder(list->sums, parts, origin);
}

INLINE void list_body(list_node *child, list_leaf *leaf, size_t parts, path_list *list, size_t node,
                      size_t n, vf *llr, vf *prior, vi *x, vi *origin) {
    const list_job *job = list->job;
    const uint8_t *tree = job->sc.tree;
    int kind = tree[node], shaped = ARGMAX | SAMPLE;
    size_t half = n / 2, first = node * n - job->sc.n;
    EACH_PART origin[p] = list->lane[p];
    if (first >= job->start && first + n <= job->stop) {
        if (kind == KNOWN || kind == DECIDE || job->repeats[node]) {
            leaf(list, node, n, llr, x, origin);
            return;
        }
        if (n == 1) {
            shape_bit(list, parts, kind == SAMPLE, llr, prior, x);
            return;
        }
    } else if (first + n <= job->start || first >= job->stop) {
        memset(x, 0, (n + 31) / 32 * parts * sizeof *x);
        return;
    }
    vi *later = spare_rows(list, parts, n), *right = half < 32 ? later + parts : x + half / 32 * parts;
    vf *next_llr = llr + n * parts, *next_prior = prior + n * parts;
    if (first == 0 && list->shared) spread(list, parts, list->shared + 2 * job->sc.n - n, half, next_llr);
    else if (job->sc.exact) first_llrs(1, llr, half * parts, next_llr);
    else first_llrs(0, llr, half * parts, next_llr);
    if (tree[2 * node] & shaped) first_llrs(1, prior, half * parts, next_prior);
    child(list, 2 * node, half, next_llr, next_prior, x, origin);
    second_rows(list, parts, llr, half, x, origin, next_llr);
    if (tree[2 * node + 1] & shaped) second_rows(list, parts, prior, half, x, origin, next_prior);
    child(list, 2 * node + 1, half, next_llr, next_prior, right, later);
    join_children(list, parts, half, x, origin, right, later);
}

#define LIST_NODE(NAME, PARTS)                                                                   \
    static void NAME##_leaf(path_list *list, size_t node, size_t n, vf *llr, vi *x, vi *origin) { \
        leaf_body(PARTS, list, node, n, llr, x, origin);                                         \
    }                                                                                            \
    static void NAME(path_list *list, size_t node, size_t n, vf *llr, vf *prior, vi *x,          \
                     vi *origin) {                                                               \
        list_body(NAME, NAME##_leaf, PARTS, list, node, n, llr, prior, x, origin);               \
    }
LIST_NODE(list_node_1, 1)
LIST_NODE(list_node_2, 2)
LIST_NODE(list_node_4, 4)
LIST_NODE(list_node_any, list->parts)

INLINE list_node *walker_for(size_t parts) {
    if (parts > 4) return list_node_any;
    return parts == 1 ? list_node_1 : parts == 2 ? list_node_2 : list_node_4;
}

/* Each path's syndrome. `u` is scratch for the packed input bits. */
static void path_syndromes(path_list *list, const vi *x, vi *u, vu *sums) {
    const list_job *job = list->job;
    const sc_job *sc = &job->sc;
    size_t parts = list->parts;
    memcpy(u, x, (sc->n + 31) / 32 * parts * sizeof *u);
    if (!sc->systematic) transform_paths(parts, u, sc->n);
    EACH_PART list->sums[p] = (vi){0}, sums[p] = (vu){0};
    if (sc->links) follow_parity(list, parts, 0, sc->n, 0, u);
    for (size_t j = 0; j < sc->n - sc->known_count; j++) {
        size_t i = (size_t)sc->order[sc->known_count + j];
        EACH_PART sums[p] ^= -((vu)u[i / 32 * parts + p] >> i % 32 & 1) & job->checks[j];
    }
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
    path_list list;
    vf *llr = start_list(&list, job);
    size_t n = sc->n, width = (size_t)list.width, words = (n + 31) / 32;
    size_t parts = list.parts, together = parts * LANES / width;
    vf *prior = llr + (sc->prior.data ? 2 * n * parts : 0);
    vi *x = (vi *)(prior + 2 * n * parts), origin[parts];
    vu syndromes[parts];
    for (size_t first = 0; first < sc->frames; first += LANES) {
        size_t frames = smaller(LANES, sc->frames - first);
        if (start_frames(sc, first, frames)) return 1;
        if (sc->exact) list.shared = first_nodes(sc);
        word *decided = sc->words + n;
        memset(decided, 0, n * sizeof *decided);
        for (size_t frame = 0; frame < frames; frame += together) {
            list.dither = (const vu *)sc->dither_space;
            EACH_PART {
                list.frame[p] = (list.lane[p] >> __builtin_ctzl(width)) + (int)frame;
                vi unused = (list.lane[p] & (list.width - 1)) != 0;
                if (p == 0) list.unopposed = ~unused;
                list.metric[p] = blend(unused, splat(__builtin_inff()), splat(0));
                list.sums[p] = (vi){0};
            }
            spread(&list, parts, (const vi *)sc->llr_space, n, llr);
            if (sc->prior.data) spread(&list, parts, (const vi *)sc->prior_space, n, prior);
            walker_for(parts)(&list, 1, n, llr, prior, x, origin);
            if (job->checks) path_syndromes(&list, x, (vi *)llr, syndromes);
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
