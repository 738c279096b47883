"""The edge values of each key of the net language, and why the other keys need none.

The numbers are chosen to meet each other and those of the skeletons. The usual window is 08:00 to
10:00, so 120 minutes just fit and 121 do not. Trains have 2 or 3 wagons. A day has 1440 minutes.

A word with ``$`` is filled in where the value is applied. Where it means nothing, as ``$pool`` in a
station without pools, the value is not tried.

``$full``, ``$under``, ``$over``: the most that the place holds, one less and one more.
``$input``, ``$output``, ``$pool``: a place of the step. ``$other``: a pool that it does not use.
"""

from typing import Any, NamedTuple

#: The key is taken out.
ABSENT = "(absent)"


class With(NamedTuple):
    """A value, and other keys of the same node without which it would mean nothing."""

    value: Any
    others: dict


def _each(values, **others):
    return [With(value, others) for value in values]


#: For every key that takes a number or an expression.
FOR_ANY_EXPRESSION = [0, 1, "2", "none"]
#: The same, but only alone: these are refused or mean the same as one above, almost everywhere.
#: '"2"' is a text that looks like a number.
ODD_EXPRESSIONS = ['"2"', -1, 0.5, "unlimited", None]

WINDOW = "08:00-10:00"
FIRST_DAY = "2026-01-05"

#: Keys that mean nothing alone. These come with every value that does not bring its own.
COMPANIONS = {
    "arc.min": {"weight": ABSENT, "max": "$full"},
    "arc.max": {"weight": ABSENT},
    "arc.timeout": {"weight": ABSENT, "min": 1, "max": 2},
    "transition.at_closing": {"closed": "10:00-08:00"},
    "transition.lapse": {"timetable": {"at": 480, "every": 1440}},
    "transition.rate": {"duration": ABSENT, "servers": ABSENT, "timetable": ABSENT},
}

#: What a section starts from, in a node that does not have it yet.
STARTS = {
    "timetable": {"at": 480, "every": 1440},
    "failures": {"between": 600, "repair": 60},
}

#: Tables, parameters and functions. A net gets those that it names.
NAMED = {
    "tables": {
        "no_rows": {"columns": {"time": "number"}, "rows": []},
        "bare_rows": {"rows": [{"time": 480, "code": 1}, {"time": 600, "code": 2}]},
        "odd_rows": {"rows": [{"time": 480, "to": "C", "grade": 0, "rank": 0}]},
        "like_rows": {"rows": [{"time": 480, "to": "A", "grade": 1, "rank": 1}]},
        "sized_rows": {
            "rows": [
                {"time": 480, "code": 1, "nil": 0, "usual": 2, "long": 7},
                {"time": 600, "code": 2, "nil": 2, "usual": 3, "long": 2},
            ]
        },
        "wagon_rows": {
            "rows": [
                {"time": 480, "code": 1, "to": "A"},
                {"time": 480, "code": 2, "to": "B"},
                {"time": 600, "code": 3, "to": "A"},
            ]
        },
    },
    "parameters": {"two_hours": 120},
    "functions": {"norm_of(n)": "40 * n + 1"},
}

_ON_TOKENS = ["train.size", "train.size - 2", "wagon.grade", "wagon.grade - 1"]
_WAITS = [120, 121, 1440, "exponential(60)", "60 * train.size", "60 * wagon.grade"]
_CLOSURES = [
    "10:00-08:00",  # open in the usual window
    "12:00-10:00",  # open just after it
    WINDOW,
    "00:00-24:00",
    "00:00-12:00; 12:00-24:00",
    "00:00-23:59",
    "01:00-23:00",  # open for two hours, over midnight
    "Mon 10:00-Mon 08:00",
    "Tue-Sun 00:00-24:00",
]

KINDS = {
    "carries": ["wagon", "train"],
    "size": [
        *(3, 7, "0..2", "1..4", [2, 7], {0: 1, 2: 1}, {2: 1, 7: 0}, {2: 20, 7: 1}),
        *("normal(2, 0.5)", {"of": "normal(3, 2)", "min": 2, "max": 3}),
    ],
    "attributes": [
        *({"to": value} for value in (None, "A", ["A", "B", "C"], {"A": 1, "B": 0}, [1, 2])),
        *({"grade": value} for value in (None, 0, [0, 1], ['"1"', '"2"'], [1.0, 2.5], "1..7")),
        {"grade": "normal(2, 0.5)"},
        {"rank": None},
        {"rank": [0, 1]},
        {"to": ["A", "B"], "grade": [1, 2], "rank": [1, 2]},
    ],
}

