"""State spaces of the Kanban net: listed against spin, and counted against stormpy."""

from __future__ import annotations

import importlib.util
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import petri
from benchmarks.families import disguised, kanban, kanban_states
from benchmarks.harness import Comparison, Measurement, agree, measure, measure_command


def _ours(cards: int, engine: str) -> Callable[[], int | None]:
    petri.states(kanban(3), engine=engine)
    net = disguised(kanban(cards), 1)
    return lambda: petri.states(net, engine=engine, time_limit=600).states


def _spin(net: petri.Net) -> Measurement:
    """Breadth first, without reduction; generating and compiling the verifier are not counted."""
    lines = [f"byte {name} = {place.tokens};" for name, place in net.places.items()]
    lines.append("active proctype net() { end: do")
    for t in net.transitions.values():
        guard = " && ".join(f"{p} >= {n}" for p, n in t.inputs.items())
        lines.append(
            f":: d_step {{ {guard} -> "
            + "; ".join(f"{p} = {p} + ({n})" for p, n in t.effect.items())
            + " }"
        )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "net.pml").write_text("\n".join([*lines, "od }"]))
        for command in ("spin -o2 -a net.pml", "gcc -w -O2 -DBFS -DNOREDUCE -DSAFETY -o pan pan.c"):
            subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        run = measure_command(["./pan", "-w22", "-m1000000"], folder)
    return replace(run, answer=int(float(re.findall(r"(\S+) states, stored", run.answer)[0])))


def _storm(cards: int) -> Callable[[], int]:
    import stormpy

    net = kanban(cards)
    cells = sorted(net.places, key=lambda name: name[-1])  # a cell's places together suit it best
    lines = [
        "mdp",
        "module net",
        *(f"{p} : [0..{cards}] init {net.places[p].tokens};" for p in cells),
    ]
    for t in net.transitions.values():
        guard = [f"{p} >= {-n}" if n < 0 else f"{p} <= {cards - n}" for p, n in t.effect.items()]
        update = " & ".join(f"({p}' = {p} + ({n}))" for p, n in t.effect.items())
        lines.append(f"[] {' & '.join(guard)} -> {update};")
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "net.prism").write_text("\n".join([*lines, "endmodule\n"]))
        program = stormpy.parse_prism_program(str(file))
    return lambda: stormpy.build_symbolic_model(program).nr_states


def run(quick: bool) -> Iterator[Comparison]:
    """Every count is checked against the closed form."""
    cards = 4 if quick else 5
    count, ours = kanban_states(cards), measure(_ours, cards, "explicit")
    theirs = _spin(kanban(cards)) if shutil.which("spin") and shutil.which("gcc") else None
    agree({ours.answer, theirs.answer if theirs else count} == {count}, "the explicit count")
    each = (ours.peak_bytes - measure(_ours, 3, "explicit").peak_bytes) / count
    note = f"{each:.0f} bytes a state (target: 32)"
    yield Comparison(
        f"listing {count:,} states of Kanban", "spin", theirs, ours, speed=2, note=note
    )
    small = 10 if quick else 20
    theirs = measure(_storm, small) if importlib.util.find_spec("stormpy") else None
    agree(not theirs or theirs.answer == kanban_states(small), "stormpy's count")
    for cards, target in ((small, 10), (100, 1)):
        ours = measure(_ours, cards, "symbolic")
        agree(ours.answer == kanban_states(cards), "the symbolic count")
        yield Comparison(
            f"counting Kanban with {cards} cards",
            f"stormpy with {small}",
            theirs,
            ours,
            speed=target,
        )
