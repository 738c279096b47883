"""How far the places that a large job in a queue waits for can ever be filled."""

from __future__ import annotations

from petri.model.conservation import most_tokens
from petri.model.net import Net
from petri.model.roles import borrows
from petri.simulation.kernel.state import TOO_MANY
from petri.simulation.layout.rows import Row


def prospects(net: Net) -> dict[str, Row]:
    """Fields for the stores from which the steps that can hold others back take."""
    rivals = set[str]().union(*net._roles.rivals.values())
    places = {name for rival in rivals for name in net.transitions[rival].inputs}
    return {name: _of_place(net, name) for name in places if not net.places[name].holds}


def _of_place(net: Net, name: str) -> Row:
    roles, most = net._roles, most_tokens(net, name)
    is_used_up = not all(borrows(step, name) for step in roles.takers[name])
    is_only_given_back = all(
        borrows(step, name) and step.arc("outputs", name).is_fixed for step in roles.fillers[name]
    )
    return {
        "only_shrinks": is_used_up and is_only_given_back,
        "growth": TOO_MANY if most is None else min(most - net.places[name].tokens, TOO_MANY),
    }
