"""A module for each sampler: a schedule of moves that fills a `Trace`."""
