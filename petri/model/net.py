"""The net: places and transitions as they were written, and their timing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, cast

from petri._support import display
from petri._support.errors import InputError, Problem
from petri.model.digests import digest_of
from petri.model.frozen import FrozenMap
from petri.model.nodes import ARC_FIELDS, Dwell, Parameter, Place, Transition
from petri.model.roles import Roles
from petri.model.time.checks import calendar_problems
from petri.model.trains.cargo import Cargo
from petri.model.trains.checks import train_problems
from petri.model.trains.kinds import Kind
from petri.model.validation import net_problems

#: Minutes in each unit of time that a net may use.
MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0, "d": 1440.0}

#: The properties that `petri check` decides and `expect` may name.
PROPERTY_NAMES = (
    *("ordinary", "homogeneous", "pure", "marked", "conservative", "subconservative"),
    *("static_conflict_free", "connected", "strongly_connected", "source_place", "sink_place"),
    *("source_transition", "sink_transition", "state_machine", "marked_graph"),
    *("simple_free_choice", "extended_free_choice", "extended_simple"),
    *("covered_by_p_invariants", "covered_by_t_invariants", "structurally_bounded"),
    *("bounded", "safe", "deadlock", "quasi_live", "live", "reversible", "persistent", "jam"),
)


class _NotGiven(tuple[Problem, ...]):
    """Tells warnings that are left out from a reader's word that there are none."""


_NOT_GIVEN = _NotGiven()


def _own_warnings(net: Net) -> tuple[Problem, ...]:
    """Those of a net that was given none, found when first asked for. Its reader may say how."""
    from petri.model.slips import warnings_of

    return vars(net).get("_find_warnings", warnings_of)(net)


