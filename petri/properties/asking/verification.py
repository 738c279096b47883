"""Going through a saved result, claim by claim.

The independent checker judges each claim. One that rests on a search too large for it is worked
out again by the provers, and marked as repeated rather than checked.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from petri._support.errors import InputError, Location
from petri.model.net import Net
from petri.model.questions import parse_question
from petri.model.results import Result, Table
from petri.properties.asking import questions
from petri.properties.checker.claims import Claims
from petri.properties.checker.rules import RejectedError, UncheckableError, require
from petri.properties.inquiry.budget import Budget

#: A name, its check, and whether doing the work again agrees (`None`: it did not finish).
_Claim = tuple[str, Callable[[], object], Callable[[], bool | None]]
_COUNTS = ("states", "edges", "max_tokens_in_place", "max_tokens_in_marking")


@dataclass(frozen=True)
class VerifyResult(Result):
    """``claims`` holds each claim's name, status and, if it is rejected, the reason."""

    claims: Sequence[tuple[str, str, str]]

    @property
    def valid(self) -> bool | None:
        """False if any claim is rejected, and `None` if one is unconfirmed."""
        found = {status for _, status, _ in self.claims}
        return False if "rejected" in found else None if "unconfirmed" in found else True

    @property
    def exit_status(self) -> int:
        return {True: 0, False: 1, None: 3}[self.valid]

    def to_dict(self) -> dict[str, Any]:
        claims = [
            dict(zip(("name", "status", "reason"), claim, strict=True)) for claim in self.claims
        ]
        return {"format": 1, "valid": self.valid, "claims": claims}

    def tables(self) -> list[Table]:
        title = {True: "Valid", False: "Not valid", None: "Not confirmed"}[self.valid]
        tally = Counter(status for _, status, _ in self.claims)
        note = "Claims: " + (", ".join(f"{n:,} {status}" for status, n in tally.items()) or "none")
        rows = [claim for claim in self.claims if claim[1] != "checked"]
        rows = sorted(rows, key=lambda claim: claim[1] == "repeated")[:30]
        return [Table("claims", title, ("claim", "status", "reason"), rows, [note])]


def verify(net: Net, document: Any, budget: Budget, where: Location | None = None) -> VerifyResult:
    """Judge a document that ``check``, ``reach``, ``states`` or ``invariants`` printed."""
    kinds = {"properties": _of_check, "condition": _of_reach, "states": _of_states}
    kinds["p_invariants"] = _of_invariants
    kind = next((key for key in kinds if isinstance(document, Mapping) and key in document), None)
    if kind is None or document.get("format") != 1:
        raise InputError(
            "is not a format 1 result of petri check, reach, states or invariants.", where
        )
    judged = []
    try:
        stated = document["net"]
        if any(stated[key] != count for key, count in net.size.items()):
            return VerifyResult([("net", "rejected", "the result is for a net of another size")])
        for claim in kinds[kind](Claims(net, document), document, budget):
            judged.append(_judged(*claim))
    except (LookupError, TypeError, AttributeError):
        judged.append(("document", "rejected", "a part is missing or malformed"))
    return VerifyResult(judged)


def _judged(
    name: str, check: Callable[[], object], agrees: Callable[[], bool | None]
) -> tuple[str, str, str]:
    try:
        check()
    except UncheckableError:
        outcomes = {
            True: ("repeated", "too large for the independent checker; the provers agree"),
            False: ("rejected", "working it out again gives another answer"),
            None: ("unconfirmed", "it could not be worked out again within the limits"),
        }
        return name, *outcomes[agrees()]
    except RejectedError as fault:
        return name, "rejected", str(fault)
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        return name, "rejected", "the evidence is malformed, or names what is not in the net"
    return name, "checked", ""


def _same(stated: object, found: object) -> bool | None:
    return None if found is None else stated == found


def _of_check(claims: Claims, document: Mapping[str, Any], budget: Budget) -> Iterator[_Claim]:
    again = cache(partial(questions.check, claims.rules.net, budget))

    def property_agrees(name: str) -> bool | None:
        return _same(document["properties"][name]["verdict"], again().properties[name].verdict)

    def bound_agrees(place: str) -> bool | None:
        stated, found = document["bounds"][place], again().bounds[place]
        if stated["upper"] is None:
            return found.unbounded or (None if found.upper is None else False)
        if found.unbounded or found.lower > stated["upper"]:
            return False
        if found.upper is not None and found.upper <= stated["upper"]:
            return stated["lower"] <= found.upper
        # Tight bounds get only spare time in a check, so this one is asked for by itself.
        above = ("at_most", {place: -1}, -stated["upper"] - 1)
        return _same(False, questions.reachable(claims.rules.net, above, budget).verdict)

    for name, entry in document["properties"].items():
        if entry["verdict"] is not None:
            yield name, partial(claims.property, name), partial(property_agrees, name)
    for place in document["bounds"]:
        yield f"bound of {place}", partial(claims.bound, place), partial(bound_agrees, place)


def _of_reach(claims: Claims, document: Mapping[str, Any], budget: Budget) -> Iterator[_Claim]:
    net, text, verdict = claims.rules.net, document["condition"], document["verdict"]

    def check() -> None:
        require(type(verdict) is bool, "a verdict is needed")
        claims.reachability(parse_question(text, net), verdict, document["evidence"])

    if verdict is not None:
        yield str(text), check, lambda: _same(verdict, questions.reach(net, text, budget).verdict)


def _of_states(claims: Claims, document: Mapping[str, Any], budget: Budget) -> Iterator[_Claim]:
    stated = [document[key] for key in (*_COUNTS, "bounded")]

    def check() -> None:
        listing = claims.listing({})
        tokens = [marking.values() for marking in listing.markings]
        peak = max(max(held, default=0) for held in tokens)
        found = [len(tokens), sum(map(len, listing.edges)), peak, max(map(sum, tokens)), True]
        require(stated == found, "a search of all markings gives other counts")

    def agrees() -> bool | None:
        again = questions.states(claims.rules.net, "auto", budget)
        return (
            stated == [getattr(again, key) for key in (*_COUNTS, "bounded")]
            if again.complete
            else None
        )

    if document["complete"] or any(count is not None for count in stated[:-1]):
        yield "counts", check, agrees


def _of_invariants(claims: Claims, document: Mapping[str, Any], budget: Budget) -> Iterator[_Claim]:
    sides = {"p_invariants": claims.rules.rises, "t_invariants": claims.rules.gains}

    def check(key: str) -> None:
        for weights in document[key]:
            require(
                min(weights.values()) > 0 and not sides[key](weights), "one breaks its equation"
            )

    def unlisted() -> None:
        raise UncheckableError

    def agrees() -> bool | None:
        again = questions.invariants(claims.rules.net, budget)
        return (
            all(getattr(again, key) == document[key] for key in sides) if again.complete else None
        )

    for key in sides:
        yield key, partial(check, key), agrees
    if document["complete"]:
        yield "complete", unlisted, agrees
