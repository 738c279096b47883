"""One decision diagram laid out level by level, for exact counting."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from petri.properties.compiled import diagrams as vm
from petri.properties.methods.spaces.scaled import Box
from petri.properties.methods.spaces.symbolic.forest import Forest


class _Edges(NamedTuple):
    """A level's edges, grouped by node; ``child`` numbers the nodes of the level below."""

    starts: np.ndarray
    parent: np.ndarray
    value: np.ndarray
    child: np.ndarray


class Layers:
    """Run `lay_out` first. ``below[k]`` counts the paths down from each node of level ``k``."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        self.edges: dict[int, _Edges] = {}
        self.above = {forest.top: np.ones(1, object)}
        self.below = {0: np.ones(1, object)}

    def lay_out(self, markings: int) -> Iterator[None]:
        """Take in a set that is not empty."""
        pool, nodes = self.forest.m.pool, np.array([markings])
        for level in range(self.forest.top, 0, -1):
            counts = pool[nodes + vm.COUNT]
            parent = np.repeat(np.arange(len(nodes)), counts)
            offset = np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
            child = pool[nodes[parent] + vm.CHILDREN + offset]
            parent, offset, child = (array[child != 0] for array in (parent, offset, child))
            value = pool[nodes[parent] + vm.FIRST] + offset
            starts = np.searchsorted(parent, np.arange(len(nodes)))
            nodes, child = np.unique(child, return_inverse=True)
            self.edges[level] = _Edges(starts, parent, value, child)
            self.above[level - 1] = np.zeros(len(nodes), object)
            np.add.at(self.above[level - 1], child, self.above[level][parent])
            yield
        for level in range(1, self.forest.top + 1):
            edges = self.edges[level]
            self.below[level] = np.add.reduceat(self.below[level - 1][edges.child], edges.starts)
            yield

    def count(self, box: Box, exactly: bool = True) -> int:
        """The members that lie in ``box``; if not ``exactly``, just 1 for some or 0 for none."""
        levels = [self.forest.level[variable] for variable in box] or [self.forest.top]
        paths = self.below[min(levels) - 1]
        paths = paths if exactly else np.ones(len(paths), bool)
        join = np.add if exactly else np.logical_or
        for level in range(min(levels), max(levels) + 1):
            edges = self.edges[level]
            through = paths[edges.child]
            if limits := box.get(self.forest.order[level - 1]):
                through[(edges.value < limits[0]) | (edges.value > limits[1])] = 0
            paths = join.reduceat(through, edges.starts)
        return int(paths @ self.above[max(levels)] if exactly else paths.any())

    def present(self) -> list[list[int]]:
        """The values that each variable takes."""
        levels = (self.forest.level[variable] for variable in range(self.forest.top))
        return [np.unique(self.edges[level].value).tolist() for level in levels]

    def fullest(self, weights: Mapping[int, int]) -> int:
        """The highest weighted count of tokens in any member."""
        tokens, most = self.forest.variables.tokens, np.zeros(1, object)
        for level, variable in enumerate(self.forest.order, 1):
            edges = self.edges[level]
            values, which = np.unique(edges.value, return_inverse=True)
            each = (tokens(variable, value).items() for value in values.tolist())
            held = np.array([sum(weights.get(p, 0) * n for p, n in own) for own in each], object)
            most = np.maximum.reduceat(most[edges.child] + held[which], edges.starts)
        return int(most[0])
