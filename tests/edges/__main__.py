"""Try the keys of the net language at their edges, alone and in pairs, against the promises."""

import argparse
import itertools
import re
import sys
import tempfile
import time
from pathlib import Path

from tests.edges.oracle import TIME_LIMIT
from tests.edges.sweep import Sweep


def _part(text):
    number, parts = map(int, text.split("/"))
    if not 1 <= number <= parts:
        raise ValueError(text)
    return number - 1, parts


def _parser():
    parser = argparse.ArgumentParser(prog="python -m tests.edges", description=__doc__)
    add = parser.add_argument
    add("--only", choices=["singles", "pairs"], help="by default the two take turns")
    add("--key", help="only nets with this key, such as arc.max")
    add("--count", type=int, help="stop after so many nets")
    add("--minutes", type=float, help="stop after so long")
    add("--seed", type=int, default=0, help="decides the order, and where each pair stands")
    add("--part", type=_part, default=(0, 1), metavar="I/N", help="one of N equal parts, from 1")
    add("--depth", type=int, default=1, help="try each pair of values at so many sites")
    add("--thorough", action="store_true", help="ask every question of every net")
    add("--time-limit", type=float, default=TIME_LIMIT, help="for each proof, in seconds")
    add("--out", type=Path, help="a folder for the smallest net of each group of findings")
    return parser


def _in_turns(singles, pairs):
    for turn in itertools.zip_longest(singles, pairs):
        yield from filter(None, turn)


def _run(sweep, options):
    singles = sweep.singles(options.key, options.part) if options.only != "pairs" else ()
    pairs = ()
    if options.only != "singles":
        pairs = sweep.pairs(options.key, options.part, options.depth)
    for edits in itertools.islice(_in_turns(singles, pairs), options.count):
        for case in sweep.try_net(edits):
            print(f"net {sweep.counts['made']}: {case.finding.kind}: {case.keys}", file=sys.stderr)
        if options.minutes and time.monotonic() - sweep.began > 60 * options.minutes:
            return


def _save(sweep, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for case, _ in sweep.smallest():
        name = re.sub(r"[^\w.]+", "-", f"{case.finding.kind} {case.keys}")
        (folder / f"{name}.yaml").write_text(str(case), encoding="utf-8")


def main():
    parser = _parser()
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sweep = Sweep(Path(folder), options.seed, options.thorough, options.time_limit)
        keys = sorted({edge.name for edge in sweep.edges})
        if options.key and options.key not in keys:
            parser.error(f"--key must be one of {', '.join(keys)}")
        try:
            _run(sweep, options)
        except KeyboardInterrupt:
            print("Interrupted. This is what was found so far.", file=sys.stderr)
    print(sweep.report())
    if options.out:
        _save(sweep, options.out)
    return 1 if sweep.cases else 0


if __name__ == "__main__":
    sys.exit(main())
