"""Selecting in a trace by the names of networks and nodes."""

from typing import Any

import numpy as np
from xarray import DataTree, IndexSelResult
from xarray.indexes import PandasIndex


class NameIndex(PandasIndex):
    """Names are always text. Whole numbers select by position, as they do without an index.

    A name may repeat, and then selects all its places.
    """

    def sel(self, labels: dict[Any, Any], method: Any = None, tolerance: Any = None) -> Any:
        (label,) = labels.values()
        ends = [label.start or 0, label.stop or 0] if isinstance(label, slice) else label
        if np.asarray(ends).dtype.kind in "iu":
            return IndexSelResult({self.dim: label})
        if np.ndim(label) == 1 and np.asarray(label).dtype != bool and not self.index.is_unique:
            places, missing = self.index.get_indexer_non_unique(np.asarray(label))
            if len(missing):
                raise KeyError(np.asarray(label)[missing].tolist())
            return IndexSelResult({self.dim: places})
        return super().sel(labels, method, tolerance)


def with_names(tree: DataTree, given: Any) -> DataTree:
    """With the names in the `given` input as coordinates. `node_network` is a node's network."""
    networks = given["network_name"].to_numpy().astype(object)
    nodes = given["node_name"].to_numpy().astype(object)
    coordinates = {
        "network": ("network", networks),
        "other_network": ("other_network", networks),
        "node": ("node", nodes),
        "other_node": ("other_node", nodes),
        "node_network": ("node", np.repeat(networks, given["network_size"].to_numpy())),
    }
    for group in tree.children.values():
        dataset = group.to_dataset()
        for name, (dimension, names) in coordinates.items():
            if dimension in dataset.dims:
                dataset = dataset.assign_coords({name: (dimension, names)})
                dataset = dataset.drop_indexes(name, errors="ignore").set_xindex(name, NameIndex)
        group.dataset = dataset
    return tree
