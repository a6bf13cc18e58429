"""The choice of instruction set: the widest that runs here, or the one in POLARFW_SIMD."""

import os


cdef extern from "kernels.h":
    const kernel_table* polarfw_find_table(const char* name)


cdef const kernel_table* chosen = NULL


class UnsupportedError(ValueError):
    """The instruction set is unknown, or this processor lacks it."""


def instruction_sets():
    """The instruction sets that run on this processor, narrowest first."""
    names = ("baseline", "avx2", "avx512")
    return tuple([name for name in names if polarfw_find_table(name.encode()) != NULL])


def use_instruction_set(name):
    """Run every later kernel call of this process on the named instruction set."""
    global chosen
    if name not in instruction_sets():
        raise UnsupportedError(
            f"POLARFW_SIMD={name!r} is not an instruction set of this processor; "
            f"unset it, or choose from {', '.join(instruction_sets())}"
        )
    chosen = polarfw_find_table(name.encode())


def instruction_set():
    """The name of the instruction set in use."""
    return active().name.decode()


cdef const kernel_table* active() except NULL:
    if chosen == NULL:
        forced = os.environ.get("POLARFW_SIMD", "").strip().lower()
        *_, widest = instruction_sets()
        use_instruction_set(forced or widest)
    return chosen


cdef const kernel_table* table_for(size_t frames, size_t n) except NULL:
    """The active table, or the narrowest for a few very long frames: empty lanes cost memory."""
    cdef const kernel_table* table = active()
    if n > 1 << 18 and frames <= 4:
        return polarfw_find_table(b"baseline")
    return table


cdef const kernel_table* table_for_list(size_t width, size_t frames, size_t n,
                                        bint odds) except NULL:
    """The table for `width` paths. On odds, one frame must fill a vector (simd/list_odds.h)."""
    if width >= active().lanes:
        return active()
    if odds and width >= MIN_ODDS_WIDTH:
        return polarfw_find_table(b"avx2")
    return table_for(frames, n)
