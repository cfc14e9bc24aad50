"""Canonical forms of terms: exact arithmetic, logic, and associative and commutative operations."""
