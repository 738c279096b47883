"""A step that puts claimed properties to nets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri._support.errors import InputError, suggest
from petri.model.frozen import FrozenMap
from petri.model.jams import Runs
from petri.model.net import PROPERTY_NAMES, Net
from petri.model.results import Table
from petri.properties.asking import questions, simulated, wording
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.evidence import Verdict
from petri.studies import checking
from petri.studies.bench import Bench
from petri.studies.content import Part
from petri.studies.schema import StepSpec

_WORDS = {True: "yes", False: "no", None: "unknown"}
_LAWS_SHOWN = 8
_TERMS_SHOWN = 6


def check_claims(bench: Bench, spec: StepSpec, part: Part) -> Mapping[str, Any]:
    """Add the tables. Return each net's verdicts, the number ``held`` and the names ``failed``."""
    assert spec.check
    claims, record = spec.check.claims, {}
    for name in claims.keys() - set(PROPERTY_NAMES):
        raise InputError(f'"{name}" is not a property.{suggest(name, PROPERTY_NAMES)}')
    settings = bench.settings_of(spec)
    nets = [bench.net(source, settings) for source in spec.check.nets]
    answers = [_Answers(net, claims) for net in nets]
    rows = [
        [name, _WORDS[claim], *(found.cell(name) for found in answers)]
        for name, claim in claims.items()
    ]
    columns = ["property", "claimed", *(net.name for net in nets)]
    notes = ["✗ marks a verdict against the claim."]
    for net, found in zip(nets, answers, strict=True):
        if found.runs:
            notes.append(f"{net.name}: {' '.join(simulated.explanation(net, found.runs))}")
    part.blocks.append(Table(part.name, "", columns, rows, notes))
    for net, found in zip(nets, answers, strict=True):
        part.blocks += [_evidence(net, found.verdicts), _laws(net)]
        failed = tuple(name for name in claims if not found.holds(name))
        facts = {name: verdict.verdict for name, verdict in found.verdicts.items()}
        record[net.name] = FrozenMap(facts | {"held": len(claims) - len(failed), "failed": failed})
    return FrozenMap(record)


class _Answers:
    """One net's verdicts. A claim about jams is put to simulated runs too, as ``check`` does."""

    def __init__(self, net: Net, claims: Mapping[str, bool]) -> None:
        self.claims = claims
        others = [name for name in claims if name != "jam"]
        found = questions.decide(net, others, Budget()) if others else {}
        self.runs: Runs | None = None
        if "jam" in claims:
            answer = checking.reach(net, "jam", Budget())
            found["jam"], self.runs = answer._answer, answer.runs
        self.verdicts = {name: found[name] for name in claims}

    def _fails_in_a_run(self, name: str) -> bool:
        return name == "jam" and not self.claims[name] and simulated.met_trouble(self.runs)

    def holds(self, name: str) -> bool:
        return self.verdicts[name].verdict is self.claims[name] and not self._fails_in_a_run(name)

    def cell(self, name: str) -> str:
        found = self.verdicts[name]
        word = _WORDS[found.verdict]
        if found.verdict is (not self.claims[name]):
            return f"{word} ✗"
        if self.runs and self._fails_in_a_run(name):
            return f"{word}, but {self.runs.outcome} in a run ✗"
        if name == "jam" and found.verdict is False and not found.holds_in_time:
            return f"{word}, untimed only"
        return word


def _evidence(net: Net, verdicts: Mapping[str, Verdict]) -> Table:
    rows = [
        [
            name,
            _WORDS[found.verdict],
            found.method,
            wording.summary(name, found.evidence, net) or "read off the arcs",
        ]
        for name, found in verdicts.items()
    ]
    title = (
        f"Evidence for {net.name} ({len(net.places)} places, {len(net.transitions)} transitions)"
    )
    return Table(f"{net.name}_evidence", title, ("property", "verdict", "method", "evidence"), rows)


def _laws(net: Net) -> Table:
    found = questions.invariants(net, Budget(), most=5000)
    rows = [
        [wording.law(net, weights, _TERMS_SHOWN)] for weights in found.p_invariants[:_LAWS_SHOWN]
    ]
    counts = [
        f"{len(listed):,}" if whole else "too many to list"
        for listed, whole in (
            (found.p_invariants, found.p_complete),
            (found.t_invariants, found.t_complete),
        )
    ]
    note = f"Minimal P-invariants: {counts[0]}. Minimal T-invariants: {counts[1]}."
    return Table(
        f"{net.name}_laws", f"The shortest invariants of {net.name}", ("law",), rows, [note]
    )
