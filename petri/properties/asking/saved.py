"""The claims that each kind of saved result makes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from petri.model.net import Net
from petri.model.questions import Question, parse_question
from petri.model.trains.unfolding import unfold
from petri.model.workings.steps import Workings
from petri.model.workings.untimed import untimed
from petri.model.workings.written import Written
from petri.properties.asking import questions, witnesses
from petri.properties.asking.answers import TIMING_NOTE, Bound
from petri.properties.asking.cases import reachability
from petri.properties.asking.timing import Timing
from petri.properties.checker import counts
from petri.properties.checker.claims import Claims
from petri.properties.checker.reading import Read
from petri.properties.checker.rules import Rules, require
from petri.properties.checker.timing import InTime
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.evidence import Verdict

#: Above so many nodes, the provers are not asked to find a place's ``lower`` again.
_FEW_NODES = 60


class Claim(NamedTuple):
    """``agrees`` does the work again; `None` is that it did not finish.

    A claim about a mere detail names its ``field``, which is then listed as not checked.
    """

    name: str
    check: Callable[[], object]
    agrees: Callable[[], bool | None] = lambda: None
    field: str | None = None


def compare(view: Read, key: str, own: object) -> None:
    """A label claims nothing of the net. It counts as checked only if it is the net's own."""
    if view.get(key) != own:
        view.forget(key)


def _same(stated: object, found: object) -> bool | None:
    return None if found is None else stated == found


def _given(entry: Mapping[str, Any]) -> Verdict:
    return Verdict(entry["verdict"], "", {})


def _in_time(
    name: str, entry: Read, check: Callable[[Any], None], again: Callable[[], Verdict | Bound]
) -> Iterator[Claim]:
    def shown() -> None:
        require(entry["holds_in_time"] is True, '"holds_in_time" must be true or false')
        check(entry["in_time"])

    if entry.get("holds_in_time", False) is not False:
        yield Claim(f"{name} in time", shown, lambda: again().holds_in_time or None)


def _shortest(
    claims: Claims, path: str, question: Question, proof: Any, budget: Budget
) -> Iterator[Claim]:
    def agrees() -> bool | None:
        again = reachability(claims.workings, question, budget.part(1 / 10)).evidence
        spare = len(proof["sequence"]) - len(again.get("sequence", proof["sequence"]))
        if ("stuck" in again) != ("stuck" in proof):
            return None
        return False if spare > 0 else again.get("shortest") or None

    if "shortest" in proof and proof["shortest"] is not False:
        name = f"{path}shortest"
        yield Claim(name, partial(claims.shortest, question, proof), agrees, name)


def _waiting(net: Net, document: Read, proof: Any) -> Iterator[Claim]:
    def check() -> None:
        found = witnesses.waiting(net, proof.content)
        stated = document["waiting"].items()
        require(all(found.get(t) == lacks for t, lacks in stated), "something else is lacking")

    def same_words() -> None:
        require(document["witness"] == witnesses.phrases(net, proof.content), "it is another run")

    if document.get("waiting"):
        yield Claim("waiting", check)
    if document.get("witness"):
        yield Claim("witness", same_words)


def of_check(net: Net, document: Read, budget: Budget) -> Iterator[Claim]:
    """Verdicts and bounds."""
    written = Written(net)
    claims = Claims(untimed(written), document, net)
    in_time, timing = InTime(written), Timing(written, budget)
    again = cache(partial(questions.check, net, budget))

    def agrees(name: str) -> bool | None:
        return _same(document["properties"][name]["verdict"], again().properties[name].verdict)

    compare(document, "expect", net.expect)
    compare(document, "notes", [TIMING_NOTE])
    for name, entry in document["properties"].items():
        if (verdict := entry["verdict"]) is not None:
            yield Claim(name, partial(claims.property, name), partial(agrees, name))
        check = partial(in_time.property, name, verdict)
        yield from _in_time(name, entry, check, partial(timing.of_property, name, _given(entry)))
        if verdict is not None and name in ("jam", "deadlock", "safe"):
            unsafe = ("or", *(("at_most", {place: -1}, -2) for place in net.places))
            question, path = unsafe if name == "safe" else (name,), f"properties.{name}.evidence."
            yield from _shortest(claims, path, question, entry["evidence"], budget)
    if document.get("waiting") or document.get("witness"):
        yield from _waiting(net, document, document["properties"]["jam"]["evidence"])
    peaks = counts.Peaks(claims)
    for place, entry in document["bounds"].items():
        name, upper = f"bound of {place}", entry["upper"]
        repeat = partial(_bound_agrees, net, place, entry, again, budget)
        yield Claim(name, partial(claims.bound, place), repeat)
        check = partial(in_time.bound, place, upper)
        yield from _in_time(name, entry, check, partial(timing.of_bound, place, Bound(0, upper)))
        repeat = partial(_lower_agrees, net, place, entry["lower"], budget)
        check_lower = partial(peaks.check, place, entry)
        yield Claim(f"lower {name}", check_lower, repeat, f"bounds.{place}.lower")


