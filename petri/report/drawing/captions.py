"""The words on a drawing, as Graphviz's HTML-like labels in which users' text stays text."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from petri.model.net import Net
from petri.model.nodes import Place, Transition
from petri.model.time.shifts import shift_pools
from petri.model.trains.arcs import NEVER, Arc
from petri.report.drawing.repeats import merged, span

INK, FAINT = "#1c2733", "#5d6b7a"

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LONG_DECIMAL = re.compile(r"\d+\.\d{4,}(?:e[-+]?\d+)?")
_LONGEST_FORMULA = 56
_AT_CLOSING = {"finish": "", "pause": " (pauses)", "avoid": " (ends before)"}


class Line(NamedTuple):
    """One line of a label."""

    text: str
    size: int = 12
    colour: str = INK
    bold: bool = False


def wrapped(
    text: str, width: int, size: int = 12, colour: str = INK, bold: bool = False
) -> list[Line]:
    """Break text between words into a few lines. Only a very long word is cut."""
    plain = _UNPRINTABLE.sub("\ufffd", " ".join(text[:1000].split()))
    rows = textwrap.wrap(plain, width, break_long_words=False, break_on_hyphens=False)
    pieces = [row[start : start + 48] for row in rows for start in range(0, len(row), 48)]
    if len(pieces) > 5:
        pieces[4:] = [pieces[4] + "…"]
    return [Line(piece, size, colour, bold) for piece in pieces]


def label(lines: Sequence[Line]) -> str:
    """Centred lines of text."""
    return f"<{_table([_row(line) for line in lines or [Line(' ')]])}>"


def label_under(centre: Line, diameter: int, lines: Sequence[Line]) -> str:
    """Text in the middle of a circle and below it. An equal gap above keeps the middle there."""
    gap = f'<tr><td height="{sum(map(_height, lines)) + 1}"></td></tr>'
    return f"<{_table([gap, _row(centre, diameter + 4), *map(_row, lines)])}>"


def _height(line: Line) -> int:
    return line.size + 2


def _row(line: Line, height: int | None = None) -> str:
    text = html.escape(line.text).replace("\\", "\\\\").replace("]", "&#93;") or " "
    text = f"<b>{text}</b>" if line.bold else text
    font = f'<font point-size="{line.size}" color="{line.colour}">{text}</font>'
    return f'<tr><td height="{height or _height(line)}">{font}</td></tr>'


def _table(rows: Sequence[str]) -> str:
    return f'<table border="0" cellspacing="0" cellpadding="0">{"".join(rows)}</table>'


def local_name(node: Place | Transition) -> str:
    """A node's name without the path of its module."""
    return node.name.removeprefix(f"{node.module}.") if node.module else node.name


def title(node: Place | Transition) -> str:
    """What to call a node for someone who has not read the file."""
    return node.label or local_name(node).replace("_", " ").strip() or node.name


def module_title(path: str) -> str:
    """The last part of a module's path, in words."""
    return path.rpartition(".")[2].replace("_", " ").strip() or path


def heading(
    nodes: Sequence[Place | Transition], width: int, names: bool, size: int = 12
) -> list[Line]:
    """What a node or a stack is called. With ``names``, the name in the file is always there."""
    if not names:
        return wrapped(merged([title(node) for node in nodes]), width, size)
    name = merged([local_name(node) for node in nodes])
    if not all(node.label for node in nodes):
        return wrapped(name, width, size)
    words = merged([title(node) for node in nodes])
    return wrapped(words, width, size) + wrapped(name, width, 9, FAINT)


def timing(net: Net, transitions: Sequence[Transition]) -> str:
    """A duration as it was written if that is short, and else its mean."""
    unit = f" {net.time_unit}" if net.time_unit else ""
    durations = [transition.duration for transition in transitions]
    if all(duration.is_zero for duration in durations):
        return ""
    exact = _tidy(durations[0])
    if any(duration.formula is not None for duration in durations):
        exact = merged(list(map(_tidy, durations)))
        return exact + unit if len(exact) <= _LONGEST_FORMULA else f"{exact[:_LONGEST_FORMULA]}…"
    if len(set(durations)) == 1 and len(exact) <= 24:
        return exact + unit
    mean = "–".join(_extremes([duration.mean for duration in durations]))
    return ("mean " if any(duration.terms for duration in durations) else "") + mean + unit


def conditions(transitions: Sequence[Transition]) -> str:
    """What else decides when a transition starts."""
    first = transitions[0]
    servers = [node.servers for node in transitions if node.servers]
    notes = ["by timetable"] if first.timetable else []
    if servers:
        notes.append(f"{span(servers)} at a time")
    if any(node.priority for node in transitions):
        notes.append(f"priority {span([node.priority for node in transitions])}")
    if len(transitions) == 1 and first.weight != 1:
        notes.append(f"weight {_rounded(first.weight)}")
    return ", ".join(notes)


def rules(net: Net, transitions: Sequence[Transition]) -> list[str]:
    """The calendars and the conditions on tokens, as far as the transitions agree in them."""
    found = [_rules(net, transition) for transition in transitions]
    return [rule for rule in found[0] if all(rule in others for others in found)]


def _rules(net: Net, node: Transition) -> list[str]:
    notes = [f"when {key} is {_few(values)}" for key, values in node.when.items()]
    notes += [f"when {_tidy(node.condition)}"] * (node.condition is not None)
    notes += [f"sets {key} to {_tidy(value)}" for key, value in node.set.items()]
    notes += [f"reloads the {node.reloads}"] * bool(node.reloads)
    if node.closed:
        notes.append(f"closed {_few(node.closed)}{_AT_CLOSING[node.at_closing]}")
    if shift_pools(net.places, node):
        notes.append(f"end of shift{_AT_CLOSING[node.at_closing]}")
    if node.rate:
        notes.append(f"{'–'.join(_extremes(list(node.rate.values())))} an hour")
    if node.timetable and node.timetable.lapse is not None:
        notes.append(f"a slot lapses after {_rounded(node.timetable.lapse)} {net.time_unit}")
    return notes


def place_rules(net: Net, place: Place) -> list[str]:
    """A pool's shifts and failures, and what a place's carriers are."""
    notes = [f"{period}: {size}" for period, size in place.shifts.items()]
    notes[3:] = [f"and {len(notes) - 3} more shifts"] if len(notes) > 4 else notes[3:]
    if place.failures:
        between, repair = place.failures.between, place.failures.repair
        notes += [f"fails after {_tidy(between)}", f"repair {_tidy(repair)}"]
    if cargo := net._cargo.carries.get(place.holds or ""):
        notes.append(f"{place.holds} [{cargo}]")
    return notes


def arc_text(arc: Arc | int) -> str:
    """A weight or an arc's keys as they were written.

    >>> arc_text(Arc(min=20, max=50, timeout=240)), arc_text(Arc("train.size")), arc_text(3)
    ('20..50, timeout 240', 'train.size', '3')
    """
    return _tidy(arc).replace(f"timeout {NEVER:g}", "no timeout")


def _few(texts: Sequence[str]) -> str:
    return (
        ", ".join(texts) if len(texts) <= 3 else f"{', '.join(texts[:2])} and {len(texts) - 2} more"
    )


def _extremes(numbers: Sequence[float]) -> list[str]:
    return list(dict.fromkeys((_rounded(min(numbers)), _rounded(max(numbers)))))


def _tidy(value: object) -> str:
    return _LONG_DECIMAL.sub(lambda match: _rounded(float(match[0])), str(value))


def _rounded(number: float) -> str:
    return f"{number:.0f}" if 100 <= number < 1e9 else f"{number:.3g}"
