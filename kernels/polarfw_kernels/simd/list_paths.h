/* The paths of a list decoder: their metrics, and the choice of the survivors.
 *
 * Layout: a row is `parts` vectors, with a path in each lane. It holds `width` paths (a power of
 * two) of each of one or more frames.
 *
 * A path metric is -ln P(path), less that of the frame's best path, or else its min-sum form.
 * Unused lanes hold infinity. A candidate is a path with one decision flipped.
 *
 * Invariant: metrics are never negative, so their bits order as integers do. In a list of up to
 * SHORT_LIST paths, the lowest bits can then carry the path's number through a comparison.
 */
enum { MAX_PARTS = MAX_PATHS / LANES, SHORT_LIST = 32 };

typedef struct {
    const list_job *job;
    size_t parts;
    int width;
    int number_bits; /* the mask of a metric's bits that carry the path's number */
    vi unpenalized;    /* all ones in a frame's first lane, while its path agrees with every LLR */
    int may_use_odds, used_odds; /* see list_odds.h */
    vf closest;                  /* the least metric of any candidate so far */
    const vu *dither;
    const vi *shared;     /* NULL, or the leftmost node of each depth, a frame in each lane */
    vi *spare;            /* two rows for each depth of the tree */
    vi lane[MAX_PARTS];  /* 0, 1, 2, ... */
    vi padding[MAX_PARTS];  /* all ones past the list's size */
    vi frame[MAX_PARTS]; /* each lane's frame among those loaded */
    vi sums[MAX_PARTS];  /* the pending sums of a precoding, a bit for each slot */
    vf metric[MAX_PARTS];
} path_list;

/* A row on the stack. A short one has a fixed size, or else it would not be kept in registers. */
#define ROW(type, name) \
    type name##_short[4], name##_long[parts > 4 ? parts : 1], *name = parts > 4 ? name##_long : name##_short
#define EACH_PART for (size_t p = 0; p == 0 || p < parts; p++)

INLINE vi choose(vi mask, vi a, vi b) { return (mask & a) | (~mask & b); }
INLINE vi imax(vi a, vi b) { return ~imin(~a, ~b); }
INLINE word lanes_of(vi mask) { return below((vf)(mask & (vi)splat(-1)), splat(0)); }
INLINE int any(vi mask) { return lanes_of(mask) != 0; }

/* row[from], lane by lane. */
INLINE vi gather(const void *row, size_t parts, vi from) {
    const vi *source = row;
    if (parts > 4 || (LANES == 4 && parts > 1)) return look_up(row, from);
    vi out = PERMUTE(source[0], from);
    for (size_t p = 1; p < parts; p++)
        out = choose(from >= (int)p * LANES, PERMUTE(source[p], from), out);
    return out;
}

INLINE void reorder(void *row, size_t parts, const vi *from) {
    ROW(vi, moved);
    EACH_PART moved[p] = gather(row, parts, from[p]);
    EACH_PART((vi *)row)[p] = moved[p];
}

/* Whether any path has changed lanes. A short list always says yes: the test would take as long
 * as the move. */
INLINE int has_moved(const path_list *list, size_t parts, const vi *from) {
    vi moved = {0};
    if (parts > 2) EACH_PART moved |= from[p] != list->lane[p];
    return parts <= 2 || any(moved);
}

INLINE int has_one_origin(size_t parts, const vi *from) {
    vi others = {0};
    EACH_PART others |= from[p] != from[0][0];
    return !any(others);
}

/* The least key of each frame's paths, in all of their lanes. */
INLINE vi frame_min(const path_list *list, size_t parts, const vi *keys) {
    vi best = keys[0];
    for (size_t p = 1; p < parts; p++) best = imin(best, keys[p]);
    if (parts > 1 || list->width > 1) best = imin(best, SWAPPED(best, 1));
    if (parts > 1 || list->width > 2) best = imin(best, SWAPPED(best, 2));
    if (LANES > 4 && (parts > 1 || list->width > 4)) best = imin(best, SWAPPED(best, 4));
    if (LANES > 8 && (parts > 1 || list->width > 8)) best = imin(best, SWAPPED(best, 8));
    return best;
}

/* The worst path of each frame: its metric, in a short list with its number in the lowest bits. */
INLINE vi worst_path(const path_list *list, size_t parts) {
    ROW(vi, keys);
    int low = list->number_bits;
    EACH_PART keys[p] = ~(((vi)list->metric[p] & ~low) | (list->lane[p] & low) | list->padding[p]);
    return ~frame_min(list, parts, keys);
}

/* Subtract each frame's least metric from all of its metrics. A path that agrees with every LLR
 * is the channel's hard decisions, the likeliest word of all, so it gets 0 despite any rounding. */
INLINE void normalize(path_list *list, size_t parts) {
    vf best = list->metric[0];
    for (size_t p = 1; p < parts; p++) best = vmin(best, list->metric[p]);
    if (parts > 1 || list->width > 1) best = vmin(best, SWAPPED(best, 1));
    if (parts > 1 || list->width > 2) best = vmin(best, SWAPPED(best, 2));
    if (LANES > 4 && (parts > 1 || list->width > 4)) best = vmin(best, SWAPPED(best, 4));
    if (LANES > 8 && (parts > 1 || list->width > 8)) best = vmin(best, SWAPPED(best, 8));
    EACH_PART list->metric[p] -= best;
    list->metric[0] = (vf)((vi)list->metric[0] & ~list->unpenalized);
}

