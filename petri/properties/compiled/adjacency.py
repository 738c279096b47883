"""Which rays of a cone are adjacent, by compiled searches in bit pattern trees.

After Terzer and Stelling, "Large-scale computation of elementary flux modes with bit pattern
trees", 2008. Only supports are handled here, so nothing can overflow.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from petri._support.jit import inlined, kernel

_LEAF = 8
_WORK = 10_000_000


class Tree(NamedTuple):
    """Supports, a row of 64-bit words each, in a binary tree whose nodes are listed in preorder.

    Node ``n`` holds rows ``first[n]`` to ``last[n]`` (exclusive), which all have the bits
    ``common[n]``. Its subtree ends before ``after[n]``, so it is a leaf if that is ``n + 1``.
    Row ``r`` is the support of ray ``ray[r]``.
    """

    bits: np.ndarray
    ray: np.ndarray
    common: np.ndarray
    first: np.ndarray
    last: np.ndarray
    after: np.ndarray


def adjacent(
    supports: np.ndarray, rising: np.ndarray, falling: np.ndarray, widest: int
) -> Iterator[np.ndarray]:
    """In batches, the pairs whose joint support has at most ``widest`` bits and no third ray's."""
    packed = np.packbits(supports, axis=1)
    bits = np.ascontiguousarray(np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))).view(np.int64)
    everyone, partners = _tree(bits, np.arange(len(bits))), _tree(bits, falling)
    cursor = np.zeros(2, np.int64)
    while cursor[0] < len(rising):
        pairs = np.empty((1 << 14, 2), np.int64)
        yield pairs[: _search(bits, rising, partners, everyone, widest, cursor, pairs)]


def _tree(bits: np.ndarray, rays: np.ndarray) -> Tree:
    common = np.empty((2 * len(rays), bits.shape[1]), np.int64)
    first, last, after = np.empty((3, 2 * len(rays)), np.int64)
    tree = Tree(bits[rays], rays.copy(), common, first, last, after)
    _grow(tree, np.empty((len(rays) + 1, 2), np.int64), np.empty(64 * bits.shape[1], np.int64))
    return tree


@inlined
def _ones(word: int) -> int:
    """The number of bits set. The compiler knows this loop and makes it one instruction."""
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count


@kernel
def _split(bits: np.ndarray, ray: np.ndarray, low: int, high: int, tally: np.ndarray) -> int:
    """Part the rows by the bit that halves a sample best. Return where those with it begin."""
    tally[:] = 0
    sampled = 0
    for row in range(low, high, (high - low) // 48 + 1):
        sampled += 1
        for word in range(bits.shape[1]):
            for bit in range(64):
                tally[64 * word + bit] += bits[row, word] >> bit & 1
    best = 0
    for bit in range(len(tally)):
        if abs(2 * tally[bit] - sampled) < abs(2 * tally[best] - sampled):
            best = bit
    middle = low
    for row in range(low, high):
        if not bits[row, best >> 6] >> (best & 63) & 1:
            ray[row], ray[middle] = ray[middle], ray[row]
            for word in range(bits.shape[1]):
                bits[row, word], bits[middle, word] = bits[middle, word], bits[row, word]
            middle += 1
    return middle if low < middle < high else (low + high) // 2


@kernel
def _grow(tree: Tree, stack: np.ndarray, tally: np.ndarray) -> None:
    bits, ray, common, first, last, after = tree
    stack[0, 0], stack[0, 1] = 0, len(ray)
    depth, nodes = 1, 0
    while depth:
        depth -= 1
        low, high = stack[depth, 0], stack[depth, 1]
        first[nodes], last[nodes] = low, high
        nodes += 1
        if high - low > _LEAF:
            middle = _split(bits, ray, low, high, tally)
            stack[depth, 0] = middle
            stack[depth + 1, 0], stack[depth + 1, 1] = low, middle
            depth += 2
    for node in range(nodes - 1, -1, -1):
        is_leaf = last[node] - first[node] <= _LEAF
        after[node] = node + 1 if is_leaf else after[after[node + 1]]
        for word in range(bits.shape[1]):
            shared = -1
            if is_leaf:
                for row in range(first[node], last[node]):
                    shared &= bits[row, word]
            else:
                shared = common[node + 1, word] & common[after[node + 1], word]
            common[node, word] = shared


@inlined
def _within(table: np.ndarray, row: int, joint: np.ndarray) -> bool:
    beyond = 0
    for word in range(len(joint)):
        beyond |= table[row, word] & ~joint[word]
    return beyond == 0


@inlined
def _join(bits: np.ndarray, ray: int, table: np.ndarray, row: int, joint: np.ndarray) -> int:
    count = 0
    for word in range(len(joint)):
        joint[word] = bits[ray, word] | table[row, word]
        count += _ones(joint[word])
    return count


@inlined
def _third(tree: Tree, joint: np.ndarray, above: int, below: int) -> tuple[int, int]:
    """The row of another ray whose support lies in ``joint``, or -1, and the work that took."""
    node = work = 0
    while node < tree.after[0]:
        work += 1
        if not _within(tree.common, node, joint):
            node = tree.after[node]
            continue
        if tree.after[node] == node + 1:
            for row in range(tree.first[node], tree.last[node]):
                if _within(tree.bits, row, joint) and above != tree.ray[row] != below:
                    return row, work
        node += 1
    return -1, work


@kernel
def _search(
    bits: np.ndarray,
    rising: np.ndarray,
    partners: Tree,
    everyone: Tree,
    widest: int,
    cursor: np.ndarray,
    pairs: np.ndarray,
) -> int:
    """Go on from ``cursor`` (a position in ``rising``, a node of ``partners``); count the pairs."""
    joint = np.empty(bits.shape[1], np.int64)
    position, node = cursor[0], cursor[1]
    found = work = culprit = 0
    while position < len(rising) and work < _WORK and found + _LEAF <= len(pairs):
        above = rising[position]
        work += len(joint)
        if _join(bits, above, partners.common, node, joint) > widest:
            node = partners.after[node]
        else:
            for row in range(partners.first[node], partners.last[node]):
                if partners.after[node] > node + 1:
                    break
                below = partners.ray[row]
                if _join(bits, above, partners.bits, row, joint) > widest:
                    continue
                # The ray that ruled out the last pair often rules out this one too.
                if above != everyone.ray[culprit] != below and _within(
                    everyone.bits, culprit, joint
                ):
                    continue
                third, spent = _third(everyone, joint, above, below)
                work += spent * len(joint)
                if third >= 0:
                    culprit = third
                else:
                    pairs[found, 0], pairs[found, 1] = above, below
                    found += 1
            node += 1
        if node == partners.after[0]:
            position, node = position + 1, 0
    cursor[0], cursor[1] = position, node
    return found
