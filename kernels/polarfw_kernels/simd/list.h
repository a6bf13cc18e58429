/* The tree walk of successive cancellation list decoding.
 *
 * Layout: a node of size n has n rows (list_paths.h), and uses the n rows after them for its
 * descendants. The rows hold LLRs or, where `odds` is set, the odds of list_odds.h. Codeword
 * bits are packed, 32 indices to a lane.
 *
 * Invariants: a path's LLRs are never copied when it forks. A node returns each lane's origin,
 * the lane that its path came from, and the parent reads its own rows through that. Every known
 * bit is 0, as in successive.h.
 */

/* One value of a right child. The highest bit of `bits` is the left child's codeword bit. */
INLINE vf right_value(int odds, vf a, vf b, vu bits) {
    if (odds) return (vf)choose((vi)bits < 0, (vi)(b / a), (vi)(b * a));
    return b + (vf)((vu)a ^ (bits & SIGN));
}

/* Where a path finds its values: in its own lane, in its origin's, in the one lane that all paths
 * came from, or in its frame's lane of the shared rows. */
enum { IN_PLACE, AT_ORIGIN, ONE_ORIGIN, SHARED };

INLINE vf path_value(const path_list *list, size_t parts, int where, const vf *rows, size_t i,
                     size_t p, const vi *origin) {
    if (where == IN_PLACE) return rows[i * parts + p];
    if (where == AT_ORIGIN) return (vf)gather(rows + i * parts, parts, origin[p]);
    if (where == ONE_ORIGIN) return splat(((const float *)(rows + i * parts))[origin[0][0]]);
    if (parts > 1 || list->width == LANES)
        return splat(((const float *)(rows + i))[list->frame[0][0]]);
    return (vf)PERMUTE((vi)rows[i], list->frame[0]);
}

INLINE void right_values(const path_list *list, size_t parts, int where, int odds, const vf *in,
                         size_t half, const vi *x, const vi *origin, vf *restrict out) {
    for (size_t i = 0; i < half; i++) EACH_PART {
        vf a = path_value(list, parts, where, in, i, p, origin);
        vf b = path_value(list, parts, where, in, half + i, p, origin);
        out[i * parts + p] = right_value(odds, a, b, (vu)x[i / 32 * parts + p] << (31 - i % 32));
    }
}

INLINE void right_rows(const path_list *list, size_t parts, int odds, const vf *in, size_t half,
                       const vi *x, const vi *origin, vf *restrict out) {
    if (!has_moved(list, parts, origin))
        right_values(list, parts, IN_PLACE, odds, in, half, x, origin, out);
    else if (parts > 1 && half > 32 && has_one_origin(parts, origin))
        right_values(list, parts, ONE_ORIGIN, odds, in, half, x, origin, out);
    else right_values(list, parts, AT_ORIGIN, odds, in, half, x, origin, out);
}

/* A node's codeword and origins, from its left child's (`x`, `origin`) and its right child's. */
INLINE void join_children(const path_list *list, size_t parts, size_t half, vi *x, vi *origin,
                          const vi *right, const vi *right_origin) {
    int moved = has_moved(list, parts, right_origin);
    if (moved) reorder(origin, parts, right_origin);
    for (size_t w = 0; 32 * w < half; w++) {
        if (moved) reorder(x + w * parts, parts, right_origin);
        EACH_PART x[w * parts + p] ^= right[w * parts + p];
    }
    if (half < 32) EACH_PART x[p] |= (vi)((vu)right[p] << half);
}

/* The two rows in which a node of size n receives its right child's origins and short codeword. */
INLINE vi *spare_rows(const path_list *list, size_t parts, size_t n) {
    return list->spare + 2 * (size_t)__builtin_ctzl(n) * parts;
}

/* Give each path its frame's lane of some rows. */
INLINE void broadcast(const path_list *list, size_t parts, const vi *rows, size_t count,
                      vf *restrict out) {
    for (size_t i = 0; i < count; i++)
        EACH_PART out[i * parts + p] = (vf)PERMUTE(rows[i], list->frame[0]);
}

/* The leftmost node of each depth. No path has forked before it, so it is computed for all the
 * loaded frames at once, a frame in each lane. */
