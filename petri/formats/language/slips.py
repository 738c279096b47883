"""Warnings for what is allowed but is more often a slip."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from petri._support.errors import Problem
from petri.formats.language.sources import Source
from petri.model.net import Net
from petri.model.nodes import Transition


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


def _vanishing(
    net: Net, transition: Transition, pools: set[str], taken: Mapping[str, object], ends: list[str]
) -> Iterator[Problem]:
    came, went = Counter[str | None](), Counter[str | None]()
    for arcs, counts in ((transition.inputs, came), (transition.outputs, went)):
        for name, weight in arcs.items():
            counts[net.places[name].holds] += weight
    onward = [net.places[name] for name in transition.outputs if name not in pools]
    for kind, count in came.items():
        if kind is None or kind in ends or went[kind] >= count:
            continue
        leaves = all(place.name not in taken and not place.holds for place in onward)
        becomes_another = count == 1 and any(place.holds for place in onward)
        if went[kind] or not (leaves or becomes_another):
            message = (
                f'transition "{transition.name}" takes {count} of kind "{kind}" and delivers '
                f'{went[kind]}; the rest vanish. If that is meant, add "ends: {kind}".'
            )
            yield Problem(message, transition.origin)
