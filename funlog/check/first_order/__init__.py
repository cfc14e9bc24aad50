"""Plain first-order rules, which is what the theorems of rewriting are about."""
