"""Measures speed and memory. Run `python -m benchmarks --help`."""
