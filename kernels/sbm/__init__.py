"""The block models: their state and counts, and a module for each likelihood."""
