"""Tokens that stay in a place for the rest of a long run, while later ones leave.

The samples of such a place look healthy, apart from the age of its first token. Which tokens stay
is read from the kernel's memory, as the long run has left it.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from petri.model.expressions.token_formulas import variables_of
from petri.model.expressions.token_values import as_value, value_of
from petri.model.jams import Jam
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.simulation.kernel.state import State
from petri.simulation.results.starved import Starvation, may_be_unripe
from petri.simulation.results.stuck import Ending

#: A batch whose size is a formula is taken to need no more tokens than this.
_LARGEST_BATCH = 1000

#: A token's attributes, as pairs of a name and a value.
_Traits = tuple[tuple[str, str], ...]


def old_heads(ending: Ending, row: int) -> list[str]:
    """The places that steps choose from, and whose first token stood for half of the run."""
    net, found = ending.net, list[str]()
    for name in net.pending if not ending.stopped[row] else ():
        place = ending.place(name)[row]
        is_old = place["final_tokens"] and place["head_since"] < (ending.options.until or 0) / 2
        is_chosen_from = any(net._cargo.picks(step, name) for step in net._roles.takers[name])
        if is_old and place["departures"] and net.places[name].holds and is_chosen_from:
            found.append(name)
    return found


def _asked_attributes(net: Net, place: str) -> set[str]:
    """The names by which the steps may tell a place's tokens apart."""
    names = set[str]()
    for step in net._roles.takers[place]:
        arc = step.arc("inputs", place)
        formulas = (str(part) for part in (step.condition, arc.order, arc.by) if part)
        names.update(step.when, re.findall(r"\w+", " ".join(formulas)))
        if not arc.is_batch:
            names.update(name for weight in _weights(step) for _, name in variables_of(weight))
    return names


def _weights(step: Transition) -> list[object]:
    """The weights of the step's arcs that are more than a number."""
    return [arc.weight for arcs in step.arcs.values() for arc in arcs.values()]


class Overtaking:
    """``staying`` counts, for each place, the tokens that stood for the long run's second half.

    It has only places whose first token is still that of the short run, and no tokens that may
    be collecting for a batch or waiting for their time.
    """

    def __init__(self, runs: Starvation, state: State) -> None:
        self.runs, self.long, self.net, self.state = runs, runs.long, runs.net, state
        self.staying: dict[str, Counter[_Traits]] = {}
        for place in old_heads(runs.short, runs.row):
            first_came = runs.short.place(place)["head_since"][runs.row]
            if self.long.place(place)["head_since"][0] != first_came:
                continue
            if any(may_be_unripe(self.long, 0, step, place) for step in self._takers(place)):
                continue
            if tokens := self._left_behind(place):
                self.staying[place] = tokens

    @property
    def count(self) -> int:
        """How many tokens stay, in all the places."""
        return sum(tokens.total() for tokens in self.staying.values())

    def found(self) -> tuple[Jam, float] | None:
        """The tokens that every step has passed over many times, and when the first came."""
        places = [place for place in self.staying if self._had_many_chances(place)]
        if not places:
            return None
        stuck = {place: self.staying[place].total() for place in places}
        values = {place: _values(self.staying[place]) for place in places}
        since = min(next(self._tokens(place))[0] for place in places)
        return Jam(self.long.marking(0), stuck, {}, overtaken=values), since

    def _takers(self, place: str) -> list[Transition]:
        return [step for step in self.net._roles.takers[place] if self.long.may_fire(step.name, 0)]

    def _had_many_chances(self, place: str) -> bool:
        busy = [step for step in self._takers(place) if self.runs.has_fired_often(step)]
        others = (step for step in self._takers(place) if step not in busy)
        return bool(busy) and all(self.runs.was_passed_over(step, place) for step in others)

    def _tokens(self, place: str) -> Iterator[tuple[float, _Traits]]:
        """When each token came, and the attributes that steps ask of it; the oldest first.

        A token that may not have been due when the short run ended is left out.
        """
        state, layout = self.state, self.long.layout
        asked, words = _asked_attributes(self.net, place), layout.vocabulary
        columns = {name: column for name, column in words.columns.items() if name in asked}
        has_size = "size" in asked and self.net.places[place].holds in self.net._cargo.carries
        since, following, sizes = state.cells["since"], state.cells["next"], state.traits["size"]
        cell = state.places["head"][layout.places[place]]
        while cell:
            numbers = {name: float(state.values[cell, at]) for name, at in columns.items()}
            traits = {name: words.text(n) for name, n in numbers.items() if math.isfinite(n)}
            if has_size:
                traits["size"] = str(sizes[cell])
            if self._was_due(place, cell):
                yield float(since[cell]), tuple(traits.items())
            cell = following[cell]

    def _was_due(self, place: str, cell: int) -> bool:
        dues = (step.arc("inputs", place).due for step in self.net._roles.takers[place])
        words, kind = self.long.layout.vocabulary, self.net.places[place].holds or ""
        for due in (due for due in dues if due is not None):
            known = {(kind, "size"): as_value(str(self.state.traits["size"][cell]))}
            for name, column in words.columns.items():
                number = float(self.state.values[cell, column])
                if math.isfinite(number):
                    known[kind, name] = as_value(words.text(number))
            time = value_of(due, known)
            if not isinstance(time, float) or time > (self.runs.short.options.until or 0):
                return False
        return True

    def _left_behind(self, place: str) -> Counter[_Traits]:
        half, old = (self.long.options.until or 0) / 2, Counter[_Traits]()
        for since, traits in self._tokens(place):
            if since >= half:
                break
            old[traits] += 1
        batch = max((_batch(step, place) for step in self._takers(place)), default=1)
        left = Counter[_Traits]()
        for traits, count in old.items():
            if count >= batch or not all(self._may_come(*trait) for trait in traits):
                left[traits] = count
        # If the oldest are collecting, nothing shows that the others never move.
        return left if next(iter(old), None) in left else Counter()

    def _may_come(self, attribute: str, value: str) -> bool:
        """Whether more tokens may yet get this value: by a draw, a timetable or a ``set``."""
        if attribute == "size":
            return True
        kinds = self.net.kinds.values()
        values = [drawn for kind in kinds for drawn in kind.attributes.get(attribute, ())]
        for step in self.net.transitions.values():
            if not self.long.may_fire(step.name, 0):
                continue
            if any(target.rpartition(".")[2] == attribute for target in step.set):
                return True
            slots = step.timetable.slots if step.timetable else ()
            tokens = (token for slot in slots for token in slot.tokens)
            values += [token[attribute] for token in tokens if attribute in token]
        return as_value(value) in map(as_value, values)


def _batch(step: Transition, place: str) -> int:
    """How many tokens the step needs at once."""
    arc = step.arc("inputs", place)
    least = arc.min if arc.is_batch else arc.weight
    return arc.nominal if least is None or isinstance(least, int) else _LARGEST_BATCH


def _values(tokens: Counter[_Traits]) -> Mapping[str, Sequence[str]]:
    """For each attribute, the values that these tokens have, the commonest first."""
    found: dict[str, dict[str, None]] = {}
    for traits, _ in tokens.most_common():
        for name, value in traits:
            found.setdefault(name, {})[value] = None
    return {name: list(values) for name, values in found.items()}
