"""The commands that export timings, plan from them, and write the dispatcher's sheet."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Unpack

import typer

from petri._api.options import RunOptions, spelt_out
from petri._support.garbage import seldom_collected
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


@seldom_collected()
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


def sheet(
    wagon_list: Annotated[
        str,
        typer.Argument(metavar="LIST", help="A row for each wagon: train, arrival, wagon, berth."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")],
    on_hand: Annotated[
        str | None, typer.Option(metavar="FILE", help="The wagons that the period before left.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="TIME", help="Default: the hour of the first train."),
    ] = None,
    hours: Annotated[float, typer.Option(help="The length of the period.")] = 4,
    net: Annotated[str, typer.Option("--net", metavar="NET", help="The station.")] = "odesa_hub",
    language: Annotated[str, typer.Option(metavar="en|uk", help="Of the fixed words.")] = "en",
    set: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter, a price or a limit."),
    ] = None,
    replications: Annotated[int, typer.Option(help="The runs behind the times and costs.")] = 40,
    seed: Annotated[int | None, typer.Option(help="Of the random numbers.")] = None,
    json: JsonOption = False,
) -> None:
    """Plan some hours of a wagon list, and write the sorting sheet as xlsx and a page to print."""
    from petri._api import timings
    from petri._support.progress import notice

    made = timings.sheet(
        *(wagon_list, out),
        on_hand=on_hand,
        start=start,
        hours=hours,
        net=net,
        language=language,
        set=settings(set),
        replications=replications,
        seed=seed,
    )
    for note in made.to_dict()["notes"]:
        notice(note)
    finish(made, json)


COMMANDS = (export, optimize, sheet)
