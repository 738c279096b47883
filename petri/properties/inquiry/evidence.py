"""Verdicts, and the evidence that goes with them: plain JSON values in the user's own names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from petri.properties.inquiry.indexed import IndexedNet, Sparse

#: A JSON object with a ``kind``. docs/properties.md lists the kinds.
Evidence = dict[str, Any]


@dataclass(frozen=True)
class Verdict:
    """True, false or `None` for unknown, with how it was found and what shows it.

    ``holds_in_time`` says that it is proved of every timed run too. ``in_time`` has that proof, or
    the reason why there is none.
    """

    verdict: bool | None
    method: str
    evidence: Evidence
    holds_in_time: bool = False
    in_time: Evidence | None = None

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON documents use."""
        return dict(vars(self))


def named(names: Sequence[str], vector: Sparse) -> dict[str, int]:
    """A vector by name, without its zeros."""
    return {names[index]: value for index, value in sorted(vector.items()) if value}


def steps(net: IndexedNet, trace: Iterable[int]) -> list[str]:
    """A firing sequence by name."""
    return [net.transitions[transition] for transition in trace]


def firing_sequence(
    net: IndexedNet, trace: Sequence[int], shortest: bool = False, end: Sequence[int] = ()
) -> Evidence:
    """A run from the initial marking, and the marking where it ends."""
    return {
        "kind": "firing_sequence",
        "sequence": steps(net, trace),
        "marking": named(net.places, dict(enumerate(end or net.after(trace)))),
        "shortest": shortest,
    }


def all_fire(
    net: IndexedNet,
    runs: Sequence[Sequence[int]],
    tours: Sequence[tuple[Sequence[int], Sequence[Sequence[int]]]],
) -> Evidence:
    """Runs that fire every transition or, if those would be long, that enable them on the way."""
    written = [steps(net, run) for run in runs]
    if sum(length for _, sightings in tours for length, _ in sightings) < 20_000:
        written += [steps(net, [*run[:n], t]) for run, sightings in tours for n, t in sightings]
        return {"kind": "firing_sequences", "sequences": written}
    enables = [{net.transitions[t]: n for n, t in sightings} for _, sightings in tours]
    sequences = [steps(net, run) for run, _ in tours] + written
    return {"kind": "tours", "sequences": sequences, "enables": enables + [{} for _ in written]}


def conflict(net: IndexedNet, trace: Sequence[int], fired: int, disabled: int) -> Evidence:
    """After ``trace`` two transitions are enabled, and firing one disables the other."""
    pair = {"fired": net.transitions[fired], "disabled": net.transitions[disabled]}
    return {"kind": "conflict", "sequence": steps(net, trace), **pair}


def pumping_sequence(net: IndexedNet, trace: Sequence[int], loop: Sequence[int]) -> Evidence:
    """After ``trace``, ``loop`` can repeat for ever, and each round adds to the places listed.

    The loop takes from no place on balance, and adds to none that limits one of its transitions.
    """
    before, after = net.after(trace), net.after([*trace, *loop])
    growing = [name for name, old, new in zip(net.places, before, after, strict=True) if new > old]
    return {
        "kind": "pumping_sequence",
        "sequence": steps(net, trace),
        "loop": steps(net, loop),
        "places": growing,
    }


def exhaustive(states: int | None, **details: Any) -> Evidence:
    """The claim rests on a search of all ``states`` markings (`None`: of a coverability graph).

    Against liveness, ``details`` has a ``transition`` and, if known, the ``sequence`` after which
    it never fires again; against reversibility, the ``sequence`` with no way back.
    """
    return {"kind": "exhaustive", "states": states, **details}


def place_weights(net: IndexedNet, weights: Sparse) -> Evidence:
    """A weighted count of tokens that no firing raises."""
    return {"kind": "place_weights", "weights": named(net.places, weights)}


def transition_weights(net: IndexedNet, weights: Sparse) -> Evidence:
    """Numbers of firings, to be judged by what they change together."""
    return {"kind": "transition_weights", "weights": named(net.transitions, weights)}


def place_set(net: IndexedNet, kind: str, places: Iterable[int], trace: Sequence[int]) -> Evidence:
    """A ``siphon`` that never fills again after ``trace``, or a ``trap`` that never empties."""
    names = [net.places[place] for place in sorted(places)]
    return {"kind": kind, "places": names, "sequence": steps(net, trace)}


def theorem(statement: str) -> Evidence:
    """The claim follows from a known theorem whose premises were checked."""
    return {"kind": "theorem", "statement": statement}
