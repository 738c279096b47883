"""The one way that hot loops are compiled: cached on disk, without the GIL, and announced."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from petri._support import clock
from petri._support.compile_cache import CompileCache
from petri._support.progress import notice

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, light: bool = False, **options: Any) -> F:
    compiled: Any = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder can be written
        compiled._cache = CompileCache(function, light)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile ``function``. A kernel returns within a fraction of a second, so Ctrl-C works."""
    return _compile(function, error_model="numpy")


def light_kernel(function: F) -> F:
    """The same for one that calls on nothing of numba's but arithmetic, and so loads sooner."""
    return _compile(function, light=True, error_model="numpy")


def inlined(function: F) -> F:
    """Compile a small helper into its callers."""
    return _compile(function, error_model="numpy", inline="always")


def bare(function: F) -> F:
    """Compile a function that makes no arrays, so that passing arrays to it costs nothing."""
    return _compile(function, error_model="numpy", _nrt=False, forceinline=True)


@intrinsic
def prefetch(typing_context: Any, array: Any, offset: Any) -> Any:
    """Ask the processor to fetch an item of a contiguous array, which will be needed soon."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        number = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, number(0), number(3), number(1)])

    return numba.void(array, numba.int64), generate


class _Announcer(event.Listener):
    """numba sends its compile event only when the cache has no code to offer."""

    said = False

    def on_start(self, happening: Any) -> None:
        clock.stop()
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("petri."):
            self.said = True
            notice("Compiling for this machine. This happens once and can take a minute.")

    def on_end(self, happening: Any) -> None:
        clock.start()


event.register("numba:compile", _Announcer())
