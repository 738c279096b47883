"""The commands that export timings and plan from them."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Unpack

import typer

from petri._api.options import RunOptions, spelt_out
from petri.cli.common import (
    AllOption,
    JsonOption,
    NetArgument,
    SetOption,
    finish,
    open_net,
    settings,
)
from petri.cli.runs import FLAGS


@spelt_out(RunOptions, FLAGS)
def export(
    net: NetArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")],
    wagons: Annotated[
        bool | None,
        typer.Option(help="Record every wagon, with an event log. Default: if wagons are listed."),
    ] = None,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Also write one Excel workbook.")] = False,
    set: SetOption = None,
    json: JsonOption = False,
    all: AllOption = False,
    **run: Unpack[RunOptions],
) -> None:
    """Simulate, and write the timings for an optimizer as JSON and CSV."""
    model = open_net(net, set)

    from petri._api import timings

    finish(timings.export(model, out, wagons=wagons, xlsx=xlsx, **run), json, all)


def optimize(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What petri export wrote.")],
    set: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change the period, a price or a limit."),
    ] = None,
    json: JsonOption = False,
) -> None:
    """Choose locomotives, transfers and deliveries from exported timings."""
    from petri._api import timings

    finish(timings.optimize(folder, set=settings(set)), json)


COMMANDS = (export, optimize)
