"""The parts of a trace that Zarr's own library writes and reads: metadata, and the input.

They are built in memory, so that they reach the folder in a safe order, the root last.
"""

import json
import threading
import warnings
import zlib
from collections.abc import Callable, Iterator, MutableMapping
from typing import Any

import numpy as np
import zarr
from zarr.codecs import ZstdCodec
from zarr.core.buffer.cpu import Buffer
from zarr.storage import MemoryStore

from netclust_dist.networks import Array, Networks
from netclust_dist.store.layout import LEVEL, Manifest

INPUT = "constant_data"
_CODEC = ZstdCodec(level=LEVEL, checksum=True)
_FILTERING = threading.Lock()  # All threads share the filters of warnings.


def input_arrays(networks: Networks) -> dict[str, tuple[Array, tuple[str, ...]]]:
    arrays: dict[str, tuple[Array, tuple[str, ...]]] = {
        "network_name": (networks.names, ("network",)),
        "network_size": (networks.sizes.astype(np.int64), ("network",)),
        "node_name": (networks.nodes, ("node",)),
        "edges": (networks.edges, ("edge", "end")),
    }
    for j, column in enumerate(networks.covariates.values()):
        arrays[f"covariate_{j}"] = column, ("node",)
    for j, column in enumerate(networks.attributes.values()):
        arrays[f"attribute_{j}"] = column, ("network",)
    if networks.weights is not None:
        arrays["edge_weight"] = networks.weights, ("edge",)
    if networks.side is not None:
        arrays["node_side"] = networks.side.astype(np.int8), ("node",)
    return arrays | {kind: (p, (f"{kind}_pair", "end")) for kind, p in networks.marked.items()}


def input_facts(networks: Networks) -> dict[str, Any]:
    """What the manifest says of the input, with a checksum of the rest."""
    checksum = 0
    for values, _ in input_arrays(networks).values():
        if values.dtype == object:
            content = json.dumps(values.tolist()).encode()
        else:
            content = values.astype("<f8" if values.dtype.kind == "f" else "<i8").tobytes()
        checksum = zlib.crc32(content, checksum)
    return {
        "networks": len(networks),
        "nodes": len(networks.nodes),
        "edges": len(networks.edges),
        "directed": networks.directed,
        "covariates": list(networks.covariates),
        "marked": list(networks.marked),
        "notes": list(networks.notes),
        "weighted": networks.weights is not None,
        "bipartite": networks.side is not None,
        "attributes": list(networks.attributes),
        "rules": networks.rules,
        "checksum": checksum,
    }


def build(manifest: Manifest, networks: Networks, with_input: bool) -> dict[str, bytes]:
    """Every file of a trace but draws and tiles, by key."""
    files: dict[str, Any] = {}
    root = zarr.create_group(MemoryStore(files), attributes=manifest.to_dict())
    plan = manifest.plan

    def declare(path: str, dimensions: tuple[str, ...], **facts: Any) -> Any:
        return root.create_array(path, dimension_names=dimensions, compressors=_CODEC, **facts)

    def put(
        path: str, values: Array, dimensions: tuple[str, ...], rows: int, fill: bool = True
    ) -> None:
        dtype = str if values.dtype == object else values.dtype
        chunks = (max(rows, 1), *values.shape[1:])
        array = declare(path, dimensions, shape=values.shape, dtype=dtype, chunks=chunks)
        if fill and len(values):
            array[...] = values

    for v in (*manifest.variables.values(), *map(manifest.matrix, manifest.similarity)):
        declare(
            v.path, v.dimensions, shape=v.shape, chunks=v.chunks, dtype=v.dtype, fill_value=v.fill
        )
    for group in ("posterior", "sample_stats"):
        for name, n in (("chain", plan.chains), ("draw", plan.draws)):
            put(f"{group}/{name}", np.arange(n), (name,), 2**16)
    if "cluster" in manifest.items:
        put("posterior/network", networks.names, ("network",), len(networks))
    if manifest.learned:
        put(
            "posterior/hyperparameter",
            np.array(manifest.learned, object),
            ("hyperparameter",),
            1024,
        )
    if manifest.moves:
        put("sample_stats/move", np.array(manifest.moves, object), ("move",), 8)
    for name, (values, dimensions) in input_arrays(networks).items():
        put(f"{INPUT}/{name}", values, dimensions, min(len(values), 2**20), with_input)
    with _FILTERING, warnings.catch_warnings(action="ignore"):  # that this is an extension of v3
        zarr.consolidate_metadata(root.store)
    return {key: content.to_bytes() for key, content in files.items()}


class _Files(MutableMapping[str, Any]):
    """Serves Zarr the files that it asks for, and no sooner."""

    def __init__(self, read: Callable[[str], bytes | None]) -> None:
        self._read = read

    def __getitem__(self, key: str) -> Any:
        if (content := self._read(key)) is None:
            raise KeyError(key)
        return Buffer.from_bytes(content)

    def __iter__(self) -> Iterator[str]:
        return iter(["zarr.json"])  # It lists the rest.

    def __len__(self) -> int:
        return 1

    def __setitem__(self, key: str, value: Any = None) -> None:
        raise PermissionError("A run's trace is read-only.")

    __delitem__ = __setitem__


def read_input(read: Callable[[str], bytes | None], facts: dict[str, Any]) -> Networks:
    root = zarr.open_group(MemoryStore(_Files(read), read_only=True), mode="r", zarr_format=3)

    def get(name: str) -> Array:
        array: Any = root[f"{INPUT}/{name}"]
        values = array[...]
        return values if values.dtype.kind in "if" else values.astype(object)

    return Networks(
        get("network_name"),
        get("node_name"),
        np.concatenate([[0], get("network_size").cumsum()]),
        get("edges"),
        facts["directed"],
        {name: get(f"covariate_{j}") for j, name in enumerate(facts["covariates"])},
        {kind: get(kind) for kind in facts["marked"]},
        tuple(facts["notes"]),
        weights=get("edge_weight") if facts["weighted"] else None,
        side=get("node_side") if facts["bipartite"] else None,
        attributes={name: get(f"attribute_{j}") for j, name in enumerate(facts["attributes"])},
        rules=facts["rules"],
    )


def open_tree(read: Callable[[str], bytes | None]) -> Any:
    import xarray

    from netclust_dist.store.names import with_names

    store: Any = MemoryStore(_Files(read), read_only=True)
    tree = xarray.open_datatree(store, engine="zarr", consolidated=True, zarr_format=3)
    return with_names(tree, tree[INPUT])
