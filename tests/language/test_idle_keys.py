"""Every key either always has an effect, or gets a warning where it has none."""

import json
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import petri
from petri.formats.language import schema, table_schema
from petri.formats.yaml_schema import Section

STATION = """
time_unit: min
kinds:
  wagon: {attributes: {to: {A: 1, B: 1}}}
  train: {carries: wagon, size: {2: 1, 4: 1}}
places:
  came: {holds: train, capacity: 3}
  track: {holds: wagon, capacity: 20}
  crews: {tokens: 2}
transitions:
  arrive: {out: came, timetable: {at: 5, every: 30}}
  hump: {in: {came: {}, crews: {}}, out: {track: train.size, crews: 1}, duration: 7}
  form: {in: {track: {min: 2, max: 5, timeout: 40}}, duration: 3}
simulate: {until: 3000, replications: 1}
"""
ROWS = "tables: {t: {rows: [{time: 3, n: 2, no: 7, who: x}, {time: 9, n: 3, no: 8, who: y}]}}\n"
GROUPS = "tables: {t: {rows: [{time: 3, n: 9}, {time: 3, n: 9}]}}\n"
USES_T = ROWS + "simulate: {seed: count(t)}\n"
USES_P = "simulate: {seed: 'if(p == p, 1, 2)'}\n"
SIDING = "places: {siding: {holds: wagon, tokens: 3}}\ntransitions: {clear: {in: {siding: {}}}}\n"

