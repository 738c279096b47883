"""The keys of a table in a net file."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from petri.formats.tables.columns import Kind
from petri.formats.yaml_schema import Expression, Named, Section, Text, Texts, short_for

DateOrder = Literal["day_first", "month_first"]


class ColumnSpec(Section):
    """A column that a table must have."""

    type: Kind = "auto"
    also: Texts = Field([], description="Other spellings of the header.")
    date: Texts = Field([], description="For a time: the column with its date, or its spellings.")
    fill: bool = Field(False, description="A blank cell repeats the one above.")
    default: Text | None = Field(None, description="For blank cells, or if the column is absent.")
    unique: bool = False
    repeats_after: Expression | None = Field(None, description="A unique value may, after so long.")
    min: Expression | None = None
    max: Expression | None = None
    choices: Expression | None = Field(None, description="A list of the values allowed.")


class ReferenceSpec(Section):
    """The row of another table that each row speaks of."""

    table: Expression
    by: Texts = Field(description="The columns here that name the row.")
    to: Texts = Field([], description="The columns there; by default that table's key.")


def _joined(value: Any) -> Any:
    plain = isinstance(value, list) and all(isinstance(item, str) for item in value)
    return ";".join(value) + ";" if plain else value


Column = Annotated[ColumnSpec, BeforeValidator(short_for("type"), ColumnSpec | str | None)]
Cell = Annotated[Text, BeforeValidator(_joined, Text | list[Text])]


class TableSpec(Section):
    """Rows written here, read from a file or made from other tables.

    --set NAME=FILE reads another file.
    """

    file: Text | None = None
    workbook: Expression | None = Field(None, description="A parameter of type file.")
    sheet: Texts = Field([], description="The sheet's title, or several spellings of it.")
    optional: bool = Field(False, description="If the sheet is absent or empty, use the rows here.")
    dates: DateOrder | None = Field(None, description="How to read 08/12/2026.")
    encoding: Text | None = Field(None, description="A text file's code page, such as cp1250.")
    rows: list[dict[str, Cell]] = []
    made_from: Expression | None = Field(None, alias="from", description="Rows of other tables.")
    columns: Named[Column] = {}
    refers: Named[ReferenceSpec] = Field({}, description="Columns that hold rows of other tables.")
    let: Named[Expression] = Field({}, description="Columns worked out from each row's cells.")
    where: Expression | None = Field(None, description="Keep only the rows for which this is true.")
    key: Texts = Field([], description="Columns whose values together occur only once.")
    source: Literal["published", "assumed", "calibrated"] | None = None
    note: Text | None = None


Table = Annotated[TableSpec, BeforeValidator(short_for("file"), TableSpec | Text | None)]
