"""Keeping a page up to date as its net is saved. It needs no server: the page polls a script."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from petri._support.errors import PetriError
from petri._support.files import write_file, write_files
from petri._support.progress import notice
from petri.formats.loading import files_of, load
from petri.report.viewer import news_script, page

_PAUSE = 0.25


def watch(
    source: Path,
    settings: Mapping[str, Any],
    out: Path,
    options: Mapping[str, Any],
    ready: Callable[[], object],
) -> None:
    """Rewrite ``out`` whenever the net or a file that it reads changes. This never returns."""
    script, stamp, seen = out.with_suffix(".news.js"), 0, None
    files = [source]
    while True:
        if (state := _state(files)) == seen:
            time.sleep(_PAUSE)
            continue
        with contextlib.suppress(PetriError):
            files = files_of(source, settings)
        seen = {file: state.get(file, now) for file, now in _state(files).items()}
        first = not stamp
        try:
            net = load(source, settings)
            now = time.time_ns() // 1_000_000
            html = page(net, **options, watch={"script": quote(script.name), "stamp": now})
            write_files({out: html, script: news_script(now, ())})
            stamp = now
            notice(f"Wrote {out}. Watching for changes; Ctrl-C stops.")
        except PetriError as error:
            if first:
                stamp = 1
                write_file(out, page(None, watch={"script": quote(script.name), "stamp": stamp}))
            write_file(script, news_script(stamp, str(error).splitlines()))
            notice(str(error))
        if first:
            ready()


def _state(files: list[Path]) -> dict[Path, tuple[int, int] | None]:
    state: dict[Path, tuple[int, int] | None] = dict.fromkeys(files)
    for file in files:
        with contextlib.suppress(OSError):
            facts = file.stat()
            state[file] = facts.st_mtime_ns, facts.st_size
    return state
