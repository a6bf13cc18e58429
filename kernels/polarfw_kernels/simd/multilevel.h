/* Multistage demapping: the LLR of one bit level of a constellation, given the levels before it.
 * With t = conj(gain) y, a point a has the log-likelihood (2 t.a - |gain|^2 |a|^2) *
 * `precision`.
 *
 * Layout: each lane is one channel use, whose `state` is the value of its earlier levels. The
 * table `points` has a column for each state, and a row for each value of the bit, each of the
 * `members` points with that value, and each dimension.
 *
 * Invariant: a sum of exponentials is taken relative to its largest term, so none overflows.
 */
enum { MAX_MEMBERS = 32 };

/* `count` values that lie `stride` floats apart. */
INLINE vf load_strided(const float *values, size_t stride, size_t count) {
    if (stride == 1) return load_some(values, count);
    if (stride == 2 && count == LANES) { /* the second load ends at the last value that is wanted */
        const vi lane = {LANE_NUMBERS}, second = lane >= LANES / 2;
        const vi from = (2 * lane - second) & (LANES - 1);
        return blend(second, (vf)PERMUTE((vi)load(values + LANES - 1), from),
                     (vf)PERMUTE((vi)load(values), from));
    }
    vi lanes = imin((vi){LANE_NUMBERS}, (int)count - 1 - (vi){0});
    return (vf)look_up(values, lanes * (int)stride);
}

/* The sum of e^terms[k], as e^top (1 + rest), where `top` is the largest term. */
INLINE void sum_exps(const vf *terms, size_t members, vf *top, vf *rest) {
    *top = terms[0], *rest = splat(0);
    for (size_t k = 1; k < members; k++) {
        vf ratio = 1.0f / (exp_minus_one(vmin(vabs(terms[k] - *top), splat(40))) + 1.0f);
        *rest = blend(terms[k] > *top, (*rest + 1.0f) * ratio, *rest + ratio);
        *top = vmax(*top, terms[k]);
    }
}

/* The log-likelihoods of each bit's points, for the `width` uses from i on. */
INLINE void level_terms(const level_job *job, size_t members, size_t dimensions, size_t i,
                        size_t width, vf *terms) {
    size_t states = job->states;
    vi state = {0};
    if (job->state && width == LANES) state = widen(job->state + i);
    else if (job->state)
        for (size_t r = 0; r < LANES; r++) state[r] = job->state[i + smaller(r, width - 1)];
    vf t[2], power = job->power ? load_some(job->power + i, width) : splat(1);
    for (size_t d = 0; d < dimensions; d++) {
        vf received = load_strided(job->received + i * job->stride + d, job->stride, width);
        t[d] = blend(vabs(received) > 1e9f, (vf)((vu)splat(1e9f) | ((vu)received & SIGN)),
                     received) * 2.0f;
    }
    const float *row = job->points;
    for (size_t k = 0; k < 2 * members; k++) {
        vf sum = splat(0);
        for (size_t d = 0; d < dimensions; d++, row += states) {
            vf a = states > LANES ? (vf)look_up(row, state) : (vf)PERMUTE((vi)load(row), state);
            sum += a * (t[d] - power * a);
        }
        terms[k] = sum * job->precision;
    }
}

INLINE void level_body(level_job job, size_t members, size_t dimensions) {
    for (size_t i = 0; i < job.count; i += LANES) {
        size_t width = smaller(LANES, job.count - i);
        vf terms[2 * MAX_MEMBERS], top[2], rest[2];
        if (width == LANES) level_terms(&job, members, dimensions, i, LANES, terms);
        else level_terms(&job, members, dimensions, i, width, terms);
        sum_exps(terms, members, top, rest);
        sum_exps(terms + members, members, top + 1, rest + 1);
        vf llr = top[0] - top[1];
        if (members > 1) {
            vf low = vmin(rest[0], rest[1]), size = log_ratio(vabs(rest[0] - rest[1]), low + 1.0f);
            llr += blend(rest[0] < rest[1], -size, size);
        }
        store_some(job.out + i, llr, width);
    }
}

/* The case of two points for each value of the bit, in short passes whose latencies overlap.
 * With E = e^gap - 1 for each pair of terms, the LLR is the difference of the larger terms plus
 * ln((E0 + 2)(E1 + 1) / ((E0 + 1)(E1 + 2))). */
INLINE void level_pairs(level_job job) {
    enum { RUN = 16 };
    for (size_t first = 0; first < job.count; first += RUN * LANES) {
        size_t left = job.count - first, count = smaller(RUN, (left + LANES - 1) / LANES);
        vf llr[RUN], gaps[2 * RUN], excess[RUN], base[RUN];
        for (size_t v = 0; v < RUN; v++) {
            vf terms[4];
            size_t at = smaller(v, count - 1) * LANES;
            if (at + LANES <= left) level_terms(&job, 2, 1, first + at, LANES, terms);
            else level_terms(&job, 2, 1, first + at, left - at, terms);
            llr[v] = vmax(terms[0], terms[1]) - vmax(terms[2], terms[3]);
            gaps[2 * v] = vmin(vabs(terms[0] - terms[1]), splat(40));
            gaps[2 * v + 1] = vmin(vabs(terms[2] - terms[3]), splat(40));
        }
        for (size_t v = 0; v < 2 * RUN; v += WAYS) exps_minus_one(WAYS, gaps + v);
        for (size_t v = 0; v < RUN; v++) {
            vf a = gaps[2 * v], b = gaps[2 * v + 1];
            excess[v] = vabs(a - b), base[v] = (vmin(a, b) + 1.0f) * (vmax(a, b) + 2.0f);
        }
        for (size_t v = 0; v < RUN; v += WAYS) log_ratios(WAYS, excess + v, base + v);
        for (size_t v = 0; v < count; v++) {
            vf correction = blend(gaps[2 * v] > gaps[2 * v + 1], -excess[v], excess[v]);
            store_some(job.out + first + v * LANES, llr[v] + correction,
                       smaller(LANES, left - v * LANES));
        }
    }
}

static void level_llrs(const level_job *job) {
    if (job->dimensions == 1 && job->members == 1) level_body(*job, 1, 1);
    else if (job->dimensions == 1 && job->members == 2) level_pairs(*job);
    else if (job->dimensions == 1) level_body(*job, job->members, 1);
    else level_body(*job, job->members, 2);
}
