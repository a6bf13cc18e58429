/* The LLR of the XOR of two bits. Under both rules the result is zero only if an input is,
 * which lets a decoder take hard decisions on a subtree with nothing known and no zero LLR.
 */
INLINE vf with_sign_of_product(vf magnitude, vf a, vf b) {
    return (vf)((vu)magnitude | (((vu)a ^ (vu)b) & SIGN));
}

INLINE vf check_minsum(vf a, vf b) {
#if LANES == 16
    return with_sign_of_product(lesser_size(a, b), a, b);
#else
    return vmax(vmin(a, b), -vmax(a, b));
#endif
}

/* The exact rule to within NEAR_ERROR, in a third of its steps: ln(1 + e^-t) is taken as a quartic.
 *
 * The exact rule moves by no more than the larger of its inputs' errors, and a sum by both. So the
 * error at every node has a bound, its `slack`, and an LLR beyond that has the exact rule's sign. */
INLINE vf check_near(vf a, vf b) {
    vf same = vmax(5.69382f - vabs(a + b), splat(0)), other = vmax(5.69382f - vabs(a - b), splat(0));
    same *= same, other *= other;
    return check_minsum(a, b) + (same * same - other * other) * 6.45188e-4f;
}

INLINE void near_llrs(const vf *in, size_t half, vf *restrict out) {
    UNROLLED for (size_t i = 0; i < half; i++) out[i] = check_near(in[i], in[half + i]);
}

enum { EXACT_RUN = 8 }; /* vectors that go through the exact rule in short passes, which overlap well */

/* ln(1 + AB / (A + B + 2)), with A = e^|a| - 1 and B = e^|b| - 1: no term cancels.
 * Past 9 the smaller input only shifts the result, and past 27 after that shift the larger one
 * has no effect that a float can hold. Results stop shrinking at 1e-18 and keep their sign.
 */
INLINE void check_exact(int count, const vf *a, const vf *b, vf *out) {
    vf low[EXACT_RUN], shift[EXACT_RUN], powers[2 * EXACT_RUN], top[EXACT_RUN], bottom[EXACT_RUN];
    const int ways = count < WAYS ? count : WAYS;
    for (int i = 0; i < count; i++) {
        low[i] = lesser_size(a[i], b[i]);
        powers[2 * i] = vmin(low[i], splat(9.0f));
        shift[i] = low[i] - powers[2 * i];
        powers[2 * i + 1] = vmin(greater_size(a[i], b[i]) - shift[i], splat(27.0f));
    }
#pragma GCC unroll 1
    for (int i = 0; i < count; i += ways) {
        vf *own = powers + 2 * i;
        exps_minus_one(2 * ways, own);
        EACH_WAY top[i + k] = own[2 * k] * own[2 * k + 1];
        EACH_WAY bottom[i + k] = own[2 * k] + own[2 * k + 1] + 2.0f;
    }
#pragma GCC unroll 1
    for (int i = 0; i < count; i += ways) log_ratios(ways, top + i, bottom + i);
    for (int i = 0; i < count; i++) {
        vf magnitude = vmax(shift[i] + top[i], vmin(low[i], splat(1e-18f)));
        out[i] = with_sign_of_product(magnitude, a[i], b[i]);
    }
}

static void exact_llrs(const vf *in, size_t half, vf *out) {
    if (half == 1) check_exact(1, in, in + 1, out);
    else if (half == 2) check_exact(2, in, in + 2, out);
    else if (half == 4) check_exact(4, in, in + 4, out);
    else
        for (size_t i = 0; i < half; i += EXACT_RUN) check_exact(EXACT_RUN, in + i, in + half + i, out + i);
}

/* A node's 2 * half LLRs give those of its first child, where half is a power of two... */
INLINE void first_llrs(int exact, const vf *in, size_t half, vf *restrict out) {
    if (exact) exact_llrs(in, half, out);
    else
        UNROLLED for (size_t i = 0; i < half; i++) out[i] = check_minsum(in[i], in[half + i]);
}

/* ...and, with that child's codeword x, those of its second. */
INLINE vf second_llr(vf a, vf b, word x) { return b + flip(a, x); }

INLINE void second_llrs(const vf *in, const word *x, size_t half, vf *restrict out) {
    for (size_t i = 0; i < half; i++) out[i] = second_llr(in[i], in[half + i], x[i]);
}
