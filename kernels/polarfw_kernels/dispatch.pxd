from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t


cdef extern from "kernels.h" nogil:
    ctypedef uint16_t word

    enum:
        SPARE_ROWS, WORD_BITS, STREAMS, SMALL_ALPHABET, MAX_PATHS, MIN_ODDS_WIDTH
        KNOWN, DECIDE, ARGMAX, SAMPLE, FOLLOWS, FEEDS
        MINSUM, EXACT, APPROX, BYTES, SCREEN_CELLS, MIN_SCREEN, MIN_BYTE_SCREEN
        LAW_BITS, UNRESOLVED

    const double APPROX_ERROR

    ctypedef struct matrix:
        char* data
        ptrdiff_t stride

    ctypedef struct precoding:
        const int8_t* slots
        const uint32_t* feeds

    ctypedef struct sc_job:
        size_t n, frames, samples, known_count
        const uint8_t* tree
        precoding parity
        const uint8_t* links
        int exact, systematic
        matrix llr, prior, dither, known, flips, out
        const int32_t* order
        const float* error_bounds
        uint8_t* uncertain
        float* llr_space
        float* prior_space
        float* dither_space
        word* words

    ctypedef struct pair_job:
        sc_job sc
        matrix[4] weights
        matrix first, margins
        size_t split
        float* space

    ctypedef struct base_job:
        size_t users, slots, frames, n, unknown
        const float* weights
        const uint8_t* known
        const uint32_t* patterns
        float* out

    ctypedef struct list_job:
        sc_job sc
        size_t paths, start, stop
        const uint8_t* repeats
        const uint32_t* checks
        const uint32_t* targets
        float* space
        float* odds_space
        float* shortfalls

    ctypedef struct stage_job:
        list_job list
        pair_job pair
        float* pair_rows
        float* metrics
        int32_t* origins

    ctypedef struct detect_job:
        size_t frames, uses, antennas, streams, bits
        const float* y
        const float* gains
        const float* points
        float precision
        float* space
        float* out

    ctypedef struct level_job:
        size_t count, stride, dimensions, members, states
        const float* received
        const float* power
        const uint8_t* state
        const float* points
        float precision
        float* out

    ctypedef struct step_law:
        pass

    ctypedef struct screen_job:
        const step_law* law
        size_t n, frames
        const uint8_t* tree
        const float* error_bounds
        int rule
        float scale, mean, deviation
        matrix llr, codeword
        const uint32_t* seed
        float* space
        uint8_t* uncertain
        float* kept

    ctypedef struct kernel_table:
        const char* name
        size_t lanes
        void (*slice)(matrix, size_t, size_t, word*) noexcept nogil
        void (*unslice)(const word*, size_t, size_t, matrix) noexcept nogil
        void (*transform)(word*, size_t) noexcept nogil
        void (*systematic)(word*, const uint8_t*, size_t) noexcept nogil
        void (*precode)(precoding, word*, size_t) noexcept nogil
        void (*xor_bytes)(uint8_t*, const uint8_t*, const uint8_t*, size_t) noexcept nogil
        void (*distances)(matrix, matrix, size_t, size_t, int64_t*) noexcept nogil
        int (*successive)(const sc_job*) noexcept nogil
        int (*successive_intra_frame)(const sc_job*) noexcept nogil
        void (*screen)(const screen_job*) noexcept nogil
        int (*successive_bytes)(const sc_job*, float, void*) noexcept nogil
        int (*genie)(matrix, matrix, size_t, size_t, int, float*, word*, matrix) noexcept nogil
        void (*to_weights)(const float*, size_t, size_t, float*) noexcept nogil
        void (*log_odds)(const float*, const float*, size_t, float*) noexcept nogil
        void (*base_llrs)(const base_job*) noexcept nogil
        int (*pair_successive)(const pair_job*) noexcept nogil
        int (*list_decode)(const list_job*) noexcept nogil
        int (*list_stage)(const stage_job*) noexcept nogil
        int (*propagate_beliefs)(const sc_job*, size_t, float*) noexcept nogil
        void (*detect)(const detect_job*) noexcept nogil
        void (*level_llrs)(const level_job*) noexcept nogil
        void (*syndromes)(matrix, size_t, size_t, const uint32_t*, uint32_t*) noexcept nogil
        void (*multiply)(
            const uint64_t*, size_t, const uint64_t*, size_t, size_t, size_t, uint64_t*
        ) noexcept nogil
        void (*uniform)(const uint32_t*, size_t, uint32_t*) noexcept nogil
        int (*add_gaussian)(
            const uint32_t*, float, const float*, const uint8_t*, size_t, float*
        ) noexcept nogil
        void (*pick_small)(
            const int32_t*, const uint8_t*, const uint32_t*, size_t, uint8_t*
        ) noexcept nogil
        void (*lookup_small)(const float*, const uint8_t*, size_t, float*) noexcept nogil


cdef const kernel_table* active() except NULL
cdef const kernel_table* table_for(size_t frames, size_t n) except NULL
cdef const kernel_table* table_for_list(size_t width, size_t frames, size_t n,
                                        bint odds) except NULL
