"""A digest of all the Python that can go into a compiled function.

numba copies callees and constants into the code, from whichever file they come. So the digest
covers the function's module and every module that this imports at its top, directly or not.

Each module counts twice: as its file, and as the functions and constants that are in memory. The
two differ if the file was edited after the import, or if Python took an old ``.pyc`` because the
edit kept the file's size and time. Code that is compiled then must not pass for that of the file.
"""

from __future__ import annotations

import hashlib
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

#: Packages that are known by their versions.
_TOOLCHAIN = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}
#: It holds the compiler's options. What it imports only reports and stores.
_LAST_MODULE = "petri._support.jit"
_IMPORT = re.compile(r"^(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)
_PLAIN = (int, float, complex, str, bytes, type(None), np.generic, np.dtype)


def fingerprint(function: Callable[..., Any]) -> bytes:
    """The SHA-256 of the function, the values that it encloses, and its modules."""
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    digest = hashlib.sha256(repr((_described(function), _described(enclosed))).encode())
    waiting, seen = [function.__globals__], {function.__globals__["__name__"]}
    while waiting:
        module = waiting.pop()
        source = Path(module["__file__"]).read_text("utf-8", "replace")
        digest.update(repr((source, _in_memory(module))).encode())
        for name in _imported(source, module):
            if name not in seen:
                seen.add(name)
                waiting.append(vars(sys.modules[name]))
    return digest.digest()


def _imported(source: str, module: dict[str, Any]) -> Iterator[str]:
    """The modules that the source imports at its top. Parsing it would double a warm start."""
    if module["__name__"] == _LAST_MODULE:
        return
    for origin, listed in _IMPORT.findall(source):
        names = re.findall(r"[\w.]+", listed)
        if origin:
            origin = resolve_name(origin, module["__package__"])
            names = [origin, *(f"{origin}.{name}" for name in names)]
        for name in names:
            is_ours = name.partition(".")[0] not in _TOOLCHAIN
            if is_ours and getattr(sys.modules.get(name), "__file__", None):
                yield name


def _in_memory(module: dict[str, Any]) -> list[tuple[str, Any]]:
    found = [(name, _described(module[name])) for name in list(module) if name[:2] != "__"]
    return [(name, description) for name, description in found if description is not None]


def _described(value: Any) -> Any:
    """A constant or a function's bytecode, in a form that is the same in every process."""
    if isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, tuple):
        return [_described(item) for item in value]
    if isinstance(value, frozenset):
        return sorted(repr(_described(item)) for item in value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _described(value.co_consts)
    if isinstance(value, type):
        return getattr(value, "_fields", None)
    function = inspect.unwrap(value) if callable(value) else None  # numba's decorators wrap it
    if inspect.isfunction(function):
        return _described(function.__code__), _described(function.__defaults__)
    return None
