/* Transposes between a matrix, with a row for each frame, and vectors with a frame in each lane.
 *
 * Layout: vector i holds column i of up to LANES frames.
 *
 * Invariant: lanes past the last frame repeat that frame, so every lane holds valid values.
 */

/* LLRs saturate here, so that 2^24 of them still add up to a finite float, and opposite
 * certainties cancel to a tie where infinities would give NaN. */
#define MAX_LLR 0x1p100f

INLINE vf saturated(vf a) {
#if LANES == 16
    return _mm512_range_ps(a, splat(MAX_LLR), 2); /* the lesser magnitude, with the sign of a */
#else
    return vmax(vmin(a, splat(MAX_LLR)), splat(-MAX_LLR));
#endif
}

/* The bit of each lane in which a or b is NaN. */
INLINE word unordered(vf a, vf b) {
#if LANES == 16
    return _mm512_cmp_ps_mask(a, b, _CMP_UNORD_Q);
#elif LANES == 8
    return (word)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_UNORD_Q));
#else
    return below((vf)(((a != a) | (b != b)) & (vi)splat(-1)), splat(0));
#endif
}

/* With `soft`, the values are LLRs: each is saturated and, with `signs`, negated where its bit
 * is set. The result says whether any was NaN. Without, any 32-bit values pass unchanged. */
INLINE int move_tile(vf *tile, size_t width, int soft, const word *signs, vf *out) {
    word not_a_number = 0;
#pragma GCC unroll 8
    for (int r = 0; r < LANES; r += 2) not_a_number |= soft ? unordered(tile[r], tile[r + 1]) : 0;
    transpose(tile);
#pragma GCC unroll 16
    for (size_t i = 0; i < LANES; i++) {
        if (i >= width) continue;
        vf a = soft ? saturated(tile[i]) : tile[i];
        out[i] = signs ? flip(a, signs[i]) : a;
    }
    return not_a_number;
}

INLINE int to_lanes(matrix rows, size_t frames, size_t count, int soft, const word *signs,
                    vf *out) {
    const char *row[LANES];
    for (size_t r = 0; r < LANES; r++) row[r] = row_of(rows, smaller(r, frames - 1));
    vf tile[LANES];
    if (count < LANES) {
        for (int r = 0; r < LANES; r++) tile[r] = load_some((const float *)row[r], count);
        return move_tile(tile, count, soft, signs, out);
    }
    /* The first and last tiles overlap their neighbours, so that no other load spans two cache
     * lines. */
    size_t skew = count > 8 * LANES ? (size_t)row[0] / 4 % LANES : 0;
    int not_a_number = 0;
    for (size_t end = LANES - skew; end < count + LANES; end += LANES) {
        size_t start = end < LANES ? 0 : smaller(end, count) - LANES;
#pragma GCC unroll 16
        for (int r = 0; r < LANES; r++) tile[r] = load(row[r] + 4 * start);
        not_a_number |= move_tile(tile, LANES, soft, signs ? signs + start : NULL, out + start);
    }
    return not_a_number;
}

static void load_values(matrix rows, size_t frames, size_t count, vf *out) {
    to_lanes(rows, frames, count, 0, NULL, out);
}

static int load_llrs(matrix rows, size_t frames, size_t count, const word *signs, vf *out) {
    if (signs) return to_lanes(rows, frames, count, 1, signs, out);
    return to_lanes(rows, frames, count, 1, NULL, out);
}

static void from_lanes(const vf *in, size_t frames, size_t count, matrix rows) {
    for (size_t start = 0; start < count; start += LANES) {
        size_t width = smaller(LANES, count - start);
        vf tile[LANES];
        for (size_t i = 0; i < LANES; i++) tile[i] = in[start + smaller(i, width - 1)];
        transpose(tile);
        for (size_t r = 0; r < frames; r++) {
            if (width == LANES) store(row_of(rows, r) + 4 * start, tile[r]);
            else memcpy(row_of(rows, r) + 4 * start, tile + r, 4 * width);
        }
    }
}
