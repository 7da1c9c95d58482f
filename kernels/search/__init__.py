"""Searches for a start, and the merges of `icl`. Nothing here keeps a posterior."""
