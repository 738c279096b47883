"""What a release promises, read off whichever petri is installed.

Run as a script with a release installed, it writes that release's record into ``files``. The tests
then hold every later version to it. A record is never written again to make a test pass.
"""

import dataclasses
import gzip
import hashlib
import inspect
import json
import tempfile
from pathlib import Path

import typer

import petri
from petri.cli.commands import app

FILES = Path(__file__).parent / "files"
NETS = [
    *("design_flows", "dissertation_port", "dissertation_yard", "hump", "industrial_line"),
    *("marshalling_yard", "port_forming", "port_hub", "port_reception", "port_station"),
    *("scheduled_route", "siding_deliveries", "small_yard", "sorting_tracks"),
]
SIMULATED = ["small_yard", "siding_deliveries", "port_hub", "station.yaml"]
#: Under these keys of a document stand the names of nodes, and not keys of ours.
NAMED = {"places", "transitions", "resources", "dwell", "bounds"}


def flags():
    """Each command's arguments, in order, and its flags."""
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        options = [p for p in command.params if p.param_type_name == "option"]
        found[name] = {
            "arguments": [p.name for p in command.params if p not in options],
            "required": [p.name for p in command.params if p.required],
            "flags": sorted(flag for p in options for flag in (*p.opts, *p.secondary_opts)),
        }
    return found


def signatures():
    """Each public function's positional parameters, in order, and every parameter's default."""
    found = {}
    for name in dir(petri):
        thing = getattr(petri, name)
        if name not in ("PetriError", "LimitError"):
            parameters = inspect.signature(thing).parameters.values()
            found[name] = {
                "positional": [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD],
                "defaults": {
                    p.name: "required" if p.default is p.empty else repr(p.default)
                    for p in parameters
                },
            }
    return found


def paths(document, prefix=""):
    """Every key of a JSON document, by its path."""
    if isinstance(document, list):
        return {path for item in document for path in paths(item, prefix)}
    found = set()
    for key, value in document.items() if isinstance(document, dict) else ():
        path = f"{prefix}{'*' if prefix[:-1] in NAMED else key}"
        found |= {path} | (set() if key == "evidence" else paths(value, f"{path}."))
    return found


def results(folder):
    """A result of every command that has JSON."""
    checked = petri.check("dissertation_yard", set={"trains": 2})
    (folder / "timings.json").write_bytes(gzip.decompress((FILES / "timings.json.gz").read_bytes()))
    return {
        "check": checked,
        "verify": petri.verify("dissertation_yard", checked, set={"trains": 2}),
        "reach": petri.reach("small_yard", "received >= 40"),
        "states": petri.states("industrial_line"),
        "invariants": petri.invariants("industrial_line"),
        "simulate": petri.simulate("small_yard", until=3000, replications=2),
        "stopped": petri.simulate("small_yard", replications=2, set={"crews": 0}),
        "export": petri.export("small_yard", until=3000, replications=2),
        "optimize": petri.optimize(folder / "timings.json"),
        "study": petri.study(FILES / "study.yaml"),
        "fit": petri.fit([11, 14, 15, 15, 16, 19, 22, 9]),
        "convert": petri.convert("small_yard", folder / "yard.net"),
        "list": petri.list(),
        "parameters": petri.list("small_yard"),
    }


def interface(result):
    """A result's JSON keys, and its attributes that are documented or plain fields."""
    fields = dataclasses.fields(result) if dataclasses.is_dataclass(result) else ()
    keys = {path for path in paths(result.to_dict()) if not path.startswith("parameters.")}
    return {"keys": sorted(keys), "fields": [f.name for f in fields if f.name[0] != "_"]}


def outline(net):
    """A digest of a net's nodes and arcs, and the names of its parameters."""
    places = [(p.name, p.tokens, p.capacity, p.holds) for p in net.places.values()]
    transitions = [
        (
            t.name,
            *(sorted(arcs.items()) for arcs in (t.inputs, t.outputs, t.reads, t.inhibits)),
            *(f"{t.duration.mean:.9g}", t.servers, t.priority, f"{t.weight:.9g}"),
        )
        for t in net.transitions.values()
    ]
    nodes = json.dumps([sorted(places), sorted(transitions), sorted(net.dwell)])
    return {
        "nodes": hashlib.sha256(nodes.encode()).hexdigest()[:16],
        "parameters": " ".join(sorted({name.rpartition(".")[2] for name in net.parameters})),
    }


def figures(name):
    """Means, counts and loads for one seed."""
    source = FILES / name if name.endswith(".yaml") else name
    run = petri.simulate(source, until=8 * 1440, warmup=1440, replications=2, seed=7)
    found = {
        "firings": sum(t.firings.mean for t in run.transitions.values()),
        "tokens": sum(p.mean_tokens.mean for p in run.places.values()),
        **{f"load of {key}": pool.load.mean for key, pool in run.resources.items()},
    }
    for key, dwell in run.dwell.items():
        found |= {f"{s} of {key}": getattr(dwell, s).mean for s in ("count", "mean", "waits")}
    return {key: float(f"{value:.10g}") for key, value in found.items() if value is not None}


def save(name, document):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    (FILES / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def record(folder):
    petri.convert("small_yard", FILES / "small_yard.pnml")
    petri.convert("scheduled_route", FILES / "scheduled_route.pnml")
    petri.export("port_hub", folder, until=4 * 1440, warmup=1440, replications=1)
    timings = (folder / "timings.json").read_bytes()
    (FILES / "timings.json.gz").write_bytes(gzip.compress(timings, mtime=0))
    made = results(folder)
    for name in ("check", "reach"):
        save(f"{name}.json", made[name].to_dict())
    save("flags.json", flags())
    save("signatures.json", signatures())
    save("results.json", {name: interface(result) for name, result in made.items()})
    save(
        "nets.json",
        {name: outline(petri.load(name)) for name in NETS}
        | {"station.yaml": outline(petri.load(FILES / "station.yaml"))},
    )
    answers = {
        "study": {figure.name: figure.ours for figure in made["study"].figures},
        "plan": made["optimize"].to_dict()["settings"],
    }
    save("figures.json", {name: figures(name) for name in SIMULATED} | answers)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch))
