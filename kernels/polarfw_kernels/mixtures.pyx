"""Degrading and upgrading merges, which reduce a mixture of BSCs to a few components (parts).

Parts are sorted by crossover and kept in a linked list. Degrading merges two neighbours into
their mean; upgrading splits a part between its two neighbours, keeping the mean. A tournament
tree picks the step that changes the Bhattacharyya parameter Z least. That needs no logarithm,
and tracks the capacity where that is small. The order of steps affects how tight a bound is,
never whether it holds.
"""

from libc.math cimport INFINITY, sqrt

from polarfw_kernels.buffers cimport Scratch


cdef class Reducer:
    """Fill `parts` (weight, p and d) with up to `room` BSCs, then call `reduce`."""

    def __cinit__(self, size_t room, bint upgrade):
        self.upgrade = upgrade
        self.spaces = []
        self.parts = <Part*> self.allocate(room * sizeof(Part))
        self.ordered = <Part*> self.allocate(room * sizeof(Part))
        self.entries = <Entry*> self.allocate(2 * room * sizeof(Entry))
        self.before = <Py_ssize_t*> self.allocate(room * sizeof(Py_ssize_t))
        self.after = <Py_ssize_t*> self.allocate(room * sizeof(Py_ssize_t))

    cdef void* allocate(self, size_t size) except NULL:
        cdef Scratch space = Scratch(size)
        self.spaces.append(space)
        return space.data

    cdef Py_ssize_t sort(self, Py_ssize_t count) noexcept nogil:
        """Move `parts` to `ordered`, best first, without empty parts and with equal ones joined."""
        cdef Py_ssize_t i, kept = 0, distinct = 0
        cdef Part* part
        for i in range(count):
            part = &self.parts[i]
            if part.weight > 0:
                self.entries[kept].key = part.p / part.d if part.d > 0 else INFINITY
                self.entries[kept].index = i
                kept += 1
        cdef Entry* ranked = merge_sort(self.entries, self.entries + kept, kept)
        for i in range(kept):
            part = &self.parts[ranked[i].index]
            if i and ranked[i].key == ranked[i - 1].key:
                self.ordered[distinct - 1].weight += part.weight
            else:
                part.z = 2 * sqrt(part.p * (1 - part.p))
                self.ordered[distinct] = part[0]
                distinct += 1
        return distinct

    cdef double cost(self, Py_ssize_t i) noexcept nogil:
        """The change in Z from merging part i into the one before, or splitting it."""
        if self.before[i] < 0 or (self.upgrade and self.after[i] < 0):
            return INFINITY
        cdef Part* a = &self.ordered[self.before[i]]
        if self.upgrade:
            return split_cost(a, &self.ordered[i], &self.ordered[self.after[i]])
        return merge_cost(a, &self.ordered[i])

    cdef Py_ssize_t reduce(self, Py_ssize_t count, Py_ssize_t limit, Part* out) noexcept nogil:
        """Write at most `limit` (2 or more) parts of total weight 1, and return their number."""
        count = self.sort(count)
        cdef Entry* tree = self.entries
        cdef Part* parts = self.ordered
        cdef Py_ssize_t i, left, right, remaining = count
        cdef double share, total = 0
        for i in range(count):
            self.before[i] = i - 1
            self.after[i] = i + 1 if i + 1 < count else -1
        if count > limit:
            for i in range(count):
                tree[count + i].key, tree[count + i].index = self.cost(i), i
            for i in range(count - 1, 0, -1):
                tree[i] = tree[2 * i + (tree[2 * i + 1].key < tree[2 * i].key)]
        while remaining > limit:
            i = tree[1].index
            left, right = self.before[i], self.after[i]
            if self.upgrade:
                share = split_share(&parts[left], &parts[i], &parts[right])
                parts[right].weight += share * parts[i].weight
                share = split_share(&parts[right], &parts[i], &parts[left])
                parts[left].weight += share * parts[i].weight
            else:
                merge(&parts[left], &parts[i])
            self.after[left] = right
            if right >= 0:
                self.before[right] = left
                update_leaf(tree, count + right, self.cost(right))
            update_leaf(tree, count + left, self.cost(left))
            update_leaf(tree, count + i, INFINITY)
            remaining -= 1
        i = 0
        for left in range(remaining):
            out[left] = parts[i]
            total += parts[i].weight
            i = self.after[i]
        for i in range(remaining):
            out[i].weight /= total
        return remaining


cdef inline void update_leaf(Entry* tree, size_t node, double key) noexcept nogil:
    """Give a leaf a new key, and replay its matches up to the root."""
    cdef Py_ssize_t index = tree[node].index, lost
    cdef Entry rival
    tree[node].key = key
    while node > 1:
        rival = tree[node ^ 1]
        lost = -<Py_ssize_t> (rival.key < key)
        index ^= (index ^ rival.index) & lost
        key = rival.key if rival.key < key else key
        node >>= 1
        tree[node].key, tree[node].index = key, index


cdef inline void merge(Part* a, const Part* b) noexcept nogil:
    cdef double weight = a.weight + b.weight
    cdef double first = a.weight / weight, second = b.weight / weight
    a.weight = weight
    a.p = first * a.p + second * b.p
    a.d = first * a.d + second * b.d
    a.z = 2 * sqrt(a.p * (1 - a.p))


cdef inline double merge_cost(const Part* a, const Part* b) noexcept nogil:
    """The rise in Z, written through the chord between (d, z) points so that nothing cancels."""
    cdef double wrong = a.weight * a.p + b.weight * b.p
    cdef double merged = 2 * sqrt(wrong * (a.weight + b.weight - wrong))
    cdef double chord = (a.d - b.d) * (a.d - b.d) + (a.z - b.z) * (a.z - b.z)
    return a.weight * chord * b.weight / (merged + a.weight * a.z + b.weight * b.z + 1e-300)


cdef inline double split_share(const Part* a, const Part* b, const Part* c) noexcept nogil:
    """The share of b's weight that goes to c, when b is split between a and c."""
    cdef double near = abs(gap(a, b)), whole = near + abs(gap(b, c))
    return near / whole if whole > 0 else 0.5


cdef inline double split_cost(const Part* a, const Part* b, const Part* c) noexcept nogil:
    """The fall in Z. For a nearly useless b it is taken from 1 - z = d^2 / (1 + z)."""
    cdef double share = split_share(a, b, c)
    if b.d > 1e-3:
        return b.weight * (b.z - a.z - share * (c.z - a.z))
    return b.weight * (split_share(c, b, a) * a.d * a.d / (1 + a.z) + share * c.d * c.d / (1 + c.z)
                       - b.d * b.d / (1 + b.z))


cdef Entry* merge_sort(Entry* source, Entry* target, Py_ssize_t count) noexcept nogil:
    """A stable sort between two buffers; returns the one that ends up sorted."""
    cdef Py_ssize_t width = 1, start, middle, end, i, j, k, second
    while width < count:
        start = 0
        while start < count:
            middle, end = min(start + width, count), min(start + 2 * width, count)
            i, j, k = start, middle, start
            while i < middle and j < end:
                second = source[j].key < source[i].key
                target[k] = source[i + second * (j - i)]
                i, j, k = i + 1 - second, j + second, k + 1
            if i == middle:
                i = j
            while k < end:
                target[k] = source[i]
                i, k = i + 1, k + 1
            start = end
        source, target = target, source
        width *= 2
    return source
