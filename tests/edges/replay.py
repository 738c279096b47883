"""Going through a trace event by event: on the net as written, and on its unfolding."""

from collections import Counter, defaultdict
from typing import NamedTuple


class Instant(NamedTuple):
    """The tokens in the places just before an event, and the step if that event is a start."""

    tokens: dict
    starting: str | None


def instants(net, trace):
    """The marking before each event of the run. Tokens in flight are in no place."""
    tokens = dict(net.initial_marking)
    for _, what, firing in trace.events():
        taken, given = trace.weights(firing, net.transitions[firing.transition])
        if what == "start":
            yield Instant(dict(tokens), firing.transition)
            for place, count in taken.items():
                tokens[place] -= count
        else:
            if firing.end > firing.start:  # a firing of no duration has no inside
                yield Instant(dict(tokens), None)
            for place, count in given.items():
                tokens[place] += count
    yield Instant(tokens, None)


def left_behind(net, trace):
    """The pending places in which a token stood for most of the run while later ones passed it.

    An arc with ``order`` or ``due`` ranks tokens as a priority ranks steps, so it may starve one.
    """
    if net.is_plain or not len(trace):
        return set()
    # Where each token is and since which firing; when the youngest that has left a place had come.
    whereabouts, youngest_gone = {}, defaultdict(int)
    has_ended = (trace.firings["end_order"] >= 0).tolist()
    fields = ["firing", "kind", "number", "source", "target", "left_in"]
    for firing, kind, number, source, target, carrier in trace.tokens[fields].tolist():
        place, came = whereabouts.pop((kind, number), (source, 0))
        youngest_gone[place] = max(youngest_gone[place], came)
        if target >= 0 and carrier < 0 and has_ended[firing]:
            whereabouts[kind, number] = target, firing
    passed = {
        trace.place_names[place]
        for place, came in whereabouts.values()
        if came < len(trace) / 4 and youngest_gone[place] > len(trace) / 2
    }
    for step in net.transitions.values():
        for place in step.inputs:
            arc = step.arc("inputs", place)
            if arc.order is not None or arc.due is not None:
                passed.discard(place)
    return passed & set(net.pending)


def written_name(name):
    """``received`` for ``received[2]``, and ``hump`` for ``hump[2]``."""
    return name.partition("[")[0]


def _unfolded_arcs(unfolded, weights, carriers):
    """The arcs that move these numbers of tokens, among them carriers given as (place, size)."""
    arcs = Counter({place: n for place, n in weights.items() if n and place in unfolded.places})
    for place, size in carriers:
        if f"{place}[{size}]" in unfolded.places:
            arcs[f"{place}[{size}]"] += 1
    return dict(arcs)


def _carriers(net, trace):
    """For each firing, the carriers that it took and those that it gave, as (place, size)."""
    taken, given = defaultdict(list), defaultdict(list)
    carriers = {name for name, kind in net.kinds.items() if kind.carries}
    if not carriers:
        return taken, given
    # A carrier's size in the trace is that with which it leaves the firing.
    came_with = Counter(trace.tokens["came_in"].tolist())
    rows = trace.tokens[["firing", "kind", "source", "target", "size"]].tolist()
    for row, (firing, kind, source, target, size) in enumerate(rows):
        if trace.kind_names[kind] not in carriers:
            continue
        if source >= 0:
            taken[firing].append((trace.place_names[source], came_with[row]))
        if target >= 0:
            given[firing].append((trace.place_names[target], size))
    return taken, given


def _draw_sizes(unfolded, marking, needs):
    """Give carriers that are there from the start the sizes that a firing needs."""
    for place, count in needs.items():
        while marking[place] < count and marking.get(f"{written_name(place)}[?]"):
            if f"draw {place}" not in unfolded.transitions:
                break
            marking = unfolded.fire(marking, f"draw {place}")
    return marking


def _is_enabled(unfolded, marking, in_flight, variant):
    """The untimed rule, but an inhibitor arc does not see what is still on its way."""
    if not variant.inhibits:
        return unfolded.is_enabled(marking, variant.name)
    needs = [*variant.inputs.items(), *variant.reads.items()]
    rooms = {place: unfolded.places[place].capacity for place in variant.effect}
    return (
        all(marking[place] >= count for place, count in needs)
        and all(marking[p] - in_flight[p] < count for p, count in variant.inhibits.items())
        and all(
            room is None or marking[place] + variant.effect[place] <= room
            for place, room in rooms.items()
        )
    )


def first_impossible_firing(net, unfolded, trace):
    """Words for the first firing of the run that the unfolding cannot make, or `None`.

    Each firing delivers as it starts: what is delivered late is then only there sooner.
    """
    variants = defaultdict(list)
    for name, variant in unfolded.transitions.items():
        variants[written_name(name)].append(variant)
    taken_carriers, given_carriers = _carriers(net, trace)
    marking, in_flight = dict(unfolded.initial_marking), Counter()
    for time, what, firing in trace.events():
        taken, given = trace.weights(firing, net.transitions[firing.transition])
        inputs = _unfolded_arcs(unfolded, taken, taken_carriers[firing.id])
        outputs = _unfolded_arcs(unfolded, given, given_carriers[firing.id])
        if what == "end":
            in_flight.subtract(outputs)
            continue
        marking = _draw_sizes(unfolded, marking, inputs)
        alike = [
            variant
            for variant in variants[firing.transition]
            if dict(variant.inputs) == inputs and dict(variant.outputs) == outputs
        ]
        if not any(_is_enabled(unfolded, marking, in_flight, variant) for variant in alike):
            why = "is not enabled there" if alike else "has no transition there"
            return f'at {time:g}, "{firing.transition}" takes {inputs}, gives {outputs}, and {why}'
        for place, change in alike[0].effect.items():
            marking[place] += change
        in_flight.update(outputs)
    return None
