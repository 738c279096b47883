"""The command that simulates, and the options that it shares with others."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Unpack

import typer

from petri._api.options import RunOptions, spelt_out
from petri.cli.common import AllOption, JsonOption, NetArgument, SetOption, finish, open_net

UntilOption = Annotated[
    float | None,
    typer.Option(metavar="T", help="When to end. Default: the net's own, or when it stops."),
]
WarmupOption = Annotated[
    float | None,
    typer.Option(metavar="T", help="Leave out the time up to T. Default: the net's own, or 0."),
]
ReplicationsOption = Annotated[
    int | None, typer.Option(metavar="R", help="Independent runs. Default: the net's own, or 10.")
]
SeedOption = Annotated[
    int | None,
    typer.Option(metavar="S", help="Equal seeds give equal results. Default: the net's own, or 0."),
]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="How many cores to use. Default: all.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
#: The flag for each of `RunOptions`.
FLAGS = {
    "until": UntilOption,
    "warmup": WarmupOption,
    "replications": ReplicationsOption,
    "seed": SeedOption,
    "workers": WorkersOption,
    "scheduler": SchedulerOption,
}


@spelt_out(RunOptions, FLAGS)
def simulate(
    net: NetArgument,
    trace: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write every firing of the first replication."),
    ] = None,
    set: SetOption = None,
    json: JsonOption = False,
    everything: AllOption = False,
    **run: Unpack[RunOptions],
) -> None:
    """Run the timed net: queues, waits, loads and dwell, with 95% intervals."""
    model = open_net(net, set)  # first, so that a mistake in the file is reported without delay

    from petri._api import runs

    result = runs.simulate(model, trace=trace is not None, **run)
    if trace is not None and result.trace is not None:
        from petri._support.files import write_file
        from petri.formats.spreadsheets import csv_text

        write_file(trace, csv_text(result.trace.table()))
    finish(result, json, everything)


COMMANDS = (simulate,)
