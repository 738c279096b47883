"""A step that closes the loop: export, let the reference optimizer plan, and simulate the plan."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from petri._support.errors import InputError
from petri.model.frozen import FrozenMap
from petri.model.results import Estimate, Table
from petri.rail import optimizer
from petri.rail.plans import make_plan, terms_from
from petri.rail.timings import Timings
from petri.simulation.results.estimates import estimate
from petri.simulation.results.result import SimulationResult
from petri.simulation.running.batches import Job
from petri.studies.bench import Bench
from petri.studies.comparisons import method_note
from petri.studies.content import Part
from petri.studies.schema import StepSpec


def planning(bench: Bench, spec: StepSpec, part: Part) -> list[Mapping[str, Any]]:
    """Add the plan and its costs. Return them for each layer."""
    if not spec.net:
        raise InputError('"optimize" needs a "net".')
    terms = terms_from(
        {key: bench.values.plain(text) for key, text in (spec.optimize or {}).items()}
    )
    settings = bench.settings_of(spec)

    def run(changes: Mapping[str, Any]) -> SimulationResult:
        net = bench.net(spec.net or "", settings | dict(changes))
        return bench.points.run([Job(net, bench.options(net, spec))])[0]

    present = run({})
    with tempfile.TemporaryDirectory() as folder:  # the optimizer sees the files and nothing else
        Timings(present)._write(Path(folder))
        try:
            plan = make_plan(Path(folder), terms)
        except InputError as error:
            part.blocks.append(
                Table(part.name, "", notes=[f"There is no plan: {error.problems[0].message}"])
            )
            nothing = dict.fromkeys(("promised", "present", "simulated", "saving"))
            return [FrozenMap(nothing | {"groups": ()})] * len(bench.values.layers)
    before, after = (_costs(result, terms) for result in (present, run(plan.settings)))
    rows = [
        ["as it is, simulated", estimate(before)],
        ["the plan, as promised", Estimate(plan.promised_cost)],
        ["the plan, simulated", estimate(after)],
        ["saving, as promised", Estimate(plan.present_cost - plan.promised_cost)],
        ["saving, simulated (paired)", estimate(before - after)],
    ]
    notes = [method_note(present, present.replications)]
    costs = Table(
        part.name, f"Cost of a period of {terms.period:g} h", ("case", "cost"), rows, notes
    )
    part.blocks += [*(table for table in plan.tables() if table.rows), costs]
    fixed = {
        "promised": plan.promised_cost,
        "groups": tuple(map(FrozenMap, plan.to_dict()["groups"])),
    }
    layers = zip(*map(bench.values.means, (before, after, before - after)), strict=True)
    return [
        FrozenMap({**plan.settings, **fixed, "present": a, "simulated": b, "saving": c})
        for a, b, c in layers
    ]


def _costs(result: SimulationResult, terms: optimizer.Terms) -> np.ndarray:
    singles = (result.replication(number) for number in range(result.replications))
    return np.array([optimizer.measured_cost(Timings(one).to_dict(), terms) for one in singles])
