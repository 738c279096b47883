"""The untimed net as objects of SNAKES and networkx."""

from __future__ import annotations

from typing import Any

from petri._support.errors import InputError
from petri.model.net import Net
from petri.model.nodes import ARC_FIELDS, Place, Transition

_ALWAYS = "(always)"


def _names(net: Net) -> dict[str, str]:
    """Both libraries need a transition's name to differ from every place's."""
    taken, names = {*net.places, *net.transitions}, {}
    for name in net.transitions:
        new = name
        while name in net.places and new in taken:
            new += "'"
        taken.add(new)
        names[name] = new
    return names


def to_networkx(net: Net) -> Any:
    """See `petri.to_networkx`."""
    import networkx

    graph = networkx.MultiDiGraph(name=net.name)
    for name, place in net.places.items():
        graph.add_node(
            name,
            kind="place",
            bipartite=0,
            tokens=place.tokens,
            capacity=place.capacity,
            label=place.label,
        )
    for name, node in _names(net).items():
        t = net.transitions[name]
        graph.add_node(
            node, kind="transition", bipartite=1, duration=str(t.duration), label=t.label
        )
        for kind, field in ARC_FIELDS.items():
            for other, weight in getattr(t, field).items():
                ends = (node, other) if kind == "out" else (other, node)
                graph.add_edge(*ends, key=kind, kind=kind, weight=weight)
    return graph


def to_snakes(net: Net) -> Any:
    """See `petri.to_snakes`."""
    from snakes import nets

    def tokens(count: int) -> Any:
        return nets.MultiArc([nets.Value(nets.dot)] * count) if count > 1 else nets.Value(nets.dot)

    if net.size["tokens"] > 10**7:
        raise InputError("SNAKES keeps every token as an object, and this net has too many.")
    made = nets.PetriNet(net.name)
    for name, place in net.places.items():
        made.add_place(nets.Place(name, [nets.dot] * place.tokens))
    for name, node in _names(net).items():
        t = net.transitions[name]
        made.add_transition(nets.Transition(node))
        limits = dict(t.inhibits)
        for p, amount in t.effect.items():
            if amount > 0 and (room := net.places[p].capacity) is not None:
                limits[p] = min(limits.get(p, room), room - amount + 1)
        guards = []
        for number, p in enumerate({**t.inputs, **t.outputs, **t.reads, **limits}):
            need = max(t.inputs.get(p, 0), t.reads.get(p, 0))
            change = t.effect.get(p, 0)
            if p in limits and (need or limits[p] < 1):  # one arc cannot both take and inhibit
                made.add_input(p, node, nets.Flush(f"held{number}"))
                made.add_output(p, node, nets.Flush(f"[dot] * (len(held{number}) + {change})"))
                guards.append(f"{need} <= len(held{number}) < {limits[p]}")
                continue
            if p in limits:
                made.add_input(p, node, nets.Inhibitor(tokens(limits[p])))
            elif need and p not in t.inputs:
                made.add_input(p, node, nets.Test(tokens(need)))
                need = 0
            elif need:
                made.add_input(p, node, tokens(need))
            if need + change:
                made.add_output(p, node, tokens(need + change))
        if not made.transition(node).input():  # SNAKES fires nothing that has no input
            if not made.has_place(_ALWAYS):
                made.add_place(nets.Place(_ALWAYS, [nets.dot]))
            made.add_input(_ALWAYS, node, nets.Test(tokens(1)))
        made.transition(node).guard = nets.Expression(" and ".join(guards) or "True")
        made.transition(node).guard.globals.attach(made.globals)
    made.globals["dot"] = nets.dot
    return made


def from_snakes(given: Any) -> Net:
    """See `petri.from_snakes`."""
    from snakes import nets

    if not isinstance(given, nets.PetriNet):
        raise InputError("from_snakes needs a snakes.nets.PetriNet.")
    values = {token for place in given.place() for token in place.tokens}

    def weight(arc: Any, where: str) -> int:
        parts = list(arc) if isinstance(arc, nets.MultiArc) else [arc]
        if not all(type(part) is nets.Value for part in parts):
            raise InputError(
                f'transition "{where}" has the arc {arc}; only plain tokens can be read.'
            )
        values.update(part.value for part in parts)
        return len(parts)

    transitions = []
    for t in given.transition():
        if str(t.guard) != "True":
            raise InputError(f'transition "{t.name}" has a guard, which cannot be read.')
        arcs: dict[str, dict[str, int]] = {field: {} for field in ARC_FIELDS.values()}
        for place, arc in t.input():
            kind = {nets.Inhibitor: "inhibits", nets.Test: "reads"}.get(type(arc), "inputs")
            if kind == "inhibits" and str(arc._condition) != "True":
                raise InputError(f'transition "{t.name}" has a conditional inhibitor arc.')
            arcs[kind][str(place.name)] = weight(
                arc if kind == "inputs" else arc._annotation, t.name
            )
        for place, arc in t.output():
            if type(arc) is not nets.Test:
                arcs["outputs"][str(place.name)] = weight(arc, t.name)
        inputs, outputs, reads, inhibits = arcs.values()
        reads.pop(_ALWAYS, None)
        transitions.append(Transition(str(t.name), inputs, outputs, reads=reads, inhibits=inhibits))
    if len(values) > 1:
        raise InputError("the net has tokens of several colours; only one can be read.")
    return Net(
        str(given.name),
        [Place(str(p.name), len(p.tokens)) for p in given.place() if p.name != _ALWAYS],
        transitions,
    )