#: A key of the schema, the way to an entry that has no effect, and changes to the station.
#: The last change is the entry's own value.
IDLE = [
    ("Body.let", "let/spare", "3"),
    ("NetFile.functions", "functions/twice(x)", "2 * x"),
    ("NetFile.parameters", "parameters/spare", "3"),
    ("NetFile.tables", "tables/spare", "{rows: [{n: 1}]}"),
    ("NetFile.kinds", "kinds/wagn", "{attributes: {to: A}}"),
    ("ParameterSpec.min", "parameters/p/min", USES_P, "parameters: {p: {type: file}}", "1"),
    (
        "ParameterSpec.max",
        "parameters/p/max",
        USES_P,
        "parameters: {p: {value: a, choices: a}}",
        "1",
    ),
    ("ParameterSpec.choices", "parameters/p/choices", USES_P, "parameters: {p: {type: file}}", "a"),
    ("TableSpec.rows", "tables/t/rows", USES_T, "tables: {t: {from: '[]'}}", "[{n: 1}]"),
    ("TableSpec.encoding", "tables/t/encoding", USES_T, "cp1250"),
    ("ColumnSpec.repeats_after", "tables/t/columns/no/repeats_after", USES_T, "60"),
    ("ColumnSpec.date", "tables/t/columns/no/date", USES_T, "day"),
    (
        "KindSpec.size",
        "kinds/rake/size",
        "kinds: {rake: {carries: wagon}}\nplaces: {gone: {holds: rake}}",
        "transitions: {form: {out: gone}}",
        "9",
    ),
    (
        "KindSpec.attributes",
        "kinds/wagon/attributes/axles/max",
        "kinds: {wagon: {attributes: {axles: {of: 4}}}}",
        "2",
    ),
    ("PlaceSpec.tokens", "places/crews/tokens", "places: {crews: {units: [a, b]}}", "5"),
    (
        "PlaceSpec.tokens",
        "places/crews/tokens",
        "places: {crews: {shifts: {'00:00-20:00': 1}}}",
        "5",
    ),
    ("PlaceSpec.id", "places/track/id", "no"),
    ("PlaceSpec.id", "places/track/id", ROWS + "places: {track: {tokens: t, name: who}}", "no"),
    ("PlaceSpec.name", "places/came/name", "places: {came: {tokens: 1}}", "who"),
    ("PlaceSpec.count", "places/came/count", "n"),
    ("PlaceSpec.size", "places/came/size", "n"),
    ("PlaceSpec.size", "places/track/size", ROWS + "places: {track: {tokens: t}}", "n"),
    (
        "PlaceSpec.size",
        "places/came/size",
        GROUPS + "places: {came: {tokens: \"group(t, 'time')\"}}",
        "n",
    ),
    (
        "PlaceSpec.failures",
        "places/log/failures",
        "transitions: {form: {out: log}}",
        "{between: 50, repair: 5}",
    ),
    ("TransitionSpec.overtime", "transitions/hump/overtime", "true"),
    (
        "TransitionSpec.overtime",
        "transitions/hump/overtime",
        "places: {crews: {shifts: {'00:00-20:00': 2}}}",
        "true",
    ),
    ("FailuresSpec.repair", "places/crews/failures", "{between: 50, repair: 0}"),
    (
        "ArcSpec.timeout",
        "transitions/form/in/track/timeout",
        "transitions: {form: {in: {track: {min: 5}}}}",
        "40",
    ),
    (
        "ArcSpec.timeout",
        "transitions/form/in/track/timeout",
        "transitions: {form: {in: {track: {after: 50}}}}",
        "40",
    ),
    (
        "ArcSpec.timeout",
        "transitions/form/in/track/timeout",
        "parameters: {n: 4}\ntransitions: {form: {in: {track: {min: n, max: n}}}}",
        "40",
    ),
    (
        "ArcSpec.min",
        "transitions/form/in/track/min",
        "transitions: {form: {in: {track: {timeout: none}}}}",
        "2",
    ),
    ("ArcSpec.max", "transitions/form/in/track/max", "21"),
    ("ArcSpec.after", "transitions/hump/in/came/after", "none"),
    ("ArcSpec.order", "transitions/hump/in/came/order", "3"),
    ("ArcSpec.by", "transitions/clear/in/siding/by", SIDING, "to"),
    ("ArcSpec.pick", "transitions/clear/in/siding/pick", SIDING, "any"),
    *(
        ("ArcSpec.pick", "transitions/form/in/track/pick", f"transitions: {{form: {keys}}}", "any")
        for keys in (
            """{in: {track: {order: 'wagon.to == "A"'}}}""",
            "{in: {track: {by: to}}}",
        )
    ),
    (
        "ArcSpec.pick",
        "transitions/form/in/track/pick",
        "transitions: {form: {in: {track: {by: to}}}}",
        "first",
    ),
    *(
        (f"TimetableSpec.{key}", f"transitions/arrive/timetable/{key}", "train")
        for key in ("time", "name", "kind", "id", "size")
    ),
    (
        "TimetableSpec.kind",
        "transitions/tick/timetable/kind",
        ROWS + "transitions: {tick: {timetable: {table: t}}}",
        "wagon",
    ),
    (
        "TimetableSpec.size",
        "transitions/tick/timetable/size",
        ROWS + "transitions: {tick: {timetable: {table: t}}}",
        "n",
    ),
    (
        "TimetableSpec.id",
        "transitions/tick/timetable/id",
        ROWS + "transitions: {tick: {timetable: {table: t}}}",
        "no",
    ),
    (
        "TransitionSpec.lapse",
        "transitions/arrive/lapse",
        "transitions: {arrive: {timetable: {lapse: 9}}}",
        "0",
    ),
    ("TransitionSpec.servers", "transitions/arrive/servers", "1"),
    ("TransitionSpec.reads", "transitions/hump/read/crews", "1"),
    ("TransitionSpec.inhibits", "transitions/hump/inhibit/track", "21"),
    ("TransitionSpec.inhibits", "transitions/form/inhibit/crews", "3"),
    (
        "TransitionSpec.priority",
        "transitions/clear/priority",
        SIDING,
        "transitions: {clear: {duration: 4}}",
        "2",
    ),
    ("TransitionSpec.weight", "transitions/clear/weight", SIDING, "2"),
    ("TransitionSpec.queue", "transitions/hump/queue", "q"),
    ("TransitionSpec.closed", "transitions/hump/closed", "start: 2026-03-02", "2026-02-01"),
    ("TransitionSpec.at_closing", "transitions/hump/at_closing", "pause"),
    (
        "TransitionSpec.at_closing",
        "transitions/hump/at_closing",
        "places: {crews: {shifts: {'06:00-18:00': 2, '18:00-06:00': 2}}}",
        "avoid",
    ),
    (
        "TransitionSpec.at_closing",
        "transitions/arrive/at_closing",
        "transitions: {arrive: {closed: '01:00-02:00'}}",
        "avoid",
    ),
    ("TransitionSpec.when", "transitions/form/when", "wagon.to != C"),
    (
        "TransitionSpec.when",
        "transitions/go/when/colour",
        "places: {cars: {holds: car, tokens: 2}}\ntransitions: {go: {in: cars}}",
        "red",
    ),
    ("TransitionSpec.set", "transitions/form/set/wagon.seen", "1"),
    (
        "TransitionSpec.reloads",
        "transitions/turn/reloads",
        "places: {a: {holds: train, tokens: 1}, b: {holds: train}}",
        "transitions: {turn: {in: a, out: b}}",
        "train",
    ),
    ("TransitionSpec.ends", "transitions/form/ends", "train"),
    (
        "TransitionSpec.ends",
        "transitions/clear/ends",
        SIDING,
        "transitions: {clear: {out: track}}",
        "wagon",
    ),
]

