"""A user's script, for mypy to check against the installed wheel. It is never run.

No expression may be of an unknown type. Each "ignore" marks a slip that must be noticed, since
strict mode refuses one that is not needed.
"""

from pathlib import Path
from typing import assert_type

import petri
from petri import Net, Place, Transition, simulate

net = Net("gate", [Place("waiting", 5)], [Transition("leave", {"waiting": 1}, duration=3)])
assert_type(petri.load("small_yard").places["received"].tokens, int)

run = simulate(net, until=100, replications=3, workers=1)
assert_type(run.places["waiting"].mean_wait.mean, float | None)
assert_type(run.dwell["wagon"].p90.ci95, tuple[float, float] | None)
assert_type(run.stops[0].jammed, bool)

assert_type(petri.check(net).properties["jam"].verdict, bool | None)
assert_type(petri.reach(net, "deadlock").verdict, bool | None)
assert_type(petri.states(net).states, int | None)
assert_type(petri.invariants(net).p_invariants[0]["waiting"], int)
assert_type(petri.verify(net, petri.check(net)).valid, bool | None)

assert_type(petri.capacity("small_yard", "crews", seed=1).value, float | None)
assert_type(petri.calibrate("mine.yaml").held_out["stay"].met, bool)
assert_type(petri.study("odesa", "out", seed=2).figures[0].status, str)
assert_type(petri.fit([11, 14, 15]).duration, str)

assert_type(petri.export(net, "timings", warmup=10).exit_status, int)
assert_type(petri.optimize("timings").tables()[0].name, str)
assert_type(petri.draw(net).content, bytes)
assert_type(petri.view(net).files[0], Path)
assert_type(petri.convert(net, "gate.pnml").files[0], Path)
assert_type(petri.new("mine").files[0], Path)
assert_type(petri.InputError("wrong").problems[0].message, str)


def slips() -> None:
    petri.simulate(net, replicas=3)  # type: ignore[call-arg]
    petri.export(net, until="noon")  # type: ignore[arg-type]
    petri.study("odesa", until=5)  # type: ignore[call-arg]
    petri.check(net, timelimit=5)  # type: ignore[call-arg]
    _ = petri.simulat  # type: ignore[attr-defined, misc]
    _ = run.place  # type: ignore[attr-defined, misc]
