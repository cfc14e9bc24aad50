"""The rules that are checked, and what can be read off them."""
