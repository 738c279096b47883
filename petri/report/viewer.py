"""The page of ``petri view``: the net's drawings, its verdicts and one timed run, as one file."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from petri._support.errors import PetriError
from petri.model.net import MINUTES, Net
from petri.model.nodes import ARC_FIELDS
from petri.model.workings.written import Written
from petri.properties.asking import questions, wording
from petri.properties.inquiry.budget import Budget
from petri.report.drawing import captions
from petri.report.drawing.figure import bare_svg
from petri.report.drawing.layout import render
from petri.report.drawing.sheets import SMALL, Outline, parent
from petri.report.pages import template
from petri.simulation.options import resolve_options
from petri.simulation.running.batches import Job, run_job

MOST_FIRINGS = 40_000
_MOST_LAWS = 300
_MOST_SHEETS = 200
_LAYOUT_SECONDS = 20


def page(
    net: Net | None,
    *,
    until: float | None = None,
    seed: int | None = None,
    time_limit: float = 10,
    watch: dict[str, Any] | None = None,
) -> str:
    """The HTML. With ``watch`` it polls that script for news; with no net it shows only those."""
    data: dict[str, Any] = {"watch": watch, "name": "petri", "places": [], "transitions": []}
    if net is not None:
        budget = Budget(time_limit)
        data |= (
            _nodes(net)
            | _verdicts(net, budget)
            | {"run": _run(net, until, seed), "sheets": _sheets(net)}
        )
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return template("viewer/page.html").render(name=data["name"], data=text)


def news_script(stamp: int, errors: Sequence[str]) -> str:
    """The script that tells a watching page to reload, or to show errors."""
    return f"petriNews({json.dumps({'stamp': stamp, 'errors': list(errors)})});\n"


def _numbers(names: Any) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


def _nodes(net: Net) -> dict[str, Any]:
    """Nodes refer to each other by number, so that no name is ever a key in the page."""
    number, pools, pending = _numbers(net.places), set(net.resources), set(net.pending)
    places = [
        {"name": name, "title": captions.title(p), "module": p.module, "tokens": p.tokens}
        | {"capacity": p.capacity, "pool": name in pools, "pending": name in pending}
        for name, p in net.places.items()
    ]
    transitions = [
        {"name": name, "title": captions.title(t), "module": t.module}
        | {"timing": ", ".join(filter(None, (captions.timing(net, [t]), captions.conditions([t]))))}
        | {
            kind: [[number[p], n] for p, n in getattr(t, field).items()]
            for kind, field in ARC_FIELDS.items()
        }
        for name, t in net.transitions.items()
    ]
    warnings = list(map(str, net.warnings))
    return {
        "name": net.name,
        "description": net.description,
        "warnings": warnings,
        "places": places,
        "transitions": transitions,
    }


def _sheets(net: Net) -> list[dict[str, Any]]:
    outline = Outline(net)
    paths = sorted(outline.inside, key=lambda path: path.count(".") + bool(path))[:_MOST_SHEETS]
    sheets = [outline.sheet(path, "auto", stack=len(outline.module) > SMALL) for path in paths]
    number = {"place": _numbers(net.places), "transition": _numbers(net.transitions)}
    pictures = render(outline, sheets, "svg", _LAYOUT_SECONDS, for_page=True)
    return [
        {
            "path": sheet.root,
            "parent": parent(sheet.root) if sheet.root else None,
            "title": captions.module_title(sheet.root) or net.name,
            "svg": picture and bare_svg(picture.content),
            "items": [
                {"kind": item.kind, "outside": item.outside}
                | (
                    {"path": item.first}
                    if item.kind == "module"
                    else {"nodes": [number[item.kind][n] for n in item.names]}
                )
                for item in sheet.items
            ],
        }
        for sheet, picture in zip(sheets, pictures, strict=True)
    ]


def _known(numbers: Mapping[str, int], names: Iterable[str]) -> list[int]:
    return [numbers[name] for name in names if name in numbers]


def _verdicts(net: Net, budget: Budget) -> dict[str, Any]:
    places, transitions = _numbers(net.places), _numbers(net.transitions)
    checked, verdicts, written = questions.check(net, budget), [], Written(net)
    if not net.is_plain:  # the evidence names a node for each size
        places = {
            n: places[p] for n in written.plain.places if (p := written.place(n)) in places
        } | places
        places |= {f"cargo({name})": places[name] for name in net.places}
        transitions |= {
            t: transitions[step] for step in net.transitions for t in written.steps[step]
        }
    for name, found in checked.properties.items():
        proof = found.evidence
        run = [
            *proof.get("sequence", ()),
            *proof.get("loop", ()) * 3,
            *filter(None, [proof.get("fired")] * ("sequence" in proof)),
        ]
        run = run or next(iter(proof.get("sequences", ())), [])
        weighed = list(proof.get("weights", ()))
        lit = [*proof.get("places", ()), *filter(None, [proof.get("place")])]
        lit += weighed * (proof["kind"] == "place_weights")
        fired = [proof[key] for key in ("transition", "disabled") if key in proof]
        fired += weighed * (proof["kind"] == "transition_weights")
        verdicts.append(
            {"name": name, "verdict": found.verdict, "expected": net.expect.get(name)}
            | {"text": wording.summary(name, proof, net), "run": _known(transitions, run)}
            | {"places": _known(places, lit), "transitions": _known(transitions, fired)}
        )
    listed = questions.invariants(net, Budget(2), most=5000)
    laws = [
        {"text": wording.law(net, weights, 5), "places": _known(places, weights)}
        for weights in listed.p_invariants[:_MOST_LAWS]
    ]
    cycles = [
        {"text": wording.round_text(net, weights, 5), "transitions": _known(transitions, weights)}
        for weights in listed.t_invariants[: _MOST_LAWS // 10]
    ]
    bounds = [
        "no bound" if b.unbounded else "unknown" if b.upper is None else f"{b.upper:,}"
        for b in checked.bounds.values()
    ]
    more = not listed.complete or len(laws) + len(cycles) < len(listed.p_invariants) + len(
        listed.t_invariants
    )
    return {
        "verdicts": verdicts,
        "laws": laws,
        "cycles": cycles,
        "moreLaws": more,
        "bounds": bounds,
    }


def _run(net: Net, until: float | None, seed: int | None) -> dict[str, Any]:
    """One replication: by default two days, or as long as fits into the page."""
    options = resolve_options(net, until=until, warmup=0, replications=1, seed=seed)
    unit = MINUTES[net.time_unit] if net.time_unit else None
    longest = max((t.duration.mean for t in net.transitions.values()), default=0)
    end = until or options.until or 1e9
    if until is None and options.until:
        end = min(end, max(2880 / unit, longest) if unit else 100 * (longest or 1))
    horizon = end if until else min(end, longest or 1)
    try:
        while True:  # lengthen the run by steps, so that a busy net never makes a huge trace
            result = run_job(Job(net, replace(options, until=horizon)), workers=1)
            if result.stops or horizon >= end or result.events > 2 * MOST_FIRINGS:
                break
            horizon = min(end, 4 * horizon)
        horizon *= min(1, 4 * MOST_FIRINGS / max(1, result.events))
        result = run_job(Job(net, replace(options, until=horizon), trace=True), workers=1)
    except PetriError as error:
        return {"error": str(error)}
    assert result.trace is not None
    firings, number = result.trace.firings[:MOST_FIRINGS], _numbers(net.transitions)
    if len(result.trace) > MOST_FIRINGS:
        horizon = float(firings["start"][-1])
    elif result.stops:
        horizon = result.stops[0].time
    orders = np.column_stack([firings["start_order"], firings["end_order"]]).ravel()
    times = np.column_stack([firings["start"], firings["end"]]).ravel()
    events = [e for e in np.argsort(orders).tolist() if orders[e] >= 0 and times[e] <= horizon]
    return {
        "transitions": [
            number[result.trace.transition_names[t]] for t in firings["transition"].tolist()
        ],
        "times": [float(f"{time:.9g}") for time in times.tolist()],
        "events": events,  # twice a firing's number for its start, and one more for its end
        "until": horizon,
        "minutes": unit,
        "seed": options.seed,
        "stopped": bool(result.stops),
    }
