"""`method="latin"`: Latin hypercubes from a folded lattice and halvings."""
