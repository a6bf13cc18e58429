/* A precoding before the transform: u[i] = v[i] ^ (the XOR of some earlier v).
 *
 * Layout: up to 32 of those sums are pending at a time, each in a slot, which is a word with a
 * bit for each frame. Index i first takes the sum in slots[i], which frees that slot, and then
 * adds v[i] to the slots of feeds[i].
 *
 * Invariant: a free slot is 0. A decoder folds the known v into its LLRs, so there only decided
 * bits enter the sums.
 */
typedef word pending_sums[32];

INLINE word take_sum(pending_sums sums, int slot) {
    if (slot < 0) return 0;
    word sum = sums[slot];
    sums[slot] = 0;
    return sum;
}

INLINE void feed_sums(pending_sums sums, uint32_t slots, word v) {
    for (; slots; slots &= slots - 1) sums[__builtin_ctz(slots)] ^= v;
}

/* From v to u, in place. */
static void precode(precoding parity, word *u, size_t n) {
    pending_sums sums = {0};
    for (size_t i = 0; i < n; i++) {
        word v = u[i];
        u[i] ^= take_sum(sums, parity.slots[i]);
        feed_sums(sums, parity.feeds[i], v);
    }
}

/* From u to v, in place, for the `count` indices from `first` on. */
static void undo_precoding(precoding parity, pending_sums sums, size_t first, size_t count,
                           word *u) {
    for (size_t i = 0; i < count; i++) {
        u[i] ^= take_sum(sums, parity.slots[first + i]);
        feed_sums(sums, parity.feeds[first + i], u[i]);
    }
}
