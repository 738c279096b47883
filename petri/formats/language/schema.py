"""The keys of a net file. The JSON Schema for editors is made from these models."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from petri.formats.language.table_schema import DateOrder, Table
from petri.formats.yaml_schema import (
    Expression,
    Named,
    Section,
    Text,
    Texts,
    list_as_text,
    one_or_many,
    short_for,
)

FORMAT = 1
AT_CLOSING = ["finish", "pause", "avoid"]


class Repeated(Section):
    """Anything that can be repeated or left out."""

    loops: Texts = Field([], alias="for", description='Repeat: "i in 1..3" or "row in table".')
    condition: Expression | None = Field(None, alias="if", description="Keep only if true.")


def _needs_no_file(schema: dict[str, Any]) -> None:
    """A parameter that is a file may be without a value."""
    schema["anyOf"] = [{"required": schema.pop("required")}, {"required": ["type"]}]


class ParameterSpec(Section):
    """A named value that --set can change."""

    model_config = ConfigDict(json_schema_extra=_needs_no_file)

    value: Expression
    type: Literal["file"] | None = Field(None, description="Makes the value a path, or empty.")
    source: Literal["published", "assumed", "calibrated"] | None = None
    note: Text | None = None
    unit: Text | None = None
    min: Expression | None = None
    max: Expression | None = None
    choices: Texts = Field([], description="Makes the value one of these words.")


def _either(value: Any) -> Any:
    """A list is an expression here too. Checking by hand keeps the errors of a union readable."""
    value = list_as_text(value)
    if isinstance(value, dict):
        value = {key: list_as_text(item) for key, item in value.items()}
    items = value.values() if isinstance(value, dict) else ["" if value is None else value]
    if not all(isinstance(item, str) for item in items):
        raise ValueError('needs a value, a list, or "name: value" entries')
    return value


def _periods(value: Any) -> Any:
    listed = isinstance(value, list) and all(isinstance(item, str) for item in value)
    return value if listed else _either(value) or []


#: Entries, or an expression.
Entries = Annotated[Any, BeforeValidator(_either, dict[str, Expression] | Expression | None)]
Periods = Annotated[Any, BeforeValidator(_periods, Texts | dict[str, Text] | None)]


class KindSpec(Section):
    """A kind of token."""

    carries: Text | None = Field(None, description="The kind of its cargo, such as wagon.")
    size: Entries = Field(None, description="40, 17..60, {30: 1, 45: 2}, a table or distribution.")
    attributes: Named[Entries] = Field({}, description="Values and their shares, or a table.")


class FailuresSpec(Section):
    """Each unit fails by itself. Its job pauses, and goes on after the repair."""

    between: Expression = Field(description="The time from the last repair to the next failure.")
    repair: Expression


class PlaceSpec(Repeated):
    """Somewhere that tokens wait."""

    tokens: Expression | None = Field(None, description="Tokens at the start, or their table.")
    capacity: Expression | None = Field(None, description="The most tokens that fit.")
    holds: Text | None = Field(None, description="The kind of token that keeps its identity.")
    label: Text | None = None
    resource: bool | None = Field(None, description="A pool whose load is reported.")
    pending: bool | None = Field(None, description="Tokens left here at a stop mean a jam.")
    shifts: Entries = Field(None, description='A pool by the clock: {"08:00-20:00": 3}.')
    overtime: bool = Field(False, description="Work goes on after a shift, whatever at_closing is.")
    failures: FailuresSpec | None = None
    units: Expression | None = Field(None, description="The names of a pool's units.")
    id: Text | None = Field(None, description="The column with each listed token's number.")
    name: Text | None = Field(None, description="The column that names each listed carrier.")
    size: Text | None = Field(None, description="The column with each listed carrier's size.")
    count: Text | None = Field(None, description="The column with the tokens that a row is.")
    tags: Named[Text] = {}


class ArcSpec(Repeated):
    """An arc's weight and, under "in", which tokens it takes."""

    weight: Expression = "1"
    min: Expression | None = Field(None, description="The fewest that it takes.")
    max: Expression | None = Field(None, description="It takes so many as soon as they are there.")
    timeout: Expression | None = Field(None, description="Fewer go once the oldest waited this.")
    after: Expression | None = Field(None, description="Only a token that has waited so long.")
    due: Expression | None = Field(None, description="Only a token for which this time has come.")
    pick: Literal["first", "any"] = Field("first", description="any: the first that fits.")
    order: Expression | None = Field(None, description="The token with the least value first.")
    by: Text | None = Field(None, description="An attribute in which the tokens must agree.")


def _arcs(value: Any) -> Any:
    names = one_or_many(value)
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        return value
    if len(set(names)) < len(names):
        raise ValueError("names a place twice; give it a weight, as in {place: 2}")
    return dict.fromkeys(names, "1")


Arc = Annotated[ArcSpec, BeforeValidator(short_for("weight"), ArcSpec | Expression | None)]
Arcs = Annotated[dict[str, Arc], BeforeValidator(_arcs, dict[str, Arc] | list[Text] | Text | None)]


