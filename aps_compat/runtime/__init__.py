"""The interpreter of APLAN: mutable nodes, statements, procedures, rule systems and the built-in procedures."""
