"""The SciPy engine and its two kinds of stream."""

from .engine import BansalJiang

__all__ = ["BansalJiang"]
