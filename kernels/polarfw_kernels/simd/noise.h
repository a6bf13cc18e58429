/* Channel noise from 16 interleaved xoshiro128++ generators (Blackman and Vigna). They are not
 * cryptographic, so never use them for secrets.
 *
 * Layout: the seed is uint32[4][16], four words of state for each generator.
 *
 * Invariant: value j comes from generator j % 16 whatever the vector width, so every instruction
 * set makes the same noise.
 */
enum { PARTS = STREAMS / LANES };

typedef struct {
    vu state[4][PARTS];
} generator;

INLINE vu rotate(vu a, int by) { return a << by | a >> (32 - by); }

INLINE vu next(generator *g, int part) {
    vu a = g->state[0][part], b = g->state[1][part];
    vu c = g->state[2][part] ^ a, d = g->state[3][part];
    vu result = rotate(a + d, 7) + a;
    d ^= b;
    g->state[0][part] = a ^ d;
    g->state[1][part] = b ^ c;
    g->state[2][part] = c ^ (b << 9);
    g->state[3][part] = rotate(d, 11);
    return result;
}

static void uniform(const uint32_t *seed, size_t count, uint32_t *out) {
    generator g;
    memcpy(&g, seed, sizeof g);
    uint32_t edge[STREAMS];
    for (size_t i = 0; i < count; i += STREAMS) {
        uint32_t *to = count - i >= STREAMS ? out + i : edge;
        for (int part = 0; part < PARTS; part++) store(to + part * LANES, (vf)next(&g, part));
        if (to == edge) memcpy(out + i, edge, 4 * (count - i));
    }
}

/* Box-Muller on 64 bits: 39 for the radius, which reaches 7.4 sigma, and 24 for the angle. */
INLINE void normal_pairs(int ways, const vu *first, const vu *second, float sigma, vf *a, vf *b) {
    vf u[WAYS], radius[WAYS], angle[WAYS], t[WAYS], sine[WAYS], cosine[WAYS];
    EACH_WAY u[k] = (to_float((vi)(second[k] & 255)) + 0.5f) * 0x1p-8f;
    EACH_WAY u[k] = (to_float((vi)(first[k] >> 1)) + u[k]) * 0x1p-31f;
    EACH_WAY radius[k] = 1.0f - u[k];
    log_ratios(ways, radius, u);
    EACH_WAY radius[k] = vsqrt(radius[k]) * (1.41421356f * sigma);

    /* 22 bits place the angle within pi/4 of an axis, and two more choose the axis. */
    EACH_WAY angle[k] = (to_float((vi)second[k] >> 10) + 0.5f) * (0.785398163f * 0x1p-21f);
    EACH_WAY t[k] = angle[k] * angle[k];
    EACH_WAY sine[k] = 0.00833216f + t[k] * -0.00019515f;
    EACH_WAY cosine[k] = 0.04165629f + t[k] * -0.00135978f;
    EACH_WAY sine[k] = -0.16666655f + t[k] * sine[k];
    EACH_WAY cosine[k] = -0.49999894f + t[k] * cosine[k];
    EACH_WAY sine[k] = angle[k] * (1.0f + t[k] * sine[k]);
    EACH_WAY cosine[k] = (vf)((vu)(1.0f + t[k] * cosine[k]) ^ ((second[k] << 22) & SIGN));
    EACH_WAY {
        vi swap = (vi)(second[k] << 23) >> 31;
        a[k] = radius[k] * blend(swap, sine[k], cosine[k]);
        b[k] = radius[k] * blend(swap, cosine[k], sine[k]);
    }
}

enum { STEPS = 16, VECTORS = STEPS * PARTS, VALUES = 2 * STEPS * STREAMS };

/* The next VALUES normal values. Each step of the generators gives 32. */
static void draw_normal(generator *g, float mean, float sigma, vf *restrict noise) {
    vu first[VECTORS], second[VECTORS];
    for (int part = 0; part < PARTS; part++) {
        generator own; /* one part at a time fits the registers */
        for (int k = 0; k < 4; k++) own.state[k][0] = g->state[k][part];
        for (int i = part; i < VECTORS; i += PARTS) {
            first[i] = next(&own, 0);
            second[i] = next(&own, 0);
        }
        for (int k = 0; k < 4; k++) g->state[k][part] = own.state[k][0];
    }
    for (int i = 0; i < VECTORS; i += WAYS) {
        vf a[WAYS], b[WAYS];
        const int ways = WAYS;
        normal_pairs(ways, first + i, second + i, sigma, a, b);
        EACH_WAY {
            int at = 2 * (i + k) - (i + k) % PARTS;
            noise[at] = a[k] + mean;
            noise[at + PARTS] = b[k] + mean;
        }
    }
}

/* An 8-bit LLR that the table did not determine: extend the draw to 48 bits, and bisect the
 * edges. */
