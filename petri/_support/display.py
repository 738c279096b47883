"""How a net shows itself in Jupyter. The model cannot draw, so the package lends it a function."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

draw_net: Callable[[Any], str | None] | None = None
