"""Arithmetic that several parts need."""


def power_of_two(limit: float) -> int:
    """Return the largest power of two up to `limit`, or 1 if there is none."""
    return 1 << int(max(1, limit)).bit_length() - 1
