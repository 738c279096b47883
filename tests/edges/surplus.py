"""Conditions that the written net cannot meet, so that its unfolding must not meet them either."""

from petri.model.trains.arcs import NEVER
from tests.edges.replay import written_name


def _allows(arc, count):
    """Whether an arc's keys let it move so many. What a formula gives is not judged."""
    if not arc.is_batch:
        return not isinstance(arc.weight, int) or count == arc.weight
    if not isinstance(arc.min, int) or not isinstance(arc.max, int | None):
        return count >= 1
    if count == arc.max:
        return True
    return arc.timeout != NEVER and arc.min <= count and (arc.max is None or count < arc.max)


def _moved(arcs, place):
    """The tokens of a written place on these arcs: its total if it has one, or else its sizes."""
    return arcs.get(place) or sum(n for name, n in arcs.items() if written_name(name) == place)


def forbidden_firings(net, unfolded):
    """The unfolded transitions that take a number which their arc forbids, each with words."""
    for name, variant in unfolded.transitions.items():
        step = net.transitions.get(written_name(name))
        if step is None or f"never {step.name}" in variant.inputs:
            continue
        for place in step.inputs:
            count = _moved(variant.inputs, place)
            if not _allows(step.arc("inputs", place), count):
                yield name, f'"{name}" takes {count} from "{place}"'


def _sizes_of_new_carriers(net, kind):
    """Every size that a carrier can have, or `None` if steps load it, so that we cannot tell."""
    cargo = net.kinds[kind].carries
    sizes = set(net.kinds[kind].size)
    described = [token for place in net.places.values() for token in place.listed]
    for step in net.transitions.values():
        takes = {net.places[place].holds for place in step.inputs}
        gives = {net.places[place].holds for place in step.outputs}
        if step.reloads or (kind in gives and (cargo in takes or _regroups(net, step, kind))):
            return None
        if step.timetable:
            described += step.timetable.slots
            sizes.update(len(slot.tokens) for slot in step.timetable.slots if slot.tokens)
    for entry in described:
        if "size" in entry.attributes:
            sizes.add(int(entry.attributes["size"]))
        if getattr(entry, "cargo", None):
            sizes.add(len(entry.cargo))
    return sizes


def _regroups(net, step, kind):
    """Whether a step takes carriers and gives another number of them."""
    taken, given = (
        sum(count for place, count in arcs.items() if net.places[place].holds == kind)
        for arcs in (step.inputs, step.outputs)
    )
    return taken not in (0, given)


def impossible_cargo(net):
    """A condition for carriers with more or less aboard than any size gives, or `None`."""
    cases = []
    for name, place in net.places.items():
        if place.holds not in net.kinds or not net.kinds[place.holds].carries:
            continue
        sizes = _sizes_of_new_carriers(net, place.holds)
        if sizes:
            cases.append(f"cargo({name}) < {min(sizes)} * {name}")
            cases.append(f"cargo({name}) > {max(sizes)} * {name}")
        else:
            cases.append(f"({name} == 0 and cargo({name}) > 0)")
    return " or ".join(cases) or None


def shape_of(unfolded):
    """The unfolding without its timing, as a value that can be compared and kept in a set."""
    places = [(name, place.tokens, place.capacity) for name, place in unfolded.places.items()]
    arcs = [
        [sorted(side.items()) for side in (step.inputs, step.outputs, step.reads, step.inhibits)]
        for step in unfolded.transitions.values()
    ]
    return repr((places, arcs))
