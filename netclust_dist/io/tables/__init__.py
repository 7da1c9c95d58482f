"""Tables as cells of text, and telling what they hold: edges, a matrix, or lists of neighbours."""