class TimetableSpec(Section):
    """The times from which a transition may start, once each."""

    at: Texts = Field([], description="Times, as numbers, expressions or 05:18.")
    every: Expression | None = Field(None, description="The period after which the times repeat.")
    table: Expression | None = Field(None, description="A table with one row for each firing.")
    time: Text = Field("time", description="The column with the time.")
    name: Text | None = Field(None, description="The column that names the firing.")
    kind: Text | None = Field(None, description="The kind of new token that the rows describe.")
    id: Text | None = Field(None, description="The column with each token's number.")
    size: Text | None = Field(None, description="The column with each new carrier's size.")
    lapse: Expression | None = Field(None, description="A slot unused for so long is lost.")


Timetable = Annotated[TimetableSpec, BeforeValidator(short_for("at"), TimetableSpec | Texts)]


class TransitionSpec(Repeated):
    """An operation."""

    inputs: Arcs = Field({}, alias="in", description="Tokens taken at the start.")
    outputs: Arcs = Field({}, alias="out", description="Tokens delivered at the end.")
    reads: Arcs = Field({}, alias="read", description="Needs at least so many; takes none.")
    inhibits: Arcs = Field({}, alias="inhibit", description="Needs fewer than so many.")
    duration: Expression | None = Field(None, description="A number, or gamma(4, 2) and the like.")
    servers: Expression | None = Field(None, description="The most firings at once.")
    priority: Expression | None = Field(None, description="The highest starts first.")
    weight: Expression | None = Field(None, description="Its share of draws among equals.")
    label: Text | None = None
    timetable: Timetable | None = None
    lapse: Expression | None = Field(None, description="A slot unused for so long is lost.")
    rate: Entries = Field(None, description='Poisson firings an hour: {"00:00": 1, "06:00": 4}.')
    closed: Periods = Field([], description="Periods in which no firing starts.")
    at_closing: Text = Field("finish", description="finish, pause or avoid.", examples=AT_CLOSING)
    when: Entries = Field(None, description="Values that attributes may have, or a condition.")
    set: Named[Expression] = Field({}, description="KIND.attribute: its value after the firing.")
    reloads: Text | None = Field(None, description="A carrier that takes on or sets down cargo.")
    queue: Text | None = Field(None, description="In one queue, the oldest token goes first.")
    ends: Texts = Field([], description="Kinds of token that are meant to end here.")
    tags: Named[Text] = {}


class ModuleSpec(Repeated):
    """Another net, included under a name."""

    net: Text = Field(description="A file beside this one, or a bundled name.")
    set: Named[Expression] = Field({}, description="Values for the module's parameters.")
    join: Named[Text] = Field({}, description="The module's place: the place here that it is.")
    tags: Named[Text] = {}


class DwellSpec(Repeated):
    """The time that tokens spend between the end of one transition and the end of another."""

    kind: Text = Field(alias="of")
    start: Texts = Field([], alias="from")
    end: Texts = Field([], alias="to")
    over: Expression | None = Field(None, description="Report the share of longer stays.")
    percentiles: Expression | None = Field(None, description="More than 50, 90 and 95.")
    label: Text | None = None
    tags: Named[Text] = {}


Place = Annotated[PlaceSpec, BeforeValidator(short_for("tokens"), PlaceSpec | Expression | None)]
Transition = Annotated[
    TransitionSpec, BeforeValidator(lambda value: value or {}, TransitionSpec | None)
]
Module = Annotated[ModuleSpec, BeforeValidator(short_for("net"), ModuleSpec | Text)]


class Body(Section):
    """Nodes, and the values and tags that they share."""

    let: Named[Expression] = Field({}, description="Names for values worked out from others.")
    tags: Named[Text] = Field({}, description="Tags for every node here.")
    places: Named[Place] = {}
    transitions: Named[Transition] = {}
    modules: Named[Module] = {}
    dwell: Named[DwellSpec] = {}
    repeat: list[Block] = Field([], description="Groups of nodes under one for or if.")


class Block(Body, Repeated):
    """A group of nodes that is repeated or left out together."""


class RunSpec(Section):
    """This net's own defaults for simulate and export."""

    until: Expression | None = None
    warmup: Expression | None = None
    replications: Expression | None = None
    seed: Expression | None = None


def _parameter(value: Any) -> Any:
    entry = short_for("value")(value)
    return {**entry, "value": entry.get("value") or ""} if entry.get("type") == "file" else entry


Parameter = Annotated[ParameterSpec, BeforeValidator(_parameter, ParameterSpec | Expression)]


class NetFile(Body):
    """A timed Petri net."""

    format: int = Field(FORMAT, description="The version of the net language.")
    name: Text | None = None
    description: Text | None = None
    time_unit: Text | None = Field(None, description="s, min, h or d.")
    start: Text | None = Field(None, description="The date, or date and time, of time 0.")
    dates: DateOrder | None = Field(None, description="How tables read 08/12/2026.")
    use: Texts = Field([], description="Files whose parameters, tables and functions are shared.")
    parameters: Named[Parameter] = {}
    values_from: Text | None = Field(None, description="A table of parameter and value.")
    tables: Named[Table] = {}
    kinds: Named[Annotated[KindSpec, BeforeValidator(lambda v: v or {}, KindSpec | None)]] = {}
    functions: Named[Expression] = Field({}, description='"name(a, b)": an expression.')
    simulate: RunSpec | None = None
    expect: Named[Expression] = Field({}, description="Verdicts that petri check must reach.")