#: The keys whose warnings have tests of their own, here and in test_never.py.
ELSEWHERE = """
    NetFile.time_unit NetFile.start NetFile.simulate NetFile.expect Body.tags Body.dwell
    PlaceSpec.capacity PlaceSpec.shifts DwellSpec.start DwellSpec.end
    TimetableSpec.at TimetableSpec.table TimetableSpec.every TimetableSpec.lapse
    TransitionSpec.rate TransitionSpec.timetable Body.places
"""

#: Why each of the other keys needs no warning.
NEVER_IDLE = {
    "it is only said, in drawings, lists and reports": """
        NetFile.name NetFile.description ParameterSpec.source ParameterSpec.note ParameterSpec.unit
        TableSpec.source TableSpec.note PlaceSpec.label PlaceSpec.tags PlaceSpec.units
        TransitionSpec.label TransitionSpec.tags ModuleSpec.tags DwellSpec.label DwellSpec.tags""",
    "it makes or leaves out nodes or names, which are then judged by themselves": """
        Repeated.loops Repeated.condition Body.transitions Body.modules Body.repeat NetFile.use
        ModuleSpec.net""",
    "it is an error where it cannot act": """
        NetFile.format NetFile.values_from ModuleSpec.set ModuleSpec.join DwellSpec.kind
        TableSpec.file TableSpec.workbook TableSpec.made_from ColumnSpec.min ColumnSpec.max
        ReferenceSpec.table ReferenceSpec.by ReferenceSpec.to FailuresSpec.between""",
    "it says how to read a file, and --set can name one for any table": """
        NetFile.dates TableSpec.sheet TableSpec.optional TableSpec.dates ColumnSpec.also
        ColumnSpec.fill ColumnSpec.default ColumnSpec.unique ColumnSpec.choices""",
    "it acts on every row, value or firing": """
        ParameterSpec.value ParameterSpec.type TableSpec.columns TableSpec.refers TableSpec.let
        TableSpec.where TableSpec.key ColumnSpec.type KindSpec.carries PlaceSpec.holds
        ArcSpec.weight ArcSpec.due TransitionSpec.inputs TransitionSpec.outputs
        TransitionSpec.duration""",
    "it sets what is run or reported": """
        PlaceSpec.resource PlaceSpec.pending DwellSpec.over DwellSpec.percentiles RunSpec.until
        RunSpec.warmup RunSpec.replications RunSpec.seed""",
}


def test_someone_has_said_of_every_key_where_it_has_no_effect():
    sections = [
        item
        for module in (schema, table_schema)
        for item in vars(module).values()
        if isinstance(item, type) and issubclass(item, Section)
    ]
    keys = {
        f"{section.__name__}.{key}"
        for section in sections
        for key in section.model_fields.keys() & section.__annotations__.keys()
    }
    said = {case[0] for case in IDLE} | set(" ".join([ELSEWHERE, *NEVER_IDLE.values()]).split())
    assert keys == said


def merged(outer, inner):
    if not (isinstance(outer, dict) and isinstance(inner, dict)):
        return inner
    return outer | {key: merged(outer.get(key), value) for key, value in inner.items()}


@pytest.fixture
def load(tmp_path):
    def load(text, name="net.yaml", **settings):
        (tmp_path / name).write_text(text)
        return petri.load(tmp_path / name, settings)

    return load


def said(net):
    return " ".join(map(str, net.warnings))


def figures(net):
    result = petri.simulate(net, seed=1).to_dict()
    return result["places"], {name: t["firings"] for name, t in result["transitions"].items()}


@pytest.mark.parametrize("case", IDLE, ids=[f"{n}-{case[0]}" for n, case in enumerate(IDLE)])
def test_an_idle_key_is_named_at_its_line_and_the_engine_agrees(load, case):
    _, way, *changes, value = case
    read = YAML(typ="base").load
    net = read(STATION)
    for change in changes:
        net = merged(net, read(change))
    entry, (*outer, key) = net, way.split("/")
    for name in outer:
        entry = entry.setdefault(name, {})
    entry.pop(key, None)
    without = load(json.dumps(net, indent=1), "without.yaml")
    entry[key] = read(value)
    text = json.dumps(net, indent=1)
    with_it = load(text)
    (warning,) = with_it.warnings
    line = text.splitlines()[warning.where.line - 1]
    assert line.split('"')[1] in (key, "repair"), warning
    assert figures(with_it) == figures(without)


def test_the_station_itself_is_clean(load):
    assert not load(STATION).warnings


