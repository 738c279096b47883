"""Single trains and wagons, from the trace of the first replication."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from petri.model.nodes import Transition
from petri.rail import schema
from petri.rail.roles import Roles
from petri.simulation.results.trace import Firing, Token

#: The milestones that a transition's tag can name.
MILESTONES = ("arrived", "sorted", "formed", "departed", "delivered", "returned")
#: For a milestone that a group passes together: the column that names it, and the name's letter.
_GROUPS = {"arrived": ("arrival_train", "A"), "delivered": ("delivery", "D")}
_GROUPS |= {"returned": ("return_train", "R")}


def is_transfer(transition: Transition) -> bool:
    """Whether each firing is the run of one transfer train."""
    return transition.tags.get("train") == "transfer"


class Journeys:
    """The finished firings in order of ending, with times in minutes."""

    def __init__(self, roles: Roles, firings: Iterable[Firing], unit: float) -> None:
        self.roles, self.unit = roles, unit
        self.firings = sorted((f for f in firings if f.finished), key=lambda f: f.end)
        runs = (f for f in self.firings if is_transfer(self.node(f)))
        self.train_names = {firing.id: f"T{n}" for n, firing in enumerate(runs, 1)}

    def node(self, firing: Firing) -> Transition:
        """The transition that fired."""
        return self.roles.net.transitions[firing.transition]

    def carried(self, firing: Firing) -> Iterator[Token]:
        """The wagons in a firing."""
        return (token for token in firing.tokens if token.kind == self.roles.counted)

    def transfer_trains(self) -> Iterator[schema.TransferTrain]:
        """A timetable that can drive the next station."""
        for firing in self.firings:
            if firing.id in self.train_names:
                yield schema.TransferTrain(
                    train=self.train_names[firing.id],
                    departed=firing.start * self.unit,
                    time=firing.end * self.unit,
                    wagons=self.roles.wagons(self.node(firing)),
                    flow=self.node(firing).tags.get("flow"),
                )

    def wagons(self) -> Iterator[schema.Wagon]:
        """When each wagon passed each milestone, and in which train."""
        rows: dict[int, dict[str, Any]] = {}
        passed: Counter[str] = Counter()
        for firing in self.firings:
            tags, facts = self.node(firing).tags, dict[str, Any]()
            if (milestone := tags.get("milestone", "")) in MILESTONES:
                passed[milestone] += 1
                facts[milestone] = firing.end * self.unit
                facts |= {name: tags[name] for name in ("track", "flow") if name in tags}
            if milestone in _GROUPS:
                column, letter = _GROUPS[milestone]
                facts[column] = firing.slot or f"{letter}{passed[milestone]}"
            if firing.id in self.train_names:
                facts["transfer_train"] = self.train_names[firing.id]
            for token in self.carried(firing):
                if token.number not in rows:
                    listed = {name: token.attributes.get(name) for name in ("berth", "load")}
                    rows[token.number] = {"wagon": token.id, **listed}
                rows[token.number] = facts | rows[token.number]
        return (schema.Wagon(**rows[number]) for number in sorted(rows))
