"""Liveness and reversibility of a finite state space, from the components that have no way out."""

from __future__ import annotations

import random
from collections.abc import Generator, Iterator, Sequence
from typing import Any, Protocol, TypeVar

from petri.properties.inquiry import evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.methods.runs.player import drifted

T = TypeVar("T")
#: Work that yields now and then, and ends with a value.
Work = Generator[None, None, T]


class StateSpace(Protocol):
    """Sets of reachable markings, in an engine's own form."""

    everything: Any

    def forward(self, marking: Sequence[int]) -> Work[tuple[Any, set[int]]]:
        """The markings that this one leads to, and the transitions that fire among them."""

    def backward(self, marking: Sequence[int]) -> Work[Any]:
        """The markings that lead to this one."""

    def minus(self, some: Any, others: Any) -> Work[Any]:
        """The difference of two sets."""

    def pick(self, markings: Any) -> list[int] | None:
        """One member, if there is any."""

    def run_to(self, marking: Sequence[int]) -> Work[list[int] | None]:
        """A firing sequence from the start, if one is at hand."""


def recurrence(inquiry: Inquiry, space: StateSpace, method: str, states: int) -> Iterator[None]:
    """Settle ``reversible``, and ``live`` for a net in which every transition can fire."""
    net, draw = inquiry.net, random.Random(0)

    def proof(marking: Sequence[int], **details: str) -> Work[evidence.Evidence]:
        run = yield from space.run_to(marking)
        way = {} if run is None else {"sequence": evidence.steps(net, run)}
        where = evidence.named(net.places, dict(enumerate(marking)))
        return evidence.exhaustive(states, marking=where, **details, **way)

    for work in inquiry.on_space:
        yield from work(space, method, states)
    if not (inquiry.is_open("live") or inquiry.is_open("reversible")):
        return
    unsure = yield from space.minus(space.everything, (yield from space.backward(net.initial)))
    marking = space.pick(unsure)
    if marking is None:
        inquiry.settle("reversible", True, method, evidence.exhaustive(states))
    else:
        inquiry.settle("reversible", False, method, (yield from proof(marking)))
    while marking is not None and inquiry.is_open("live"):
        marking = drifted(net, marking, draw)
        ahead, fired = yield from space.forward(marking)
        if lost := [name for t, name in enumerate(net.transitions) if t not in fired]:
            inquiry.settle("live", False, method, (yield from proof(marking, transition=lost[0])))
            return
        behind = yield from space.backward(marking)
        marking = space.pick((yield from space.minus(ahead, behind)))
        if marking is None:
            unsure = yield from space.minus(unsure, behind)
            marking = space.pick(unsure)
    if marking is None and not inquiry.dead:
        inquiry.settle("live", True, method, evidence.exhaustive(states))
