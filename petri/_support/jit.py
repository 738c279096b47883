"""The one way that hot loops are compiled: cached on disk, without the GIL, and announced."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from petri._support import clock
from petri._support.progress import notice

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(F, numba.njit(nogil=True, **options)(function))


def kernel(function: F) -> F:
    """Compile ``function``. A kernel returns within a fraction of a second, so Ctrl-C works."""
    return _compile(function, error_model="numpy")


def inlined(function: F) -> F:
    """Compile a small helper into its callers."""
    return _compile(function, error_model="numpy", inline="always")


class _Announcer(event.Listener):
    """numba sends its compile event only when the cache has no code to offer."""

    said = False
    depth = 0
    began = 0.0

    def on_start(self, happening: Any) -> None:
        if not self.depth:
            self.began = time.monotonic()
        self.depth += 1
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("petri."):
            self.said = True
            notice("Compiling for this machine. This happens once and can take a minute.")

    def on_end(self, happening: Any) -> None:
        self.depth -= 1
        if not self.depth:
            clock.excuse(time.monotonic() - self.began)


event.register("numba:compile", _Announcer())
