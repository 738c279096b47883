"""A finished study: its result, and its report as HTML, Markdown and JSON."""

from __future__ import annotations

import base64
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from petri._support.files import write_files
from petri.model.results import Estimate, Result, Table
from petri.report.pages import template
from petri.studies.content import Figure, Part, Plot, figure_table
from petri.studies.values import shown

STATUSES = {
    "input": "taken from the source as it stands",
    "recomputed": "worked out again from the printed data",
    "calibrated": "something was set so as to reach it",
    "predicted": "came out of the model untuned",
    "differs": "ours does not agree",
    "unavailable": "the source does not give enough to redo it",
}


@dataclass(frozen=True)
class StudyResult(Result):
    """``figures`` sets each published figure beside ours; ``files`` are the reports written."""

    title: str
    description: str
    _parts: Sequence[Part] = field(repr=False)
    _settings: dict[str, Any] = field(repr=False)
    simulated_points: int
    reused_points: int
    files: tuple[Path, ...] = ()
    conclusions: tuple[str, ...] = ()

    @property
    def figures(self) -> list[Figure]:
        """Every figure, in the order of the study."""
        return [figure for part in self._parts for figure in part.figures]

    def _data_tables(self) -> list[Table]:
        blocks = (block for part in self._parts for block in part.blocks)
        return [
            figure_table(self.figures),
            *(b for b in blocks if isinstance(b, Table) and b.columns),
        ]

    def to_dict(self) -> dict[str, Any]:
        def cell(value: Any) -> Any:
            if isinstance(value, Estimate):
                return value.to_dict()
            return value if value is None or isinstance(value, int | float | str) else shown(value)

        tables = [
            {
                "name": t.name,
                "columns": list(t.columns),
                "rows": [list(map(cell, row)) for row in t.rows],
                "notes": list(t.notes),
            }
            for t in self._data_tables()[1:]
        ]
        settings = {key: cell(value) for key, value in self._settings.items()}
        figures = [figure.to_dict() for figure in self.figures]
        return {
            "format": 1,
            "title": self.title,
            "set": settings,
            "conclusions": list(self.conclusions),
            "figures": figures,
            "answers": {part.name: part.answer for part in self._parts if part.answer},
            "tables": tables,
        }

    def tables(self) -> list[Table]:
        notes = [f"Points: {self.simulated_points} simulated, {self.reused_points} saved earlier."]
        notes += [f"Wrote {file}" for file in self.files[:3]]
        main = [figure_table(self.figures, notes=False)] if self.figures else self._data_tables()
        return [
            Table("title", self.title, notes=[*self.conclusions, self._tally()]),
            *main,
            Table("notes", "", notes=notes),
        ]

    def _tally(self) -> str:
        counts = Counter(figure.status for figure in self.figures)
        listed = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        return (
            f"{len(self.figures)} published figure{'s' * (len(self.figures) > 1)}: {listed}."
            if listed
            else "No published figures."
        )


def write_report(result: StudyResult, folder: Path) -> StudyResult:
    """Write all the files, or none."""
    from petri.report.plots import plot_svg

    plots, parts = {}, []
    for number, part in enumerate(result._parts, 1):
        blocks: list[Any] = []
        for index, block in enumerate(
            [*part.blocks, *[figure_table(part.figures)] * bool(part.figures)], 1
        ):
            if isinstance(block, Plot):
                stem = re.sub(r"[^a-z0-9_]+", "", part.name.lower())[:40] or number
                file = f"plots/{stem}-{index}.svg"
                file = file if file not in plots else f"plots/{number}-{index}.svg"
                plots[file] = plot_svg(block)
                blocks.append(
                    {
                        "plot": block.title,
                        "file": file,
                        "data": base64.b64encode(plots[file]).decode(),
                    }
                )
            else:
                numeric = [
                    any(type(c) in (int, float, Estimate) for c in column)
                    for column in zip(*block.rows, strict=True)
                ]
                rows = [list(map(shown, row)) for row in block.rows]
                blocks.append(vars(block) | {"rows": rows, "numeric": numeric})
        paragraphs = [" ".join(text.split()) for text in part.text.split("\n") if text.strip()]
        parts.append(vars(part) | {"blocks": blocks, "paragraphs": paragraphs})
    used = {figure.status for figure in result.figures}
    facts = {
        "title": result.title,
        "description": " ".join(result.description.split()),
        "settings": ", ".join(f"{key} = {shown(value)}" for key, value in result._settings.items()),
        "conclusions": result.conclusions,
        "tally": result._tally(),
        "statuses": {status: meaning for status, meaning in STATUSES.items() if status in used},
        "parts": parts,
    }
    contents: dict[str, str | bytes] = {
        "report.html": template("study.html").render(facts),
        "report.md": "\n\n".join(_markdown(facts)) + "\n",
        "report.json": json.dumps(result.to_dict(), indent=1, ensure_ascii=False, allow_nan=False)
        + "\n",
    }
    files = {folder / name: content for name, content in (contents | plots).items()}
    write_files(files)
    return replace(result, files=tuple(files))


def _text(words: str) -> str:
    """Users' words, with nothing left in them that Markdown would act on."""
    return re.sub(r"[\\`*\[\]|<&#~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(words.split()))


def _markdown(facts: dict[str, Any]) -> Iterator[str]:
    yield f"# {_text(facts['title'])}"
    yield from filter(
        None,
        [
            _text(facts["description"]),
            facts["settings"] and _text(f"Run with {facts['settings']}."),
        ],
    )
    if facts["conclusions"]:
        yield "## Conclusions"
        yield "\n".join(f"- {_text(conclusion)}" for conclusion in facts["conclusions"])
    yield f"Written by `petri study`. ± is half a 95% interval. {facts['tally']}"
    if facts["statuses"]:
        yield "\n".join(
            f"- **{status}**: {meaning}" for status, meaning in facts["statuses"].items()
        )
    for part in facts["parts"]:
        yield from (
            f"{mark} {_text(part[key])}"
            for mark, key in (("##", "section"), ("###", "title"))
            if part[key]
        )
        yield from map(_text, part["paragraphs"])
        for block in part["blocks"]:
            if "plot" in block:
                yield f"![{_text(block['plot'])}]({block['file']})"
                continue
            if block["title"]:
                yield f"**{_text(block['title'])}**"
            if block["rows"]:
                heads = [_text(column.replace("_", " ")) for column in block["columns"]]
                rule = ["---:" if right else "---" for right in block["numeric"]]
                lines = [heads, rule, *(list(map(_text, row)) for row in block["rows"])]
                yield "\n".join(f"| {' | '.join(line)} |" for line in lines)
            yield from map(_text, block["notes"])
