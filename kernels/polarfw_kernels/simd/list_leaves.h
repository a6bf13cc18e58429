/* The nodes that a list decoder handles without splitting: rate-0 (all known), rate-1 (all
 * decided) and repetition. It adds the node's cost to each path metric, and decides its bits.
 *
 * Layout: value i of a node is row i (list_paths.h). Its codeword bit is bit i % 32 of row i /
 * 32 of x.
 *
 * Invariant: no cost includes a constant, and none is the difference of two large sums of LLRs.
 * Metrics may differ by 1e-18 while an LLR is 2^100, so either would round the difference away.
 */

/* ln 2P(the likelier bit) = ln(1 + tanh |llr / 2|), which tends to 0 with the LLR. A bit costs
 * its `penalty` less this. That leaves out ln 2, which is the same for every path. */
INLINE vf confidence(vf llr) {
    vf odds = exp_minus_one(vmin(vabs(llr), splat(20)));
    return log_ratio(odds, odds + 2.0f);
}

/* The sum of n confidences, `stride` vectors apart. Up to 32 share one logarithm; their product
 * is kept less 1, so that small terms keep their digits. */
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

/* The min-sum cost of the bit 0: |llr| if the LLR is negative, and otherwise 0. */
INLINE vf penalty(vf llr) { return vmax(-llr, splat(0)); }

/* Add to each path's metric the cost of its likeliest codeword in a node of that `kind`. For a
 * repetition node, `sum` gets the LLR of its one bit. */
INLINE void add_cost(path_list *list, size_t parts, int kind, const vf *llr, size_t n, vf *sum) {
    int exact = list->job->sc.exact;
    ROW(vf, zeros); ROW(vf, ones); ROW(vf, gain);
    EACH_PART zeros[p] = ones[p] = gain[p] = splat(0);
    for (size_t i = 0; i < n && kind != DECIDE; i++) EACH_PART {
        zeros[p] += penalty(llr[i * parts + p]);
        ones[p] += vmax(llr[i * parts + p], splat(0));
    }
    if (exact) EACH_PART gain[p] = total_confidence(llr + p, n, parts);
    EACH_PART {
        vf cost_of_best = kind == KNOWN ? zeros[p] : vmin(zeros[p], ones[p]);
        if (p == 0) list->unpenalized &= cost_of_best == 0;
        list->metric[p] += cost_of_best - gain[p];
        sum[p] = ones[p] - zeros[p];
    }
    if (exact) normalize(list, parts);
}

/* Whether some path would stay in the list at an extra cost of `flip_cost`. */
INLINE int any_survives(const path_list *list, size_t parts, const vf *flip_cost, vi limit) {
    vi survives = {0};
    EACH_PART survives |= (vi)(list->metric[p] + flip_cost[p]) < (limit & ~list->number_bits);
    return any(survives);
}

/* Pack each path's hard decisions on `count` values. For LLRs, `weakest` gets the least |LLR|. */
INLINE void hard_decisions(size_t parts, int odds, const vf *in, size_t count, vi *x, vf *weakest) {
    EACH_PART {
        vf least = splat(__builtin_inff());
        for (size_t w = 0; 32 * w < count; w++) {
            vu packed = {0};
            for (size_t i = smaller(count, 32 * w + 32); i-- > 32 * w;) {
                vf own = in[i * parts + p];
                packed = packed + packed - (vu)(odds ? own > 1 : own < 0);
                if (!odds) least = vmin(least, vabs(own));
            }
            x[w * parts + p] = (vi)packed;
        }
        if (!odds) weakest[p] = least;
    }
}

/* Decide `count` independent bits. Each path starts from its hard decisions, whose cost its
 * metric already has. For odds, the caller fills `weakest`. */
INLINE void decide_bits(path_list *list, size_t parts, int odds, vf *llr, size_t count, vf *weakest,
                        vi *x, vi *origin) {
    hard_decisions(parts, odds, llr, count, x, weakest);
    EACH_PART list->closest = vmin(list->closest, list->metric[p] + weakest[p]);
    vi limit = worst_path(list, parts);
    if (!any_survives(list, parts, weakest, limit)) return;
    if (odds) to_llrs(llr, count * parts);
    int moved = parts == 1;
    for (size_t i = 0; i < count; i++) {
        ROW(vf, flip_cost);
        ROW(vi, from); ROW(vi, changed);
        EACH_PART flip_cost[p] = vabs(moved ? (vf)gather(llr + i * parts, parts,
                                                         origin[p]) : llr[i * parts + p]);
        if (!any_survives(list, parts, flip_cost, limit)) continue;
        fork_paths(list, parts, flip_cost, &limit, from, changed);
        moved = 1;
        reorder(origin, parts, from);
        for (size_t w = 0; 32 * w < count; w++) reorder(x + w * parts, parts, from);
        EACH_PART x[i / 32 * parts + p] ^= changed[p] & (int32_t)(1u << i % 32);
    }
}

/* Set a shaped bit from the prior. The path determines it, so the prior's share of its cost is
 * subtracted. */
INLINE void shape_bit(path_list *list, size_t parts, int sampled, const vf *llr, const vf *prior,
                      vi *x) {
    EACH_PART {
        vf threshold = splat(0);
        if (sampled) threshold = logistic((vu)PERMUTE(*(const vi *)list->dither, list->frame[p]));
        vi one = prior[p] < threshold, sign = one & INT32_MIN;
        x[p] = one & 1;
        vf prior_cost = vmin(penalty((vf)((vi)prior[p] ^ sign)), splat(32));
        vf cost = penalty((vf)((vi)llr[p] ^ sign)) - prior_cost;
        if (list->job->sc.exact) cost += confidence(prior[p]) - confidence(llr[p]);
        list->metric[p] += cost;
    }
    list->dither += sampled;
    list->unpenalized = (vi){0};
    normalize(list, parts);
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

/* Undo the precoding (precoding.h) of `count` packed bits from index `first` on, from u to v. With
 * `known`, v is 0 and the bits become u. */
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

/* A rate-0, rate-1 or repetition node, with no precoding. */
INLINE void plain_leaf(path_list *list, size_t parts, int kind, int odds, vf *llr, size_t n, vi *x,
                       vi *origin) {
    ROW(vf, sum); ROW(vf, weakest);
    if (odds) add_odds_cost(list, parts, kind, llr, n, sum, weakest);
    else add_cost(list, parts, kind, llr, n, sum);
    if (kind == DECIDE && odds) decide_bits(list, parts, 1, llr, n, weakest, x, origin);
    else if (kind == DECIDE) decide_bits(list, parts, 0, llr, n, weakest, x, origin);
    else if (kind != KNOWN) decide_bits(list, parts, 0, sum, 1, weakest, x, origin);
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
    plain_leaf(list, parts, kind, 0, llr, n, x, origin);
    if (kind == KNOWN) {
        for (size_t w = 0; w < words; w++) EACH_PART x[w * parts + p] = bits[w * parts + p];
        return;
    }
    reorder(list->sums, parts, origin);
    if (known) {
        ROW(vi, last);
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
