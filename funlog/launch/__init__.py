"""Starts runs, for the API, the commands and the other packages alike."""
