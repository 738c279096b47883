"""The HTML templates. Whatever is put into one is escaped."""

from __future__ import annotations

from pathlib import Path

import jinja2

_PAGES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)


def template(name: str) -> jinja2.Template:
    """One of the templates."""
    return _PAGES.get_template(name)
