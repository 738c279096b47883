"""The keys of a study file. The JSON Schema for editors is made from these models."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from petri.formats.language.schema import Parameter, RunSpec, Table
from petri.formats.yaml_schema import Expression, Named, Section, Text, Texts, short_for

FORMAT = 1
Status = Literal["input", "recomputed", "calibrated", "predicted", "differs", "unavailable"]


class FigureSpec(Section):
    """A published figure, and what we get for it."""

    published: Text | None = Field(None, description="As printed: a number, or words.")
    ours: Expression | None = None
    status: Status = Field(description='Becomes "differs" if the two do not agree.')
    within: Text | None = Field(None, description="How near counts as agreeing: 0.5, or 10%.")
    agrees: Expression | None = Field(None, description="A test, for a figure given in words.")
    where: Text | None = Field(None, description="The table or section of the source.")
    note: Text | None = None


class FeedSpec(Section):
    """Another net, whose transfer trains fill a table of this one in each replication."""

    net: Text
    table: Text = "transfer_trains"


class ScenarioSpec(Section):
    """One way of running the step."""

    net: Text | None = None
    set: Named[Expression] = {}
    feed: FeedSpec | None = None
    measures: Named[Expression] = Field({}, description="Replace the step's, by name.")


def _settings(value: Any) -> Any:
    plain = isinstance(value, dict) and not value.keys() & ScenarioSpec.model_fields.keys()
    return {"set": value} if plain else value or {}


Scenario = Annotated[
    ScenarioSpec, BeforeValidator(_settings, ScenarioSpec | dict[str, Expression] | None)
]


class ObjectiveSpec(Section):
    """Which row is best."""

    minimize: Expression | None = None
    maximize: Expression | None = None
    subject_to: Texts = []


class PlotSpec(Section):
    """Columns against a column, with a line for each scenario."""

    x: Text
    y: Texts
    x_label: Text | None = None
    y_label: Text | None = None
    band: Expression | None = Field(None, description="[low, high], to be shaded.")
    log: bool = Field(False, description="A logarithmic y axis.")


class StaySpec(Section):
    """A wagon's operations and waits, as a Gantt chart."""

    scenario: Text | None = None
    flows: Texts = []
    stations: Texts = []


class HistogramSpec(Section):
    """Simulated dwell beside observations."""

    dwell: Text
    scenario: Text | None = None
    divide_by: Expression = Field("1", description="60 turns minutes into hours.")
    x_label: Text | None = None
    observed: Named[Expression] = Field({}, description="Lists of values, or binned tables.")


class CheckSpec(Section):
    """Claimed properties, put to several nets."""

    nets: Texts
    claims: dict[str, bool]


class FitSpec(Section):
    """A distribution fitted to observations."""

    data: Expression = Field(description="A list of values, or a table of classes and counts.")
    distribution: Text | None = None
    x_label: Text | None = None


class SensitivitySpec(Section):
    """Each assumed parameter, lowered and raised in turn."""

    change: Expression = "0.2"
    show: int = Field(12, description="How many parameters to show.")
    skip: Texts = []


class CapacitySpec(Section):
    """The most, or the least, of a parameter that will do."""

    vary: Text
    condition: Expression | None = Field(
        None, alias="while", description="Default: while the net keeps up."
    )
    min: Expression | None = None
    max: Expression | None = None
    step: Expression | None = Field(None, description="Only its multiples are tried.")


class RangeSpec(Section):
    """The values that a parameter may be given."""

    min: Expression
    max: Expression


def _ends(value: Any) -> Any:
    if isinstance(value, dict):
        return {{"from": "min", "to": "max"}.get(key, key): end for key, end in value.items()}
    ends = value.split("..") if isinstance(value, str) else value
    if not isinstance(ends, list) or len(ends) != 2:
        raise ValueError("needs a range, such as [10, 60]")
    return dict(zip(("min", "max"), ends, strict=True))


class TargetSpec(Section):
    """A figure for a measure, or observations of a dwell measure."""

    value: Expression | None = None
    within: Text = Field("2%", description="How well the value is known: 0.5, or 10%.")
    observed: Expression | None = Field(None, description="A list, or a table of classes.")
    dwell: Text | None = Field(None, description="Default: the target's own name.")
    divide_by: Expression = Field("1", description="60 if hours were observed of minutes.")
    hold_out: Text | None = Field(None, description="The share that is not fitted: 50%.")


Range = Annotated[RangeSpec, BeforeValidator(_ends, RangeSpec | list[Text] | Text)]
Target = Annotated[TargetSpec, BeforeValidator(short_for("value"), TargetSpec | Expression)]


class CalibrateSpec(Section):
    """Parameters to be set so that targets are met."""

    parameters: Named[Range]
    targets: Named[Target]
    held_out: Named[Target] = Field({}, description="Compared afterwards, and never fitted.")
    most_runs: int | None = Field(None, ge=12, le=2000, description="How many settings to try.")
    keep: int = Field(12, ge=1, description="How many of the good settings later steps get.")


class StepSpec(Section):
    """A part of the study. Later steps use its results under its name."""

    section: Text | None = Field(None, description="Begins a new section of the report.")
    title: Text | None = None
    text: Text | None = Field(None, description="Prose; $(expression) puts in a result.")
    net: Text | None = None
    set: Named[Expression] = {}
    calibrated: Text | None = Field(None, description="An earlier step, whose values to set.")
    simulate: RunSpec | None = None
    scenarios: Named[Scenario] = {}
    grid: Named[Expression] = Field({}, description="A list of values for each name.")
    rows: Expression | None = Field(None, description="A table whose rows are used like a grid.")
    measures: Named[Expression] = Field({}, description="Worked out for each replication.")
    formulas: Named[Expression] = Field({}, description="Worked out for each row.")
    precision: Named[Text] = Field({}, description="Half-widths to reach: 0.1, or 2%.")
    most_replications: int = 200
    objective: ObjectiveSpec | None = None
    plots: Named[PlotSpec] = {}
    stays: Named[StaySpec] = {}
    histograms: Named[HistogramSpec] = {}
    check: CheckSpec | None = None
    fit: FitSpec | None = None
    sensitivity: SensitivitySpec | None = None
    capacity: (
        Annotated[CapacitySpec, BeforeValidator(short_for("vary"), CapacitySpec | Text)] | None
    ) = None
    calibrate: CalibrateSpec | None = None
    optimize: Named[Expression] | None = Field(None, description="The terms of the plan.")
    let: Named[Expression] = Field({}, description="Values worked out after the step has run.")
    figures: Named[FigureSpec] = {}


Step = Annotated[StepSpec, BeforeValidator(short_for("text"), StepSpec | Text)]


class StudyFile(Section):
    """Runs of nets, and the published figures to set them against."""

    format: int = FORMAT
    title: Text | None = None
    description: Text | None = None
    conclusions: Texts = Field([], description="Open the report; may use any step's results.")
    time_unit: Text | None = None
    use: Texts = Field([], description="Net libraries whose names the study can use.")
    parameters: Named[Parameter] = {}
    tables: Named[Table] = {}
    functions: Named[Expression] = {}
    let: Named[Expression] = {}
    simulate: RunSpec | None = None
    steps: dict[str, Step]


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a study file."""
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, **StudyFile.model_json_schema()}
