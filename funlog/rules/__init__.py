"""Rules: written as text, or as Python generator functions."""
