/* Bit-sliced kernels, in which one XOR serves 16 frames.
 *
 * Layout: word i holds bit i of up to 16 frames, with frame r in bit r.
 *
 * Invariant: no operation on words mixes the bits of different frames.
 */
enum { CHUNK = 1024 }; /* columns at a time, to stay in the first-level cache */

static void slice(matrix bits, size_t frames, size_t count, word *restrict out) {
    for (size_t start = 0; start < count; start += CHUNK) {
        size_t width = smaller(CHUNK, count - start);
        uint8_t bytes[2][CHUNK];
        memset(bytes[0], 0, width);
        memset(bytes[1], 0, width);
        for (size_t r = frames; r-- > 0;) {
            const uint8_t *restrict row = (const uint8_t *)row_of(bits, r) + start;
            uint8_t *restrict sum = bytes[r / 8];
            for (size_t i = 0; i < width; i++) sum[i] = (uint8_t)(sum[i] + sum[i] + (row[i] & 1));
        }
        for (size_t i = 0; i < width; i++) out[start + i] = (word)(bytes[0][i] | bytes[1][i] << 8);
    }
}

static void unslice(const word *restrict in, size_t frames, size_t count, matrix bits) {
    for (size_t start = 0; start < count; start += CHUNK) {
        size_t width = smaller(CHUNK, count - start);
        uint8_t bytes[2][CHUNK];
        for (size_t i = 0; i < width; i++) {
            bytes[0][i] = (uint8_t)in[start + i];
            bytes[1][i] = (uint8_t)(in[start + i] >> 8);
        }
        for (size_t r = 0; r < frames; r++) {
            uint8_t *restrict row = (uint8_t *)row_of(bits, r) + start;
            const uint8_t *restrict packed = bytes[r / 8];
            uint8_t bit = (uint8_t)(1 << r % 8);
            for (size_t i = 0; i < width; i++) row[i] = (packed[i] & bit) != 0;
        }
    }
}

INLINE void xor_words(word *restrict a, const word *restrict b, size_t count) {
    for (size_t i = 0; i < count; i++) a[i] ^= b[i];
}

/* The stages of the transform within one vector of words: by shifts inside each 64-bit part, and
 * by permutes between the parts. */
INLINE vl transform_vector(vl a) {
    a ^= a >> 16 & 0x0000ffff0000ffff;
    a ^= a >> 32;
    vi lane = {LANE_NUMBERS};
#pragma GCC unroll 4
    for (int step = 2; step < LANES; step *= 2)
        a ^= (vl)(PERMUTE((vi)a, lane | step) & ((lane & step) == 0));
    return a;
}

/* x <- x F^(log2 n), in place. The transform is its own inverse. */
static void transform(word *x, size_t n) {
    enum { WORDS = 2 * LANES };
    if (n == 4 * WORDS) {
        vl v[4];
        UNROLLED for (int k = 0; k < 4; k++) v[k] = transform_vector((vl)load(x + k * WORDS));
        store(x, (vf)(v[0] ^ v[1] ^ v[2] ^ v[3]));
        store(x + WORDS, (vf)(v[1] ^ v[3]));
        store(x + 2 * WORDS, (vf)(v[2] ^ v[3]));
        store(x + 3 * WORDS, (vf)v[3]);
    } else if (n == WORDS) {
        store(x, (vf)transform_vector((vl)load(x)));
    } else if (n < WORDS) {
        for (size_t half = 1; half < n; half *= 2)
            for (size_t i = 0; i < n; i += 2 * half) xor_words(x + i, x + i + half, half);
    } else {
        transform(x, n / 2);
        transform(x + n / 2, n / 2);
        xor_words(x, x + n / 2, n / 2);
    }
}

/* On entry x[i] is codeword bit i where given[i] is 1, and input bit u[i] where it is 0.
 * On return x is the one codeword that agrees with both.
 * The lower half of a codeword depends on the lower half of u alone, so it is solved first.
 */
static void systematic(word *x, const uint8_t *given, size_t n) {
    if (n == 1 || !memchr(given, 0, n)) return;
    if (!memchr(given, 1, n)) {
        transform(x, n);
        return;
    }
    size_t half = n / 2;
    systematic(x + half, given + half, half);
    for (size_t i = 0; i < half; i++) x[i] ^= x[half + i] & (word)-given[i];
    systematic(x, given, half);
    xor_words(x, x + half, half);
}

/* `out` may be `a`. */
static void xor_bytes(uint8_t *out, const uint8_t *a, const uint8_t *b, size_t count) {
    size_t i = 0;
    for (; i + sizeof(vf) <= count; i += sizeof(vf))
        store(out + i, (vf)((vu)load(a + i) ^ (vu)load(b + i)));
    for (; i < count; i++) out[i] = a[i] ^ b[i];
}

static void distances(matrix a, matrix b, size_t frames, size_t count, int64_t *out) {
    for (size_t r = 0; r < frames; r++) {
        const uint8_t *p = (const uint8_t *)row_of(a, r), *q = (const uint8_t *)row_of(b, r);
        int sum = 0;
        for (size_t i = 0; i < count; i++) sum += __builtin_abs(p[i] - q[i]);
        out[r] = sum;
    }
}
