"""The logic solver: Prolog's search as rules, with unification and linear equations as their built-in steps."""
