"""Draws as they are written and read back."""

import ast
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from netclust_dist.store import claims
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.checkpoints import Place
from netclust_dist.store.folder import open_folder
from netclust_dist.store.layout import Manifest, Plan
from netclust_dist.store.trace import Store


def test_threads_parse_one_checkpoint_at_a_time(fitted, monkeypatch):
    chains = StoredChains.of(Store.open(open_folder(fitted())))
    parse, busy, alone = ast.literal_eval, threading.Lock(), []

    def slowly(header):
        alone.append(free := busy.acquire(blocking=False))
        if free:
            time.sleep(0.02)
            busy.release()
        return parse(header)

    monkeypatch.setattr(ast, "literal_eval", slowly)
    with ThreadPoolExecutor(3) as threads:
        blocks = list(threads.map(chains.store.checkpoint, chains.places))
    assert len(alone) >= len(blocks) > 1 and all(alone)


@settings(max_examples=25)
@given(st.integers(1, 12), st.integers(1, 5), st.sampled_from([1, 128, 129, 300]))
def test_draws_come_back_as_they_were_written(tmp_path_factory, draws, length, items):
    plan, folder = Plan(1, 0, draws, 1, 0, length), open_folder(tmp_path_factory.mktemp("store"))
    store = Store(folder, Manifest("", {}, plan, {"cluster": items}, [], 1, "vi", 0))
    labels = (np.arange(draws)[:, None] + np.arange(items)) % items
    with claims.claimed(folder) as claim:
        for segment in plan.segments[1:]:
            block = labels[(segment - 1) * length :][:length]
            values = dict.fromkeys(store.manifest.variables, block[:, 0]) | {"cluster": block}
            store.write_segment(
                claim.grant(), Place(0, segment, len(block)), values, {"last": block[-1] - 1}
            )
    chains = StoredChains.of(store)
    assert np.array_equal(chains.sample("cluster", 99), labels)
    assert np.array_equal(next(chains.checkpoints())["last"], labels[-1] - 1)


def test_thinning_keeps_as_many_segments_of_each_chain_from_all_along_it():
    places = [Place(chain, segment, 10) for chain in range(3) for segment in range(12)]
    chains = StoredChains(None, places, {})
    assert chains.thinned(90).places == [place for place in places if place.segment in (2, 6, 10)]
    assert chains.thinned(1).started == [0, 1, 2]
    assert chains.thinned(1000).places == places
