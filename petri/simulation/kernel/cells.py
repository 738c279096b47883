"""The pool of cells, compiled."""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import step
from petri.simulation.kernel.state import Array, Record


@step
def new_cell(cells: Array, run: Record) -> np.uint32:
    """A cell that is not in use. The engine makes sure before each step that there are enough."""
    index = run.free
    if index:
        run.free = cells[index].next
    else:
        index = run.fresh
        run.fresh += 1
    return index


@step
def new_token_cell(cells: Array, run: Record) -> np.uint32:
    """The same for a token. Tokens reuse only each other's cells, and so lie close together."""
    index = run.free_token
    if index:
        run.free_token = cells[index].next
    else:
        index = run.fresh
        run.fresh += 1
    return index


@step
def free_token_cell(cells: Array, run: Record, index: np.uint32) -> None:
    """Give a token's cell back."""
    cells[index].next = run.free_token
    run.free_token = index


@step
def free_cell(cells: Array, run: Record, index: np.uint32) -> None:
    """Give a cell back."""
    cells[index].next = run.free
    run.free = index
