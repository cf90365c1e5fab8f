"""Halving of samples that a user already has: summarise, map to points, reduce."""

from .calls import balanced_order, partition, thin

__all__ = ["balanced_order", "partition", "thin"]
