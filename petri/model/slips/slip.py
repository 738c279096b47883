"""One warning, with the entry that it is about and those that it follows from."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from petri._support.errors import Location, Problem
from petri.model.nodes import Transition

if TYPE_CHECKING:
    from petri.model.net import Net

#: A section, a name in it, and keys: ``("transitions", "form", "in", "track", "min")``.
Entry = tuple[str, ...]
Lack = Literal["arc", "node"]


@dataclass(frozen=True)
class Slip:
    """A warning about an ``entry``. ``where`` is the origin of its node.

    One file serves many settings, and at some of them a key is rightly idle: ``at_closing`` while
    the table of closures is empty. So it is no slip if an entry that it ``rests_on`` is worked out
    from parameters. Nor is it if it only ``lacks`` an arc of its own, or some other node, that
    other settings may bring. Only the reader of the file can tell.
    """

    message: str
    where: Location | None
    entry: Entry
    rests_on: tuple[Entry, ...] = ()
    lacks: Lack | None = None


def key_of(step: Transition, *keys: str) -> Entry:
    """An entry of a transition."""
    return ("transitions", step.name, *keys)


def step_slip(
    step: Transition,
    keys: Entry,
    fault: str,
    rests_on: Iterable[Entry] = (),
    lacks: Lack | None = None,
) -> Slip:
    """A warning at some keys of a transition."""
    message = f'transition "{step.name}" {fault}'
    return Slip(message, step.origin, key_of(step, *keys), tuple(rests_on), lacks)


def cannot_start(
    step: Transition,
    keys: Entry,
    why: str,
    rests_on: Iterable[Entry] = (),
    lacks: Lack | None = None,
) -> Slip:
    """The warning that it never fires."""
    return step_slip(step, keys, f"can never start: {why}", rests_on, lacks)


def strands_work(net: Net, step: Transition, apart_from: str | None = None) -> bool:
    """Whether tokens wait for this transition alone, so that it cannot just be switched off."""
    roles = net._roles
    for name in step.inputs:
        place = net.places[name]
        is_stock = place.pending is False or (place.tokens and not place.holds)
        is_its_own = roles.fillers[name] and len(roles.takers[name]) == 1
        if is_its_own and name != apart_from and not is_stock and name not in roles.pools:
            return True
    return False


def one_for_each_repetition(problems: Iterable[Problem]) -> Iterable[Problem]:
    """Keep the first of the messages that differ only in names and numbers and share a line."""
    kept: dict[tuple[Location | None, str], Problem] = {}
    for problem in problems:
        pattern = re.sub(r'"[^"]*"|[0-9]+', "", problem.message)
        kept.setdefault((problem.where, pattern), problem)
    return kept.values()