static int8_t resolve_step(const step_law *law, uint16_t head, uint32_t tail) {
    uint64_t draw = (uint64_t)head << 32 | tail;
    int passed = 0;
    for (int by = 64; by; by /= 2) passed += by & -(law->edges[passed + by - 1] <= draw);
    return (int8_t)(passed - 63);
}

/* Draw `count` 8-bit LLRs, a multiple of 512, by inverse transform sampling. Most take one
 * look-up in the table. */
static void draw_steps(generator *g, const step_law *law, size_t count, int8_t *restrict out) {
    enum { RUN = 512 };
    for (const int8_t *end = out + count, *table = law->table; out < end; out += RUN) {
        uint16_t heads[RUN];
        uint32_t tails[STREAMS];
        for (int i = 0; i < RUN / 2 / LANES; i++)
            store(heads + 2 * LANES * i, (vf)next(g, i % PARTS));
#pragma GCC unroll 16
        for (int i = 0; i < RUN; i++) {
            out[i] = table[heads[i] >> (16 - LAW_BITS)];
            __asm__(""); /* prevents vectorisation, which is slower here */
        }
        int used = STREAMS;
        int8_t *pending = out;
        while ((pending = memchr(pending, UNRESOLVED, (size_t)(out + RUN - pending)))) {
            for (int part = 0; used == STREAMS && part < PARTS; part++)
                store(tails + part * LANES, (vf)next(g, part));
            used %= STREAMS;
            *pending = resolve_step(law, heads[pending - out], tails[used++]);
        }
    }
}

static void lookup_small(const float *, const uint8_t *restrict, size_t, float *restrict);

/* Adds noise to y, or with `levels`, to levels[x], and returns the largest x for the caller to
 * check. */
static int add_gaussian(const uint32_t *seed, float sigma, const float *levels, const uint8_t *x,
                        size_t count, float *y) {
    uint8_t largest = 0;
    generator g;
    memcpy(&g, seed, sizeof g);
    for (size_t start = 0; start < count; start += VALUES) {
        vf noise[2 * VECTORS];
        /* Prefetch the output before the arithmetic, to hide the cache misses. */
        for (size_t at = start; at < smaller(start + VALUES, count); at += 16)
            __builtin_prefetch(y + at, 1);
        draw_normal(&g, 0, sigma, noise);
        for (size_t at = start + VALUES; levels && at < start + 2 * VALUES; at += 64)
            __builtin_prefetch(x + at);
        size_t width = smaller(VALUES, count - start);
        for (size_t i = start; levels && i < start + width; i++)
            largest = x[i] > largest ? x[i] : largest;
        size_t i = 0;
#if LANES > 4
        if (levels) {
            vi table = (vi)(vf){levels[0], levels[1], levels[2], levels[3]};
            UNROLLED for (; i + LANES <= width; i += LANES)
                store(y + start + i, (vf)PERMUTE(table, widen(x + start + i)) + noise[i / LANES]);
        }
#endif
        if (levels) lookup_small(levels, x + start + i, width - i, y + start + i);
        for (; i < width; i++) y[start + i] += ((const float *)noise)[i];
    }
    return largest;
}

/* Binary input, up to four outputs: y counts the edges[x][0..2] below a 31-bit draw. */
static void pick_small(const int32_t *edges, const uint8_t *restrict x,
                       const uint32_t *restrict draws, size_t count, uint8_t *restrict y) {
    int32_t a = edges[0], b = edges[1], c = edges[2];
    int32_t da = a ^ edges[3], db = b ^ edges[4], dc = c ^ edges[5];
    for (size_t i = 0; i < count; i++) {
        int32_t u = (int32_t)(draws[i] >> 1), one = -(int32_t)x[i];
        y[i] = (uint8_t)((u > (a ^ (da & one))) + (u > (b ^ (db & one))) + (u > (c ^ (dc & one))));
    }
}

/* out = values[y] for y < 4, by a shuffle or by masks: a gather would be slow. */
static void lookup_small(const float *values, const uint8_t *restrict y, size_t count,
                         float *restrict out) {
    int32_t v[SMALL_ALPHABET];
    memcpy(v, values, sizeof v);
    int32_t base = v[0], low = v[0] ^ v[1], high = v[0] ^ v[2], both = v[0] ^ v[1] ^ v[2] ^ v[3];
    size_t i = 0;
#if LANES > 4
    for (vi table = {v[0], v[1], v[2], v[3]}; i + LANES <= count; i += LANES)
        store(out + i, (vf)PERMUTE(table, widen(y + i)));
#endif
    for (; i < count; i++) {
        int32_t symbol = y[i], odd = -(symbol & 1), upper = -(symbol >> 1);
        int32_t chosen = base ^ (low & odd) ^ ((high ^ (both & odd)) & upper);
        memcpy(out + i, &chosen, sizeof chosen);
    }
}
