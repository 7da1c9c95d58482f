"""Segments, the pool that runs them, and the embedded Ray."""
