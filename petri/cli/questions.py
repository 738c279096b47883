"""The commands that find a capacity and calibrate."""

from __future__ import annotations

from typing import Annotated, Unpack

import typer

import petri
from petri._api.options import Replicating, RunOptions, spelt_out
from petri.cli.common import JsonOption, NetArgument, SetOption, finish, open_net, settings
from petri.cli.runs import FLAGS
from petri.cli.studies import StudyArgument


@spelt_out(RunOptions, FLAGS)
def capacity(
    net: NetArgument,
    vary: Annotated[str, typer.Option(metavar="PARAMETER", help="The traffic, or a resource.")],
    condition: Annotated[
        str | None,
        typer.Option(
            "--while",
            metavar="CONDITION",
            help="Such as 'dwell(\"wagon\") <= 600'. Default: while the net keeps up.",
        ),
    ] = None,
    min: Annotated[float | None, typer.Option(metavar="X", help="Try nothing lower.")] = None,
    max: Annotated[float | None, typer.Option(metavar="X", help="Try nothing higher.")] = None,
    step: Annotated[float | None, typer.Option(metavar="X", help="Try only its multiples.")] = None,
    set: SetOption = None,
    json: JsonOption = False,
    **run: Unpack[RunOptions],
) -> None:
    """Find the most traffic, or the least of a resource, that will do, and the bottleneck."""
    open_net(net, set)
    found = petri.capacity(
        net, vary, condition, min=min, max=max, step=step, set=settings(set), **run
    )
    finish(found, json)


@spelt_out(Replicating, FLAGS)
def calibrate(
    study: StudyArgument,
    step: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: the first step that calibrates.")
    ] = None,
    set: SetOption = None,
    json: JsonOption = False,
    **run: Unpack[Replicating],
) -> None:
    """Set parameters so that the net meets a study's targets, and test it on those held out."""
    finish(petri.calibrate(study, step, set=settings(set), **run), json)


COMMANDS = (capacity, calibrate)
