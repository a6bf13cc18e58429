/* Linear maps over GF(2), frame by frame: syndromes, and products of polynomials.
 *
 * Layout: a polynomial is an array of 64-bit words, with the term x^i in bit i % 64 of word i /
 * 64.
 *
 * Invariant: the carry-less multiplier and the comb method give the same product.
 */

/* For each frame, the XOR of the columns at which its bit is set. */
static void syndromes(matrix bits, size_t frames, size_t count, const uint32_t *restrict columns,
                      uint32_t *out) {
    for (size_t r = 0; r < frames; r++) {
        const uint8_t *restrict row = (const uint8_t *)row_of(bits, r);
        uint32_t sum = 0;
        for (size_t i = 0; i < count; i++) sum ^= columns[i] & -(uint32_t)row[i];
        out[r] = sum;
    }
}

#if LANES > 4
/* The sum of the carry-less products a[i] * b[-i], for i < count, as its two words. */
INLINE void diagonal(const uint64_t *a, const uint64_t *b, size_t count, uint64_t sum[2]) {
    __m128i even = _mm_setzero_si128(), odd = even;
    size_t i = 0;
    for (; i + 2 <= count; i += 2) {
        __m128i p = _mm_loadu_si128((const __m128i *)(a + i));
        __m128i q = _mm_loadu_si128((const __m128i *)(b - i - 1));
        even ^= _mm_clmulepi64_si128(p, q, 0x10);
        odd ^= _mm_clmulepi64_si128(p, q, 0x01);
    }
    if (i < count)
        even ^= _mm_clmulepi64_si128(_mm_cvtsi64_si128((int64_t)a[i]),
                                     _mm_cvtsi64_si128((int64_t)*(b - i)), 0);
    _mm_storeu_si128((__m128i *)sum, even ^ odd);
}

/* Words `first` to `first + count` of the product of two polynomials, lowest term first. */
static void multiply(const uint64_t *a, size_t a_words, const uint64_t *b, size_t b_words,
                     size_t first, size_t count, uint64_t *out) {
    uint64_t carry = 0;
    for (size_t k = first ? first - 1 : 0; k < first + count; k++) {
        size_t start = k >= b_words ? k - b_words + 1 : 0, stop = smaller(k + 1, a_words);
        uint64_t sum[2] = {0, 0};
        if (start < stop) diagonal(a + start, b + (k - start), stop - start, sum);
        if (k >= first) out[k - first] = sum[0] ^ carry;
        carry = sum[1];
    }
}

#else
enum { COMB = 64 };

/* The comb method. Adds to the `count` words of the product from `first` on, for up to COMB
 * words of a that start at its word `place`. Each four bits of a pick a tabulated multiple of b,
 * and the sum moves up four bits at a time. */
static void comb(const uint64_t *a, size_t place, size_t a_words, const uint64_t *b, size_t b_words,
                 size_t first, size_t count, uint64_t *out) {
    uint64_t multiples[16][2 * COMB + 2];
    uint64_t sum[COMB + 2] = {0}; /* it starts one word early, and fills whole vectors */
    for (size_t i = 0, at = first - place - a_words; i <= a_words + count; i++, at++) {
        uint64_t own = at < b_words ? b[at] : 0, lower = at - 1 < b_words ? b[at - 1] : 0;
        multiples[0][i] = 0;
        for (int v = 1; v < 16; v++) {
            int by = __builtin_ctz(v);
            multiples[v][i] = multiples[v & (v - 1)][i] ^ (own << by | lower >> 1 >> (63 - by));
        }
    }
    for (int shift = 60; shift >= 0; shift -= 4) {
        for (size_t k = count; k > 0; k--) sum[k] = sum[k] << 4 | sum[k - 1] >> 60;
        sum[0] <<= 4;
        for (size_t j = 0; j < a_words; j += 4) {
            const uint64_t *row[4];
            for (size_t i = 0, at = j; i < 4; i++, at++)
                row[i] = at < a_words ? multiples[a[at] >> shift & 15] + (a_words - 1 - at)
                                      : multiples[0];
            for (size_t k = 0; k <= count; k += 2) {
                vl total = (vl)load(sum + k);
                UNROLLED for (int i = 0; i < 4; i++) total ^= (vl)load(row[i] + k);
                store(sum + k, (vf)total);
            }
        }
    }
    for (size_t k = 0; k < count; k++) out[k] ^= sum[k + 1];
}

/* The same product, with no carry-less multiplier. */
static void multiply(const uint64_t *a, size_t a_words, const uint64_t *b, size_t b_words,
                     size_t first, size_t count, uint64_t *out) {
    memset(out, 0, count * sizeof *out);
    for (size_t k = 0; k < count; k += COMB)
        for (size_t j = 0; j < a_words; j += COMB)
            comb(a + j, j, smaller(COMB, a_words - j), b, b_words, first + k,
                 smaller(COMB, count - k), out + k);
}
#endif
