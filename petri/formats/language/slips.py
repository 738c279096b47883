"""Warnings for what is allowed but is more often a slip."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from petri._support.errors import Problem, suggest
from petri.formats.language.sources import Source
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.trains.cargo import is_strict


def unused_parameters(sources: Iterable[Source]) -> Iterator[Problem]:
    """Parameters and tables that their own file never mentions. A library is not judged."""
    for source in sources:
        spec = source.spec
        if spec.places or spec.transitions or spec.modules or spec.repeat:
            for noun, names in (("parameter", spec.parameters), ("table", spec.tables)):
                for name in names:
                    if name not in source.words:
                        where = source.document.at(noun + "s", name)
                        yield Problem(f'{noun} "{name}" is never used.', where)


def likely_slips(net: Net, ends: Mapping[str, list[str]]) -> Iterator[Problem]:
    """Unused places, resources that are never given back, and tokens that vanish."""
    takers: dict[str, list[Transition]] = {}
    fed, tested = set[str](), set[str]()
    for transition in net.transitions.values():
        for name in transition.inputs:
            takers.setdefault(name, []).append(transition)
        fed.update(transition.outputs)
        tested.update(transition.reads, transition.inhibits)
    pools = set(net.resources)
    for name, place in net.places.items():
        if name in fed or (name in tested and name not in takers):
            continue
        if name not in takers:
            yield Problem(f'place "{name}" is not used by any transition.', place.origin)
        elif place.tokens and place.resource is not False and not place.pending:
            # A stock that drives its transition by itself is a supply, not a resource.
            for taker in takers[name]:
                work = (p for p in taker.inputs if p != name and p not in pools)
                if place.resource or any(p in fed or net.places[p].holds for p in work):
                    message = (
                        f'transition "{taker.name}" takes from "{name}", which is never given '
                        'back. Add it to an "out", or mark the place "resource: false".'
                    )
                    yield Problem(message, taker.origin)
                    break
    for transition in net.transitions.values():
        yield from _vanishing(net, transition, pools, takers, ends.get(transition.name, []))
    if any(transition.when for transition in net.transitions.values()):
        yield from _idle_guards(net)
    yield from _lengths_in_one_place(net, takers)


def _idle_guards(net: Net) -> Iterator[Problem]:
    """A ``when`` on an attribute that listed tokens lack, or for a value that is never drawn."""
    cargo = net._cargo
    for name, transition in net.transitions.items():
        kinds = [kind for kind, flow in cargo.flows[name].items() if flow.inputs]
        tables = [cargo.attributes.get(kind, {}) for kind in kinds]
        known = {key for table in tables for key in table}
        for key, allowed in cargo.guards(transition).items():
            domains = [table[key] for table in tables if key in table]
            values = set[str]().union(*filter(None, domains))
            strangers = [text for text in allowed if text not in values] * (None not in domains)
            is_drawn = any(net.kinds[k].attributes.get(key) for k in kinds if k in net.kinds)
            if known and key not in known:
                fault = f'"{key}", which no token has, so every token passes.{suggest(key, known)}'
            elif strangers and is_drawn:
                fault = (
                    f'{key} "{strangers[0]}", which no token has.{suggest(strangers[0], values)}'
                )
            else:
                continue
            yield Problem(f'transition "{name}" has a "when" on {fault}', transition.origin)


def _lengths_in_one_place(net: Net, takers: Mapping[str, list[Transition]]) -> Iterator[Problem]:
    """Groups of several sizes are put into a place and taken out again, as if they stayed apart."""
    put: dict[str, set[int]] = defaultdict(set)
    for transition in net.transitions.values():
        for name, weight in transition.outputs.items():
            if weight > 1 and net.places[name].holds:
                put[name].add(weight)
    for name, sizes in put.items():
        if len(sizes) > 1 and sizes == {taker.inputs[name] for taker in takers.get(name, ())}:
            place, (small, *_, large) = net.places[name], sorted(sizes)
            yield Problem(
                f'place "{name}" gets and gives groups of {small} and of {large}, but does not '
                f"keep them apart: one of {large} may leave in groups of {small}. For trains of "
                f'different lengths, declare "train: {{carries: {place.holds}}}" under "kinds".',
                place.origin,
            )


def _vanishing(
    net: Net, transition: Transition, pools: set[str], taken: Mapping[str, object], ends: list[str]
) -> Iterator[Problem]:
    came, went = Counter[str | None](), Counter[str | None]()
    for arcs, counts in ((transition.inputs, came), (transition.outputs, went)):
        for name, weight in arcs.items():
            counts[net.places[name].holds] += weight
    onward = [net.places[name] for name in transition.outputs if name not in pools]
    cargo = net._cargo
    for kind, count in came.items():
        if kind is None or kind in ends or went[kind] >= count:
            continue
        if not net.is_plain:
            load = cargo.carries.get(kind, kind)
            flow = cargo.flows[transition.name][load]
            goes_on = flow.outputs or flow.fills or load in ends
            if goes_on and is_strict(cargo, transition, load):
                continue
        leaves = all(place.name not in taken and not place.holds for place in onward)
        becomes_another = count == 1 and any(place.holds for place in onward)
        if went[kind] or not (leaves or becomes_another):
            message = (
                f'transition "{transition.name}" takes {count} of kind "{kind}" and delivers '
                f'{went[kind]}; the rest vanish. If that is meant, add "ends: {kind}".'
            )
            yield Problem(message, transition.origin)
