"""Loops and conflicts as the engine runs them."""
