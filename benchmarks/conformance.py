"""The score on Model Checking Contest nets: ``python -m benchmarks.conformance DIR [--quick]``."""

from __future__ import annotations

import argparse
import csv
import time
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import petri
from benchmarks import wide
from benchmarks.families import disguised

SECONDS = 60
#: The quick part leaves out the nets that have more edges than this, but few enough to list.
_SLOW_EDGES = range(2 * 10**8, 10**9)
_COUNTS = ("states", "edges", "max_tokens_in_place", "max_tokens_in_marking")
_VALUES = {"true": True, "false": False, "+inf": "infinite"}


def published(folder: Path) -> dict[str, dict[str, Any]]:
    """The answers for each instance, under our names."""
    answers: dict[str, dict[str, Any]] = {}
    for file in sorted(folder.glob("expected*.csv")):
        for row in csv.DictReader(file.read_text(encoding="utf-8").splitlines()):
            known = answers.setdefault(row.pop("instance"), {})
            for key, text in row.items():
                if text and key != "stable_marking":
                    value = int(text) if text.isdigit() else _VALUES[text]
                    known["pure" if key == "loop_free" else key] = value
    return answers


def ours(net: petri.Net) -> dict[str, Any]:
    """Our answers, with `None` for unknown. The two commands share the time for one net."""
    began = time.monotonic()
    checked = petri.check(net, time_limit=SECONDS)
    counted = petri.states(net, time_limit=max(1, SECONDS - time.monotonic() + began))
    found = {name: entry.verdict for name, entry in checked.properties.items()} | net.size
    infinite = counted.bounded is False
    return found | {key: "infinite" if infinite else getattr(counted, key) for key in _COUNTS}


def _marks(found: Mapping[str, Any], answers: Mapping[str, Any]) -> dict[str, str]:
    return {
        key: "unknown" if found[key] is None else "right" if found[key] == answer else "wrong"
        for key, answer in answers.items()
    }


def main() -> int:
    """Score the nets that must all be answered, and then the wide corpus if there is one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--quick", action="store_true", help="not the slowest nets, nor mcc-wide")
    parser.add_argument("--disguise", type=int, metavar="SEED", help="rename and shuffle the nodes")
    parser.add_argument("--wide", nargs="*", choices=wide.PARTS, help="only mcc-wide: these parts")
    parser.add_argument(
        "--every", type=int, default=1, metavar="N", help="each Nth net of mcc-wide"
    )
    options = parser.parse_args()
    passed, further = options.wide is not None or _all_right(options), options.corpus / "mcc-wide"
    if options.wide is not None or (further.is_dir() and not options.quick):
        passed &= wide.score(further, options.wide or wide.PARTS, options.every)
    return int(not passed)


def _all_right(options: argparse.Namespace) -> bool:
    """Print a line for each net, and the score."""
    folder = options.corpus / "mcc" if (options.corpus / "mcc").is_dir() else options.corpus
    score: Counter[str] = Counter()
    for name, answers in published(folder).items():
        if options.quick and isinstance(answers["edges"], int) and answers["edges"] in _SLOW_EDGES:
            continue
        net = petri.load(folder / f"{name}.pnml")
        began = time.monotonic()
        found = ours(net if options.disguise is None else disguised(net, options.disguise))
        marks = _marks(found, answers)
        score.update(marks.values())
        faults = ", ".join(f"{key} {mark}" for key, mark in marks.items() if mark != "right")
        print(f"{name:34}{time.monotonic() - began:6.1f} s  {faults or 'all right'}", flush=True)
    print(f"{score['right']} right, {score['wrong']} wrong, {score['unknown']} unknown")
    return 0 < score["right"] == score.total()


if __name__ == "__main__":
    raise SystemExit(main())
