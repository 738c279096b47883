"""The commands that convert between formats and show how tables are read."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from petri.cli.common import AllOption, JsonOption, SetOption, finish, open_net, settings


def convert(
    net: Annotated[str, typer.Argument(metavar="IN", help="A file or a bundled name.")],
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A .pnml, .net or .yaml file.")],
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Write a net as PNML, TINA .net or the net language."""
    from petri._api import exchange

    finish(exchange.convert(open_net(net, set), out), json)


def table(
    source: Annotated[str, typer.Argument(metavar="NET", help="A net, or a spreadsheet alone.")],
    name: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="Only this table.")] = None,
    set: SetOption = None,
    everything: AllOption = False,
    json: JsonOption = False,
) -> None:
    """Show tables as they were understood, and which columns and lines were left out."""
    from petri._api import tables

    if tables.is_file_name(source):
        finish(tables.table(source, name, set=settings(set)), json, everything)
    finish(tables.table(open_net(source, set), name), json, everything)


COMMANDS = (convert, table)
