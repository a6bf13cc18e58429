/* Exact bit LLRs of y = H s + noise, by the sum over every vector s of constellation points.
 *
 * Layout: each lane is one channel use, and a complex number is a pair of vectors. The squared
 * distance of every candidate s is stored, stream 0 being the most significant digit of its
 * index.
 *
 * Invariant: each sum is taken relative to its own largest term, so none underflows at any SNR.
 */

/* `residual` is y less the streams before this one; the levels below use the rows after it. */
static vf *distances_from(const detect_job *job, const vf *gains, size_t stream, vf *residual,
                          vf *out) {
    size_t rx = job->antennas;
    vf *next = residual + 2 * rx;
    for (size_t q = 0; q < (size_t)1 << job->bits; q++) {
        float re = job->points[2 * q], im = job->points[2 * q + 1];
        vf total = splat(0);
        for (size_t a = 0; a < rx; a++) {
            const vf *h = gains + 2 * (a * job->streams + stream);
            next[2 * a] = residual[2 * a] - (h[0] * re - h[1] * im);
            next[2 * a + 1] = residual[2 * a + 1] - (h[0] * im + h[1] * re);
            total += next[2 * a] * next[2 * a] + next[2 * a + 1] * next[2 * a + 1];
        }
        if (stream + 1 < job->streams) out = distances_from(job, gains, stream + 1, next, out);
        else *out++ = vmin(total * job->precision, splat(MAX_LLR));
    }
    return out;
}

/* -ln of the sum of exp(-cost), over the `count` costs whose digit (of `bits` bits, above
 * `shift` others) is `digit`. */
static vf soft_minimum(const vf *costs, size_t count, int shift, int bits, size_t digit) {
    size_t run = (size_t)1 << shift, stride = run << bits;
    vf best = costs[digit * run], sum = splat(0);
    if (count == (size_t)1 << bits) return best;
    for (size_t start = digit * run; start < count; start += stride)
        for (size_t i = start; i < start + run; i++) best = vmin(best, costs[i]);
    for (size_t start = digit * run; start < count; start += stride)
        for (size_t i = start; i < start + run; i++)
            sum += 1.0f / (exp_minus_one(vmin(costs[i] - best, splat(40))) + 1.0f);
    return best - log_ratio(sum - 1.0f, splat(1));
}

static void detect(const detect_job *job) {
    size_t rx = job->antennas, streams = job->streams, total = job->frames * job->uses;
    int bits = (int)job->bits;
    size_t points = (size_t)1 << bits, candidates = (size_t)1 << bits * streams;
    vf *gains = (vf *)job->space, *residual = gains + 2 * rx * streams;
    vf *symbols = residual + 2 * rx * (streams + 1), *costs = symbols + points;
    size_t frame = 0, use = 0;
    for (size_t start = 0; start < total; start += LANES) {
        size_t count = smaller(LANES, total - start);
        for (size_t r = 0; r < LANES; r++) {
            const float *y = job->y + 2 * rx * smaller(start + r, total - 1);
            const float *h = job->gains + 2 * rx * streams * smaller(frame, job->frames - 1);
            for (size_t i = 0; i < 2 * rx; i++) ((float *)(residual + i))[r] = y[i];
            for (size_t i = 0; i < 2 * rx * streams; i++) ((float *)(gains + i))[r] = h[i];
            if (++use == job->uses) use = 0, frame++;
        }
        distances_from(job, gains, 0, residual, costs);
        for (size_t s = 0; s < streams; s++) {
            for (size_t q = 0; q < points; q++)
                symbols[q] = soft_minimum(costs, candidates, bits * (int)(streams - 1 - s), bits,
                                          q);
            for (int b = 0; b < bits; b++) {
                vf llr = soft_minimum(symbols, points, bits - 1 - b, 1, 1) -
                         soft_minimum(symbols, points, bits - 1 - b, 1, 0);
                for (size_t r = 0; r < count; r++)
                    job->out[((start + r) * streams + s) * job->bits + (size_t)b] = llr[r];
            }
        }
    }
}
