"""A search for one goal, nearest the goal first, that leaves out orders which cannot matter."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from petri._support.errors import LimitError
from petri.properties.compiled import stubborn as kernel
from petri.properties.compiled.game import COUNT
from petri.properties.compiled.stubborn import CURRENT, FIRED, FOUND, PARENT, START, Frontier
from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.runs.board import LONGEST, Board
from petri.properties.methods.runs.shortening import shortened

METHOD = "stubborn sets"
_WORK = 3_000_000
_LONGEST_WITNESS = 2_000_000


def stubborn_search(inquiry: Inquiry) -> Iterator[None]:
    """Decide the goals one after another."""
    for name in inquiry.goals:
        if inquiry.is_open(name):
            yield from _search(inquiry, name)


def _search(inquiry: Inquiry, name: str) -> Iterator[None]:
    net = inquiry.net
    board = Board(net, [inquiry.goals[name]])
    frontier = Frontier(
        text=np.zeros(1024 + 14 * len(net.places), np.uint8),
        notes=np.zeros((1024, 4), np.int64),
        table=np.zeros(2048, np.int32),
        heap=np.zeros(1024, np.int64),
        tally=np.array([0, 0, 0, 0, 0, *board.spans[0], 0], np.int64),
    )
    best = None
    while inquiry.is_open(name):
        status = kernel.explore(board.game, frontier, _WORK)
        if status == kernel.HIT:
            best = int(frontier.tally[CURRENT])
        # A count rises in many small steps, and only the last of them needs its run.
        if best is not None and (status != kernel.HIT or name not in inquiry.counts):
            run, best = _run_to(frontier, best), None
            goal = None if name in inquiry.counts else inquiry.goals[name]
            inquiry.reached(name, METHOD, shortened(net, run, goal) if goal else run)
        if status == kernel.EXHAUSTED:
            inquiry.settle(name, False, METHOD, evidence.exhaustive(None))
        elif status == kernel.FULL:
            successors = int(board.game.registers[COUNT])
            frontier = _larger(frontier, successors, len(net.places), inquiry.budget.memory // 2)
        yield


def _run_to(frontier: Frontier, number: int) -> list[int]:
    run = []
    while number:
        run.append(frontier.notes.item(number, FIRED))
        number = frontier.notes.item(number, PARENT)
        if len(run) > _LONGEST_WITNESS:
            raise LimitError("a witness is too long to give.")
    return run[::-1]


def _larger(frontier: Frontier, successors: int, places: int, memory: int) -> Frontier:
    found, rows = int(frontier.tally[FOUND]), len(frontier.notes)
    letters = int(frontier.notes[found, START]) + 14 * places * successors
    letters = len(frontier.text) if letters <= len(frontier.text) else letters * 3 // 2
    while found + successors + 1 >= rows:
        rows *= 2
    if letters + 48 * rows > memory or rows > LONGEST:
        raise LimitError(f"the search outgrew its memory at {found:,} markings.")
    frontier.text.resize(letters, refcheck=False)
    if rows > len(frontier.notes):
        frontier.notes.resize((rows, 4), refcheck=False)
        frontier.heap.resize(rows, refcheck=False)
        frontier = frontier._replace(table=np.zeros(2 * rows, np.int32))
        kernel.reindex(frontier)
    return frontier
