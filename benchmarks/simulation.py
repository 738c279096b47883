"""The timed engine against SimPy, and its cost as queues and horizons grow."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from typing import Any

import petri
from benchmarks.harness import Comparison, Measurement, agree, measure

SERVERS, LOAD, SHAPE = (2, 3, 1, 4, 2), 0.8, 2
YEAR = 365 * 1440


def line(holds: str | None) -> petri.Net:
    """Five stations in line, with arrivals at rate 1."""
    places = [petri.Place(f"queue{i}", holds=holds) for i in range(len(SERVERS))]
    steps = [petri.Transition("arrive", {}, {"queue0": 1}, duration="exponential(1)", servers=1)]
    for i, servers in enumerate(SERVERS):
        onward = {f"queue{i + 1}": 1} if i + 1 < len(SERVERS) else {}
        duration = f"gamma({SHAPE}, {LOAD * servers / SHAPE})"
        steps.append(
            petri.Transition(
                f"serve{i}", {f"queue{i}": 1}, onward, duration=duration, servers=servers
            )
        )
    return petri.Net("line", places, steps)


def _simpy_line(until: float) -> Callable[[], Any]:
    import simpy

    def work() -> list[float]:
        env, source = simpy.Environment(), random.Random(1)
        stations = [simpy.Resource(env, servers) for servers in SERVERS]
        waits, services, stays = [0.0] * len(SERVERS), [0.0] * len(SERVERS), list[float]()

        def customer() -> Iterator[Any]:
            came = env.now
            for i, station in enumerate(stations):
                asked = env.now
                with station.request() as turn:
                    yield turn
                    waits[i] += env.now - asked
                    service = source.gammavariate(SHAPE, LOAD * SERVERS[i] / SHAPE)
                    services[i] += service
                    yield env.timeout(service)
            stays.append(env.now - came)

        def arrivals() -> Iterator[Any]:
            while True:
                yield env.timeout(source.expovariate(1))
                env.process(customer())

        env.process(arrivals())
        env.run(until)
        return [len(stays), sum(stays) / len(stays)]

    return work


def ready(net: petri.Net, until: float | None, **options: Any) -> Callable[[], Any]:
    """A run whose net and code are loaded already."""
    options = {"warmup": 0, "replications": 1, "workers": 1} | options
    petri.simulate(net, until=1, **options)
    return lambda: petri.simulate(net, until=until, **options)


def _our_line(until: float, holds: str | None) -> Callable[[], Any]:
    run = ready(line(holds), until)

    def work() -> list[float]:
        result = run()
        stay = sum(place.mean_wait.mean for place in result.places.values())
        stay += sum(result.transitions[f"serve{i}"].mean_duration.mean for i in range(len(SERVERS)))
        return [
            result.transitions["serve4"].firings.mean,
            result.dwell[holds].mean.mean if holds else stay,
        ]

    return work


def _shares(firings: dict[str, float]) -> list[float]:
    return [firings[name] for name in ("port.forming.cargo", "yard.sorting.form_other")]


def _simpy_hub(until: float) -> Callable[[], Any]:
    from benchmarks.simpy_net import Interpreter

    net = petri.load("port_hub")
    return lambda: _shares(dict(Interpreter(net, 1).run(until)))


def _our_hub(until: float, replications: int = 1, workers: int = 1) -> Callable[[], Any]:
    run = ready(petri.load("port_hub"), until, replications=replications, workers=workers)
    return lambda: _shares({name: t.firings.mean for name, t in run().transitions.items()})


def _events(kind: str, factor: int, events: float) -> Callable[[], int]:
    if kind == "horizon":
        run = ready(line("customer"), events / 12 * factor)
    else:
        jobs = [petri.Place("queue", 1000 * factor, holds="job")]
        serve = petri.Transition(
            "serve", {"queue": 1}, {"queue": 1}, duration="exponential(1)", servers=1
        )
        run = ready(petri.Net("ring", jobs, [serve]), events / 2)
    return lambda: run().events


def per(run: Measurement, amount: float) -> Measurement:
    """The times for one unit of so much work."""
    return Measurement(run.seconds / amount, run.peak_bytes, run.wall_seconds / amount, run.answer)


def run(quick: bool) -> Iterator[Comparison]:
    """Each side runs long enough to be timed; times are then scaled to the same work."""
    scale = 0.2 if quick else 1
    theirs = measure(_simpy_line, 100_000 * scale)
    for holds, target in ((None, 70), ("customer", 30)):
        ours = measure(_our_line, 3_000_000 * scale, holds)
        agree(math.isclose(ours.answer[1], theirs.answer[1], rel_tol=0.08), "the stay in the line")
        work = "a million customers through five stations" + ", with dwell" * bool(holds)
        pair = (per(side, side.answer[0] / 1e6) for side in (theirs, ours))
        yield Comparison(work, "SimPy", *pair, speed=target)
    theirs, ours = measure(_simpy_hub, YEAR * scale), measure(_our_hub, YEAR * scale, 5)
    close = (
        math.isclose(a, b, rel_tol=0.08) for a, b in zip(theirs.answer, ours.answer, strict=True)
    )
    agree(all(close), "the firings in the hub")
    yield Comparison(
        "a year of port_hub",
        "SimPy interpreter",
        per(theirs, scale),
        per(ours, 5 * scale),
        speed=50,
    )
    for kind in ("horizon", "queue"):
        sides = [measure(_events, kind, factor, 5e6 * scale) for factor in (1, 10)]
        pair = (per(side, side.answer / 1e6) for side in sides)
        yield Comparison(f"a million events at 10× the {kind}", "petri at 1×", *pair, speed=0.8)
    one, two = (measure(_our_hub, YEAR * scale, 16, workers) for workers in (1, 2))
    agree(one.answer == two.answer, "the results on one and two cores")
    yield Comparison(
        "16 years of port_hub on two cores, by the clock",
        "petri on one",
        one,
        two,
        speed=1.7,
        by_clock=True,
    )
