"""How the token game's loops are compiled: many small steps, merged into a few cached kernels."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def step(function: F) -> F:
    """Make ``function``, which makes no arrays, part of whichever compiled code calls it."""
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return register_jitable(error_model="numpy", **options)(function)


def source_stamp() -> int:
    """A checksum of this folder. numba's cache watches one file, but also a closure's values."""
    sources = (file.read_text("utf-8") for file in sorted(Path(__file__).parent.glob("*.py")))
    return zlib.crc32("".join(sources).encode())
