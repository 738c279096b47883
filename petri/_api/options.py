"""The options of a run, which several functions and commands take alike."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypedDict, TypeVar, get_type_hints

P = ParamSpec("P")
R = TypeVar("R")


class Replicating(TypedDict, total=False):
    """How many runs to make, with which random numbers, and where."""

    replications: int | None
    seed: int | None
    workers: int | None
    scheduler: str | None


class _Timing(TypedDict, total=False):
    until: float | None
    warmup: float | None


class RunOptions(_Timing, Replicating, total=False):
    """The same, and how long each run is."""


def spelt_out(
    options: type, types: Mapping[str, Any] | None = None
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Show a function's ``**run`` as the keywords in ``options``, and refuse any other.

    ``types`` replaces their annotations, for a command, which reads them as it runs.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        written, hints = inspect.signature(function, eval_str=bool(types)), get_type_hints(options)
        *own, _ = written.parameters.values()
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint)
            for name, hint in {name: (types or hints)[name] for name in hints}.items()
        ]
        signature = written.replace(parameters=[*own, *added])

        @functools.wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            for name in kwargs.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                )
            return function(*args, **kwargs)

        checked.__dict__["__signature__"] = signature
        annotations = {n: a for n, a in function.__annotations__.items() if n != "run"}
        checked.__annotations__ = annotations | {item.name: item.annotation for item in added}
        return checked

    return decorate


def of_the_net(run: Mapping[str, Any]) -> dict[str, Any]:
    """The options that decide the numbers, without those that only say where to work."""
    return {name: value for name, value in run.items() if name not in ("workers", "scheduler")}
