"""The command that converts between formats."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from petri.cli.common import JsonOption, SetOption, finish, open_net


def convert(
    net: Annotated[str, typer.Argument(metavar="IN", help="A file or a bundled name.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A .pnml, .net or .yaml file.")],
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Write a net as PNML, TINA .net or the net language."""
    from petri._api import exchange

    finish(exchange.convert(open_net(net, set), out), json)


COMMANDS = (convert,)
