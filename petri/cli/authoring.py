"""The commands that help to start a net."""

from __future__ import annotations

from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from petri.cli.common import JsonOption, SetOption, finish, settings


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The net to write.")] = Path(
        "my_yard"
    ),
    like: Annotated[
        str, typer.Option(metavar="NET", help="The bundled net to copy, such as yard or port.")
    ] = "small_yard",
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Start a net of your own from a commented example."""
    from petri._api import authoring

    finish(authoring.new(file, like=like, set=settings(set)), json)


def list(
    net: Annotated[
        str | None, typer.Argument(metavar="[NET]", help="Show this net's parameters instead.")
    ] = None,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """List the bundled nets and studies, or the parameters of a net."""
    from petri._api import authoring

    finish(authoring.list(net, set=settings(set)), json)


def schema(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="net, study or timings.")] = "net",
    json: Annotated[bool, typer.Option("--json", hidden=True)] = True,
) -> None:
    """Print a JSON Schema, for editors and other programs."""
    from petri._api import authoring

    print(dumps(authoring.schema(kind), indent=2))


COMMANDS = (new, list, schema)
