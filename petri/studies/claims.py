"""A step that puts claimed properties to nets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from petri._support.errors import InputError, suggest
from petri.model.frozen import FrozenMap
from petri.model.net import PROPERTY_NAMES, Net
from petri.model.results import Table
from petri.properties.asking import questions, wording
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.evidence import Verdict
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
    verdicts = [questions.decide(net, list(claims), Budget()) for net in nets]
    rows = [
        [
            name,
            _WORDS[claim],
            *(_WORDS[v[name].verdict] + " ✗" * (v[name].verdict is (not claim)) for v in verdicts),
        ]
        for name, claim in claims.items()
    ]
    columns = ["property", "claimed", *(net.name for net in nets)]
    part.blocks.append(
        Table(part.name, "", columns, rows, ["✗ marks a verdict against the claim."])
    )
    for net, found in zip(nets, verdicts, strict=True):
        part.blocks += [_evidence(net, found), _laws(net)]
        failed = tuple(name for name, claim in claims.items() if found[name].verdict is not claim)
        facts = {name: verdict.verdict for name, verdict in found.items()}
        record[net.name] = FrozenMap(facts | {"held": len(claims) - len(failed), "failed": failed})
    return FrozenMap(record)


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
