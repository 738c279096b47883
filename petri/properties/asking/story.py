"""A jam in a few lines: who holds what and waits for what, the causes first."""

from __future__ import annotations

from collections.abc import Sequence

from petri.model.expressions.token_formulas import variables_of
from petri.model.jams import Jam, Lack
from petri.model.net import Net
from petri.model.nodes import Transition
from petri.model.roles import borrows
from petri.model.time.shifts import shift_pools
from petri.properties.asking.waits import Wait, WaitGraph

_MOST_CAUSES, _LONGEST_CIRCLE, _MOST_HELD, _MOST_LISTED = 2, 6, 2, 3


def tell(net: Net, jam: Jam) -> list[str]:
    """A line for each place that causes the jam, and one for all that is held up by them."""
    story = _Story(net, jam)
    if jam.overtaken:
        return [story.overtaken(place) for place in list(jam.overtaken)[:_MOST_LISTED]]
    lines = [story.paused(step) for step in jam.paused[:_MOST_CAUSES]]
    causes = story.graph.causes()[:_MOST_CAUSES]
    for cause in causes:
        lines += story.cause(cause)
    told = [place for cause in causes for place in cause]
    behind = story.graph.behind(told)
    known = {*told, *behind}
    others = [place for place in jam.stuck if place not in known]
    if behind:
        lines.append(f"Held up by this: {story.listed(behind)}.")
    if others:
        lines.append(f"Also standing: {story.listed(others)}.")
    return lines


def _joined(parts: Sequence[str]) -> str:
    return " and ".join([", ".join(parts[:-1]), parts[-1]]) if len(parts) > 1 else parts[0]


def _are(count: int) -> str:
    return "none is" if count == 0 else "1 is" if count == 1 else f"{count:,} are"


def _rules(step: Transition) -> str:
    """What the step's ``when`` asks, or nothing."""
    rules = [f"{key} is {' or '.join(values)}" for key, values in step.when.items()]
    if step.condition:
        rules.append(str(step.condition))
    return " and ".join(rules)


