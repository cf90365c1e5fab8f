"""Pairs of near neighbours, which a halving then signs."""
