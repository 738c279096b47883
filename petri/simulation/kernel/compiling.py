"""How the engine is compiled: many small steps, merged into one cached kernel.

Counting references to the state's arrays would cost more than the simulation itself, so it is
switched off. In return, compiled code here cannot allocate: `runner` enlarges the arrays.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

_COMPILED = "agenda cells dwell enabling engine state streams tallies tokens"


def step(function: F) -> F:
    """Make ``function`` part of whichever compiled code calls it."""
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return register_jitable(error_model="numpy", **options)(function)


def source_stamp() -> int:
    """A number that changes with the steps' source, of which numba's cache watches one file."""
    files = (Path(__file__).with_name(f"{name}.py") for name in _COMPILED.split())
    return zlib.crc32(b"".join(file.read_bytes() for file in files if file.exists()))
