"""Fuzz a parser with atheris: ``python -m tests.fuzz.targets NAME SEED_FOLDER -max_total_time=60``.

A parser may succeed or raise `PetriError`; anything else is a fault.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

FILES = {"yaml": "n.yaml", "pnml": "n.pnml", "tina": "n.net", "lola": "n.lola", "table": "t.csv"}
FILES |= {"ndr": "n.ndr", "pnpro": "n.pnpro"}
TARGETS = (*FILES, "expression", "condition")


def parse(target, data, folder):
    import petri
    from petri.model.expressions.parser import evaluate
    from petri.model.questions import parse_question

    with contextlib.suppress(petri.PetriError):
        if target == "expression":
            return evaluate(data.decode(errors="ignore"), {"a": 2, "b": (1, 2.5), "t": ({"x": 1},)})
        if target == "condition":
            net = petri.Net("n", [petri.Place("a"), petri.Place("b")], [petri.Transition("t")])
            return parse_question(data.decode(errors="ignore"), net)
        (file := folder / FILES[target]).write_bytes(data)
        if target == "table":
            from petri.formats.tables import Column, read_table

            kinds = {"train": "text", "arrival": "time", "wagon": "number"}
            read_table(file, [Column(name, kind, fill=True) for name, kind in kinds.items()])
            return read_table(file)
        return petri.load(file)


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["petri"]):
        import petri.formats.language
        import petri.formats.lola
        import petri.formats.pnml
        import petri.formats.tables
        import petri.formats.tina
        import petri.model.questions  # noqa: F401
    with tempfile.TemporaryDirectory() as scratch:
        name = sys.argv.pop(1)
        atheris.Setup(sys.argv, lambda data: parse(name, data, Path(scratch)))
        atheris.Fuzz()
