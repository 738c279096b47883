"""The commands that show a net."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import petri
from petri.cli.common import JsonOption, NetArgument, SetOption, finish, open_net, settings
from petri.cli.runs import SeedOption


def draw(
    net: NetArgument,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="FILE", help=".svg, .png, .pdf or .dot. Default: NET.svg"
        ),
    ] = None,
    module: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw one module and what borders on it.")
    ] = None,
    overview: Annotated[bool, typer.Option("--overview", help="Close the modules.")] = False,
    compact: Annotated[
        bool, typer.Option("--compact", help="Draw repeated branches once.")
    ] = False,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Draw the net, with its modules as boxes."""
    model = open_net(net, set)

    from petri._api import pictures

    finish(
        pictures.draw(
            model, out or f"{Path(net).stem}.svg", module=module, overview=overview, compact=compact
        ),
        json,
    )


def chart(
    net: NetArgument,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="FILE", help=".svg, .pdf or .png. Default: NET-plan.svg"
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="T", help="A time or a date. Default: after the warm-up."),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="T", help="A time or a date. Default: a day later.")
    ] = None,
    seed: SeedOption = None,
    paper: Annotated[str, typer.Option(metavar="SIZE", help="A4, A3, A2, A1 or A0.")] = "A3",
    language: Annotated[
        str, typer.Option(metavar="en|uk", help="Of the words that are not the net's own.")
    ] = "en",
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Draw the daily plan-graph of a simulated day, with its indicators."""
    model, path = open_net(net, set), out or f"{Path(net).stem}-plan.svg"
    drawn = petri.chart(
        model, path, start=start, until=until, seed=seed, paper=paper, language=language
    )
    finish(drawn, json)


def view(
    net: NetArgument,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="Default: NET.html")
    ] = None,
    until: Annotated[
        float | None, typer.Option(metavar="T", help="The timed run's end. Default: two days.")
    ] = None,
    seed: SeedOption = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for the verdicts.")] = 10,
    watch: Annotated[bool, typer.Option("--watch", help="Refresh as the file is saved.")] = False,
    open: Annotated[bool, typer.Option("--open", help="Show the page in the browser.")] = False,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Write a page on which to see the net, play it, and replay a timed run."""
    if not watch:
        open_net(net, set)  # so that mistakes and warnings are reported at once
    options: dict[str, Any] = {
        "until": until,
        "seed": seed,
        "time_limit": time_limit,
        "watch": watch,
        "open": open,
    }
    finish(petri.view(net, out, **options, set=settings(set)), json)


COMMANDS = (chart, view, draw)
