"""Simulators, comparison methods, and grids of runs."""
