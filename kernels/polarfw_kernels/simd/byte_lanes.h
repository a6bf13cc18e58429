/* Loads a matrix of float or int8 LLRs into the 8-bit lanes of bytes.h.
 *
 * Layout: vector i holds column i of up to BYTE_LANES frames, one in each byte. Four frames are
 * first packed into each 32-bit lane, so that the float transpose can move them together.
 *
 * Invariant: every value is within +-BYTE_LIMIT, and only an LLR of 0 is rounded to 0.
 */

/* Swap the odd groups of `shift` bits in a with the even ones in b. */
INLINE void interleave(vu *a, vu *b, int shift, uint32_t even) {
    vu first = *a;
    *a = (first & even) | (*b << shift & ~even);
    *b = (first >> shift & even) | (*b & ~even);
}

/* Pack `width` int8 columns of four frames. Column 4j + k goes to lane j of out[k]. */
INLINE void pack_steps(const char *const *row, size_t start, size_t width, vu *out) {
    vu v[4] = {{0}};
    UNROLLED for (int b = 0; b < 4; b++) memcpy(v + b, row[b] + start, width);
    interleave(v + 0, v + 1, 8, 0x00ff00ff);
    interleave(v + 2, v + 3, 8, 0x00ff00ff);
    interleave(v + 0, v + 2, 16, 0xffff);
    interleave(v + 1, v + 3, 16, 0xffff);
    UNROLLED for (int k = 0; k < 4; k++) out[k] = v[k];
}

/* `rounded_steps` rounds four vectors of scaled LLRs to int8. Only 0 becomes 0, so the smallest
 * LLR keeps its sign. NaN gives any value. */
#if LANES > 4
#if LANES == 16
#define WIDEST(operation, a, b) (vi) _mm512_##operation((__m512i)(a), (__m512i)(b))
INLINE vi nearest(vf a) { return (vi)_mm512_cvtps_epi32(a); }
#else
#define WIDEST(operation, a, b) (vi) _mm256_##operation((__m256i)(a), (__m256i)(b))
INLINE vi nearest(vf a) { return (vi)_mm256_cvtps_epi32(a); }
#endif

/* Packing saturates, so it keeps the sign of any integer, and of a float's bits. */
INLINE vb narrowed(const vi *v) {
    return (vb)WIDEST(packs_epi16, WIDEST(packs_epi32, v[0], v[1]),
                      WIDEST(packs_epi32, v[2], v[3]));
}

INLINE vu rounded_steps(const vf *llr) {
    vi whole[4], raw[4];
    UNROLLED for (int b = 0; b < 4; b++) {
        whole[b] = nearest(vmin(llr[b], splat(127))); /* an overflow would give INT32_MIN */
        raw[b] = (vi)(llr[b] + 0.0f);                 /* the sum turns -0 into 0 */
    }
    vb steps = narrowed(whole), signs = bmax(bmin(narrowed(raw), 1 - (vb){0}), -1 - (vb){0});
    const vi across = 0x0c080400 + ((vi){LANE_NUMBERS} & 3) * 0x01010101;
    return (vu)WIDEST(shuffle_epi8, steps | (signs & (steps == 0)), across);
}
#else
INLINE vu rounded_steps(const vf *llr) {
    vu steps = {0};
    UNROLLED for (int b = 0; b < 4; b++) {
        vu size = (vu)vmin(vmax(vabs(llr[b]), splat(1)), splat(127)) & (vu)(llr[b] != 0);
        vf sum = (vf)(size | ((vu)llr[b] & SIGN)) + 12582912.0f; /* rounds, into its lowest byte */
        steps |= ((vu)sum & 255) << 8 * b;
    }
    return steps;
}
#endif

/* Round and pack `width` float columns of four frames. Column j + k LANES goes to lane j of
 * out[k LANES]. Returns whether an LLR was NaN. */
INLINE int pack_floats(const char *const *row, size_t start, size_t width, float scale, vu *out) {
    word not_a_number = 0;
    for (size_t at = 0; at < width; at += LANES) {
        vf llr[4];
        UNROLLED for (int b = 0; b < 4; b++) {
            __builtin_prefetch(row[b] + 4 * (start + at) + 512);
            llr[b] = load_some((const float *)row[b] + start + at, smaller(width, LANES)) * scale;
        }
        not_a_number |= unordered(llr[0], llr[1]) | unordered(llr[2], llr[3]);
        out[at] = rounded_steps(llr);
    }
    return not_a_number;
}

/* A `scale` of 0 means that the rows are int8 already. Each stripe of up to 1024 columns is
 * packed into `out`, and then transposed in place. Meanwhile `w` prefetches the output rows. */
INLINE int load_stripes(const char *const *row, size_t n, size_t width, float scale,
                        const lanemask *signs, vb *out, walk *w) {
    size_t stripe = smaller(n, 1024);
    int not_a_number = 0;
    if (width < BYTE_LANES) memset(out, 0, BYTE_LANES * sizeof *out);
    for (size_t first = 0; first < n; first += stripe) {
        vu *packed = (vu *)out + first;
        for (size_t r = 0; r < LANES; r++)
            for (size_t at = 0; at < stripe; at += width) {
                vu *to = packed + at + (scale ? r : 4 * r);
                if (scale) not_a_number |= pack_floats(row + 4 * r, first + at, width, scale, to);
                else pack_steps(row + 4 * r, first + at, width, to);
            }
        for (size_t at = 0; at < stripe || at < BYTE_LANES; at += LANES) {
            vf tile[LANES];
            vb *to = out + first + (scale ? at : at / BYTE_LANES * BYTE_LANES + at / LANES % 4);
#pragma GCC unroll 16
            for (size_t r = 0; r < LANES; r++) tile[r] = (vf)to[scale ? r : 4 * r];
            transpose(tile);
#pragma GCC unroll 16
            for (size_t j = 0; j < LANES; j++) to[scale ? j : 4 * j] = clipped((vb)tile[j]);
            prefetch(w);
        }
        for (size_t i = first; signs && i < first + stripe; i++) out[i] = negate(out[i], signs[i]);
    }
    return not_a_number;
}

static int load_bytes(matrix rows, size_t frames, size_t n, float scale, const lanemask *signs,
                      vb *out, walk *w) {
    const char *row[BYTE_LANES];
    for (size_t r = 0; r < BYTE_LANES; r++) row[r] = row_of(rows, smaller(r, frames - 1));
    if (n < BYTE_LANES) return load_stripes(row, n, n, scale, signs, out, w);
    if (scale) return load_stripes(row, n, BYTE_LANES, scale, signs, out, w);
    return load_stripes(row, n, BYTE_LANES, 0, signs, out, w);
}
