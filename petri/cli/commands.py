"""The list of commands."""

from __future__ import annotations

from typing import Annotated

import typer

from petri._support.version import __version__
from petri.cli import authoring, exchange, pictures, proofs, questions, runs, studies, timings

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"petri {__version__}")
        raise typer.Exit


@app.callback()
def _petri(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Timed Petri nets for railway stations: simulate, prove and export from one file.

    Exit status: 0 done, 1 an expectation or certificate failed, 2 bad input, 3 a limit left the
    question unanswered.
    """


for _module in (authoring, proofs, runs, timings, studies, questions, pictures, exchange):
    for _command in _module.COMMANDS:
        app.command()(_command)
