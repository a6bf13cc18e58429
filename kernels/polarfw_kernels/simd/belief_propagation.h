/* Belief propagation on the factor graph of the transform, one frame in each lane.
 *
 * Layout: the graph has log2 n + 1 columns of n vectors. Column 0 is the input u, and the last
 * is the codeword. Stage s joins columns s and s + 1, and pairs the indices that are 2^s apart.
 * `left` holds the messages that travel towards u, and `right` those that travel from it.
 *
 * Invariants: every known bit is 0, as in successive.h. A lane's answer is taken at the first
 * iteration in which its decisions on u encode to those on the codeword, so it does not depend
 * on the other lanes.
 */

/* Scaled min-sum: plain min-sum overestimates magnitudes, and the graph's cycles amplify that. */
#define MINSUM_SCALE 0.9375f

/* One stage, in either direction, from the column `from` to the column `to`. `back` has the
 * latest messages that entered the stage from the other direction. */
INLINE void pass_stage(int exact, size_t n, size_t span, const vf *from, const vf *back, vf *to) {
    for (size_t pair = 0; pair < n / 2; pair++) {
        size_t i = pair + (pair & ~(span - 1)), j = i + span;
        vf a[2] = {from[i], from[i]}, b[2] = {from[j] + back[j], back[i]}, out[2];
        if (exact) check_exact(2, a, b, out);
        else
            for (int k = 0; k < 2; k++) out[k] = MINSUM_SCALE * check_minsum(a[k], b[k]);
        to[i] = out[0];
        to[j] = out[1] + from[j];
    }
}

static void iterate(int exact, size_t n, size_t stages, vf *left, vf *right) {
    for (size_t s = 0; s < stages; s++) {
        vf *from = right + s * n, *back = left + (s + 1) * n;
        if (exact) pass_stage(1, n, (size_t)1 << s, from, back, from + n);
        else pass_stage(0, n, (size_t)1 << s, from, back, from + n);
    }
    for (size_t s = stages; s-- > 0;) {
        vf *to = left + s * n, *back = right + s * n;
        if (exact) pass_stage(1, n, (size_t)1 << s, to + n, back, to);
        else pass_stage(0, n, (size_t)1 << s, to + n, back, to);
    }
}

/* `space` has 2 n (log2 n + 1) vectors. Returns 1 if an LLR was NaN. */
static int propagate_beliefs(const sc_job *job, size_t iterations, float *space) {
    size_t n = job->n, stages = (size_t)__builtin_ctzll(n);
    vf *left = (vf *)space, *right = left + (stages + 1) * n;
    vf *channel = left + stages * n, *extrinsic = right + stages * n;
    word *answer = job->words + n, *x = answer + n;
    const uint8_t *actions = job->tree + n;
    for (size_t i = 0; i < n; i++) right[i] = splat(actions[i] == KNOWN ? MAX_LLR : 0);
    for (size_t first = 0; first < job->frames; first += LANES) {
        size_t frames = smaller(LANES, job->frames - first);
        if (start_frames(job, first, frames)) return 1;
        memset(left, 0, stages * n * sizeof(vf));
        memcpy(channel, job->llr_space, n * sizeof(vf));
        memset(answer, 0, n * sizeof *answer);
        word running = (word)((1u << frames) - 1);
        for (size_t done = 0; running && done < iterations; done++) {
            iterate(job->exact, n, stages, left, right);
            for (size_t i = 0; i < n; i++)
                x[i] = actions[i] == KNOWN ? 0 : below(left[i], splat(0));
            transform(x, n);
            word unconverged = 0;
            for (size_t i = 0; i < n; i++) {
                vf belief = channel[i] + extrinsic[i];
                unconverged |= (x[i] ^ below(belief, splat(0))) | ~below(splat(0), vabs(belief));
                answer[i] ^= (answer[i] ^ x[i]) & running;
            }
            running &= unconverged;
        }
        finish_frames(job, first, frames);
    }
    return 0;
}
