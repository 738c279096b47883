"""Answering many formulas in one inquiry, so that each search serves them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from petri._support.garbage import seldom_collected
from petri.model.formulas import Formula, Reachability, UpperBound
from petri.model.net import Net
from petri.model.questions import Question
from petri.model.results import Result, Table
from petri.model.workings.conditions import TimedCondition
from petri.model.workings.written import Written
from petri.properties import portfolio
from petri.properties.asking import wording
from petri.properties.asking.cases import verdict_of
from petri.properties.inquiry import evidence
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.conditions import numbered
from petri.properties.inquiry.evidence import Evidence
from petri.properties.inquiry.findings import Inquiry
from petri.properties.inquiry.indexed import IndexedNet


@dataclass(frozen=True)
class FormulaVerdict:
    """Whether a formula holds: `None` if unknown. ``evidence`` is about reaching ``question``.

    If the formula is about every marking (``always``), that question asks for an exception.
    It ``holds_in_time`` if the evidence carries over to timed runs as it is.
    """

    id: str
    verdict: bool | None
    method: str
    always: bool
    question: Question = field(repr=False)
    evidence: Evidence = field(repr=False)
    holds_in_time: bool = False

    @property
    def answer(self) -> bool | None:
        """What a table shows."""
        return self.verdict


@dataclass(frozen=True)
class FormulaBound:
    """The most tokens in ``places``: `None` if unknown or ``unbounded``.

    The run under ``witness`` puts ``reached`` tokens there; ``evidence`` shows that none puts more.
    """

    id: str
    bound: int | None
    reached: int
    unbounded: bool
    method: str
    places: dict[str, int] = field(repr=False)
    witness: list[str] | None = field(repr=False)
    evidence: Evidence = field(repr=False)
    holds_in_time: bool = False

    @property
    def answer(self) -> int | str | None:
        """What a table shows."""
        return "no bound" if self.unbounded else self.bound


@dataclass(frozen=True)
class FormulasResult(Result):
    """``formulas`` has an answer for each formula, in the order of the file."""

    net: Net
    formulas: Sequence[FormulaVerdict | FormulaBound] = field(repr=False)

    @property
    def exit_status(self) -> int:
        return 3 if any(found.answer is None for found in self.formulas) else 0

    def to_dict(self) -> dict[str, Any]:
        net = {"name": self.net.name, **self.net.size, "hash": self.net.digest}
        return {"format": 1, "net": net, "formulas": [dict(vars(f)) for f in self.formulas]}

    def tables(self) -> list[Table]:
        rows = [
            [f.id, "unknown" if f.answer is None else f.answer, f.method, _grounds(f)]
            for f in self.formulas
        ]
        answered = sum(found.answer is not None for found in self.formulas)
        title = f"{self.net.name}: {answered} of {len(rows)} formulas answered"
        notes = ["The answers are for the untimed net."]
        return [Table("formulas", title, ("formula", "answer", "method", "evidence"), rows, notes)]


def _grounds(found: FormulaVerdict | FormulaBound) -> str:
    text = wording.summary("", found.evidence)
    if isinstance(found, FormulaBound):
        return f"at least {found.reached:,}; {text}" if found.answer is None else text
    return f"an exception is {text}" if found.always and found.verdict is False else text


@seldom_collected()
def answer(net: Net, formulas: Sequence[Formula], budget: Budget) -> FormulasResult:
    """Answer as many as the budget allows."""
    written = Written(net)
    inquiry = Inquiry(IndexedNet.of(written.plain), budget)
    for name, formula in enumerate(formulas):
        if isinstance(formula, UpperBound):
            number = inquiry.net.place_number
            inquiry.maximise(str(name), {number[p]: n for p, n in formula.places.items()})
        else:
            inquiry.pursue(str(name), numbered(written.question(_sought(formula)), inquiry.net))
    portfolio.run(inquiry, portfolio.FOR_FORMULAS)
    return FormulasResult(
        net, [_answer(inquiry, written, str(n), f) for n, f in enumerate(formulas)]
    )


def _sought(formula: Reachability) -> Question:
    return ("not", formula.question) if formula.always else formula.question


def _answer(
    inquiry: Inquiry, written: Written, name: str, formula: Formula
) -> FormulaVerdict | FormulaBound:
    found = verdict_of(inquiry, name)

    def carries(question: Question) -> bool:
        return found.verdict is False and not TimedCondition(written, question).obstacles

    if isinstance(formula, Reachability):
        holds = None if found.verdict is None else found.verdict != formula.always
        asked = formula.always, _sought(formula)
        return FormulaVerdict(
            formula.id, holds, found.method, *asked, found.evidence, carries(asked[1])
        )
    most, trace = inquiry.peaks[name], inquiry.traces.get(name)
    run = None if trace is None else evidence.steps(inquiry.net, trace)
    bound, endless = most if found.verdict is False else None, bool(found.verdict)
    timed = carries(("at_most", {place: -n for place, n in formula.places.items()}, -most - 1))
    return FormulaBound(
        formula.id,
        bound,
        most,
        endless,
        found.method,
        dict(formula.places),
        run,
        found.evidence,
        timed,
    )
