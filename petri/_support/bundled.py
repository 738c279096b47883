"""Where the nets and studies that ship with petri are kept."""

from __future__ import annotations

from pathlib import Path
from typing import Literal


def bundled_folder(kind: Literal["nets", "analysis"]) -> Path:
    """The folder inside an installed wheel, or the one at the top of a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "_bundled" / kind
    return installed if installed.is_dir() else package.parent / kind


def bundled_files(kind: Literal["nets", "analysis"], shelf: str = "") -> dict[str, Path]:
    """The bundled nets or studies by bare name, or those in the subfolder ``shelf``."""
    return {path.stem: path for path in sorted((bundled_folder(kind) / shelf).glob("*.yaml"))}
