"""The vector loops that the features, the walk and the descent share.

dense_loops.h states what each one does. They are linked once, into this module.
"""

from .._core.cpu cimport active_path


cdef const loops_t *active_loops() noexcept nogil:
    return dense_loops[active_path()]
