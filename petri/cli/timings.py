"""The commands that export timings and plan from them."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from petri.cli import runs
from petri.cli.common import JsonOption, NetArgument, SetOption, finish, open_net, settings


def export(
    net: NetArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")],
    until: runs.UntilOption = None,
    warmup: runs.WarmupOption = None,
    replications: runs.ReplicationsOption = None,
    seed: runs.SeedOption = None,
    workers: runs.WorkersOption = None,
    scheduler: runs.SchedulerOption = None,
    wagons: Annotated[
        bool | None,
        typer.Option(help="Record every wagon, with an event log. Default: if wagons are listed."),
    ] = None,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Also write one Excel workbook.")] = False,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Simulate, and write the timings for an optimizer as JSON and CSV."""
    model = open_net(net, set)

    from petri._api import timings

    result = timings.export(
        model,
        out,
        until=until,
        warmup=warmup,
        replications=replications,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        wagons=wagons,
        xlsx=xlsx,
    )
    finish(result, json)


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
