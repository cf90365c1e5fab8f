"""Halving of samples that a user already has: read, survey, embed, reduce."""

from .calls import partition, thin

__all__ = ["partition", "thin"]
