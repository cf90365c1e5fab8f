"""The halving that the engines and `thin` share. It works on arrays alone.

A halving pairs neighbours (`pairing/`), signs the pairs by a `HalvingRule`, and keeps
one of each pair (`halver.py`). `paper/` has the paper's rule and its walk. The tuned
rules lie with their callers, and share the search of `balance.pyx`.
"""
