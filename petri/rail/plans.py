"""The reference optimizer behind petri's own checks of input, and its answer as a result."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from petri._support.errors import InputError, Location, suggest
from petri.formats.text import read_text
from petri.model.expressions.parser import evaluate
from petri.model.results import Result, Table
from petri.rail import optimizer, schema

_MOST_BYTES = 2**30


class Plan(Result):
    """``settings`` puts the plan into the net. Costs are for one period."""

    def __init__(self, answer: dict[str, Any], terms: optimizer.Terms) -> None:
        self._answer, self._terms = answer, terms
        self.settings: dict[str, int] = answer["settings"]
        self.present_cost: float = answer["present_cost"]
        self.promised_cost: float = answer["promised_cost"]

    def __repr__(self) -> str:
        return f"<Plan {self.settings}>"

    def to_dict(self) -> dict[str, Any]:
        return {"format": 1, "terms": asdict(self._terms), **self._answer}

    def tables(self) -> list[Table]:
        answer, terms = self._answer, self._terms
        fleets = [
            fleet["numbers"]
            | {f"{name}_load": load for name, load in fleet["loads"].items()}
            | {key: fleet[key] for key in ("productivity", "admissible", "chosen")}
            for fleet in answer["locomotives"]
        ]
        notes = [
            f"Cost of a period: {self.present_cost:,.0f} now, {self.promised_cost:,.0f} promised.",
            "To simulate it: " + " ".join(f"--set {k}={v}" for k, v in self.settings.items()),
        ]
        band = f"between {terms.least_load:g} and {terms.most_load:g}"
        missed = [f"No plan keeps every load {band}; this one overloads them least."]
        missed *= any(fleet["chosen"] and not fleet["admissible"] for fleet in fleets)

        def table(name: str, title: str, rows: list[Any], notes: Sequence[str] = ()) -> Table:
            return Table(name, title, list(*rows[:1]), [list(row.values()) for row in rows], notes)

        return [
            table("groups", f"Transfers and deliveries in {terms.period:g} h", answer["groups"]),
            table("locomotives", "Locomotives", fleets, missed),
            table("resources", "Resources", answer["resources"]),
            Table("plan", "", notes=notes),
        ]


def read_timings(path: Path) -> dict[str, Any]:
    """The checked contents of ``timings.json``, given the file or its folder."""
    file = path / "timings.json" if path.is_dir() else path
    try:
        return schema.Timings.model_validate(json.loads(read_text(file, _MOST_BYTES))).model_dump(
            mode="json"
        )
    except json.JSONDecodeError as error:
        raise InputError(f"is not JSON: {error.msg}.", Location(str(file), error.lineno)) from None
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc'])) or 'the document'}: {first['msg'].lower()}"
    except (RecursionError, ValueError):
        cause = "its nesting or its numbers are too large"
    raise InputError(f"was not written by petri export ({cause}).", Location(str(file)))


def terms_from(given: Mapping[str, Any]) -> optimizer.Terms:
    """The terms of a plan, from numbers or their text."""
    known = [item.name for item in fields(optimizer.Terms)]
    for name in given.keys() - set(known):
        hint = suggest(name, known) or f" They are {', '.join(known)}."
        raise InputError(f'"{name}" is not one of the terms of a plan.{hint}')
    return optimizer.Terms(
        **{k: evaluate(v) if isinstance(v, str) else v for k, v in given.items()}
    )


def checked_terms(terms: optimizer.Terms) -> optimizer.Terms:
    """The terms, if a plan can be made on them."""
    for name, value in asdict(terms).items():
        if not isinstance(value, int | float) or not 0 <= value < math.inf:
            raise InputError(f"{name} must be a number, 0 or more, not {value!r}.")
    if not 0 < terms.period <= 24:
        raise InputError(f"the period must be above 0 and at most 24 hours, not {terms.period:g}.")
    if terms.usable <= 0:
        raise InputError("alpha and servicing leave a locomotive no time to work.")
    return terms


def make_plan(path: Path, terms: optimizer.Terms) -> Plan:
    """Run the optimizer on an export."""
    checked_terms(terms)
    try:
        return Plan(optimizer.plan(read_timings(path), terms), terms)
    except optimizer.NoPlanError as error:
        raise InputError(str(error), Location(str(path))) from None
