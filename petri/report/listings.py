"""What is bundled, what a net's parameters are, and what was written for a new one."""

from __future__ import annotations

from typing import Any, Literal

from petri._support.bundled import bundled_files
from petri.formats.yaml_file import read_yaml
from petri.model.net import Net
from petri.model.results import Result, Table, cell_text

_FIRST = ("yard", "port", "timetabled_yard", "woippy", "odesa_hub", "small_yard")


class Listing(Result):
    """Tables of plain values. In JSON each is a list of rows under its name."""

    def __init__(self, *tables: Table) -> None:
        self._tables = list(tables)

    def to_dict(self) -> dict[str, Any]:
        return {"format": 1} | {
            table.name: [dict(zip(table.columns, row, strict=True)) for row in table.rows]
            for table in self._tables
        }

    def tables(self) -> list[Table]:
        return self._tables


def bundled() -> Listing:
    """The nets and studies that can be named without a path."""

    def rows(kind: Literal["nets", "analysis"]) -> list[tuple[str, str]]:
        files = {name: read_yaml(path).data for name, path in bundled_files(kind).items()}
        texts = {
            name: data.get("description") or data.get("title") or "" for name, data in files.items()
        }
        return [(name, " ".join(texts[name].split())) for name in sorted(texts, key=_rank)]

    columns, hint = ("name", "description"), ['"petri list NET" shows the parameters of a net.']
    return Listing(
        Table("nets", "Nets", columns, rows("nets"), hint),
        Table("studies", "Studies", columns, rows("analysis")),
    )


def _rank(name: str) -> int:
    """The nets to start from come first, each with its modules."""
    head = name.partition("/")[0]
    return _FIRST.index(head) if head in _FIRST else len(_FIRST)


def parameters(net: Net) -> Listing:
    """All that ``--set`` can change."""
    rows = [(name, _brief(p.value), p.unit, p.source, p.note) for name, p in net.parameters.items()]
    columns = ("name", "value", "unit", "source", "note")
    notes = [] if rows else ["There are none."]
    return Listing(Table("parameters", f"Parameters of {net.name}", columns, rows, notes))


def _brief(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value if value is None or isinstance(value, int | float) else str(value)
    if len(value) > 12 or any(isinstance(item, dict) for item in value):
        return f"{len(value):,} rows"
    return f"[{', '.join(map(cell_text, value))}]"
