"""What the five block models share: options, priors, searches and tables."""