@dataclass(frozen=True, init=False, repr=False)
class Net:
    """An immutable timed Petri net. ``places`` and ``transitions`` map names to nodes.

    >>> net = Net(
    ...     "crew",
    ...     [Place("waiting", tokens=3), Place("crews", tokens=1), Place("done")],
    ...     [Transition("inspect", {"waiting": 1, "crews": 1}, {"done": 1, "crews": 1})],
    ... )
    >>> net.fire(net.initial_marking, "inspect")
    {'waiting': 2, 'crews': 1, 'done': 1}

    ``defaults`` holds the net's own ``until``, ``warmup``, ``replications`` and ``seed``.
    ``warnings`` lists likely slips, and whatever a reader could not carry over, and ``notes`` says
    what was read from tables. ``start`` is the date and hour of time 0, if the net has one.
    """

    name: str
    places: Mapping[str, Place]
    transitions: Mapping[str, Transition]
    time_unit: str | None
    description: str | None
    parameters: Mapping[str, Parameter]
    dwell: Mapping[str, Dwell]
    expect: Mapping[str, bool]
    defaults: Mapping[str, float]
    warnings: tuple[Problem, ...] = field(
        default=cast(Any, cached_property(_own_warnings)), compare=False
    )
    start: datetime | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)
    kinds: Mapping[str, Kind] = field(default_factory=FrozenMap)

    def __init__(
        self,
        name: str,
        places: Iterable[Place] | Mapping[str, Place],
        transitions: Iterable[Transition] | Mapping[str, Transition],
        *,
        time_unit: str | None = None,
        description: str | None = None,
        parameters: Mapping[str, Parameter] | None = None,
        dwell: Iterable[Dwell] | Mapping[str, Dwell] = (),
        expect: Mapping[str, bool] | None = None,
        defaults: Mapping[str, float] | None = None,
        warnings: Iterable[Problem] = _NOT_GIVEN,
        start: datetime | None = None,
        notes: Iterable[str] = (),
        kinds: Iterable[Kind] | Mapping[str, Kind] = (),
    ) -> None:
        nodes: list[list[Any]] = [
            list(given.values() if isinstance(given, Mapping) else given)
            for given in (places, transitions, dwell, kinds)
        ]
        problems = list(net_problems(*nodes))
        if time_unit is not None and time_unit not in MINUTES:
            problems.append(Problem(f"the time unit must be one of {', '.join(MINUTES)}."))
        problems += [
            Problem(f'expect: "{key}" is not a property.')
            for key in expect or ()
            if key not in PROPERTY_NAMES
        ]
        if problems:
            raise InputError(problems)
        by_name = [FrozenMap({node.name: node for node in group}) for group in nodes]
        self.__dict__.update(
            name=name,
            places=by_name[0],
            transitions=by_name[1],
            time_unit=time_unit,
            description=description,
            parameters=FrozenMap(parameters or {}),
            dwell=by_name[2],
            expect=FrozenMap(expect or {}),
            defaults=FrozenMap(defaults or {}),
            start=start,
            notes=tuple(notes),
            kinds=by_name[3],
        )
        if warnings is not _NOT_GIVEN:
            self.__dict__["warnings"] = tuple(warnings)
        if not self.is_plain:
            unit = MINUTES.get(time_unit or "")
            problems += calendar_problems(self.places, self.transitions, start, unit)
            problems += train_problems(self._cargo)
        if problems:
            raise InputError(problems)

    def __repr__(self) -> str:
        return f"<Net {self.name}: {len(self.places)} places, {len(self.transitions)} transitions>"

    def __getstate__(self) -> dict[str, Any]:
        """A reader cannot be pickled, so its warnings go in its place."""
        state = dict(vars(self))
        if state.pop("_find_warnings", None):
            state["warnings"] = self.warnings
        return state

    def _repr_svg_(self) -> str | None:
        return display.draw_net(self) if display.draw_net else None

    @property
    def initial_marking(self) -> dict[str, int]:
        """The tokens in every place at the start."""
        return {name: place.tokens for name, place in self.places.items()}

    @property
    def size(self) -> dict[str, int]:
        """The numbers of places, transitions, arcs of every kind and initial tokens."""
        arcs = (getattr(t, kind) for t in self.transitions.values() for kind in ARC_FIELDS.values())
        return {
            "places": len(self.places),
            "transitions": len(self.transitions),
            "arcs": sum(map(len, arcs)),
            "tokens": sum(place.tokens for place in self.places.values()),
        }

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is a place/transition net as it stands: without trains and calendars."""
        nodes: Iterable[Any] = (*self.places.values(), *self.transitions.values())
        return not self.kinds and all(node.is_plain for node in nodes)

    @cached_property
    def _roles(self) -> Roles:
        return Roles(self.places, self.transitions, self.kinds)

    @property
    def resources(self) -> tuple[str, ...]:
        """The pools: places marked ``resource``, and those whose tokens are borrowed."""
        return self._roles.pools

    @property
    def pending(self) -> tuple[str, ...]:
        """The places whose tokens are unfinished work, so that it is a jam if they cannot move.

        If no place is marked ``pending``, these are the places that something takes from, apart
        from pools and clocks.
        """
        return self._roles.pending

    @cached_property
    def _cargo(self) -> Cargo:
        return Cargo(self.places, self.transitions, self.kinds)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the expanded net and its timing, whatever the order of its entries."""
        content: list[Any] = [self.time_unit, self.places, self.transitions, self.dwell]
        content += [] if self.is_plain else [self.kinds, str(self.start)]
        return digest_of(content)

    def is_enabled(self, marking: Mapping[str, int], transition: str) -> bool:
        """The untimed firing rule. A capacity limits what a place holds after the firing."""
        node = self.transitions[transition]
        if node.arcs or self.kinds:
            raise InputError(
                "what a firing does in this net depends on its tokens. Fire the transitions of "
                "petri.unfold(net) instead."
            )
        needs = (*node.inputs.items(), *node.reads.items())
        return (
            all(marking.get(place, 0) >= weight for place, weight in needs)
            and all(marking.get(place, 0) < weight for place, weight in node.inhibits.items())
            and all(
                (room := self.places[place].capacity) is None
                or marking.get(place, 0) + change <= room
                for place, change in node.effect.items()
            )
        )

    def fire(self, marking: Mapping[str, int], transition: str) -> dict[str, int]:
        """The marking after one untimed firing."""
        if not self.is_enabled(marking, transition):
            raise InputError(f'transition "{transition}" is not enabled.')
        effect = self.transitions[transition].effect
        return {name: marking.get(name, 0) + effect.get(name, 0) for name in self.places}
