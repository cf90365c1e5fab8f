"""From a user's rows to the points that a halving sees."""
