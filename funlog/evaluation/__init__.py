"""The values of guards and right sides."""
