"""Segments, and their scheduling. It knows no model by name."""
