"""The commands that prove."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

import petri
from petri._support.errors import InputError
from petri.cli.common import (
    AllOption,
    JsonOption,
    NetArgument,
    SetOption,
    announced,
    finish,
    open_net,
    settings,
)

TimeOption = Annotated[
    float | None, typer.Option(metavar="S", help="Seconds for all methods together. Default: 60.")
]


def _finish(result: Any, as_json: bool, everything: bool = False) -> NoReturn:
    """For the commands that read the net themselves, so that their time limit covers that too."""
    announced(result.net)
    finish(result, as_json, everything)


def check(
    net: NetArgument,
    time_limit: TimeOption = None,
    set: SetOption = None,
    json: JsonOption = False,
    everything: AllOption = False,
) -> None:
    """Decide the net's properties and bounds, and test those under "expect"."""
    _finish(petri.check(net, time_limit=time_limit, set=settings(set)), json, everything)


def reach(
    net: NetArgument,
    condition: Annotated[
        str, typer.Argument(help='For example "jam", or "deadlock and waiting >= 1".')
    ] = "jam",
    formulas: Annotated[
        Path | None,
        typer.Option(metavar="FILE.xml", help="Answer a Model Checking Contest file instead."),
    ] = None,
    time_limit: TimeOption = None,
    set: SetOption = None,
    json: JsonOption = False,
    everything: AllOption = False,
) -> None:
    """Can a marking be reached that meets a condition? By default: can the net jam?"""
    if formulas is None:
        result = petri.reach(net, condition, time_limit=time_limit, set=settings(set))
        _finish(result, json, everything)
    if condition != "jam":
        raise InputError("give either a condition or --formulas, and not both.")
    _finish(petri.reach(net, formulas=formulas, time_limit=time_limit, set=settings(set)), json)


def states(
    net: NetArgument,
    engine: Annotated[str, typer.Option(metavar="auto|explicit|symbolic")] = "auto",
    time_limit: TimeOption = None,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Count the reachable markings exactly."""
    _finish(petri.states(net, engine=engine, time_limit=time_limit, set=settings(set)), json)


def invariants(
    net: NetArgument,
    matrix: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the incidence matrix too.")
    ] = None,
    time_limit: TimeOption = None,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """List the minimal place and transition invariants."""
    model = open_net(net, set)
    result = petri.invariants(model, time_limit=time_limit)
    if matrix is not None:
        from petri._support.files import write_file
        from petri.formats.spreadsheets import csv_text
        from petri.model.results import Table

        model = petri.unfold(model)
        amounts = petri.incidence_matrix(model).tolist()
        rows = [[place, *row] for place, row in zip(model.places, amounts, strict=True)]
        write_file(matrix, csv_text(Table("matrix", "", ["place", *model.transitions], rows)))
    finish(result, json)


def verify(
    net: NetArgument,
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="What --json printed.")],
    time_limit: TimeOption = None,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Check the evidence in a saved result of check, reach, states or invariants."""
    model = open_net(net, set)
    finish(petri.verify(model, result, time_limit=time_limit), json)


COMMANDS = (check, reach, states, invariants, verify)
