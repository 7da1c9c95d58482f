"""A run's files. The only code that knows their layout."""
