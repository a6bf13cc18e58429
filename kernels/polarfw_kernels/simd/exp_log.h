/* exp and log from +, -, * and / alone. The C library's differ in the last place between
 * machines, which would let an encoder and a decoder disagree on a shaped bit.
 *
 * Layout: each function works on an array of `ways` vectors, where `ways` is a compile-time
 * constant. One evaluation is a long chain of dependent steps, so interleaving several keeps the
 * processor's pipeline full.
 *
 * Invariant: the relative error is about 1e-6, down to the smallest arguments.
 */
#define LN2 0.693147181f
#define EACH_WAY _Pragma("GCC unroll 8") for (int k = 0; k < ways; k++)

enum { WAYS = LANES == 16 ? 4 : 2 };

/* x <- e^x - less, for |x| <= 80, where `offset` is 0 or 1. */
INLINE void exps_minus(int ways, vf *x, float offset) {
    const float rounder = 12582912.0f + 127.0f; /* leaves a biased exponent in the low bits */
    vf shifted[2 * WAYS], series[2 * WAYS];
    EACH_WAY x[k] *= 1.44269504f;
    EACH_WAY shifted[k] = x[k] + rounder;
    EACH_WAY x[k] -= shifted[k] - rounder;
    EACH_WAY series[k] = 0.009666367f + x[k] * 0.001338127f; /* 2^x - 1, for |x| <= 1/2 */
    EACH_WAY series[k] = 0.055503810f + x[k] * series[k];
    EACH_WAY series[k] = 0.240223490f + x[k] * series[k];
    EACH_WAY series[k] = LN2 + x[k] * series[k];
    EACH_WAY series[k] *= x[k];
    EACH_WAY {
        vf scale = (vf)((vu)shifted[k] << 23);
        x[k] = scale * series[k] + (scale - offset);
    }
}

INLINE void exps_minus_one(int ways, vf *x) { exps_minus(ways, x, 1); }

/* out <- ln(2^octaves (1 + s) / (1 - s)), for |s| <= 1/5. */
INLINE void log_series(int ways, const vi *exponent, const vf *s, vf *out) {
    vf t[2 * WAYS], series[2 * WAYS];
    EACH_WAY t[k] = max_abs(s[k], splat(1e-9f)); /* an underflow would be slow */
    EACH_WAY t[k] *= t[k];
    EACH_WAY series[k] = 0.39982f + t[k] * 0.29920f;
    EACH_WAY series[k] = 0.66666667f + t[k] * series[k];
    EACH_WAY series[k] = 2.0f + t[k] * series[k];
    EACH_WAY out[k] = to_float(exponent[k]) * LN2 + s[k] * series[k];
}

/* x <- ln x, for a positive normal float. */
INLINE void logs(int ways, vf *x) {
    vi exponent[2 * WAYS];
    vf s[2 * WAYS];
    EACH_WAY exponent[k] = ((vi)x[k] - (vi)splat(0.75f)) >> 23;
    EACH_WAY {
        vf scaled = (vf)((vu)x[k] - ((vu)exponent[k] << 23));
        s[k] = (scaled - 1.0f) / (scaled + 1.0f);
    }
    log_series(ways, exponent, s, x);
}

/* excess <- ln(1 + excess / base), for excess >= 0 and base > 0, with a single division. */
INLINE void log_ratios(int ways, vf *excess, const vf *base) {
    vi exponent[WAYS];
    vf s[WAYS];
    EACH_WAY exponent[k] = ((vi)(excess[k] + base[k]) - (vi)base[k] + 0x400000) >> 23;
    EACH_WAY {
        vf scaled = (vf)((vi)base[k] + (exponent[k] << 23));
        s[k] = (excess[k] + (base[k] - scaled)) / (excess[k] + base[k] + scaled);
    }
    log_series(ways, exponent, s, excess);
}

INLINE vf exp_minus_one(vf x) {
    exps_minus_one(1, &x);
    return x;
}

INLINE vf log_ratio(vf excess, vf base) {
    log_ratios(1, &excess, &base);
    return excess;
}
