"""From draws to answers: similarity matrices, point estimates, diagnostics and scores."""