static const vi *leftmost_nodes(const list_job *job, int odds) {
    const sc_job *sc = &job->sc;
    vf *root = (vf *)sc->llr_space, *start = odds ? (vf *)job->odds_space : root, *rows = start;
    if (odds) to_odds(root, sc->n, rows);
    for (size_t n = sc->n, node = 1; n > 1 && sc->tree[node] != KNOWN; rows += n, n /= 2,
         node *= 2) {
        if (odds) left_odds(rows, n / 2, rows + n);
        else left_llrs(sc->exact, rows, n / 2, rows + n);
    }
    return (const vi *)start;
}

typedef void list_node(path_list *, size_t node, size_t n, int odds, vf *llr, vf *prior, vi *x,
                       vi *origin);
typedef void list_leaf(path_list *, size_t node, size_t n, int odds, vf *llr, vi *x, vi *origin);

INLINE void leaf_body(size_t parts, path_list *list, size_t node, size_t n, int odds, vf *llr,
                      vi *x, vi *origin) {
    const sc_job *sc = &list->job->sc;
    if (sc->links && sc->links[node]) {
        if (odds) to_llrs(llr, n * parts);
        precoded_leaf(list, parts, node, n, llr, x, origin);
        return;
    }
    plain_leaf(list, parts, sc->tree[node], odds, llr, n, x, origin);
    if (sc->links) reorder(list->sums, parts, origin);
}

