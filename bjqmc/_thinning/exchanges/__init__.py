"""Searches that make sets alike by exchanging their rows."""
