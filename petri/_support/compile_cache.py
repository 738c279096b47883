"""Compiled code on disk, which is loaded only if the same tools made it from the same source.

Each function has one file for each signature and toolchain. The file is a seal and then the code.
The seal is the SHA-256 of the code together with all that the code was made from. So one comparison
rejects a file that is stale, damaged, cut short or meant for another machine. There is no index
that could disagree with the files, and a file is replaced in one step, so writers need no lock.
"""

from __future__ import annotations

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, config, serialize, types
from numba.core.runtime import rtsys

from petri._support.files import write_file
from petri._support.fingerprint import fingerprint

_SEAL_SIZE = hashlib.sha256().digest_size


class CompileCache(caching.NullCache):
    """Stands in for numba's cache of one function. What cannot be read or written is compiled.

    The code of a ``light`` function calls on nothing of numba's but arithmetic. It is loaded
    without first importing all that numba can compile, which takes half a second.
    """

    def __init__(self, function: Callable[..., Any], light: bool) -> None:
        self._function, self._light = function, light
        self._packer: Any = caching.CompileResultCacheImpl(function)
        self._missed: dict[Any, tuple[Path, bytes]] = {}

    @property
    def cache_path(self) -> Any:
        """The folder that numba chose: NUMBA_CACHE_DIR, ``__pycache__`` or the user's own."""
        return self._packer.locator.get_cache_path()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function for these types of arguments, or `None`."""
        with suppress(Exception):
            file, identity = self._locate(signature, context)
            # Noted now, since the source may be edited during the minute that it takes to compile.
            self._missed[signature] = file, identity
            content = file.read_bytes()
            seal, code = content[:_SEAL_SIZE], content[_SEAL_SIZE:]
            if seal == _seal(identity, code):
                return self._rebuild(code, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep what was compiled after `load_overload` had found nothing."""
        with suppress(Exception):
            file, identity = self._missed.pop(signature)
            if self._packer.check_cachable(compiled):
                code = serialize.dumps(self._packer.reduce(compiled))
                write_file(file, _seal(identity, code) + code)

    def _locate(self, signature: Any, context: Any) -> tuple[Path, bytes]:
        """The file, and the identity that its code must have.

        The file's name leaves out the source, so that new code replaces old. It depends on the
        toolchain, so that machines which share the folder do not replace each other's code.
        """
        function = self._function
        arguments = [_layout(argument) for argument in signature]
        variant = repr((function.__qualname__, arguments, _toolchain(context))).encode()
        module = Path(function.__code__.co_filename).stem
        name = (
            f"{module}.{function.__name__.strip('<>')}-{hashlib.sha256(variant).hexdigest()[:16]}"
        )
        return Path(self.cache_path, f"{name}.nbc"), variant + fingerprint(function)

    def _rebuild(self, code: bytes, context: Any) -> Any:
        if self._light:
            with suppress(Exception):
                rtsys.initialize(context)
                return self._packer.rebuild(context, pickle.loads(code))
        context.refresh()
        return self._packer.rebuild(context, pickle.loads(code))


def _seal(identity: bytes, code: bytes) -> bytes:
    return hashlib.sha256(identity + code).digest()


def _toolchain(context: Any) -> tuple[Any, ...]:
    """The versions, numba's switches that change its code, and the system and processor."""
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    switches = [getattr(config, name) for name in ("OPT", "BOUNDSCHECK")]
    return versions, switches, context.codegen().magic_tuple()


def _layout(argument: Any) -> Any:
    """A type as text. numba's own text for a named tuple leaves out the names of its fields."""
    if isinstance(argument, types.NamedTuple | types.NamedUniTuple):
        return argument.fields, [_layout(member) for member in argument.types]
    return str(argument)
