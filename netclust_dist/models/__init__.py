"""A module per model, each of the shape that `base.Model` sets."""
