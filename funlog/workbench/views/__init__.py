"""Derivations and search trees for people: as lines of styled text, and those in a terminal, HTML or DOT."""
