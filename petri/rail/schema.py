"""The layout of ``timings.json``. Each list in it is also one CSV file with the same columns."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from petri.model.results import Estimate


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


def _about(description: str) -> Any:
    return Field(description=description)


def _added(description: str, default: Any = None) -> Any:
    """A key that earlier files lack."""
    return Field(default, description=description)


_NONE = Estimate(None)


class Run(Row):
    """What was run. Times are in the net's own unit here, and in minutes or hours elsewhere."""

    net: str
    hash: str = _about("SHA-256 of the expanded net with its timing and timetables")
    version: str = _about("of petri")
    time_unit: str | None
    until: float | None = _about("null: until the net stopped")
    warmup: float
    replications: int
    seed: int
    counted: str = _about("the kind of token that the columns call wagons")
    days: Estimate = _about("the period worked: daily rates, loads and means are totals over it")
    period: str | None = _added("that period in words")
    observed_days: Estimate = _added("from the warm-up to the end of the run", _NONE)
    finite: bool = _added("whether the traffic came to an end within the run", False)
    start: str | None = _added("the date and time of time 0, if the net has one")


class Parameter(Row):
    """A value that the net was made with."""

    name: str
    value: Any
    unit: str | None
    source: str | None = _about("published, assumed, calibrated, derived or set")
    note: str | None


class Step(Row):
    step: int | None = _about("rises along a wagon's way; null for work without wagons")
    station: str
    flow: str = _about('"all" where the flows are not told apart')


class Operation(Step):
    """One kind of work, over all the sizes of group that it handles."""

    operation: str
    count: Estimate = _about("times done")
    wagons: Estimate
    group_size: Estimate = _about("wagons each time")
    minutes: Estimate = _about("each time")
    wagon_minutes: Estimate = _about("as the mean wagon sees it: large groups weigh more")
    wagon_hours: Estimate
    fixed_minutes: float | None = _about("the norm is fixed_minutes + minutes_per_wagon * size")
    minutes_per_wagon: float | None = _about("null if the net has only one size of group")
    locomotive: str | None = _about("the kind of locomotive that it takes")
    release_minutes: Estimate = _about("until that locomotive is free or starts on other wagons")
    norm_is_fitted: bool = _added("to the first replication, as more than size decides it", False)


class Wait(Step):
    """One cause of waiting."""

    wait: str
    wagons: Estimate = _about("that finished waiting; one that passes several places counts once")
    wagon_minutes: Estimate = _about("of the mean wagon, counting those that did not wait")
    wagon_hours: Estimate = _about("without those of the wagons that are left over here")
    mean_wagons: Estimate = _about("waiting at one time")
    parameter: str | None = _about("sets the size of the group that accumulates here")
    waiting_for: str | None = _added("what can hold wagons up here, by the arcs of the net")


class LeftOver(Step):
    """Wagons that could go no further when the run ended."""

    wait: str
    wagons: Estimate
    wagon_hours: Estimate = _about("that they stood here; no other table has them")


class OperationSize(Row):
    """One operation on one size of group."""

    station: str
    flow: str
    operation: str
    wagons: int
    norm_minutes: float | None = _about("the expected duration; null if more than size decides it")
    minutes: Estimate
    count: Estimate


class WagonHours(Row):
    """Wagon-hours at one station. The rows add up: "all" is not a subtotal."""

    station: str
    flow: str
    operation_hours: Estimate
    wait_hours: Estimate
    hours: Estimate
    hours_per_day: Estimate


class Pool(Row):
    """Tracks, crews or locomotives."""

    pool: str
    label: str | None
    station: str
    size: int = _about("with shifts, the largest")
    load: Estimate = _about("the time in use over the time on duty; null if that is not known")
    mean_in_use: Estimate
    mean_on_duty: Estimate = _added("with overtime", _NONE)
    max_in_use: Estimate = _added("at one time", _NONE)
    days: Estimate = _added("run.days, or more if its work does not fit into those", _NONE)
    why: str | None = _added("there is no load")
    parameter: str | None = _added("sets its size")


class Locomotives(Pool):
    """One pool of locomotives."""

    locomotive: str = _about("their kind")
    hours: Estimate
    hours_per_day: Estimate


class LocomotiveHours(Row):
    """One kind of work of one kind of locomotive."""

    locomotive: str
    station: str
    flow: str
    work: str
    state: Literal["operation", "wait"]
    hours: Estimate
    hours_per_day: Estimate


class Track(Row):
    """One sorting track."""

    track: str
    station: str
    flow: str
    length: int = _about("in wagons")
    occupancy: Estimate = _about("the share of its length in use")
    mean_wagons: Estimate


class Dwell(Row):
    """The time that single tokens took between two points."""

    dwell: str
    label: str | None
    of: str
    station: str | None
    flow: str
    count: Estimate
    minutes: Estimate
    sd_minutes: Estimate
    p50_minutes: Estimate
    p90_minutes: Estimate
    p95_minutes: Estimate
    operation_minutes: Estimate
    wait_minutes: Estimate
    unfinished: Estimate = _added("stays that had not ended with the run", _NONE)


class Lateness(Row):
    """A step that takes wagons at set times."""

    station: str
    flow: str
    operation: str
    count: Estimate
    late: Estimate = _about("started after their time")
    mean_minutes: Estimate = _about("of all, counting those that were on time")
    max_minutes: Estimate
    lapsed: Estimate = _about("slots that were lost")


class Transfers(Row):
    """The transfer trains of one flow."""

    flow: str
    trains: Estimate
    trains_per_day: Estimate
    train_size: Estimate


class TransferTrain(Row):
    """One transfer train of the first replication, warm-up included."""

    train: str
    departed: float = _about("minutes from the start")
    time: float = _about("when it reaches the next station, in minutes from the start")
    wagons: int
    flow: str | None


class Wagon(Row):
    """One wagon of the first replication. Times are minutes from the start; null if not reached."""

    wagon: str
    berth: str | None = None
    load: str | None = None
    arrival_train: str | None = None
    arrived: float | None = None
    track: str | None = None
    sorted: float | None = None
    flow: str | None = None
    formed: float | None = None
    transfer_train: str | None = None
    departed: float | None = None
    delivery: str | None = None
    delivered: float | None = None
    return_train: str | None = None
    returned: float | None = None
    departure_train: str | None = None
    visit: int = _added("counts the stays of a wagon that comes more than once", 1)


class Timings(Row):
    """Operation timings for an optimizer. An estimate is a mean and its 95% interval."""

    format: Literal[1]
    run: Run
    parameters: list[Parameter]
    operations: list[Operation]
    waits: list[Wait]
    operation_sizes: list[OperationSize]
    wagon_hours: list[WagonHours]
    locomotives: list[Locomotives]
    locomotive_hours: list[LocomotiveHours]
    resources: list[Pool]
    tracks: list[Track]
    dwell: list[Dwell]
    transfers: list[Transfers]
    transfer_trains: list[TransferTrain]
    wagons: list[Wagon] = _about("empty unless wagons are listed or asked for")
    warnings: list[str]
    left_over: list[LeftOver] = []
    lateness: list[Lateness] = []


def json_schema() -> dict[str, Any]:
    """The JSON Schema of ``timings.json``."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | Timings.model_json_schema(mode="serialization")