PLACES = {
    "tokens": ["$full", "$over", "no_rows", "bare_rows", "odd_rows", "like_rows"],
    "capacity": ["$under", "$full", "$over", 3],
    "holds": ["wagon", "train", "crew"],
    "resource": [],
    "pending": [],
    "shifts": [
        *({WINDOW: size} for size in (0, 1, "$full", "$over")),
        {"10:00-12:00": "$full"},
        {"00:00-24:00": "$full"},
        {"08:00-08:01": "$full"},
        {"20:00-08:00": "$full"},
        {"Sun 08:00-10:00": "$full"},
        {WINDOW: 1, "09:59-12:00": 1},
        {WINDOW: 1, "10:00-12:00": 1},
        {WINDOW: 1, "20:00-22:00": 2},
        {f"{FIRST_DAY} {WINDOW}": "$full"},
    ],
    "failures": [STARTS["failures"]],
    "units": _each([[], ['"one"'], ['"one"', '"two"', '"three"']], tokens=ABSENT),
    "id": _each(["code"], tokens="bare_rows"),
    "name": _each(["code"], tokens="bare_rows"),
    "size": _each(["nil", "usual", "long"], tokens="sized_rows"),
    "count": _each(["nil", "usual"], tokens="sized_rows"),
}

FAILURES = {
    "between": [29, 30, 480, 1380, "exponential(600)", "uniform(0, 30)"],
    "repair": [120, 840, 1440, "exponential(60)"],
}

ARCS = {
    "if": [False],
    "weight": ["$full", "$over", *_ON_TOKENS, "train.size + 1", "wagon.count"],
    "min": [
        *("$full", "wagon.grade", "wagon.grade - 1"),
        With("$over", {"weight": ABSENT, "max": "$over"}),
        With("$over", {"weight": ABSENT, "max": ABSENT}),
        With(2, {"weight": ABSENT, "max": ABSENT}),
    ],
    "max": [
        *("$full", "$over", "wagon.grade", "wagon.grade - 1", "$under + wagon.grade"),
        "if(wagon.grade >= 1, 1, 3)",
    ],
    "timeout": [
        *_WAITS,
        *_each([0, 120, "none"], weight=ABSENT, min=1, max="$full"),
        *_each([0, 120, "none"], weight=ABSENT, min=1, max="$over"),
        *_each([120, "none"], weight=ABSENT, min=1, max=ABSENT),
    ],
    "after": _WAITS,
    "due": [480, "480 * train.rank", "480 * wagon.grade"],
    "pick": [],
    "order": ["train.size", "-train.size", "train.rank", "-wagon.grade", "wagon.to"],
    "by": ["to", "grade", "rank", "size"],
}

_FROM_TABLE = {"at": ABSENT, "table": "sized_rows"}
_GROUPED = {"at": ABSENT, "table": 'group(wagon_rows, "time")', "kind": "wagon"}

TIMETABLES = {
    "at": [[], 479, 599, 600, 1440, [480, 480], [480, 1920], "08:00"],
    "every": [60, 720, 1439, 1440, 2880, 10080],
    "table": _each(["no_rows", "bare_rows", "odd_rows", "like_rows"], at=ABSENT),
    "time": _each(["nil"], **_FROM_TABLE),
    "name": _each(["code"], **_FROM_TABLE),
    "kind": _each(["wagon", "train"], **_GROUPED),
    "id": _each(["code"], **_GROUPED),
    "size": _each(["nil", "usual", "long"], **_FROM_TABLE),
    "lapse": [119, 120, 1440],
}


def _borrowing(place, weight):
    return With({place: weight}, {"out": {place: weight}})


