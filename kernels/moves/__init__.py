"""A module for each move. Each keeps the posterior by itself, whatever the likelihood."""