INLINE void list_body(list_node *child, list_leaf *leaf, size_t parts, path_list *list, size_t node,
                      size_t n, int odds, vf *llr, vf *prior, vi *x, vi *origin) {
    const list_job *job = list->job;
    const uint8_t *tree = job->sc.tree;
    int kind = tree[node], shaped = ARGMAX | SAMPLE;
    size_t half = n / 2, first = node * n - job->sc.n;
    EACH_PART origin[p] = list->lane[p];
    const vi *shared = first == 0 && list->shared ? list->shared + 2 * (job->sc.n - n) : NULL;
    if (first >= job->start && first + n <= job->stop) {
        int is_leaf = kind == KNOWN || kind == DECIDE || job->repeats[node];
        /* There is only one path so far, so its cost changes no comparison. */
        if (shared && odds && kind == KNOWN) {
            memset(x, 0, (n + 31) / 32 * parts * sizeof *x);
            list->unpenalized = (vi){0};
            return;
        }
        if (shared && (is_leaf || n == 1)) broadcast(list, parts, shared, n, llr);
        if (is_leaf) {
            leaf(list, node, n, odds, llr, x, origin);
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
    vi *right_origin = spare_rows(list, parts, n);
    vi *right = half < 32 ? right_origin + parts : x + half / 32 * parts;
    vf *next_llr = llr + n * parts, *next_prior = prior + n * parts;
    if (!shared) {
        odds = choose_form(list, parts, node, n, odds, llr);
        if (odds) left_odds(llr, half * parts, next_llr);
        else left_llrs(job->sc.exact, llr, half * parts, next_llr);
    }
    if (tree[2 * node] & shaped) left_llrs(1, prior, half * parts, next_prior);
    child(list, 2 * node, half, odds, next_llr, next_prior, x, origin);
    if (shared && odds)
        right_values(list, parts, SHARED, 1, (const vf *)shared, half, x, origin, next_llr);
    else if (shared)
        right_values(list, parts, SHARED, 0, (const vf *)shared, half, x, origin, next_llr);
    else if (odds) right_rows(list, parts, 1, llr, half, x, origin, next_llr);
    else right_rows(list, parts, 0, llr, half, x, origin, next_llr);
    if (tree[2 * node + 1] & shaped) right_rows(list, parts, 0, prior, half, x, origin, next_prior);
    child(list, 2 * node + 1, half, odds, next_llr, next_prior, right, right_origin);
    join_children(list, parts, half, x, origin, right, right_origin);
}

#define LIST_NODE(NAME, PARTS)                                                                     \
    __attribute__((noinline)) static void NAME##_leaf(                                             \
        path_list *list, size_t node, size_t n, int odds, vf *llr, vi *x, vi *origin) {            \
        leaf_body(PARTS, list, node, n, odds, llr, x, origin);                                     \
    }                                                                                              \
    static void NAME(path_list *list, size_t node, size_t n, int odds, vf *llr, vf *prior,         \
                     vi *x, vi *origin) {                                                          \
        list_body(NAME, NAME##_leaf, PARTS, list, node, n, odds, llr, prior, x, origin);           \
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

/* Of the paths of loaded frame `r`, which begin at lane `start`: the best whose syndrome
 * matches, or else the best of all. */
static size_t best_path(const path_list *list, const uint32_t *syndromes, size_t first, size_t r,
                        size_t start) {
    const list_job *job = list->job;
    const sc_job *sc = &job->sc;
    uint32_t target = job->targets ? job->targets[first + r] : 0;
    for (size_t j = sc->known_count; job->checks && sc->systematic && j < sc->n; j++)
        target ^= job->checks[j - sc->known_count] & -(uint32_t)(sc->words[sc->order[j]] >> r & 1);
    const float *metric = (const float *)list->metric;
    size_t best = start;
    float least = metric[start];
    int passed = 0;
    for (size_t lane = start; lane < start + job->paths; lane++) {
        if (metric[lane] < least) least = metric[lane];
        int passes = job->checks && syndromes[lane] == target && metric[lane] < __builtin_inff();
        if (passes > passed || (passes == passed && metric[lane] < metric[best])) {
            best = lane;
            passed = passes;
        }
    }
    job->shortfalls[first + r] = passed ? metric[best] - least : 0;
    return best;
}

/* Decode the loaded frames that fit one row, from `frame` on. `shared` caches the leftmost
 * nodes, as LLRs and as odds. */
static void walk_frames(path_list *list, size_t frame, int odds, const vi **shared, vf *llr,
                        vf *prior, vi *x) {
    const sc_job *sc = &list->job->sc;
    size_t parts = list->parts;
    vi origin[parts];
    list->dither = (const vu *)sc->dither_space;
    if (!shared[odds]) shared[odds] = leftmost_nodes(list->job, odds);
    list->shared = shared[odds], list->used_odds = odds, list->closest = splat(1);
    EACH_PART {
        list->frame[p] = (list->lane[p] >> __builtin_ctz(list->width)) + (int)frame;
        vi unused = (list->lane[p] & (list->width - 1)) != 0;
        if (p == 0) list->unpenalized = ~unused;
        list->metric[p] = blend(unused, splat(__builtin_inff()), splat(0));
        list->sums[p] = (vi){0};
    }
    if (sc->prior.data) broadcast(list, parts, (const vi *)sc->prior_space, sc->n, prior);
    walker_for(parts)(list, 1, sc->n, odds, llr, prior, x, origin);
}

static int list_decode(const list_job *job) {
    const sc_job *sc = &job->sc;
    path_list list;
    vf *llr = start_list(&list, job);
    size_t n = sc->n, width = (size_t)list.width, words = (n + 31) / 32;
    size_t parts = list.parts, row_frames = parts * LANES / width;
    vf *prior = llr + (sc->prior.data ? 2 * n * parts : 0);
    vi *x = (vi *)(prior + 2 * n * parts);
    vu syndromes[parts];
    int odds = sc->exact && row_frames == 1 && width >= MIN_ODDS_WIDTH;
    for (size_t first = 0; first < sc->frames; first += LANES) {
        size_t frames = smaller(LANES, sc->frames - first);
        if (start_frames(sc, first, frames)) return 1;
        const vi *shared[2] = {NULL, NULL};
        word on_odds = 0; /* the frames that start on odds */
        if (odds && n >= 8 && !sc->prior.data)
            on_odds = ~outside((vf *)sc->llr_space, n, -ODDS_LIMIT, ODDS_LIMIT);
        word *decided = sc->words + n;
        memset(decided, 0, n * sizeof *decided);
        for (size_t frame = 0; frame < frames; frame += row_frames) {
            list.may_use_odds = odds;
            walk_frames(&list, frame, on_odds >> frame & 1, shared, llr, prior, x);
            if (list.used_odds && below(list.closest, splat(MIN_ODDS_MARGIN))) {
                list.may_use_odds = 0;
                walk_frames(&list, frame, 0, shared, llr, prior, x);
            }
            if (job->checks) path_syndromes(&list, x, (vi *)llr, syndromes);
            for (size_t r = frame; r < smaller(frame + row_frames, frames); r++) {
                size_t lane = best_path(&list, (uint32_t *)syndromes, first, r,
                                        (r - frame) * width);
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
