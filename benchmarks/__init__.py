"""Benchmarks. `python -m benchmarks [SUITE ...]` runs them; docs/performance.md has the current figures."""
