/* The depth-first walk of successive cancellation, included once for each type of LLR.
 *
 * The including file defines NAME, the types LLR and BITS (a bit for each lane), and
 *   LEFT(in, half, out)    the left child's LLRs
 *   RIGHT(a, b, bits)      one LLR of the right child
 *   SUM(a, b)              the same when the bits are 0
 *   HARD(in, n, x)         hard decisions; true if they may stand for the walk of the subtree
 * It may define LEAF(w, node, in), the codeword of a node of one vector that is not all known.
 *
 * Layout: a node of size n reads n vectors at `in`, overwrites them, and leaves its codeword at
 * `x`. Its left child uses the n vectors after them. Its right child works in place, which
 * halves the cache lines in use. Up to size 8 the vectors are local, and so stay in registers.
 *
 * Invariant: every known bit is 0 (successive.h), so an all-known node has the zero codeword.
 */
#define JOIN(name, size) name##_##size
#define NAMED(name, size) JOIN(name, size)

INLINE void NAMED(NAME, 1)(walk *w, size_t node, LLR *in, BITS *x) {
    if (w->tree[node] == KNOWN) *x = 0;
#ifdef LEAF
    else *x = LEAF(w, node, *in);
#else
    else (void)HARD(in, 1, x);
#endif
}

#define BODY(CHILD, n, first, second)                                                              \
    if (w->tree[node] == KNOWN) {                                                                  \
        memset(x, 0, n * sizeof *x);                                                               \
        return;                                                                                    \
    }                                                                                              \
    if (w->tree[node] == DECIDE && HARD(in, n, x)) return;                                         \
    if (n >= 4 && n <= 64) prefetch(w);                                                            \
    const size_t half = n / 2;                                                                     \
    int left_known = w->tree[2 * node] == KNOWN;                                                   \
    if (left_known) {                                                                              \
        UNROLLED for (size_t i = 0; i < half; i++) second[i] = SUM(in[i], in[half + i]);           \
    } else {                                                                                       \
        LEFT(in, half, first);                                                                     \
        CHILD(2 * node, first, x);                                                                 \
        UNROLLED for (size_t i = 0; i < half; i++) second[i] = RIGHT(in[i], in[half + i], x[i]);   \
    }                                                                                              \
    CHILD(2 * node + 1, second, x + half);                                                         \
    if (left_known) memcpy(x, x + half, half * sizeof *x);                                         \
    else                                                                                           \
        for (size_t i = 0; i < half; i++) x[i] ^= x[half + i];

#define SMALL(n, CHILD)                                                                            \
    INLINE void NAMED(NAME, n)(walk *w, size_t node, LLR *in, BITS *restrict x) {                  \
        LLR own[n];                                                                                \
        BODY(CHILD, n, own, own)                                                                   \
    }

#define CHILD_1(...) NAMED(NAME, 1)(w, __VA_ARGS__)
#define CHILD_2(...) NAMED(NAME, 2)(w, __VA_ARGS__)
#define CHILD_4(...) NAMED(NAME, 4)(w, __VA_ARGS__)
#define CHILD_8(...) NAMED(NAME, 8)(w, __VA_ARGS__)
#define CHILD_16(...) NAMED(NAME, 16)(w, __VA_ARGS__)
#define CHILD_ANY(...) NAME(w, half, __VA_ARGS__)
SMALL(2, CHILD_1)
SMALL(4, CHILD_2)
SMALL(8, CHILD_4)

static void NAMED(NAME, 16)(walk *w, size_t node, LLR *in, BITS *restrict x) {
    BODY(CHILD_8, 16, (in + 16), in)
}

static void NAMED(NAME, 32)(walk *w, size_t node, LLR *in, BITS *restrict x) {
    BODY(CHILD_16, 32, (in + 32), in)
}

static void NAME(walk *w, size_t n, size_t node, LLR *in, BITS *restrict x) {
    if (n == 32) NAMED(NAME, 32)(w, node, in, x);
    else if (n == 1) CHILD_1(node, in, x);
    else {
        BODY(CHILD_ANY, n, (in + n), in)
    }
}

#undef NAME
#undef LLR
#undef BITS
#undef LEFT
#undef RIGHT
#undef SUM
#undef HARD
#undef LEAF
