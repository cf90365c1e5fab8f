"""The choice among the builds of the vector loops."""

cdef int active = count_paths() - 1


cdef int active_path() noexcept nogil:
    return active


def paths():
    """Return the names of the paths this CPU can run. The last is the default."""
    return ["baseline", "avx2", "avx512"][:count_paths()]


def use(str path):
    """Run `path` from now on. For tests and benchmarks: no result changes."""
    global active
    active = paths().index(path)
