"""Signs for the pairs of a user's rows, which may have any size and shape."""
