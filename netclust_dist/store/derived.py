"""Storing a cut: a run whose draws were merged from another run's, and not sampled."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from netclust_dist.networks import Array, Networks
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.checkpoints import Place
from netclust_dist.store.claims import Claim
from netclust_dist.store.layout import Plan
from netclust_dist.store.trace import Store

KEPT = "estimate_"  # before a variable's name, in the first chain's checkpoint

Arrays = Mapping[str, Array]


def store_cut(
    claim: Claim,
    source: StoredChains,
    networks: Networks,
    cut: dict[str, Any],
    draws: Sequence[Arrays],
    estimate: Arrays,
) -> Store:
    """Write each started chain's `draws` as one segment, into the claimed folder.

    `estimate` has the labels that every summary of the cut is to keep.
    """
    fit = source.store.manifest
    rows = len(draws[0]["log_joint"])
    manifest = replace(
        fit,
        plan=Plan(len(draws), 0, rows, 1, fit.plan.seed, rows, fit.plan.replicate),
        parts=fit.parts if len(draws) == fit.plan.chains else 1,
        moves=[],
        max_chains=None,
        similarity=[],
        cut=cut,
    )
    store = Store.create(claim.folder, manifest, networks)
    lease = claim.grant()
    kept = {KEPT + name: labels for name, labels in estimate.items()}
    states = replace(source, done={chain: source.done[chain] for chain in source.started})
    for chain, (merged, state) in enumerate(zip(draws, states.checkpoints(), strict=True)):
        state = {name: values for name, values in state.items() if not name.startswith(KEPT)}
        state |= {name: merged[name][-1] for name in manifest.items}
        store.write_segment(lease, Place(chain, 0, 0), {}, {})
        store.write_segment(lease, Place(chain, 1, rows), merged, state if chain else state | kept)
    return store


def kept_estimate(chains: StoredChains) -> dict[str, Array]:
    """Of a cut, by variable: the labels that it was stored with."""
    state = next(chains.checkpoints())
    return {name.removeprefix(KEPT): state[name] for name in state if name.startswith(KEPT)}
