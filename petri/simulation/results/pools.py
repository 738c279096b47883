"""How large a pool is, and so whether its load can be given."""

from __future__ import annotations

import math

import numpy as np

from petri._support.errors import PetriError
from petri.model.net import Net
from petri.model.roles import borrows, spread
from petri.model.trains.unfolding import unfold
from petri.simulation.layout.arrays import Layout
from petri.simulation.results.statistics import ResourceStatistics
from petri.simulation.samples import Samples

_BY_THE_CLOCK = (
    "transitions add to it or take from it by the clock, so its size is not known. "
    'Give it "shifts" instead.'
)
_FED = (
    'it can get more tokens than it has given out, so its size is not known. Give it a "capacity".'
)


def pool_statistics(net: Net, layout: Layout, samples: Samples, name: str) -> ResourceStatistics:
    """The figures of one pool."""
    place, rows = net.places[name], samples.places[:, layout.places[name]]
    size, why = _size(net, name)
    if size is not None and rows["max_tokens"].max() > size:
        size, why = None, _FED
    unknown = np.full(len(rows), math.nan)
    if size is None:
        found = {"load": unknown, "mean_in_use": _borrowed(net, layout, samples, name)}
        return ResourceStatistics(found | {"max_in_use": unknown}, place.tokens, why)
    in_use, on_duty = size - rows["mean_tokens"], np.full(len(rows), float(size))
    more = {}
    if place.shifts or place.failures:
        in_use, on_duty = rows["in_use"], rows["on_duty"]
        more = {"mean_on_duty": on_duty} | ({"mean_down": rows["down"]} if place.failures else {})
    in_use = np.clip(in_use, 0, on_duty)  # against rounding alone
    load = np.divide(in_use, on_duty, out=unknown, where=on_duty > 0)
    found = {"load": load, "mean_in_use": in_use, "max_in_use": size - rows["min_tokens"]}
    return ResourceStatistics(found | more, size)


def _size(net: Net, name: str) -> tuple[int | None, str | None]:
    place, roles = net.places[name], net._roles
    if place.shifts or place.failures:
        return place.tokens, None
    timed = [t for t in roles.fillers[name] if t.timetable and t.effect.keys() == {name}]
    if timed or roles.is_staffed_by_a_clock(name):
        return None, _BY_THE_CLOCK
    if _starts_full(net, name):
        return place.tokens, None
    size = place.capacity if place.capacity is not None else _conserved_total(net, name)
    return size, _FED if size is None else None


def _starts_full(net: Net, name: str) -> bool:
    """Whether nothing can give to the pool before something has taken from it."""
    fillers = net._roles.fillers

    def feeders(step: str) -> list[str]:
        empty = (p for p in net.transitions[step].inputs if not net.places[p].tokens)
        return [t.name for p in empty for t in fillers[p] if name not in t.inputs]

    givers = {t.name for t in fillers[name] if name not in t.inputs}
    waiting, filled = spread(givers, feeders), set[str]()
    while True:
        able = {
            step
            for step in waiting
            if all(p in filled or net.places[p].tokens for p in net.transitions[step].inputs)
        }
        if not able or able & givers:
            return not able
        waiting -= able
        filled.update(p for step in able for p in net.transitions[step].outputs)


def _conserved_total(net: Net, name: str) -> int | None:
    """The pool's tokens together with those that are in use at the start, if a law keeps them."""
    import highspy

    try:
        plain = unfold(net).net
    except PetriError:
        return None
    if name not in plain.places or any(
        n > 10**6 for t in plain.transitions.values() for n in t.effect.values()
    ):
        return None
    column = {place: number for number, place in enumerate(plain.places)}
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.addVars(len(column), np.zeros(len(column)), np.full(len(column), highspy.kHighsInf))
    program.changeColBounds(column[name], 1, 1)
    tokens = np.array(list(plain.initial_marking.values()), float)
    program.changeColsCost(len(column), np.arange(len(column)), tokens)
    for transition in plain.transitions.values():
        if effect := transition.effect:
            columns = np.array([column[place] for place in effect])
            program.addRow(0, 0, len(effect), columns, np.array(list(effect.values()), float))
    program.run()
    if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return math.floor(program.getInfo().objective_function_value + 1e-6)


def _borrowed(net: Net, layout: Layout, samples: Samples, name: str) -> np.ndarray:
    """The units at work, if all that uses the pool gives back at once what it took."""
    total = np.zeros(len(samples.runs))
    for taker in net._roles.takers[name]:
        if borrows(taker, name) and taker.arc("inputs", name).is_fixed:
            rows = samples.transitions[:, layout.transitions[taker.name]]
            total += taker.inputs[name] * (rows["mean_busy"] + rows["mean_paused"])
        elif len(taker.inputs) > 1:
            total += math.nan
    return total
