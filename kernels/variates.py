"""Random variates, in logs wherever a probability could round to 0 or 1."""

from math import inf, log1p

from numpy.random import Generator

from kernels.jit import Array, exp, inline, jit, log

# A candidate this many nats under the best one is drawn through an envelope: see `draw_from_logs`.
MARGIN = 8.0
ENVELOPE = exp(-MARGIN)


@inline
def softplus(x: float) -> float:
    """log(1 + eˣ)."""
    return max(x, 0.0) + log1p(exp(-abs(x)))


@inline
def below(n: int, rng: Generator) -> int:
    """A uniform integer in [0, n)."""
    return int(rng.random() * n)


@inline
def two_below(n: int, rng: Generator) -> tuple[int, int]:
    """Two different uniform integers in [0, n)."""
    first = below(n, rng)
    second = below(n - 1, rng)
    return first, second + (second >= first)


@inline
def log_uniform(rng: Generator) -> float:
    return log(1.0 - rng.random())


@jit
def shuffle(items: Array, rng: Generator) -> None:
    for i in range(len(items) - 1, 0, -1):
        j = below(i + 1, rng)
        items[i], items[j] = items[j], items[i]


@inline
def draw_index(weights: Array, n: int, mass: float) -> int:
    """The first index at which the running sum of `weights[:n]` passes `mass`."""
    last = 0
    for i in range(n):
        if weights[i] > 0:
            last = i
            mass -= weights[i]
            if mass < 0:
                break
    return last


@inline
def argmax(values: Array, n: int) -> int:
    best = 0
    top = values[0]
    for i in range(1, n):
        if values[i] > top:
            best = i
            top = values[i]
    return best


@inline
def draw_from_logs(logs: Array, weights: Array, n: int, rng: Generator) -> int:
    """Draw i < n with probability ∝ exp(logs[i]), exactly. `weights` is scratch.

    Unlikely candidates skip `exp`: they enter with the weight ENVELOPE, which is too large, and a
    draw that lands on one is kept with the probability that makes up for it.
    """
    best = argmax(logs, n)
    top = logs[best]
    rest = 0.0
    for i in range(n):
        lag = logs[i] - top
        weights[i] = 0.0 if i == best else exp(lag) if lag > -MARGIN else ENVELOPE
        rest += weights[i]
    while True:
        mass = rng.random() * (1.0 + rest)
        if mass >= rest:
            return best
        i = draw_index(weights, n, mass)
        lag = logs[i] - top
        if lag > -MARGIN or rng.random() * ENVELOPE < exp(lag):
            return i


@jit
def log_sum(logs: Array, n: int) -> float:
    """log Σ exp(logs[:n])."""
    top = logs[argmax(logs, n)]
    total = 0.0
    if top == -inf:
        return top
    for i in range(n):
        if logs[i] > top - 37.0:
            total += exp(logs[i] - top)
    return top + log(total)


@jit
def log_gamma_variate(shape: float, rng: Generator) -> float:
    if shape >= 1.0:
        return log(rng.standard_gamma(shape))
    return log(rng.standard_gamma(shape + 1.0)) + log_uniform(rng) / shape


@jit
def log_beta_variate(a: float, b: float, rng: Generator) -> tuple[float, float]:
    """log p and log(1 − p) for p ~ Beta(a, b)."""
    if a >= 1.0 and b >= 1.0:
        x, y = rng.standard_gamma(a), rng.standard_gamma(b)
        return log(x / (x + y)), log(y / (x + y))
    odds = log_gamma_variate(a, rng) - log_gamma_variate(b, rng)
    log_total = softplus(odds)
    return odds - log_total, -log_total


@jit
def draw_sticks(sizes: Array, concentration: float, logs: Array, rng: Generator) -> None:
    """Log weights of a stick-breaking process cut at len(logs), given how often each was taken."""
    beyond = 0
    log_rest = 0.0
    for i in range(len(logs)):
        beyond += sizes[i]
    for i in range(len(logs) - 1):
        beyond -= sizes[i]
        log_share, log_left = log_beta_variate(1.0 + sizes[i], concentration + beyond, rng)
        logs[i] = log_rest + log_share
        log_rest += log_left
    logs[len(logs) - 1] = log_rest
