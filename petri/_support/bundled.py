"""Where the nets and studies that ship with petri are kept."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

#: The folder of the nets in plain place/transition form. It is no part of their names.
PLAIN = "plain"


def bundled_folder(kind: Literal["nets", "analysis"]) -> Path:
    """The folder inside an installed wheel, or the one at the top of a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "_bundled" / kind
    return installed if installed.is_dir() else package.parent / kind


def bundled_files(kind: Literal["nets", "analysis"], shelf: str = "") -> dict[str, Path]:
    """The bundled nets or studies by name, or those in the subfolder ``shelf``.

    The modules of a net lie in a folder of its name, and are named like ``yard/hump``.
    """
    home, files = bundled_folder(kind), {}
    for path in (
        *sorted((home / shelf).glob("*.yaml")),
        *sorted((home / PLAIN / shelf).glob("*.yaml")),
    ):
        files[path.stem] = path
        for module in sorted(path.with_suffix("").glob("*.yaml")):
            files[f"{path.stem}/{module.stem}"] = module
    return files
