"""Interpreters synthesised from sort specifications. See docs/sorts.md."""

from aps_compat.sorts.algebra import Algebra

__all__ = ["Algebra"]
