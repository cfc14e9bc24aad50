"""What a run may use: the size limits, budgets, and the settings of CPython that it needs."""
