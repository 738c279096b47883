"""Which of a firing's tokens its formulas see, compiled.

A formula sees one token of each kind. A *joint* test, such as ``wagon.to == track.to``, speaks of
several kinds. Where an arc chooses more than one token, each of them must pass it.
"""

from __future__ import annotations

import numpy as np

from petri.simulation.kernel.compiling import routine, step
from petri.simulation.kernel.general.formulas import holds
from petri.simulation.kernel.state import Record, State


@step
def bind(s: State, cell: int) -> None:
    """Let formulas see a token, and a carrier's first cargo."""
    token = s.traits[cell]
    sort = s.sorts[token.kind]
    sort.cell, sort.sized = cell, token.size
    if sort.carries >= 0:
        s.sorts[sort.carries].cell = token.load


@step
def _first_chosen(s: State, flow: Record) -> int:
    for at in range(flow.inputs, flow.inputs_end):
        if s.links[at].first:
            return s.links[at].first
    return 0


@routine
def bind_chosen(s: State, own: Record) -> None:
    """Let formulas see the first token of each kind that has been chosen so far."""
    for at in range(own.flows, own.flows_end):
        s.sorts[s.flows[at].kind].cell = 0
    for at in range(own.flows, own.flows_end):
        cell = _first_chosen(s, s.flows[at])
        if cell:
            bind(s, cell)


@step
def next_chosen(s: State, link: Record, cell: int) -> int:
    """The token that an arc takes after one that it has chosen."""
    return np.int64(s.traits[cell].also) if link.picks else np.int64(s.cells[cell].next)


@step
def _show_from(s: State, flow: Record, first: int) -> bool:
    """Move to the first token of the next link that is under a joint test, if there is one."""
    for at in range(first, flow.inputs_end):
        link = s.links[at]
        if link.is_joint and link.first:
            flow.shown, flow.shown_link, flow.unshown = link.first, at, link.amount - 1
            return True
    return False


@step
def _rewind(s: State, flow: Record) -> None:
    if not _show_from(s, flow, flow.inputs):
        flow.shown, flow.shown_link, flow.unshown = _first_chosen(s, flow), flow.inputs_end, 0


@step
def _show_next(s: State, flow: Record) -> bool:
    if flow.unshown <= 0:
        return _show_from(s, flow, flow.shown_link + 1)
    flow.shown = s.traits[flow.shown].also
    flow.unshown -= 1
    return True


@step
def _total_size(s: State, flow: Record) -> int:
    total = 0
    for at in range(flow.inputs, flow.inputs_end):
        link = s.links[at]
        cell = link.first
        for _ in range(link.amount if cell else 0):
            total += s.traits[cell].size
            cell = next_chosen(s, link, cell)
    return total


@routine
def agrees(s: State, run: Record, own: Record, candidate: int) -> bool:
    """Whether the joint tests hold for every way of showing one chosen token of each kind.

    A ``candidate`` other than 0 is shown in place of all the tokens of its kind.
    """
    kind = s.traits[candidate].kind if candidate else -1
    for at in range(own.flows, own.flows_end):
        _rewind(s, s.flows[at])
        s.sorts[s.flows[at].kind].cell = 0
    while True:
        for at in range(own.flows, own.flows_end):
            flow = s.flows[at]
            cell = candidate if flow.kind == kind else flow.shown
            if cell:
                bind(s, cell)
            if flow.taken > 1:
                s.sorts[flow.kind].sized = _total_size(s, flow)
        if not holds(s, run, own.joint):
            return False
        at = own.flows  # the flows turn like the wheels of an odometer
        while at < own.flows_end and (s.flows[at].kind == kind or not _show_next(s, s.flows[at])):
            _rewind(s, s.flows[at])
            at += 1
        if at == own.flows_end:
            return True
