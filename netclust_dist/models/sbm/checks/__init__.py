"""Cheap alternatives that are weighed at an estimate, each with a warning if it does better."""
