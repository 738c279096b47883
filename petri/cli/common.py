"""The options that all commands share, and how a result leaves the program."""

from __future__ import annotations

import json
import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from petri._support.errors import InputError

if TYPE_CHECKING:
    from petri.model.net import Net
    from petri.model.results import Result

NetArgument = Annotated[str, typer.Argument(metavar="NET", help="A file or a bundled name.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter or a table's file."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
AllOption = Annotated[bool, typer.Option("--all", help="Print every table, not only the answers.")]

#: Indenting a longer JSON text takes seconds, and no person reads one.
_MOST_INDENTED = 1_000_000


def settings(pairs: list[str] | None) -> dict[str, str]:
    """Turn ``--set`` options into a mapping."""
    found = {}
    for pair in pairs or ():
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise InputError(f'--set needs NAME=VALUE, not "{pair}".')
        found[name] = value
    return found


def open_net(source: str, pairs: list[str] | None) -> Net:
    """Load a net and print what was read, and its warnings."""
    from petri.formats.loading import load

    return announced(load(source, settings(pairs)))


def announced(net: Net) -> Net:
    """Print what was read for a net, and its warnings."""
    from petri._support.progress import notice

    for note in net.notes:
        notice(note)
    for warning in net.warnings:
        notice(f"warning: {warning}")
    return net


def finish(result: Result, as_json: bool, everything: bool = False) -> NoReturn:
    """Print the result and end with its exit status."""
    from petri.cli.status import clear

    clear()
    if as_json:
        plain = (sys.stdout.encoding or "").lower() != "utf-8"
        written = partial(json.dumps, result.to_dict(), ensure_ascii=plain, allow_nan=False)
        print(line if len(line := written()) > _MOST_INDENTED else written(indent=2))
    else:
        from petri.report.terminal import print_tables

        print_tables(result.tables() if everything else result.summary())
    raise typer.Exit(result.exit_status)
