"""The commands that run a study and fit a distribution."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Unpack

import typer

import petri
from petri._api.options import Replicating, spelt_out
from petri._support.errors import InputError
from petri.cli.common import JsonOption, SetOption, finish, settings
from petri.cli.runs import FLAGS

StudyArgument = Annotated[str, typer.Argument(metavar="STUDY", help="A file or a bundled name.")]


@spelt_out(Replicating, FLAGS)
def study(
    study: StudyArgument,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="For the report and the saved points."),
    ] = None,
    set: SetOption = None,
    json: JsonOption = False,
    **run: Unpack[Replicating],
) -> None:
    """Run scenarios and sweeps, and set the results against published figures."""
    finish(petri.study(study, out, **run, set=settings(set)), json)


def fit(
    data: Annotated[Path, typer.Argument(metavar="FILE", help="Observations in CSV or xlsx.")],
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Where the values are.")
    ] = None,
    counts: Annotated[
        str | None, typer.Option(metavar="NAME", help="How often each value or class was seen.")
    ] = None,
    distribution: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fit only this one. Default: try all.")
    ] = None,
    scale: Annotated[float, typer.Option(help="Multiply the values: 60 for hours to minutes.")] = 1,
    set: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Fit a distribution to observations, and print it as a duration for a net."""
    if set:
        raise InputError("observations have no parameters to set.")
    found = petri.fit(data, column=column, counts=counts, distribution=distribution, scale=scale)
    finish(found, json)


COMMANDS = (study, fit)
