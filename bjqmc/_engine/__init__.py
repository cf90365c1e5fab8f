"""The SciPy engine, its kinds of points, its options and its stored form."""

from .engine import BansalJiang

__all__ = ["BansalJiang"]
