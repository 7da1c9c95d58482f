"""The posterior of one cluster of `cer`: its noise level, its mode graph and what it predicts."""

import numpy as np

from kernels.jit import Array
from kernels.noise import Noise, lay_points, log_marginal


class ModeGraph:
    """`votes` counts for each pair the `voters` that have it: the members and the prior graph."""

    def __init__(self, noise: Noise, votes: Array, voters: int) -> None:
        self.noise, self.votes, self.voters = noise, votes, voters
        self.histogram = np.bincount(votes, minlength=voters + 1)
        self.log_marginal = log_marginal(noise, self.histogram, voters)
        points = lay_points(noise, self.histogram, voters)
        order = np.argsort(noise.t[:points])
        logit, logs = noise.t[order], noise.logs[order]
        self._alpha = 1 / (1 + np.exp(-logit))
        self._weights = np.exp(logs - np.logaddexp.reduce(logs))
        lead = 2 * np.arange(voters + 1) - voters
        self._in_mode = np.exp(-np.logaddexp(0, np.outer(lead, logit)))  # votes × point

    def noise_level(self) -> tuple[float, float, float]:
        """Its posterior mean and 95% interval."""
        below = self._weights.cumsum() - self._weights / 2
        lower, upper = np.interp([0.025, 0.975], below, self._alpha)
        return float(self._weights @ self._alpha), float(lower), float(upper)

    def mode_probability(self) -> Array:
        """By votes: that the mode graph has such a pair."""
        return self._in_mode @ self._weights

    def predictive(self, steps: int = 1) -> Array:
        """Votes × k: that exactly k of the next `steps` members have such a pair."""
        from scipy.special import gammaln

        k = np.arange(steps + 1)
        ways = gammaln(steps + 1) - gammaln(k + 1) - gammaln(steps - k + 1)
        logs = np.outer(np.log(self._alpha), k) + np.outer(np.log1p(-self._alpha), steps - k)
        flips = self._weights[:, None] * np.exp(ways + logs)
        return self._in_mode @ flips[:, ::-1] + (1 - self._in_mode) @ flips

    def log_density(self, present: Array) -> float:
        """Of one more member, which has the pairs at these places."""
        moved = np.bincount(self.votes[present], minlength=self.voters + 1)
        histogram = np.append(self.histogram - moved, 0) + np.insert(moved, 0, 0)
        return log_marginal(self.noise, histogram, self.voters + 1) - self.log_marginal
