"""The stream of `method="latin"`: Latin hypercubes whose digits are halvings."""
