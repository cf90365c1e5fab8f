"""The choice among the builds of the vector loops."""

cdef const loops_t *tables[MAX_PATHS]
cdef int n_tables = bjqmc_supported_loops(tables)
cdef const loops_t *active = tables[n_tables - 1]


cdef const loops_t *active_loops() noexcept nogil:
    return active


def paths():
    """Return the names of the paths this CPU can run. The last is the default."""
    return [tables[i].name.decode() for i in range(n_tables)]


def use(str path):
    """Run `path` from now on. For tests and benchmarks: no result changes."""
    global active
    active = tables[<int>paths().index(path)]