class _Story:
    def __init__(self, net: Net, jam: Jam) -> None:
        self.net, self.jam, self.graph = net, jam, WaitGraph(net, jam)
        self._labelled: set[str] = set()

    def name(self, name: str, detail: str = "") -> str:
        """A node in quotes. Its label is given once, if it says more than the name does."""
        label = (self.net.places.get(name) or self.net.transitions[name]).label or ""
        spoken = name.rpartition(".")[2].replace("_", " ")
        if name in self._labelled or label.casefold() == spoken.casefold():
            label = ""
        self._labelled.add(name)
        aside = "; ".join(filter(None, [label, detail]))
        return f'"{name}" ({aside})' if aside else f'"{name}"'

    def _count(self, place: str) -> int:
        return self.jam.stuck.get(place) or self.jam.marking[place]

    def _tokens(self, place: str, count: int) -> str:
        noun = self.net.places[place].holds or "token"
        if count != 1:
            noun += "es" if noun.endswith(("s", "x", "ch", "sh")) else "s"
        return f"{count:,} {noun}"

    def _work(self, place: str) -> str:
        sizes = sorted(set(self.jam.sizes.get(place, ())))
        size = f" of {sizes[0]}" if len(sizes) == 1 else ""
        return f"{self._tokens(place, self._count(place))}{size}"

    def listed(self, places: Sequence[str]) -> str:
        parts = [f'{self._work(place)} in "{place}"' for place in places[:_MOST_LISTED]]
        if rest := len(places) - len(parts):
            parts.append(f"the work in {rest:,} more place{'s' * (rest > 1)}")
        return _joined(parts)

    def paused(self, step: str) -> str:
        line = f"A firing of {self.name(step)} is paused all the time, and keeps what it has taken."
        pools = [self.name(p) for p in shift_pools(self.net.places, self.net.transitions[step])]
        return f"{line} It needs enough of {_joined(pools)} on duty." if pools else line

    def overtaken(self, place: str) -> str:
        """Which tokens stay while later ones leave, and how the steps choose."""
        traits = []
        for attribute, values in self.jam.overtaken[place].items():
            more = ", or others" if len(values) > _MOST_LISTED else ""
            traits.append(f"{attribute} is {' or '.join(values[:_MOST_LISTED])}{more}")
        subject = f"{self._work(place)} in {self.name(place, '; '.join(traits))}"
        verb = "was" if self._count(place) == 1 else "were"
        steps = self.net._roles.takers[place][:_MOST_LISTED]
        choices = "; ".join(self._choice(step, place) for step in steps)
        fate = "passed over for half the run or more, while later ones left"
        return f"{subject} {verb} {fate}: {choices}."

    def _choice(self, step: Transition, place: str, wanted: int = 0) -> str:
        arc = step.arc("inputs", place)
        count = wanted or arc.nominal
        words = [f'"{step.name}"', "takes", f"{count:,} together" if count > 1 else "one"]
        if arc.by:
            words.append(f'with the same "{arc.by}"')
        if arc.order is not None:
            words.append(f"in the order of {arc.order}")
        if _rules(step):
            words.append(f"only when {_rules(step)}")
        if needs := self._sized_needs(step, place):
            words.append(f"and needs {_joined(needs)}")
        return " ".join(words)

    def _sized_needs(self, step: Transition, place: str) -> list[str]:
        """What the step needs in amounts that depend on the tokens that it chooses."""
        needs = []
        for name in (name for name in step.inputs if name != place):
            weight, size = step.arc("inputs", name).weight, self.net.places[name].tokens
            if variables_of(weight):
                whole = f" (it has {size:,} in all)" if name in self.net.resources else ""
                needs.append(f'{weight} of "{name}"{whole}')
        for name in step.outputs:
            weight, capacity = step.arc("outputs", name).weight, self.net.places[name].capacity
            if variables_of(weight) and capacity is not None:
                needs.append(f'room for {weight} in "{name}" (it holds {capacity:,})')
        return needs

    def cause(self, places: Sequence[str]) -> list[str]:
        lines = []
        for place in places[:_LONGEST_CIRCLE]:
            lines += [self._line(place), *self._barred_supplies(place)]
        if len(places) > _LONGEST_CIRCLE:
            rest = self.listed(places[_LONGEST_CIRCLE:])
            lines.append(f"The circle of waiting goes on through {rest}, and back to the first.")
        elif len(places) > 2:
            lines.append("This is a circle: each waits for the next, and the last for the first.")
        elif len(places) == 2:
            lines.append("This is a circle: each waits for the other.")
        elif places[0] in self.graph.awaited[places[0]]:
            lines.append("This is a circle: the work is in its own way.")
        return lines

    def _line(self, place: str) -> str:
        ending = "s" if self._count(place) == 1 else ""
        subject = f"{self._work(place)} in {self.name(place)}"
        pools = [pool for pool, holders in self.graph.holders.items() if place in holders]
        if pools:
            held = [self._holding(pool, place) for pool in pools[:_MOST_HELD]]
            subject += f" hold{ending} {_joined(held)}, and"
        waits = self.graph.waits[place]
        if not waits:
            return f"{subject} cannot leave: no step takes {'it' if ending else 'them'}."
        if self.graph.refuses(waits[0], place):
            reasons = "; ".join(self._refusal(wait, place) for wait in waits)
            if changer := self.graph.changer(place):
                step, work = changer
                reasons += (
                    f'. {self.name(step.name)} would change that, with the work in "{work[0]}"'
                )
            is_full = self.jam.marking.get(place) == self.net.places[place].capacity
            if is_full and any(lack.wanted > 1 for lack in waits[0].lacks if lack.what == "fit"):
                reasons += ". The place is full, so no more can come"
            return f"{subject} cannot leave: {reasons}."
        ways = [self._way(wait, place) for wait in waits]
        return f"{subject} wait{ending} {', or '.join(ways)}."

    def _holding(self, pool: str, place: str) -> str:
        held, size = self.graph.holders[pool][place], self.net.places[pool].tokens
        if size == 1:
            return self.name(pool)
        if not held:
            return f"some of {self.name(pool)}"
        return f"{'all ' if held == size else ''}{held:,} of {self.name(pool)}"

    def _refusal(self, wait: Wait, place: str) -> str:
        step, name = wait.step, self.name(wait.step.name)
        if not step.weight:
            return f"{name} has the weight 0"
        picks = self.net._cargo.picks(step, place)
        wanted = max(lack.wanted for lack in wait.lacks if lack.what == "fit")
        if picks and wanted > 1:
            return f"{self._choice(step, place, wanted)}, and no {wanted:,} of these fit"
        if _rules(step):
            which = "one" if picks else "the first in line"
            value = next((f" (it is {lack.value})" for lack in wait.lacks if lack.value), "")
            return f"{name} takes {which} only when {_rules(step)}{value}"
        if wanted > 1:
            return f"{name} needs {wanted:,} that it may take together"
        return f"{name} accepts none" if picks else f"{name} does not accept the first in line"

    def _way(self, wait: Wait, place: str) -> str:
        if job := self.graph.large_job(wait):
            pool, step = self.name(job.lacks[0].place), self.name(wait.step.name)
            ahead = f'{self.name(job.step.name)} ahead in the queue "{job.step.queue}"'
            return f"for {pool} to start {step}, but it is kept for the larger job {ahead}"
        lacks = [self._lack(lack, place) for lack in wait.lacks]
        return f"for {_joined(lacks)} to start {self.name(wait.step.name)}"

    def _lack(self, lack: Lack, waiting: str) -> str:
        if lack.what == "room":
            left = f"it has room for {lack.has:,}" if lack.has > 0 else "it is full"
            amount = f" for {lack.wanted:,}" if lack.wanted > 1 else ""
            return f"room{amount} in {self.name(lack.place, left)}"
        if lack.what == "absence":
            limit = "an empty" if lack.wanted == 1 else f"fewer than {lack.wanted:,} in"
            return f"{limit} {self.name(lack.place, f'it has {lack.has:,}')}"
        if lack.text == "its turn" and waiting and self._count(waiting) > 1:
            return "their turn"
        if lack.what != "tokens":
            return lack.text
        if lack.place in self.graph.pools:
            return f"{lack.wanted:,} of {self.name(lack.place, self._state_of_pool(lack))}"
        supply = self._supply(lack)
        if lack.place == waiting:
            return f"{lack.wanted - lack.has:,} more to make {lack.wanted:,} ({supply})"
        detail = f"{_are(lack.has)} there, and {supply}" if lack.has else supply
        return f"{self._tokens(lack.place, lack.wanted)} in {self.name(lack.place, detail)}"

    def _state_of_pool(self, lack: Lack) -> str:
        pool, size = lack.place, self.net.places[lack.place].tokens
        if self.graph.is_beyond_size(lack):
            return f"there {'is' if size == 1 else 'are'} only {size:,}" if size else "it has none"
        givers = self.net._roles.fillers[pool]
        if all(borrows(giver, pool) for giver in givers):
            return f"{_are(lack.has)} left, and no step gives any back"
        return f"{_are(lack.has)} free"

    def _supply(self, lack: Lack) -> str:
        if self.graph.is_beyond_size(lack):
            return f"there is room for only {self.net.places[lack.place].capacity:,}"
        if all(borrows(step, lack.place) for step in self.net._roles.fillers[lack.place]):
            return "no step brings more"
        supply = self.graph.supply(lack.place)
        if supply.work:
            others = " or elsewhere" if len(supply.work) > 1 else ""
            return f'to come from "{supply.work[0]}"{others}'
        return f'to come by "{supply.steps[0].step.name}"' if supply.steps else "no more come"

    def _barred_supplies(self, place: str) -> list[str]:
        """A line for a step that would bring what the work lacks, but has no work itself yet."""
        lines = []
        for lack in (lack for wait in self.graph.waits[place] for lack in wait.lacks):
            if lack.what == "tokens" and lack.place not in self.graph.pools:
                supply = self.graph.supply(lack.place)
                if supply.steps and not supply.work and not self.graph.is_beyond_size(lack):
                    step, bars = supply.steps[0]
                    needs = _joined([self._lack(bar, "") for bar in bars])
                    lines.append(f"But {self.name(step.name)} needs {needs}.")
        return lines[:1]
