"""Rewrites Python source, and keeps the text that no rule touches."""
