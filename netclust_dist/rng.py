"""Random streams: one for each purpose and place, so that none depends on the order of work."""

import secrets

import numpy as np

PREPARING, SAMPLING, SUMMARISING, SIMULATING, BREEDING, PAIRING, CHECKING, HIDING, PERMUTING = (
    range(9)
)


def stream(seed: int, purpose: int, *place: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(purpose, *place)))


def seed_or_new(seed: int | None) -> int:
    return secrets.randbits(32) if seed is None else seed
