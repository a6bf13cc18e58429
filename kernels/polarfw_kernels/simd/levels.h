/* The LLR of one bit level of a constellation, given the levels before it.
 *
 * Each lane is one channel use. Its state picks a column of the table, which has the coordinates of
 * the points that each value of the bit leaves: a row for each value, point and dimension. With
 * t = conj(gain) y, a point a has the log-likelihood (2 t.a - |gain|^2 |a|^2) `precision`.
 */
enum { MOST_MEMBERS = 32 };

INLINE vf every_other(const float *values, size_t stride, size_t count) {
    if (stride == 1) return load_some(values, count);
    vi lanes = imin((vi){LANE_NUMBERS}, (int)count - 1 - (vi){0});
    return (vf)look_up(values, lanes * (int)stride);
}

/* ln of the sum of the exponentials, as its largest term and the sum of the others over it. */
INLINE void soft_maximum(const vf *terms, size_t members, vf *top, vf *rest) {
    *top = terms[0], *rest = splat(0);
    for (size_t k = 1; k < members; k++) {
        vf ratio = 1.0f / (exp_minus_one(vmin(vabs(terms[k] - *top), splat(40))) + 1.0f);
        *rest = blend(terms[k] > *top, (*rest + 1.0f) * ratio, *rest + ratio);
        *top = vmax(*top, terms[k]);
    }
}

INLINE void level_body(const level_job *job, size_t members, size_t dimensions) {
    size_t states = job->states;
    for (size_t i = 0; i < job->count; i += LANES) {
        size_t width = smaller(LANES, job->count - i);
        vi state = {0};
        for (size_t r = 0; job->state && r < LANES; r++) state[r] = job->state[i + smaller(r, width - 1)];
        vf t[2], top[2], rest[2], power = job->power ? load_some(job->power + i, width) : splat(1);
        for (size_t d = 0; d < dimensions; d++) {
            vf heard = every_other(job->heard + i * job->stride + d, job->stride, width);
            t[d] = blend(vabs(heard) > 1e9f, (vf)((vu)splat(1e9f) | ((vu)heard & SIGN)), heard) * 2.0f;
        }
        const float *row = job->points;
        for (int bit = 0; bit < 2; bit++) {
            vf terms[MOST_MEMBERS];
            terms[0] = splat(0);
            for (size_t k = 0; k < members; k++) {
                vf sum = splat(0);
                for (size_t d = 0; d < dimensions; d++, row += states) {
                    vf a = states > LANES ? (vf)look_up(row, state) : (vf)PERMUTE((vi)load(row), state);
                    sum += a * (t[d] - power * a);
                }
                terms[k] = sum * job->precision;
            }
            soft_maximum(terms, members, top + bit, rest + bit);
        }
        vf llr = top[0] - top[1];
        if (members > 1) {
            vf low = vmin(rest[0], rest[1]), size = log_ratio(vabs(rest[0] - rest[1]), low + 1.0f);
            llr += blend(rest[0] < rest[1], -size, size);
        }
        store_some(job->out + i, llr, width);
    }
}

static void level_llrs(const level_job *job) {
    if (job->dimensions == 1 && job->members == 1) level_body(job, 1, 1);
    else if (job->dimensions == 1 && job->members == 2) level_body(job, 2, 1);
    else if (job->dimensions == 1) level_body(job, job->members, 1);
    else level_body(job, job->members, 2);
}