def _bound_agrees(net: Net, place: str, stated: Read, again: Any, budget: Budget) -> bool | None:
    found, upper = again().bounds[place], stated["upper"]
    if upper is None:
        return found.unbounded or (None if found.upper is None else False)
    if found.unbounded or found.lower > upper:
        return False
    if found.upper is not None and found.upper <= upper:
        return True
    # Tight bounds get only spare time in a check, so this one is asked for by itself.
    above = ("at_most", {place: -1}, -upper - 1)
    return _same(False, questions.reachable(net, above, budget).verdict)


def _lower_agrees(net: Net, place: str, lower: int, budget: Budget) -> bool | None:
    plain = Written(net).plain
    if len(plain.places) + len(plain.transitions) > _FEW_NODES:
        return None
    return questions.reachable(net, ("at_most", {place: -1}, -lower), budget.part(1 / 60)).verdict


def of_reach(net: Net, document: Read, budget: Budget) -> Iterator[Claim]:
    """The verdict on a condition."""
    text, verdict, proof = document["condition"], document["verdict"], document["evidence"]
    written, question = Written(net), parse_question(text, net)
    claims = Claims(untimed(written), document, net)

    def check() -> None:
        require(type(verdict) is bool, "a verdict is needed")
        claims.reachability(written.question(question), verdict, proof)

    def agrees() -> bool | None:
        return _same(verdict, questions.reachable(net, question, budget).verdict)

    if verdict is not None:
        yield Claim(text, check, agrees)
        yield from _shortest(claims, "evidence.", written.question(question), proof, budget)
    again = partial(Timing(written, budget).of_question, question, _given(document))
    yield from _in_time(text, document, partial(InTime(written).question, question, verdict), again)
    yield from _waiting(net, document, proof)


def of_states(net: Net, document: Read, budget: Budget) -> Iterator[Claim]:
    """The counts, and whether they are finite."""
    claims = Claims(Workings.of(unfold(net).net), document)
    stated = [document[key] for key in counts.COUNTS]

    def agrees() -> bool | None:
        again = questions.states(net, "auto", budget)
        return stated == [getattr(again, key) for key in counts.COUNTS] if again.complete else None

    def bounded_agrees() -> bool | None:
        found = questions.decide(net, ["bounded"], budget)["bounded"]
        return _same(document["bounded"], found.verdict)

    if any(count is not None for count in stated):
        yield Claim("counts", partial(counts.census, claims, document), agrees)
    elif document["complete"] is not False or document["bounded"] is not None:
        yield Claim("bounded", partial(counts.boundedness, claims, document), bounded_agrees)


def of_invariants(net: Net, document: Read, budget: Budget) -> Iterator[Claim]:
    """The laws, that none is missing, and what they cover."""
    rules, spelt = Rules(unfold(net).net), Written(net).spelt
    again = cache(partial(questions.invariants, net, budget))

    def all_listed(side: str) -> bool | None:
        found = getattr(again(), f"{side}_invariants")
        whole = counts.as_set(found) == counts.as_set(document[f"{side}_invariants"])
        return whole if getattr(again(), f"{side}_complete") else None

    def covers(name: str) -> bool | None:
        return _same(document[name], questions.decide(net, [name], budget)[name].verdict)

    def unfolded(laws: Any) -> Any:
        return laws if net.is_plain else [spelt(law) for law in laws]

    for side, listed in (
        ("p", unfolded(document["p_invariants"])),
        ("t", document["t_invariants"]),
    ):
        yield Claim(f"{side}_invariants", partial(counts.semiflows, rules, side, listed))
        if document[f"{side}_complete"] is not False:
            check = partial(counts.completeness, side, document)
            yield Claim(f"{side}_complete", check, partial(all_listed, side))
        if document[name := f"covered_by_{side}_invariants"] is not None:
            yield Claim(
                name, partial(counts.covered, rules, side, listed, document), partial(covers, name)
            )
    whole = document["p_complete"] is True and document["t_complete"] is True
    yield Claim("complete", partial(require, document["complete"] is whole, "the parts differ"))
    if (basis := document.get("p_basis")) is not None:
        check = partial(counts.basis, rules, unfolded(basis))
        yield Claim("p_basis", check, lambda: basis == again().p_basis or None)
