"""The short list of forms on which a promise about time may rest.

Each entry is a function that returns `None` if a step or a pool has the form, and otherwise the
reason why nothing is promised of it. Its docstring is the argument, which docs/promises.md repeats.
The tests drop each entry in turn, and show a net that then gets a false promise.

The arguments all picture one situation: no firing is under way, and the step has waited with all
its tokens for as long as we like. They say why it then starts.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any

from petri.model.expressions.durations import Duration, Term
from petri.model.expressions.token_formulas import Formula, variables_of
from petri.model.expressions.token_values import value_of
from petri.model.net import Net
from petri.model.nodes import Failures, Place, Timetable, Transition
from petri.model.roles import borrows
from petri.model.time.shifts import shift_pools
from petri.model.trains.arcs import NEVER, Arc
from petri.model.trains.batches import batch_limits
from petri.model.trains.cargo import NO_ATTRIBUTES
from petri.model.trains.kinds import Kind
from petri.model.workings.hours import highest, shortfalls
from petri.model.workings.starvation import rivals
from petri.model.workings.written import Written

#: A smaller share of a time may be lost in the rounding of a long run's clock.
_NEGLIGIBLE = 1e-6

#: The keys that the arguments have taken into account. A net with any other gets no promise.
KEYS: dict[type, str] = {
    Transition: "name label tags module origin position inputs outputs reads inhibits arcs "
    "duration servers priority weight queue timetable when condition set reloads ends closed "
    "at_closing overtime rate",
    Place: "name label tags module origin position tokens capacity holds resource pending shifts "
    "failures units listed",
    Arc: "weight min max timeout after due pick order by",
    Timetable: "slots every kind lapse",
    Failures: "between repair",
    Kind: "name origin carries size attributes",
}


def unlisted_keys(net: Net) -> Iterator[str]:
    """A key that nobody has argued about could change anything, even a bound."""
    strangers: dict[type, list[Any]] = {}
    for name, part in _parts(net):
        if type(part) not in strangers:
            known = next(keys for base, keys in KEYS.items() if isinstance(part, base)).split()
            strangers[type(part)] = [key for key in fields(part) if key.name not in known]
        for key in strangers[type(part)]:
            default = key.default_factory() if callable(key.default_factory) else key.default
            if getattr(part, key.name) != default:
                yield f'no proof knows what "{key.name}" does to "{name}"'


def _parts(net: Net) -> Iterator[tuple[str, Any]]:
    yield from net.kinds.items()
    for name, place in net.places.items():
        yield name, place
        if place.failures:
            yield name, place.failures
    for name, step in net.transitions.items():
        yield name, step
        if step.timetable:
            yield name, step.timetable
        for arcs in step.arcs.values():
            for arc in arcs.values():
                yield name, arc


# What a step must be like to be sure to start.


def tests_one_token(written: Written, step: Transition) -> str | None:
    """Each part of its ``when`` is about the first token from one place.

    Then each place accepts or refuses by itself, and `offers` can list what it accepts.
    """
    if _other_tests(written.net, step):
        return f'the "when" of "{step.name}" is not about one token that it takes'
    return None


def asks_for_attributes(written: Written, step: Transition) -> str | None:
    """Its ``by`` and its lists under ``when`` name no column "size" or "count" of a table.

    The values of any other name are followed through the net. These two mean something else there.
    """
    names = {*written.net._cargo.guards(step), *(arc.by for arc in _input_arcs(step).values())}
    clashes = NO_ATTRIBUTES & names
    if clashes:
        return f'"{step.name}" chooses by a column "{min(clashes)}"; give that another name'
    return None


def counts_staff(written: Written, step: Transition) -> str | None:
    """From a pool with shifts or failures it takes just a number, with no batch, wait or choice.

    Then the units that are away only add to the number that must be in the place.
    """
    for name, arc in _input_arcs(step).items():
        pool = written.net.places[name]
        is_more_than_a_number = any(key != "weight" for key in dict(arc.keys()))
        if (pool.shifts or pool.failures) and is_more_than_a_number:
            return f'"{step.name}" chooses among the units of "{name}", which can be away'
    return None


def gathers_in_one_place(written: Written, step: Transition) -> str | None:
    """At most one arc has ``by``.

    Counting shows that some group in a place is large enough, but not that two places agree.
    """
    if sum(bool(arc.by) for arc in _input_arcs(step).values()) > 1:
        return f'"{step.name}" matches the tokens of several places'
    return None


def batches_can_fill(written: Written, step: Transition) -> str | None:
    """For any tokens that it can meet, a batch has a ``max`` of 1 or more, or none and a time-out.

    Then some number of tokens is enough: ``min`` if the time-out comes, and else ``max``.
    """
    for place, arc in _input_arcs(step).items():
        for limits in batch_limits(written.attributes, step, place) if arc.is_batch else ():
            if limits is None or limits.most == 0 or (arc.max is None and not limits.times_out):
                return f'"{step.name}" may never have its number of tokens from "{place}"'
    return None


def waits_end(written: Written, step: Transition) -> str | None:
    """For any token that can be there, ``after`` and ``due`` are finite.

    Then a token that is left alone becomes ready, and stays so.
    """
    for place, arc in _input_arcs(step).items():
        for time in (arc.after, arc.due):
            if time is None or (isinstance(time, Duration) and _ends(time)):
                continue
            values = (value_of(time, look) for look in written.looks(place, variables_of(time)))
            if not all(isinstance(value, float) and value < NEVER for value in values):
                return f'the time that "{step.name}" waits for in "{place}" may never come'
    return None


def inhibitors_are_plain(written: Written, step: Transition) -> str | None:
    """An inhibitor arc has a fixed weight, and its place has neither shifts nor failures.

    Then the arc is in the unfolding just as it is written.
    """
    for name in step.inhibits:
        place = written.net.places[name]
        if place.shifts or place.failures:
            return f'"{step.name}" waits for "{name}" to be off duty'
        if not step.arc("inhibits", name).is_fixed:
            return f'the inhibitor arc of "{step.name}" from "{name}" varies'
    return None


def hours_come_again(written: Written, step: Transition) -> str | None:
    """Every week has a moment at which all its calendars let it start, with enough on duty.

    Waiting for that moment is only a delay. It can count only on the units on duty then.
    """
    if not shortfalls(written, step):
        return f'the calendars of "{step.name}" may never let it start'
    return None


def meets_no_clockwork(written: Written, step: Transition) -> str | None:
    """If it can start only at set hours, nothing that it needs is also used by clockwork.

    Clockwork goes on by fixed times whether there is work or not, as passenger trains do. So it
    could be in the way at just those hours, in every run and for ever.
    """
    if not _has_set_hours(written.net, step):
        return None
    for place, rival in rivals(written.net, step, written.net.places.keys()):
        is_regular = bool(rival.timetable) or not (rival.rate or _is_random(rival.duration))
        if is_regular and rival.inputs.keys().isdisjoint(written.net.pending):
            return f'"{rival.name}" may use "{place}" at just the hours of "{step.name}"'
    return None


TO_START: list[Callable[[Written, Transition], str | None]] = [
    tests_one_token,
    asks_for_attributes,
    counts_staff,
    gathers_in_one_place,
    batches_can_fill,
    waits_end,
    inhibitors_are_plain,
    hours_come_again,
    meets_no_clockwork,
]


# What a pool must be like for every firing to end. A firing that does not end holds its tokens for
# ever, so one pool without the form is enough to withhold the promise from the whole net.
# A closure alone cannot do that: a step that is closed at all times is refused when it is read.


def failures_leave_time(written: Written, pool: Place) -> str | None:
    """Repairs end, and the time ``between`` failures has no upper end, or meets no calendar.

    In the first case there come, with probability 1, stretches of any length in which nothing
    fails. In the second the times are fixed, so all units are up together, and the net has no other
    calendar. Either way there is time to start, and to finish.
    """
    net, failures = written.net, pool.failures
    if failures is None:
        return None
    if not _ends(failures.repair):
        return f'the repairs of "{pool.name}" never end'
    least = _NEGLIGIBLE * (failures.between.mean + failures.repair.mean)
    if any(_open_spread(term) > least for term in failures.between.terms):
        return None
    is_fixed = not (_is_random(failures.between) or _is_random(failures.repair))
    others = any(p.shifts or (p.failures and p is not pool) for p in net.places.values())
    hours = any(step.closed or step.timetable for step in net.transitions.values())
    if is_fixed and failures.between.mean > least and not others and not hours:
        return None
    return f'the failures of "{pool.name}" may come at just the wrong times'


def handovers_end(written: Written, pool: Place) -> str | None:
    """A step that pauses at the end of a shift has no closures and one such pool, only borrowed.

    A paused job keeps its claim against new ones, and the work before it gives its units back. So
    it goes on whenever enough are on duty, and such a shift must come every week.
    """
    net = written.net
    takers = [step for step in net._roles.takers[pool.name] if step.weight]
    are_lent = all(borrows(t, pool.name) and t.arc("inputs", pool.name).is_fixed for t in takers)
    for step in takers:
        pools = shift_pools(net.places, step)
        if step.at_closing != "pause" or pool.name not in pools:
            continue
        spare = pool.tokens - step.inputs[pool.name]
        comes = any(short.get(pool.name, 0) <= spare for short in shortfalls(written, step))
        if step.closed or len(pools) > 1 or not are_lent or not comes:
            return f'no later shift of "{pool.name}" is sure to finish "{step.name}"'
    return None


TO_END: list[Callable[[Written, Place], str | None]] = [failures_leave_time, handovers_end]


def doubt_in_time(written: Written, step: Transition) -> str | None:
    """Why a step is not counted on to start in a timed run, if so."""
    reasons = (form(written, step) for form in TO_START)
    return next(filter(None, reasons), None)


def doubt_untimed(written: Written, step: Transition) -> str | None:
    """The same for the unfolding, in which only sizes and counts can keep a step from starting."""
    others = _other_tests(written.net, step)
    if any(name in NO_ATTRIBUTES for test in others for _, name in test.variables):
        return tests_one_token(written, step)
    if any(isinstance(arc.weight, Formula) for arc in step.arcs.get("inhibits", {}).values()):
        return inhibitors_are_plain(written, step)
    return None


def unending(written: Written) -> list[str]:
    """Why a firing that has started might never end."""
    pools = (place for place in written.net.places.values() if place.shifts or place.failures)
    reasons = (form(written, pool) for pool in pools for form in TO_END)
    return list(filter(None, reasons))


def _other_tests(net: Net, step: Transition) -> list[Formula]:
    """The parts of its ``when`` that no single token settles."""
    own = [test for place in step.inputs for test in net._cargo.tests_on(step, place)]
    return [test for test in net._cargo.tests(step) if test not in own]


def _input_arcs(step: Transition) -> dict[str, Arc]:
    return dict(step.arcs.get("inputs", {}))


def _ends(duration: Duration) -> bool:
    """Whether no draw can be the time that stands for never.

    Even a very rare draw of that time would lift the mean far above any real one.
    """
    return duration.mean < math.sqrt(NEVER)


def _open_spread(term: Term) -> float:
    """The standard deviation of a draw that has no upper end; 0 for any other."""
    if term.kind in ("normal", "lognormal"):
        return term.scale * term.args[1]
    if term.kind in ("gamma", "erlang"):
        return term.mean / math.sqrt(term.args[0])
    return term.mean if term.kind == "exponential" else 0


def _is_random(duration: Duration) -> bool:
    if duration.formula:
        return duration.formula.is_random
    return duration.lowest < highest(duration)


def _has_set_hours(net: Net, step: Transition) -> bool:
    lapses = step.timetable is not None and step.timetable.lapse is not None
    staffed = any(net.places[place].shifts for place in (*step.inputs, *step.reads))
    return lapses or staffed or bool(step.closed)
