"""How closely one of the user's columns goes with a run's groups, beyond what chance gives."""

from typing import NamedTuple

import numpy as np

from netclust_dist.columns import Column
from netclust_dist.networks import Array

MOST_ITEMS = 50_000  # The expected mutual information takes items × groups steps.


class Association(NamedTuple):
    measure: str  # "AMI" for categories, "adjusted R²" for numbers
    value: float  # 1 if the groups tell the column fully, and about 0 if they are unrelated


def association(groups: Array, column: Column) -> Association:
    """Among the items that have a value. Of very many categories, a random sample counts."""
    values = column.values[column.known]
    groups = np.unique(groups[column.known], return_inverse=True)[1]
    if column.levels is None:
        return Association("adjusted R²", _adjusted_r_squared(groups, values))
    from sklearn.metrics import adjusted_mutual_info_score

    kept = np.random.default_rng(0).permutation(len(values))[:MOST_ITEMS]
    return Association("AMI", adjusted_mutual_info_score(values[kept].astype(int), groups[kept]))


def _adjusted_r_squared(groups: Array, values: Array) -> float:
    sizes = np.bincount(groups)
    freedom = len(values) - len(sizes)
    if not freedom or not values.var():
        return 0.0
    residuals = values - (np.bincount(groups, values) / sizes)[groups]
    return float(1 - np.square(residuals).sum() / freedom / values.var(ddof=1))
