"""The halving that the engine and thinning share: pair, sign, round, split."""
