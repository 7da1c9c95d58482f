"""All that imports Ray: a Ray of our own, joining one, and the pool of actors."""
