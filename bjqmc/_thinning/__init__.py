"""Halving of samples that a user already has: summarise, map to points, reduce."""

from .calls import balanced_order, partition, thin
from .uncertainty import error_bar

__all__ = ["balanced_order", "error_bar", "partition", "thin"]
