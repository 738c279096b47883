"""The components of a graph. Importing networkx would take longer than most checks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def strong_components(following: Sequence[Iterable[int]]) -> list[list[int]]:
    """The nodes in groups that lead to each other, by Tarjan's search.

    >>> strong_components([[1], [0, 2], []])
    [[2], [0, 1]]
    """
    done, found = len(following) + 1, []
    low, stack = [0] * len(following), list[int]()
    for root in range(len(following)):
        if low[root]:
            continue
        stack.append(root)
        low[root], path = 1, [(root, 1, iter(following[root]))]
        while path:
            node, depth, onward = path[-1]
            for other in onward:
                if not low[other]:
                    stack.append(other)
                    low[other] = len(stack)
                    path.append((other, len(stack), iter(following[other])))
                    break
                if low[other] < low[node]:
                    low[node] = low[other]
            else:
                path.pop()
                if low[node] == depth:
                    found.append(stack[depth - 1 :])
                    while len(stack) >= depth:
                        low[stack.pop()] = done
                elif low[node] < low[path[-1][0]]:
                    low[path[-1][0]] = low[node]
    return found
