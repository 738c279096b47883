"""The commands that show a net."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from petri.cli.common import JsonOption, NetArgument, SetOption, finish, open_net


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
    overview: bool = False,
    compact: bool = False,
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


COMMANDS = (draw,)