TRANSITIONS = {
    "if": [False],
    "in": [
        *(_borrowing("$pool", weight) for weight in (2, 3, "train.size", "wagon.grade")),
        *(_borrowing("$other", weight) for weight in (1, 2)),
        {"$other": 1},
    ],
    "out": [{"$input": 1}, {"$other": 1}, {"$pool": ABSENT}, {"$output": ABSENT}],
    "read": [
        *({place: weight} for place in ("$input", "$pool", "$other") for weight in (1, 2)),
        *({"$output": 1}, {"$other": 0}, {"$input": "train.size"}, {"$pool": "wagon.grade"}),
    ],
    "inhibit": [
        *({place: weight} for place in ("$output", "$other") for weight in (0, 1, 2)),
        *({"$input": 2}, {"$input": 3}, {"$pool": 2}, {"$output": "train.size"}),
    ],
    "duration": [
        *(120, 120.00005, 121, "two_hours", 720, 1440, 10080),
        *("exponential(30)", "uniform(0, 120)", "uniform(60, 121)", "uniform(120, 180)"),
        *("121 + exponential(5)", "normal(120, 0)", "empirical([30, 121], [1, 0])"),
        *("empirical([30, 121])", "40 * train.size", "norm_of(train.size)"),
        *("60 * wagon.grade", "61 * wagon.grade", "61 * wagon.count"),
        *("uniform(0, 41 * train.size)", "exponential(10 * train.size)"),
        "if(wagon.to == 'A', 30, 121)",
    ],
    "servers": [],
    "priority": [-1],
    "weight": [1000],
    "timetable": [STARTS["timetable"], [480, 600], {"at": 480, "every": 1440, "lapse": 0}],
    "lapse": [119, 120],
    "rate": [
        *({"00:00": 0}, {"00:00": 0, "08:00": 1, "10:00": 0}, {WINDOW: 1}),
        *({"Sun 08:00-10:00": 1}, {f"{FIRST_DAY} {WINDOW}": 1}),
        With(0.25, {}),
    ],
    "closed": [
        *_CLOSURES,
        FIRST_DAY,
        *_each(["01:00-23:00", WINDOW, "Mon 10:00-Mon 08:00"], at_closing="avoid"),
    ],
    "at_closing": [],
    "overtime": [
        *_each([False], closed="10:00-08:00", at_closing="pause"),
        *_each([False], closed="10:00-08:00", at_closing="avoid"),
        *_each([None], at_closing="pause"),
        *_each([None, True], at_closing="avoid"),
    ],
    "when": [
        *({"to": value} for value in ("A", ["A", "B"], "C", [], "mixed", "none")),
        *({"grade": value} for value in (1, [1, 2], ['"1"', '"2"'], ["1.0", "2.0"], "0..7")),
        *({"train.size": value} for value in (0, 2, [2, 3], ['"2"', '"3"'], "3..7")),
        *({"rank": [1, 2]}, {"wagon.to": ["A", "B"]}, {"wagon.count": 2}),
        *("true", "false", "train.size > 0", "train.size > 2", "train.size <= 3"),
        *("train.size == '2'", "train.size != '2'", "wagon.count > 2", "wagon.count < 3"),
        *("wagon.to == A", "wagon.to != A", "wagon.to != C", "wagon.to == A or wagon.to == B"),
        *("wagon.grade > 0", "not (wagon.grade > 2)", "wagon.grade == '1'", "wagon.grade != '1'"),
        *("among(wagon.grade, [1, 2])", "among(wagon.grade, ['1', '2'])", "wagon.grade"),
        *("2 / wagon.grade >= 1", "lookup(wagon.to, ['A', 'B'], [1, 2]) > 0"),
        *("round(wagon.grade / 2) == 1", "(0 - wagon.grade) % 3 > 0"),
        *("train.rank >= 1", "train.rank == wagon.grade", "train.to == wagon.to"),
        *("train.to != mixed", "train.size > 2 or wagon.to == A"),
    ],
    "set": [
        *({"wagon.to": value} for value in ("A", "C", "none", "wagon.grade")),
        *({"wagon.grade": value} for value in (0, '"1"', "wagon.grade + 1", "uniform(0, 3)")),
        *({"wagon.grade": "3 - wagon.grade"}, {"train.to": "C"}, {"train.size": 1}),
        *({"train.rank": value} for value in (0, "train.size", "wagon.grade")),
    ],
    "reloads": ["train", "wagon"],
    "queue": ["desk", "other_desk"],
    "ends": ["wagon", "train"],
}

TOP = {
    "time_unit": ["s", "h", "d"],
    "start": [FIRST_DAY, "2026-01-04 09:00"],
}

#: A key that is listed here also gets the values that its type in the schema suggests.
VALUES = {
    "top": TOP,
    "kind": KINDS,
    "place": PLACES,
    "failures": FAILURES,
    "transition": TRANSITIONS,
    "arc": ARCS,
    "timetable": TIMETABLES,
}

#: Keys that speak of the same thing. Their pairs are tried before all others, for a quick sweep.
TOPICS = {
    "the clock": """
        place.shifts failures.between failures.repair arc.after arc.due transition.duration
        transition.closed transition.at_closing transition.overtime transition.rate
        transition.timetable transition.lapse
        timetable.at timetable.every timetable.lapse top.time_unit
    """,
    "how many": """
        kind.size place.tokens place.capacity place.shifts place.size arc.weight arc.min arc.max
        arc.timeout arc.by transition.in transition.read transition.inhibit timetable.size
    """,
    "which token": """
        kind.size kind.attributes place.tokens place.size arc.pick arc.order arc.by
        transition.when transition.set timetable.table timetable.size
    """,
    "whose turn": """
        place.shifts transition.in transition.inhibit transition.duration transition.servers
        transition.priority transition.weight transition.queue
    """,
}

_WORDS = "is only shown to people"
_COPIES = "only copies or drops nodes and arcs as the file is read; the net has no trace of it"
_NAMES = "only gives a name to a value or to rows, which other keys then have"
_SECTION = "holds a section whose keys are tried one by one"

#: Why a key cannot bear on a run, other than through the keys above.
REASONS = {
    **dict.fromkeys(["top.kinds", "top.places", "top.transitions"], _SECTION),
    **dict.fromkeys(["top.name", "top.description", "place.label", "transition.label"], _WORDS),
    **dict.fromkeys(["top.tags", "place.tags", "transition.tags"], "only selects what is reported"),
    **dict.fromkeys(["top.repeat", "top.modules", "place.if"], _COPIES),
    **dict.fromkeys(["place.for", "transition.for", "arc.for"], _COPIES),
    **dict.fromkeys(["top.let", "top.parameters", "top.functions", "top.tables"], _NAMES),
    **dict.fromkeys(["top.use", "top.values_from"], _NAMES),
    "top.format": "has one allowed value",
    "top.dates": "only says how the dates in a table are spelt",
    "top.dwell": "measures a run and does not change it",
    "top.simulate": "gives defaults for options, and the sweep sets all of them",
    "top.expect": "is compared with the verdicts afterwards",
}
