"""A model with options on a tiny input: its enumerated posterior, and chains to hold against it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from unittest.mock import patch

import numpy as np

import netclust_dist as nc
from kernels.cer.alternatives import make_alternatives
from kernels.cer.tempering import make_ladder
from kernels.samplers import cer_collapsed, hsbm_collapsed, jump, msbm
from kernels.sbm.groups import make_groups
from kernels.trace import Trace, make_trace
from netclust_dist.io.raw import texts
from netclust_dist.models.hyperpriors import Grid
from netclust_dist.models.mode_graphs.search import alternatives_among
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.networks import numbered
from tests import enumeration
from tests.enumeration import canonical, probabilities, together
from tests.tiny_inputs import EDGES, FIXED, TRUNCATIONS, TWO_MODE_EDGES

TOLERANCE = 0.02
JUMP = {
    "nodes": {"nodes": True},
    "nodes_given_eta": {"nodes": True, "given_eta": 1.0},
    "settled_nodes": {"nodes": True, "given_eta": 0.5, "extra_scans": 2},
    "split_merge": {"split_merge": 2.0},
    "redivide": {"redivide": 2.0},
    "similar": {"rescans": 1.0},
    "hyperparameters": {"hyperparameters": 1.0},
}
MOVES = {
    "dpsbm": JUMP,
    "bcdc": JUMP,
    "nsbm": JUMP | {name: {name: 3} for name in ("jumps", "swaps", "cluster_split_merge")},
    "hsbm": {
        "nodes": {"nodes": True},
        "groups": {"groups": True},
        "split_merge": {"split_merge": 8.0},
        "hyperparameters": {"hyperparameters": 1.0},
    },
    "msbm": {
        "histories": {"histories": True},
        "split_merge": {"split_merge": 4.0},
        "renamings": {"renamings": 2},
        "clusters": {"clusters": True},
        "cluster_split_merge": {"cluster_split_merge": 1.0},
        "hyperparameters": {"hyperparameters": 1.0},
    },
    "cer": {
        "networks": {"near_clusters": 5},
        "near_clusters": {"near_clusters": 1},
        "split_merge": {"split_merge": 20.0},
        "redivide": {"redivide": 20.0},
        "alternatives": {},
        "hyperparameters": {"hyperparameters": 1.0},
    },
}
LATENT = {"hsbm": ("group",), "msbm": ("home", "redrawn")}
ALTERNATIVES = alternatives_among(list(np.random.default_rng(1).integers(3, size=(12, 5))))


def _coarse(prior):
    """Two far points of a grid, with unequal chances, so that all of them can be enumerated."""
    if not isinstance(prior, Grid):
        return prior
    ends = (
        [0, -2]
        if prior.points[0] == 0
        else [len(prior.points) // 4, -1 if prior.points[-1] == np.inf else len(prior.points) // 2]
    )
    return prior._replace(points=prior.points[ends], chances=np.array([0.6, 0.4]))


def are_small(errors):
    chances, mean, single = errors
    return chances < TOLERANCE and mean < 0.05 and single < 1e-6


@dataclass(frozen=True)
class Case:
    name: str
    options: tuple[str, ...] = ()

    def __str__(self):
        return " ".join((self.name, *self.options))

    @cached_property
    def networks(self):
        has = self.options.__contains__
        sizes, edges = (TWO_MODE_EDGES if has("bipartite") else EDGES)[
            self.name.replace("bcdc", "dpsbm")
        ]
        if self.name == "msbm" and not has("ordered") and not has("bipartite"):
            # With homes too, there would be millions of states.
            sizes, edges = [3, 1 if has("learned") else 2], edges[:2]
        networks = numbered(
            [3] * 5 if self.name == "cer" and has("directed") else sizes, edges, has("directed")
        )
        if has("bipartite"):
            networks = replace(networks, side=networks.nodes.astype(int) % 2)
        if has("weights"):  # With ties, as counts have.
            weights = np.resize([1.0, 1.0, 7.0, 2.0, 30.0, 1.0, 9.0], len(networks.edges))
            networks = replace(
                networks, weights=weights if len(weights) > 2 else np.array([1.0, 7])
            )
        if has("unobserved"):
            absent = [(i, j) for i, j, is_edge in enumeration.pairs(networks) if not is_edge]
            networks = replace(networks, marked={"unobserved": np.array(absent[::2])})
        if self.name != "bcdc":
            return networks
        columns = {
            "numeric": [1, 2.5, "", 4, 7, 6, 20, 5],
            "kind": ["a", "a", "b", "", "c", "c", "a", "b"],
        }
        hidden = {} if has("degree_corrected") else {"unobserved": np.array([[0, 5], [2, 5]])}
        return replace(
            networks,
            covariates={name: texts(own[: sizes[0]]) for name, own in columns.items()},
            marked=hidden,
        )

    @cached_property
    def model(self):
        has = self.options.__contains__
        options = {"learn_priors": True} if has("learned") else dict(FIXED[self.name])
        if has("degree_corrected"):
            options |= {
                "degree_corrected": True,
                "degree_concentration": None if has("learned") else 0.6,
            }
        if has("weights"):
            options |= {
                "weights": "log",
                "weight_prior": None if has("learned") else (0.7, 2.0, 0.8),
            }
        elif has("pairwise"):
            options |= {"pairwise": True, "pair_concentration": None if has("learned") else 0.7}
        elif self.name == "cer":
            options["noise_prior"] = 1.5, 2.0
        if self.name == "msbm":
            options |= {
                "ordered": has("ordered"),
                "switching": 0.3 if has("switching") else 0 if has("constant") else None,
            }
        if has("capped"):
            options |= {
                "nsbm": {"clusters": 2, "communities": 2},
                "msbm": {"clusters": 2, "communities": 2},
                "cer": {"clusters": 2},
            }.get(self.name, {"communities": 3 - has("bipartite")})
        return getattr(nc, self.name.upper())(**options, **TRUNCATIONS.get(self.name, {}))

    @cached_property
    def priors(self):
        """Of many learned ones, the last four, since each doubles the states."""
        priors = {name: _coarse(prior) for name, prior in self.model.priors(self.networks).items()}
        learned = [name for name, prior in priors.items() if isinstance(prior, Grid)]
        return priors | {name: float(priors[name].points[1]) for name in learned[:-4]}

    def prepare(self):
        with patch.object(type(self.model), "priors", return_value=self.priors):
            return self.model.prepare(self.networks, np.random.default_rng(1))

    @cached_property
    def posterior(self):
        grids = {
            name: (own.points, own.chances)
            for name, own in self.priors.items()
            if isinstance(own, Grid)
        }
        fixed = {
            name: ([value], [1.0])
            for name, value in self.priors.items()
            if name not in grids and "learned" in self.options
        }
        found = enumeration.posterior(self.networks, self.model, grids | fixed)
        return {
            (state, values[: len(grids)]): density for (state, values), density in found.items()
        }

    def _features(self, cluster, community, learned, weights=None):
        cluster = np.asarray(cluster)
        community = np.asarray(community)
        learned = np.asarray(learned)
        found = [together(cluster, weights).ravel()]
        if community.size:
            found.append(
                together(
                    community * 10 + cluster[:, self.networks.owner] * (self.name != "msbm"),
                    weights,
                ).ravel()
            )
        firsts = [prior.points[0] for prior in self.priors.values() if isinstance(prior, Grid)]
        return np.concatenate(
            [
                *found,
                [
                    np.average(own == first, weights=weights)
                    for own, first in zip(learned.T, firsts, strict=True)
                ],
            ]
        )

    def errors(self, trace):
        """Of the chances that two items are together or a prior is at a point, at most; of the mean
        log joint; and of single draws' log joints."""
        states, learned = zip(*self.posterior, strict=True)
        weights, logs = probabilities(self.posterior), np.array(list(self.posterior.values()))
        expected = self._features(*list(zip(*states, strict=True))[:2], learned, weights)
        found = self._features(trace.cluster, trace.community, trace.hyperparameters)
        possible = defaultdict(list)
        for (state, values), density in self.posterior.items():
            possible[*state[:2], values].append(density)
        draws = list(
            zip(trace.cluster, trace.community, trace.hyperparameters, trace.log_joint, strict=True)
        )[::500]
        misses = [
            np.abs(np.array(possible[tuple(map(tuple, draw[:3]))]) - draw[3]).min(initial=np.inf)
            for draw in draws
        ]
        return (
            np.abs(found - expected).max(),
            abs(trace.log_joint.mean() - weights @ logs),
            max(misses),
        )

    def assert_is_posterior(self, trace):
        assert are_small(errors := self.errors(trace)), errors

    def errors_of(self, move, draws, starts):
        """Of a move, or of a sampler. The mean's bound is only two or three standard errors, so
        a miss is drawn again at eight times the length, where noise shrinks and a bias stays."""
        for times in (1, 8):
            is_move = move in self.moves
            trace = (
                self.after_move(move, times * starts)
                if is_move
                else self.chain(move, times * draws)
            )
            if are_small(errors := self.errors(trace)):
                break
        return errors

    def chain(self, sampler=None, draws=15_000):
        model = replace(self.model, sampler=sampler or self.model.sampler)
        rng = np.random.default_rng(1)
        data, thin = self.prepare(), 6 if sampler in ("g", "cg", "bg", "slice", "truncated") else 2
        return model.advance(
            data,
            model.start(data, 0, rng),
            draws,
            thin * (12 if "learned" in self.options else 1),
            rng,
        )[0]

    def _step(self, data, labels, move, rng):
        moves = MOVES[self.name][move]
        if self.name == "cer":
            trace = make_trace(
                20, networks=5, nodes=0, moves=2, learned=len(data.hyperpriors.names)
            )
            mixture = self.model.mixture(data, labels | {"part": [0]}, rng)
            ladder = make_ladder(np.ones(1), np.zeros((1, 5)))
            known = make_alternatives(ALTERNATIVES[: None if move == "alternatives" else 0])
            cer_collapsed.advance(
                mixture, ladder, known, cer_collapsed.Schedule(**moves), 1, trace, rng
            )
            return trace
        if self.name == "msbm":
            return data.sample(data.tidy(labels), msbm.Schedule(**moves), 20, 2, rng)[0]
        labels["community"] = data.tidy(labels)["community"]
        if move == "settled_nodes":
            labels |= {"is_settled": np.arange(data.nodes) % 3 > 0}
        if self.name != "hsbm":
            return BlockData.advance(
                data, labels, jump.Schedule(**moves), 20, 2, rng, nested=self.name == "nsbm"
            )[0]
        state, trace = data.state(labels), data.trace(20, self.model.moves)
        groups = make_groups(state, data.slots_of(labels["group"], data.graph.owner), 12)
        hsbm_collapsed.advance(state, groups, hsbm_collapsed.Schedule(**moves), 2, trace, rng)
        return trace

    def after_move(self, move, starts=1500):
        """Short chains of one move, from states that are spread as the posterior is."""
        rng, states, data = np.random.default_rng(1), list(self.posterior), self.prepare()
        states.sort(key=lambda state: state[0][:2])
        chances = probabilities({state: self.posterior[state] for state in states})
        traces, moved = [], 0
        for state, values in (
            states[i]
            for i in np.searchsorted(
                chances.cumsum(), (np.arange(starts) + rng.random(starts)) / starts
            )
        ):
            labels = dict(
                zip(
                    ("cluster", "community", *LATENT.get(self.name, ())),
                    map(np.array, state),
                    strict=False,
                )
            )
            traces.append(
                trace := self._step(data, labels | {"hyperparameters": values}, move, rng)
            )
            moved += (
                canonical(trace.cluster[-1]),
                tuple(trace.community[-1]),
                tuple(trace.hyperparameters[-1]),
            ) != (*state[:2], values)
        assert moved > starts / 50
        return Trace(*map(np.concatenate, zip(*traces, strict=True)))

    @property
    def moves(self):
        unused = "alternatives" if "learned" in self.options else "hyperparameters"
        return [move for move in MOVES[self.name] if move != unused]