def test_what_a_library_does_not_share(load, tmp_path):
    (tmp_path / "norms.yaml").write_text(
        "time_unit: h\nstart: 2026-01-05\nsimulate: {until: 5}\nexpect: {live: true}\n"
        "tags: {a: b}\ndwell: {d: {of: wagon}}\nparameters: {norm: 1}\n"
    )
    warnings = load(STATION + "use: norms.yaml").warnings
    assert [(Path(w.where.file).name, w.where.line) for w in warnings] == [
        ("norms.yaml", line) for line in range(1, 7)
    ]


def test_what_a_join_overrides(load, tmp_path):
    (tmp_path / "depot.yaml").write_text(
        "places:\n  men:\n    capacity: 4\n    shifts: {'08:00-16:00': 1}\n"
        "    failures: {between: 9, repair: 1}\n"
        "transitions: {rest: {in: men, out: men, rate: 1, duration: 1}}"
    )
    net = load(STATION + "modules: {depot: {net: depot.yaml, join: {men: crews}}}")
    assert [warning.where.line for warning in net.warnings] == [3, 4, 5]
    assert 'joined to "crews"' in said(net)


@pytest.mark.parametrize("ends", ["from: form", "to: arrive"])
def test_a_dwell_between_points_that_its_kind_does_not_pass(load, ends):
    net = load(STATION + f"dwell: {{stay: {{of: train, {ends}}}}}")
    assert '"stay" measures nothing' in said(net)
    assert petri.simulate(net).dwell["stay"].count.mean == 0


def test_a_key_that_a_parameter_switches_off_is_no_slip(load):
    text = """
time_unit: min
parameters: {minutes: 5, least: 2, share: 1, extra: 1}
tables: {closures: {rows: [{period: "01:00-02:00"}], where: extra}}
kinds: {wagon: {attributes: {to: {A: 1, B: share}}}}
places: {track: {holds: wagon}, helpers: extra}
transitions:
  come: {out: track, rate: 1}
  more: {out: track, rate: extra}
  plain:
    in: {track: {min: least, max: 3, timeout: 9}}
    when: {to: A}
    duration: minutes
    servers: 1
    closed: closures
    at_closing: pause
  helped: {in: [track, helpers], out: helpers, when: {to: B}}
  off: {in: {track: 2, helpers: 9}, weight: 0, servers: 1}
"""
    for name, value in (("minutes", 0), ("least", 3), ("share", 0), ("extra", 0)):
        assert not load(text, **{name: value}).warnings


@pytest.mark.parametrize(("pool", "is_idle"), [("cranes", True), ("crews", False)])
def test_a_queue_whose_members_share_nothing(load, pool, is_idle):
    net = load(f"""
places: {{left: {{holds: train, tokens: 2}}, right: {{holds: train, tokens: 2}},
  crews: 1, cranes: 1}}
transitions:
  check: {{in: [left, crews], out: crews, duration: 5, queue: q}}
  lift: {{in: [right, {pool}], out: {pool}, duration: 5, queue: q}}
""")
    assert ('the members of "q" share no place' in said(net)) == is_idle


def test_at_closing_serves_shifts_too(load):
    assert not load("""
time_unit: min
places: {w: {holds: train, tokens: 2}, crews: {shifts: {"08:00-16:00": 1}}}
transitions: {go: {in: [w, crews], out: crews, duration: 9, at_closing: pause}}
""").warnings


@pytest.mark.parametrize(
    ("stock", "use"),
    [
        ("{holds: ticket, tokens: 4}", "out: gone, ends: ticket"),
        ("{holds: wagon, tokens: 4}", "out: {gone: 2}"),
        ("{holds: wagon, tokens: 4}", "out: {gone: wagon.count}"),
        ("{tokens: 4}", "out: gone, weight: 0"),
    ],
)
def test_tokens_that_are_used_up_or_go_on_need_not_be_given_back(load, stock, use):
    assert not load(f"""
places: {{stock: {stock}, track: {{holds: wagon}}, gone: {{holds: wagon}}}}
transitions:
  come: {{out: track, duration: 1, servers: 1}}
  go: {{in: [stock, track], {use}}}
""").warnings


def test_no_bundled_net_gets_a_warning():
    nets = Path(petri.__file__).parents[1] / "nets"
    files = [
        *nets.glob("*.yaml"),
        *(f for d in ("yard", "port", "plain") for f in nets.glob(f"{d}/*.yaml")),
    ]
    assert len(files) > 20
    assert [said(petri.load(file)) for file in files] == [""] * len(files)
    for setting in ({"reception_tracks": 1}, {"full_train": 1}, {"variation": 0}):
        assert not petri.load("yard", setting).warnings
