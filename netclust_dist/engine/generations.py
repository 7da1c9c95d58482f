"""Until the chains import it from the models."""

from netclust_dist.models.population import FOUNDING

__all__ = ["FOUNDING"]