/* The `paths`-th least of a frame's metrics and candidates, which lies from `low` to `high`.
 * Each pass halves that range, and then shrinks it to the nearest values that occur. */
static int32_t survivor_threshold(const path_list *list, const vi *candidates, int32_t low,
                                  int32_t high) {
    size_t parts = list->parts, paths = list->job->paths;
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        vi counts = {0}, under = {0}, over = INT32_MAX - (vi){0};
        EACH_PART {
            vi a = (vi)list->metric[p], b = candidates[p], past_a = a > middle, past_b = b > middle;
            counts -= past_a + past_b;
            under = imax(under, imax(a & ~past_a, b & ~past_b));
            over = imin(over, imin((a | ~past_a) & INT32_MAX, (b | ~past_b) & INT32_MAX));
        }
        size_t count = 2 * parts * LANES;
        for (int r = 0; r < LANES; r++) count -= (size_t)counts[r];
        if (count < paths) low = frame_min(list, 1, &over)[0];
        else high = ~frame_min(list, 1, (vi[]){~under})[0];
        if (count == paths) break;
    }
    return high;
}

/* Add the lanes of part p in which `mask` is set to a list of `count`, up to `most`. */
INLINE size_t append_lanes(uint16_t *lanes, size_t count, size_t most, size_t p, vi mask) {
    for (unsigned set = lanes_of(mask); set && count < most; set &= set - 1)
        lanes[count++] = (uint16_t)(p * LANES + (size_t)__builtin_ctz(set));
    return count;
}

/* `fork_paths` for a long list, in time linear in its size. */
static void fork_long_list(path_list *list, const vf *flip_cost, vi *limit, vi *from, vi *changed) {
    size_t parts = list->parts, width = parts * LANES, added = 0, dropped = 0;
    ROW(vi, candidates);
    uint16_t in[width], out[width];
    EACH_PART candidates[p] = (vi)(list->metric[p] + flip_cost[p]);
    int32_t edge = survivor_threshold(list, candidates, frame_min(list, parts, candidates)[0],
                                      (*limit)[0]);
    EACH_PART {
        added = append_lanes(in, added, width, p, candidates[p] < edge);
        dropped = append_lanes(out, dropped, width, p,
                               ((vi)list->metric[p] > edge) & ~list->padding[p]);
    }
    /* Paths that tie with the threshold make the two counts equal. */
    for (size_t p = 0; added != dropped && p < parts; p++) {
        if (added < dropped) added = append_lanes(in, added, dropped, p, candidates[p] == edge);
        else dropped = append_lanes(out, dropped, added, p,
                                    ((vi)list->metric[p] == edge) & ~list->padding[p]);
    }
    for (size_t k = 0; k < added; k++) {
        size_t p = out[k] / LANES, r = out[k] % LANES;
        ((vi *)list->metric)[p][r] = candidates[in[k] / LANES][in[k] % LANES];
        from[p][r] = in[k];
        changed[p][r] = -1;
    }
    *limit = edge - (vi){0};
}

/* Fork each path at one bit, whose other value costs `flip_cost` more, and keep the best. The best
 * candidate replaces the worst path until none is better. Updates `limit` (the result of
 * `worst_path`), and gives each lane's origin and whether it flipped the bit. */
INLINE void fork_paths(path_list *list, size_t parts, const vf *flip_cost, vi *limit, vi *from,
                       vi *changed) {
    EACH_PART from[p] = list->lane[p], changed[p] = (vi){0};
    if (parts > 1 && list->width > SHORT_LIST) {
        fork_long_list(list, flip_cost, limit, from, changed);
        return;
    }
    int low = list->width - 1;
    ROW(vi, candidates);
    EACH_PART candidates[p] = ((vi)(list->metric[p] + flip_cost[p]) & ~low) | (list->lane[p] & low);
    for (;;) {
        vi best = frame_min(list, parts, candidates), better = (best | low) < (*limit & ~low);
        if (!any(better)) return;
        EACH_PART {
            vi own = list->lane[p] & low, replaced = better & (own == (*limit & low));
            list->metric[p] = (vf)choose(replaced, best & ~low, (vi)list->metric[p]);
            from[p] = choose(replaced, (list->lane[p] & ~low) | (best & low), from[p]);
            changed[p] |= replaced;
            candidates[p] = choose(candidates[p] == best, INT32_MAX - (vi){0}, candidates[p]);
        }
        *limit = worst_path(list, parts);
    }
}

/* Set up a list for a job. Returns the rows after those that it takes for itself. */
static vf *start_list(path_list *list, const list_job *job) {
    list->job = job;
    list->shared = NULL;
    list->may_use_odds = 0;
    list->closest = splat(1);
    for (list->width = 1; (size_t)list->width < job->paths;) list->width *= 2;
    list->number_bits = list->width > SHORT_LIST ? 0 : list->width - 1;
    size_t parts = list->parts = ((size_t)list->width + LANES - 1) / LANES;
    EACH_PART {
        for (int r = 0; r < LANES; r++) list->lane[p][r] = (int)p * LANES + r;
        list->padding[p] = (list->lane[p] & (list->width - 1)) >= (int)job->paths;
    }
    list->spare = (vi *)job->space;
    return (vf *)job->space + (SPARE_ROWS - 1) * parts;
}
