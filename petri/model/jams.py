"""Stuck work as plain data, so that a proof and a simulated run can be told in the same words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple


class Lack(NamedTuple):
    """Something that keeps a step from starting. ``text`` says it in a few words.

    ``tokens``: the place ``has`` fewer than are ``wanted``. ``room``: it has less room than is
    wanted. ``absence``: it must have fewer than ``wanted``. ``fit``: the step does not accept the
    tokens that are there, and the first has that ``value`` of the attribute, if it is known.
    ``weight``: the step is never drawn. ``time``: a clock or other work is in the way.
    """

    what: Literal["tokens", "room", "absence", "fit", "weight", "time"]
    text: str
    place: str = ""
    wanted: int = 0
    has: int = 0
    value: str = ""


@dataclass(frozen=True)
class Jam:
    """A marking in the names as written, with the tokens that are ``stuck`` in each place.

    ``lacks`` has the steps that cannot start. ``sizes`` are those of
    the stuck carriers, where they are known. ``paused`` steps have a firing that gets no further.
    ``overtaken`` has the places in which the stuck tokens stay while later ones leave, each with
    the values of the attributes that set them apart.
    """

    marking: Mapping[str, int]
    stuck: Mapping[str, int]
    lacks: Mapping[str, Sequence[Lack]]
    sizes: Mapping[str, Sequence[int]] = field(default_factory=dict)
    paused: Sequence[str] = ()
    overtaken: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Runs:
    """What came of running a net to look for a jam.

    Work is ``stuck`` if it can certainly never move, and ``starved`` if it could, but did not for
    the rest of a long run. ``met`` of the runs showed that. The first of them has the number
    ``replication``, counted from 1, and its ``jam`` stood from ``time`` on. It ``has_stopped`` if
    nothing at all fired after that, and ``stopped`` counts all the runs that came to a stop.
    ``reason`` says why there are no runs, or fewer or shorter ones than were planned, or
    which work had not moved by the end although it is not known to be starved.
    """

    outcome: Literal["stuck", "starved", "no_jam_met", "not_run"]
    reason: str | None = None
    replications: int = 0
    until: float | None = None
    seed: int | None = None
    stopped: int = 0
    met: int = 0
    replication: int | None = None
    time: float | None = None
    has_stopped: bool = False
    jam: Jam | None = field(default=None, repr=False)
