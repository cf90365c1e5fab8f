cdef extern from "paths.h" nogil:
    enum:
        LANES

    int count_paths()
    void prefetch "bjqmc_prefetch" (const void *address)


cdef enum:
    AHEAD = 32  # rows between a `prefetch` and the read that it serves


cdef int active_path() noexcept nogil


cdef inline int pad(int count) noexcept nogil:
    """Round up to a multiple of LANES."""
    return (count + LANES - 1) // LANES * LANES
