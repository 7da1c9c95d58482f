"""Mixtures of networks around mode graphs: their state, and a module for each likelihood."""
