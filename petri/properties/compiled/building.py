"""How the token game's loops are compiled: many small steps, merged into a few cached kernels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def step(function: F) -> F:
    """Make ``function``, which makes no arrays, part of whichever compiled code calls it."""
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return register_jitable(error_model="numpy", **options)(function)
