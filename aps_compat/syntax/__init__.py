"""APLAN as text: marks and their priorities, the reader and the printer."""
