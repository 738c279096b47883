"""What simulated runs add to the verdict on jams, in words and for JSON."""

from __future__ import annotations

from typing import Any

from petri.model.jams import Runs
from petri.model.net import Net
from petri.model.results import Table
from petri.model.time.spoken import clock_text, span_text
from petri.properties.asking.story import tell
from petri.properties.inquiry.evidence import Verdict


def starvation(jam: Verdict) -> str | None:
    """The sentence with which a promise of no jam allows that work may be starved."""
    return (jam.in_time or {}).get("starvation")


def met_trouble(runs: Runs | None) -> bool:
    """Whether work stuck or was starved in a run, so that ``jam: false`` is not met."""
    return runs is not None and runs.jam is not None


def sentence(net: Net, runs: Runs) -> str:
    """What the runs showed, or why there are none."""
    if runs.outcome == "not_run":
        return f"The net was not run: {runs.reason}."
    count, time = runs.replications, clock_text(net, runs.time or 0)
    length = f" {'of' if net.time_unit else 'up to time'} {span_text(net, runs.until)}"
    if runs.outcome == "starved":
        return (
            f"Work is starved in a simulated run{length}: from {time} it did not move for the "
            "rest of the run, though it is not shown to be stuck."
        )
    if runs.outcome == "stuck":
        length = "" if runs.stopped == count else length
        jammed = (
            f"stops in a jam at {time}"
            if runs.has_stopped
            else f"has a jam, in which work stands from {time}"
        )
        if count == 1:
            return f"Work sticks in a simulated run{length}. It {jammed}."
        which = f"{runs.met:,} of {count:,} simulated runs{length}"
        return f"Work sticks in {which}. Run {runs.replication} {jammed}."
    length = " to the end of the work" if runs.stopped == count else length
    if count == 1:
        found = f"One simulated run{length} met no jam"
    else:
        found = f"None of {count:,} simulated runs{length} met a jam"
    return f"{found}, but {runs.reason}." if runs.reason else f"{found}."


def explanation(net: Net, runs: Runs) -> list[str]:
    """That sentence, and then who waits for what if a run met trouble."""
    return [sentence(net, runs), *(tell(net, runs.jam) if runs.jam else ())]


def opening(net: Net, runs: Runs | None) -> list[Table]:
    """The first lines of a report, if a run met trouble: that, and who waits for what."""
    if runs is None or runs.jam is None:
        return []
    return [Table("runs", sentence(net, runs), notes=tell(net, runs.jam))]


def remarks(net: Net, jam: Verdict, runs: Runs | None) -> list[str]:
    """What stands under the verdict: the limit of its promise, and runs that met nothing."""
    lines = []
    if warning := starvation(jam):
        lines.append(warning)
    if runs is not None and runs.jam is None:
        lines.append(sentence(net, runs))
    if runs is not None and runs.outcome == "no_jam_met" and not jam.holds_in_time:
        lines[-1] += " Runs can miss one."
    return lines


def document(net: Net, runs: Runs | None) -> dict[str, Any] | None:
    """The value of the key ``runs``."""
    if runs is None:
        return None
    figures = {name: value for name, value in vars(runs).items() if name != "jam"}
    return figures | {
        "places": dict(runs.jam.stuck) if runs.jam else {},
        "explanation": explanation(net, runs),
    }
