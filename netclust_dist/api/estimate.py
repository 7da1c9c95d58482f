"""`estimate`: a point estimate for anyone's draws."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kernels.summaries.agreement import renumber
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.settings import loss_option
from netclust_dist.errors import InputError, log
from netclust_dist.io.draw_tables import read_draws
from netclust_dist.networks import Array
from netclust_dist.options import Options, naming_its_options, option
from netclust_dist.posterior.draws import HeldDraws
from netclust_dist.posterior.estimates import TOO_LARGE, Estimator, feasible_loss


class PointEstimate(NamedTuple):
    labels: Array  # from 0, largest group first
    confidence: Array
    expected_loss: float
    loss: str


@dataclass(frozen=True, kw_only=True)
class EstimateOptions(Options):
    loss: str = loss_option()
    restarts: int = option(16, "Of the search.", at_least=1, at_most=10**5)
    seed: int = option(0, "Of the search.", at_least=0)


def _refuse_similarities(values: Array) -> None:
    """Labels may be any whole numbers or words, but shares are no labels."""
    try:
        numbers = values if values.dtype.kind in "iu" else values.astype(float)
    except (TypeError, ValueError):
        return
    is_square = numbers.ndim == 2 and len(numbers) == numbers.shape[1] > 2
    are_shares = is_square and 0 <= numbers.min() < numbers.max() <= 1
    if are_shares and (numbers.diagonal() == 1).all() and np.allclose(numbers, numbers.T):
        raise InputError(
            "This is a similarity matrix. Give the draws that it was made of, a row for each."
        )
    fractions = numbers[numbers % 1 > 0] if numbers.dtype.kind == "f" else np.zeros(0)
    if len(fractions) and (are_shares or len(np.unique(numbers)) > numbers.shape[-1]):
        raise InputError(
            f"Draws are labels, and these are measurements such as {fractions[0]:g}. Give a row "
            "for each draw, with each item's group."
        )


def _as_labels(draws: Any) -> Array:
    try:
        values = read_draws(draws) if isinstance(draws, str | os.PathLike) else np.asarray(draws)
    except ValueError as error:
        raise (
            error if isinstance(error, InputError) else InputError("Draws differ in length.")
        ) from None
    if values.ndim not in (2, 3) or not values.size:
        raise InputError(f"Draws must be draw × item, or chain × draw × item, not {values.shape}.")
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise InputError("Some labels are missing (NaN). Remove those draws.")
    _refuse_similarities(values)
    if values.dtype.kind not in "iu" or values.min() < 0 or values.max() > values.size:
        comparable = values.astype(str) if values.dtype == object else values
        values = np.unique(comparable, return_inverse=True)[1].reshape(values.shape)
    return renumber(values.reshape(-1, values.shape[-1]))


@naming_its_options
def estimate(
    draws: Any,
    loss: str = "vi",
    *,
    restarts: int = EstimateOptions.restarts,
    seed: int = EstimateOptions.seed,
    engine: str | None = None,
    workers: int | None = None,
    address: str | None = None,
) -> PointEstimate:
    """The partition of least expected loss, with `labels`, `confidence` and `expected_loss`.

    Args:
        draws: Anyone's: an array or a file, with a row for each draw.
        loss: "vi", "vi-lb" or "binder".
        restarts: Of the search.
        seed: Of the search.
        engine: "inline" unless Ray is asked for, since starting it takes longer than most searches.
        workers: As for `fit`.
        address: As for `fit`.

    Examples:
        >>> nc.estimate([[1, 1, 2], [4, 4, 3], [1, 1, 1]]).labels.tolist()
        [0, 0, 1]
    """
    engine = engine or ("ray" if address else "inline")
    searching = EstimateOptions.among(locals())
    options = EngineOptions.among(locals())
    labels = _as_labels(draws)
    scopes = np.zeros(labels.shape[1], np.int64)
    if (loss := feasible_loss(searching.loss, scopes)) != searching.loss:
        log.warning(TOO_LARGE)
    with launched(options) as started:
        estimator = Estimator(HeldDraws(labels), scopes, loss, searching.seed)
        found = estimator.estimate(started.gather, searching.restarts)
        confidence, expected_loss, _ = estimator.assess(started.gather, found)
        return PointEstimate(found, confidence, expected_loss, loss)
