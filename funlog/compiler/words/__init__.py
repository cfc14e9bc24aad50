"""Rules that look at a few neighbours in a long list or word, applied without searching it anew at each step."""

SHORT = 12  # fewer items are left to the rules' ordinary code
