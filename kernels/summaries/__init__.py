"""From draws to a point estimate, its confidences, and similarity matrices."""
