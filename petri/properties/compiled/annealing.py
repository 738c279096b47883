"""Simulated annealing of an order of places."""

from __future__ import annotations

import math

import numpy as np

from petri._support.jit import kernel


@kernel
def anneal(
    position: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    weights: np.ndarray,
    price: np.ndarray,
    place_at: np.ndarray,
    groups: np.ndarray,
    heat: float,
    moves: int,
    seed: int,
) -> None:
    """Swap places that lie near each other; keep a swap that costs little for this heat."""
    np.random.seed(seed)
    size = len(position)
    order = np.empty(size, np.int64)
    for place in range(size):
        order[position[place]] = place
    for _ in range(moves):
        i = int(np.random.random() * size)
        j = i + int(size ** (np.random.random() ** 2))
        if j >= size:
            continue
        gain = 0.0
        for sign in (1, -1):
            for place in (order[i], order[j]):
                for group in groups[place_at[place] : place_at[place + 1]]:
                    low, high = size, 0
                    for k in range(starts[group], starts[group + 1]):
                        low, high = min(low, position[members[k]]), max(high, position[members[k]])
                    gain += sign * weights[group] * price[high - low]
            position[order[i]], position[order[j]] = j, i
        if gain >= heat * math.log(np.random.random() + 1e-300):
            order[i], order[j] = order[j], order[i]
        else:
            position[order[i]], position[order[j]] = i, j
