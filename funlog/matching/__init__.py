"""Patterns, and the plain matcher that defines their meaning."""
