/* One stage of a list decoder that continues through several codewords, as in a joint receiver.
 *
 * Layout: earlier stages have given each path its own LLRs and known bits, so each path is one
 * frame of the job, `width` of them to a real frame. Rows are those of list_paths.h. For user 2
 * of a monotone chain (multiuser.h), the message at one index of a node is four rows.
 *
 * Invariant: every path is returned, with its metric and the earlier path that it continues.
 */

/* `pair_combine` (multiuser.h) for all paths and all indices of a child. */
INLINE void pair_rows(size_t parts, const vf *in, size_t half, int to_right, const vi *x,
                      const vi *origin, vf *out) {
    for (size_t i = 0; i < half; i++) EACH_PART {
        vf a[4], b[4];
        for (size_t k = 0; k < 4; k++) {
            const vf *first = in + (4 * i + k) * parts, *second = first + 4 * half * parts;
            a[k] = to_right & 1 ? (vf)gather(first, parts, origin[p]) : first[p];
            b[k] = to_right & 1 ? (vf)gather(second, parts, origin[p]) : second[p];
        }
        if (to_right & 1) {
            word ones = lanes_of(-(x[i / 32 * parts + p] >> i % 32 & 1));
            swap_where(a + 0, a + 1, ones);
            swap_where(a + 2, a + 3, ones);
        }
        pair_combine(a, b, to_right, out + 4 * i * parts + p, parts);
    }
}

/* `pair_tree` (multiuser.h) for a list. */
static void pair_list(path_list *list, size_t node, size_t n, size_t split, vf *in, vf *llr,
                      vf *prior, vi *x, vi *origin) {
    const uint8_t *tree = list->job->sc.tree;
    size_t parts = list->parts, half = n / 2;
    if (split == 0) {
        for (size_t i = 0; i < n; i++)
            EACH_PART llr[i * parts + p] = second_user_llr(in + 4 * i * parts + p, parts);
        walker_for(parts)(list, node, n, 0, llr, prior, x, origin);
        return;
    }
    vi *right_origin = spare_rows(list, parts, n);
    vi *right = half < 32 ? right_origin + parts : x + half / 32 * parts;
    vf *next = in + 4 * n * parts, *next_prior = prior + n * parts;
    if (split >= half) pair_rows(parts, in, half, 2, x, origin, next);
    else pair_rows(parts, in, half, 0, x, origin, next);
    if (tree[2 * node] & (ARGMAX | SAMPLE)) left_llrs(1, prior, half * parts, next_prior);
    pair_list(list, 2 * node, half, split % half, next, llr, next_prior, x, origin);
    if (split >= half) pair_rows(parts, in, half, 3, x, origin, next);
    else pair_rows(parts, in, half, 1, x, origin, next);
    if (tree[2 * node + 1] & (ARGMAX | SAMPLE))
        right_rows(list, parts, 0, prior, half, x, origin, next_prior);
    pair_list(list, 2 * node + 1, half, split % half, next, llr, next_prior, right, right_origin);
    join_children(list, parts, half, x, origin, right, right_origin);
}

/* Move `count` vectors into part p of as many rows. */
INLINE void into_rows(const float *vectors, size_t count, size_t parts, size_t p, vf *rows) {
    for (size_t i = 0; i < count; i++) rows[i * parts + p] = ((const vf *)vectors)[i];
}

static int list_stage(const stage_job *job) {
    const sc_job *sc = &job->list.sc;
    path_list list;
    vf *llr = start_list(&list, &job->list), *pairs = (vf *)job->pair_rows;
    size_t n = sc->n, parts = list.parts, split = job->pair.split;
    vf *prior = llr + (sc->prior.data ? 2 * n * parts : 0);
    vi *x = (vi *)(prior + 2 * n * parts), origin[parts];
    word *decided = sc->words + n;
    for (size_t group = 0; group < sc->frames; group += parts * LANES) {
        EACH_PART {
            size_t first = group + p * LANES, count = smaller(LANES, sc->frames - first);
            if (start_frames(sc, first, count)) return 1;
            if (split) load_pairs(&job->pair, first, count, sc->words, decided);
            if (split) into_rows(job->pair.space, 4 * n, parts, p, pairs);
            else into_rows(sc->llr_space, n, parts, p, llr);
            if (sc->prior.data) into_rows(sc->prior_space, n, parts, p, prior);
            vf given = load_some(job->metrics + first, count);
            list.metric[p] = blend(list.padding[p], splat(__builtin_inff()), given);
            list.frame[p] = list.lane[0];
            list.sums[p] = (vi){0};
        }
        list.dither = (const vu *)sc->dither_space;
        list.unpenalized = (vi){0};
        if (split) pair_list(&list, 1, n, split, pairs, llr, prior, x, origin);
        else walker_for(parts)(&list, 1, n, 0, llr, prior, x, origin);
        EACH_PART {
            size_t first = group + p * LANES, count = smaller(LANES, sc->frames - first);
            for (size_t i = 0; i < n; i++)
                decided[i] = lanes_of(-(x[i / 32 * parts + p] >> i % 32 & 1));
            finish_frames(sc, first, count);
            store_some(job->metrics + first, list.metric[p], count);
            store_some((float *)job->origins + first, (vf)(origin[p] + (int)group), count);
        }
    }
    return 0;
}
