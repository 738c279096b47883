"""Random streams and durations, compiled.

A stream is a SplitMix64 counter. Each firing takes one number from its transition's stream and
seeds a scratch stream with it, so the n-th firing sees the same randomness in every scenario,
however many draws the earlier ones rejected.
"""

from __future__ import annotations

import math

import numpy as np

from petri.simulation.kernel import state
from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.state import Record, State

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


@step
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@step
def stream_start(run: Record, key: np.uint64) -> np.uint64:
    """Where the stream named by ``key`` begins in the present replication."""
    replication = np.uint64(run.first_replication + run.replication)
    return _mix(_mix(run.seed + replication * _STRIDE) ^ key)


@step
def mixed(stream: np.uint64, number: int) -> np.uint64:
    """The seed of one of a stream's numbered side streams."""
    return _mix(stream + np.uint64(number) * _STRIDE)


@step
def uniform(owner: Record) -> float:
    """The next number of ``owner.stream``, strictly between 0 and 1."""
    owner.stream += _STRIDE
    return (float(np.int64(_mix(owner.stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@step
def skip(owner: Record, count: int) -> None:
    """Pass over so many numbers of ``owner.stream``."""
    owner.stream += np.uint64(count) * _STRIDE


@step
def _normal(run: Record) -> float:
    """Marsaglia's polar method."""
    while True:
        x, y = 2 * uniform(run) - 1, 2 * uniform(run) - 1
        square = x * x + y * y
        if square < 1:
            return x * math.sqrt(-2 * math.log(square) / square)


@step
def _gamma(run: Record, shape: float) -> float:
    """Marsaglia and Tsang's method, for a scale of 1."""
    boost = 1.0
    if shape < 1:
        boost = uniform(run) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        x, u = _normal(run), uniform(run)
        v = (1 + c * x) * (1 + c * x) * (1 + c * x)
        if v > 0 and (
            u < 1 - 0.0331 * x * x * x * x or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))
        ):
            return boost * d * v


@step
def _from_table(s: State, term: Record, u: float) -> float:
    """Invert a table whose rows are a point and the share of draws below it.

    The term's guide has the row to search from, for each of so many equal parts of 0 to 1.
    """
    tables, low = s.tables, np.int64(s.lists[term.guide + np.int64(u * term.guide_size)])
    while tables[low + 1, 1] <= u:
        low += 1
    high = low + 1
    if term.shape == state.EMPIRICAL:
        return tables[low, 0]
    part = (u - tables[low, 1]) / (tables[high, 1] - tables[low, 1])
    return tables[low, 0] + part * (tables[high, 0] - tables[low, 0])


@step
def draw_term(s: State, run: Record, term: Record) -> float:
    """One draw from the run's scratch stream, before the term's scale."""
    a, b, c = term.a, term.b, term.c
    if term.shape == state.ERLANG:
        product = uniform(run)
        for _ in range(1, int(a)):
            product *= uniform(run)
        return -b * math.log(product)
    if term.shape == state.GAMMA:
        return b * _gamma(run, a) if a > 0 else a
    if term.shape <= state.LOGNORMAL:
        while True:
            value = a + b * _normal(run)
            if term.shape == state.LOGNORMAL:
                return math.exp(value)
            if value >= 0 or a < 0:  # a mean below 0 can come only from a formula, and is refused
                return value
    u = uniform(run)
    if term.shape == state.UNIFORM:
        return a + u * (b - a)
    if term.shape == state.TRIANGULAR:
        if u * (c - a) < b - a:
            return a + math.sqrt(u * (c - a) * (b - a))
        return c - math.sqrt((1 - u) * (c - a) * (c - b))
    return _from_table(s, term, u)


@step
def draw_duration(s: State, run: Record, transition: Record) -> float:
    """How long the transition's next firing takes."""
    duration = transition.constant
    if transition.terms < transition.terms_end:
        transition.stream += _STRIDE
        run.stream = _mix(transition.stream)
        for index in range(transition.terms, transition.terms_end):
            term = s.terms[index]
            duration += term.scale * draw_term(s, run, term)
    return duration
