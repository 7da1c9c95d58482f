"""The first draws of every sampler, for one seed. Only labels, since floats differ between CPUs.

A change that alters draws on purpose writes them again, with
`python -m tests.kernels.test_pinned_draws`, and says why in its commit.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from netclust_dist.io.raw import texts
from netclust_dist.models.catalog import MODELS
from netclust_dist.networks import numbered

PINS = Path(__file__).with_name("pinned_draws.json")
CASES = [
    f"{name} {sampler} {direction}"
    for name, model in MODELS.items()
    for spec in model.declared()
    if spec.name == "sampler"
    for sampler in spec.choices
    for direction in ("undirected", "directed")
]
# Inputs so large that the default sweep is given η, and that a chain of cer is tempered.
CASES += ["dpsbm collapsed large", "nsbm jump large", "cer collapsed large"]


def faint_communities(name, directed):
    """Faint, so that the labels move and every random number shows."""
    rng, (count, n) = np.random.default_rng(1), {"bcdc": (1, 20), "cer": (12, 5)}.get(name, (4, 9))
    chances = np.where(np.add.outer(range(n), range(n)) % 2, 0.1, 0.6) * ~np.eye(n, dtype=bool)
    edges = [np.argwhere(rng.random((n, n)) < chances / (1 + j % 2)) for j in range(count)]
    networks = numbered([n] * count, edges, directed)
    if name != "bcdc":
        return networks
    columns = {"size": texts(rng.integers(9, size=n)), "kind": texts(rng.choice(list("abc"), n))}
    return replace(networks, covariates=columns)


def large(name):
    rng = np.random.default_rng(1)
    if name == "cer":  # Near-copies, which only the rungs and the rivals move between.
        edges = np.argwhere(np.triu(rng.random((45, 45)) < 0.1, 1))
        return numbered([45] * 12, [edges[rng.random(len(edges)) > 0.2] for _ in range(12)])
    count, n = {"dpsbm": (1, 210), "nsbm": (3, 70)}[name]
    chances = np.where(np.add.outer(range(n), range(n)) % 2, 3.0, 12.0) / n
    return numbered(
        [n] * count, [np.argwhere(np.triu(rng.random((n, n)) < chances, 1)) for _ in range(count)]
    )


def first_draws(case):
    name, sampler, direction = case.split()
    model, rng = MODELS[name](sampler=sampler), np.random.default_rng(7)
    if direction == "large":
        data = model.prepare(large(name), rng)
        n = data.networks
        start = {"cluster": np.zeros(n, int), "part": np.zeros(1, int)}
        if name != "cer":
            start["community"] = np.arange(data.nodes) % 2
    else:
        data = model.prepare(faint_communities(name, direction == "directed"), rng)
        start = model.start(data, 0, rng)
    trace, _ = model.advance(data, start, 4, 5, rng)
    return [
        " ".join("".join(np.base_repr(label, 36) for label in row) for row in labels).strip()
        for labels in zip(trace.cluster, trace.community, strict=True)
    ]


@pytest.mark.parametrize("case", CASES)
def test_seed_gives_the_pinned_draws(case):
    assert first_draws(case) == json.loads(PINS.read_text())[case]


if __name__ == "__main__":
    PINS.write_text(json.dumps({case: first_draws(case) for case in CASES}, indent=1) + "\n")
