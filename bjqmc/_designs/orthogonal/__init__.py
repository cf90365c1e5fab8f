"""Orthogonal arrays: any two factors show all pairs of their levels equally often."""
