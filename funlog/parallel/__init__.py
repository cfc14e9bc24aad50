"""Work on many cores and machines: a batch of terms, or the frontier of one breadth-first search."""
