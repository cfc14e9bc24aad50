"""The logic solver: Prolog's search as a strategy over a few inference rules."""
