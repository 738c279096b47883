"""Record types, written as ``type="field field ..."``."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

#: One element of an array of records; numba reads and writes its fields as attributes.
Record = Any
Array = NDArray[Any]


def record(**fields: str) -> np.dtype[Any]:
    """A record type with the fields in the order given. A type comes again as ``f8_``."""
    listed = [(name, kind.rstrip("_")) for kind in fields for name in fields[kind].split()]
    return np.dtype(listed, align=True)


def shared_record(**fields: str) -> np.dtype[Any]:
    """The same, where ``a/b`` gives one field two names."""
    plain = record(**fields)
    layout = {
        name: (kind, offset)
        for names, (kind, offset, *_) in (plain.fields or {}).items()
        for name in names.split("/")
    }
    return np.dtype(layout, align=True)  # type: ignore[call-overload]
