"""How the specialised normaliser declines. This is apart from it, since a run may never need to import it."""


class Unsuited(Exception):
    """A rule may apply that only the engine can run."""
