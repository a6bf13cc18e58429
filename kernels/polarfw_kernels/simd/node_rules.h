/* The two updates of the decoding tree: the check node f(a, b), which is the LLR of the XOR of
 * two bits, and the variable node g(a, b, x) = b + (-1)^x a.
 *
 * Layout: a node's LLRs are 2 * half vectors, and vector i is paired with vector half + i.
 *
 * Invariant: under min-sum and the exact rule, f is zero only if an input is. So a subtree with
 * no known bit and no zero LLR can be decoded by hard decisions.
 */
INLINE vf with_sign_of_product(vf magnitude, vf a, vf b) {
    return (vf)((vu)magnitude | (((vu)a ^ (vu)b) & SIGN));
}

INLINE vf check_minsum(vf a, vf b) {
#if LANES == 16
    return with_sign_of_product(min_abs(a, b), a, b);
#else
    return vmax(vmin(a, b), -vmax(a, b));
#endif
}

/* The exact rule to within APPROX_ERROR, in a third of its operations: a quartic stands for ln(1 +
 * e^-t).
 *
 * The exact f changes by at most the larger of its inputs' errors, and g by at most their sum.
 * That gives each node an error bound, and an LLR larger than the bound has the exact rule's
 * sign.
 */
INLINE vf check_approx(vf a, vf b) {
    vf same = vmax(5.69382f - vabs(a + b), splat(0));
    vf other = vmax(5.69382f - vabs(a - b), splat(0));
    same *= same, other *= other;
    return check_minsum(a, b) + (same * same - other * other) * 6.45188e-4f;
}

INLINE void approx_llrs(const vf *in, size_t half, vf *restrict out) {
    UNROLLED for (size_t i = 0; i < half; i++) out[i] = check_approx(in[i], in[half + i]);
}

/* The exact rule makes short passes over this many vectors, so that their latencies overlap. */
enum { EXACT_RUN = 8 };

/* The exact rule, as ln(1 + AB / (A + B + 2)) with A = e^|a| - 1 and B = e^|b| - 1, in which no
 * term cancels. Above 9, the smaller input only shifts the result. After that shift, the larger
 * one has no effect in float precision above 27. The magnitude is kept at or above the lesser of
 * 1e-18 and the smaller input, so that an underflow cannot lose the sign. */
INLINE void check_exact(int count, const vf *a, const vf *b, vf *out) {
    vf low[EXACT_RUN], shift[EXACT_RUN], powers[2 * EXACT_RUN], top[EXACT_RUN], bottom[EXACT_RUN];
    const int ways = count < WAYS ? count : WAYS;
    for (int i = 0; i < count; i++) {
        low[i] = min_abs(a[i], b[i]);
        powers[2 * i] = vmin(low[i], splat(9.0f));
        shift[i] = low[i] - powers[2 * i];
        powers[2 * i + 1] = vmin(max_abs(a[i], b[i]) - shift[i], splat(27.0f));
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
        for (size_t i = 0; i < half; i += EXACT_RUN)
            check_exact(EXACT_RUN, in + i, in + half + i, out + i);
}

/* The left child's LLRs, by f. `half` is a power of two. */
INLINE void left_llrs(int exact, const vf *in, size_t half, vf *restrict out) {
    if (exact) exact_llrs(in, half, out);
    else
        UNROLLED for (size_t i = 0; i < half; i++) out[i] = check_minsum(in[i], in[half + i]);
}

/* The right child's LLRs, by g, given the left child's codeword x. */
INLINE vf right_llr(vf a, vf b, word x) { return b + flip(a, x); }

INLINE void right_llrs(const vf *in, const word *x, size_t half, vf *restrict out) {
    for (size_t i = 0; i < half; i++) out[i] = right_llr(in[i], in[half + i], x[i]);
}
