"""Cargo neither vanishes nor is doubled: checking that when a net is read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from petri._support.errors import InputError, LimitError, Problem
from petri.model.expressions.token_formulas import variable
from petri.model.nodes import Transition
from petri.model.trains.cargo import Cargo, Flow, is_strict, may_end
from petri.model.trains.ways import Ways


@dataclass(frozen=True)
class KeyProblem(Problem):
    """A fault under some ``keys`` of the transition ``step``, by which a reader finds its line."""

    step: str = ""
    keys: tuple[str, ...] = ()


def _is_evident(cargo: Cargo, transition: Transition, kind: str, flow: Flow) -> bool:
    """Whether the kind balances whatever the sizes, so that they need not be gone through."""
    if not is_strict(cargo, transition, kind):
        return True
    if not flow.outputs:
        is_loaded = any(not cargo.draws(transition, carrier) for carrier in flow.fills)
        return (
            not flow.has_supply or is_loaded or (not flow.fills and may_end(transition, kind, flow))
        )
    supplies = [variable(carrier, "size") for carrier in flow.unloads if carrier not in flow.rides]
    supplies += [variable(kind, "count")] * bool(flow.inputs)
    weights = [transition.arc("outputs", name).weight for name in flow.outputs]
    return weights == supplies and not flow.rides and (not flow.fills or not flow.inputs)


def balance_problems(cargo: Cargo) -> Iterator[Problem]:
    """Cargo that would vanish or be doubled. If the ways are too many, a run reports it."""
    doubtful = [
        (transition, kind, flow)
        for transition in cargo.transitions.values()
        for kind, flow in cargo.flows[transition.name].items()
        if not _is_evident(cargo, transition, kind, flow)
    ]
    with suppress(LimitError):
        try:
            ways = Ways(cargo).all() if doubtful else {}
        except InputError as error:
            yield from error.problems
            return
        for transition, kind, flow in doubtful:
            ends = may_end(transition, kind, flow)
            faulty = (
                w
                for w in ways[transition.name]
                if w.surplus[kind] < 0 or (w.surplus[kind] and not ends)
            )
            if way := next(faulty, None):
                sizes = " and ".join(
                    f"a {k} of {n}" for (k, part), n in way.known.items() if part == "size"
                )
                fault = imbalance(transition, kind, flow, way.surplus[kind])
                fault += f" This is so for {sizes}." * bool(sizes)
                yield KeyProblem(fault, transition.origin, transition.name, ("out",))


def imbalance(transition: Transition, kind: str, flow: Flow, surplus: int) -> str:
    """The error for a firing in which tokens of a kind do not add up."""
    supply = f"{min(flow.unloads)}.size" if flow.unloads else f"{kind}.count"
    advice = f"Give the arc the weight {supply}"
    if flow.rides:
        carrier = min(flow.rides)
        advice = (
            f'A {carrier} that is given back keeps its cargo, unless you add "reloads: {carrier}"'
        )
    elif not flow.has_supply:
        advice = "A new carrier comes with its cargo aboard"
    if surplus < 0:
        fault = f'delivers {-surplus:,} more of kind "{kind}" than it has, so they would be doubled'
        return f'transition "{transition.name}" {fault}. {advice}.'
    fault = f'takes {surplus:,} more of kind "{kind}" than it delivers, so they would vanish'
    return (
        f'transition "{transition.name}" {fault}. {advice}; or, if it is meant, add "ends: {kind}".'
    )
