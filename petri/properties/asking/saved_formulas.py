"""The claims of a saved result of ``reach --formulas``.

Each answer is checked against the question saved with it, not against the file of formulas.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from petri.model.net import Net
from petri.model.questions import Question
from petri.model.workings.conditions import TimedCondition
from petri.model.workings.untimed import untimed
from petri.model.workings.written import Written
from petri.properties.asking import questions
from petri.properties.asking.saved import Claim
from petri.properties.checker.reaching import Reaching
from petri.properties.checker.reading import Read
from petri.properties.checker.rules import UncheckableError, require, weigh
from petri.properties.inquiry.budget import Budget


def of_formulas(net: Net, document: Read, budget: Budget) -> Iterator[Claim]:
    """A claim for each verdict, and two for each bound."""
    checker = Reaching(untimed(written := Written(net)))

    def agrees(question: Question, verdict: bool) -> bool | None:
        found = questions.reachable(net, question, budget.part(1 / 4)).verdict
        return None if found is None else found == verdict

    def claim(name: str, question: Question, verdict: bool, proof: Any) -> Claim:
        check = partial(checker.reachability, written.question(question), verdict, proof)
        return Claim(name, check, partial(agrees, question, verdict))

    def attained(entry: Mapping[str, Any]) -> None:
        require(entry["bound"] in (None, entry["reached"]), "the bound is not what is reached")
        require(entry["bound"] is None or not entry["unbounded"], "it is also called unbounded")
        if entry["witness"] is None:
            raise UncheckableError
        count = weigh(entry["places"], checker.rules.after(entry["witness"]))
        require(count == entry["reached"], f"the witness puts {count:,} tokens there")

    def endless(entry: Mapping[str, Any]) -> None:
        if entry["evidence"]["kind"] != "pumping_sequence":
            raise UncheckableError
        grown = checker.rules.pumped(entry["evidence"])
        require(
            min(entry["places"].values()) > 0 and grown & entry["places"].keys(), "it is not pumped"
        )

    def carries(entry: Mapping[str, Any]) -> None:
        question: Question
        if "bound" in entry:
            weights = {place: -weight for place, weight in entry["places"].items()}
            question, reached = ("at_most", weights, ~entry["bound"]), False
        else:
            question, reached = _tree(entry["question"]), entry["verdict"] is not entry["always"]
        is_safe = entry["holds_in_time"] is True and not reached
        require(
            is_safe and not TimedCondition(written, question).obstacles, "it does not carry over"
        )

    for entry in document["formulas"]:
        name = entry["id"]
        if entry.get("holds_in_time", False) is not False:
            yield Claim(f"{name} in time", partial(carries, entry))
        if "bound" in entry:
            weights = {place: -weight for place, weight in entry["places"].items()}
            again = partial(agrees, ("at_most", weights, -entry["reached"]), True)
            yield Claim(f"{name} is reached", partial(attained, entry), again)
            if entry["bound"] is not None:
                yield claim(name, ("at_most", weights, ~entry["bound"]), False, entry["evidence"])
            elif entry["unbounded"]:
                yield Claim(name, partial(endless, entry))
        elif entry["verdict"] is not None:
            reached = {True: not entry["always"], False: entry["always"]}[entry["verdict"]]
            yield claim(name, _tree(entry["question"]), reached, entry["evidence"])


def _tree(saved: Any) -> Any:
    """JSON has lists where a question has tuples."""
    return tuple(map(_tree, saved)) if isinstance(saved, list | tuple) else saved
