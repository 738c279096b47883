"""Nets that the tests of drawings and of the page share."""

from petri import Kind, Net, Place, Transition

HOSTILE = [
    "<script>window.hacked=1</script>",
    "</script><img src=x onerror=window.hacked=1>",
    'a"b',
    "a:b",
    "back\\slash\\",
    "\\N\\G\\n\\l",
    "&amp;&lt;&#65;",
    "<b>bold</b>",
    "]]><!--",
    "{{7*7}}",
    "=SUM(A1)",
    "__proto__",
    "node",
    "колія№1-ґїє",
]


def hostile():
    """A ring in which every name, and every module's name, is an awkward text."""
    places = [Place(name, int(i == 0), module=name) for i, name in enumerate(HOSTILE)]
    transitions = [
        Transition(name, {name: 1}, {after: 1}, duration=1)
        for name, after in zip(HOSTILE, HOSTILE[1:] + HOSTILE[:1], strict=True)
    ]
    return Net(HOSTILE[0], places, transitions, description=HOSTILE[1])


def reception(trains=3):
    """Trains take one of two tracks and are inspected by one crew. It has every kind of arc."""
    return Net(
        "reception",
        [
            Place("approaching", trains, label="Trains approaching"),
            Place("tracks", 2, label="Free tracks"),
            Place("crews", 1, label="Free crews"),
            Place("arrived", label="Waiting for a crew"),
            Place("inspected", capacity=2),
            Place("daylight", 1),
            Place("alarm"),
            Place("wagons"),
        ],
        [
            Transition(
                "enter",
                {"approaching": 1, "tracks": 1},
                {"arrived": 1},
                duration=5,
                inhibits={"alarm": 1},
            ),
            Transition(
                "inspect",
                {"arrived": 1, "crews": 1},
                {"inspected": 1, "crews": 1},
                duration=15,
                reads={"daylight": 1},
            ),
            Transition("hump", {"inspected": 1}, {"wagons": 35, "tracks": 1}, duration=10),
        ],
        time_unit="min",
    )


def crossing():
    """Two moves that take the same two switches in opposite order, and so can jam."""
    places = [Place("west", 1), Place("east", 1), Place("gone")]
    transitions = []
    for way, first, second in (("up", "west", "east"), ("down", "east", "west")):
        places += [Place(f"{way}_waiting", 1), Place(f"{way}_halfway")]
        transitions += [
            Transition(
                f"{way}_start", {f"{way}_waiting": 1, first: 1}, {f"{way}_halfway": 1}, duration=2
            ),
            Transition(
                f"{way}_finish",
                {f"{way}_halfway": 1, second: 1},
                {"gone": 1, first: 1, second: 1},
                duration=3,
            ),
        ]
    return Net("crossing", places, transitions, time_unit="min")


def station(sizes=(17, 26, 35, 44, 53)):
    """Two halves of two modules each, with a branch for every size and one pool for all."""
    places = [Place("engines", 3), Place("stage_a", 200)]
    transitions = []
    modules = ("yard.hump", "yard.forming", "port.reception", "port.delivery")
    for module, before, after in zip(modules, "abcd", "bcde", strict=True):
        places += [Place(f"stage_{after}"), Place(f"{module}.tracks", 2, module=module)]
        for size in sizes:
            train, tracks = f"{module}.train_{size}", f"{module}.tracks"
            places.append(Place(train, module=module, label=f"Train of {size} wagons"))
            for verb, inputs, outputs in (
                ("make", {f"stage_{before}": size, tracks: 1}, {train: 1}),
                ("move", {train: 1}, {f"stage_{after}": size, tracks: 1}),
            ):
                arcs = (inputs | {"engines": 1}, outputs | {"engines": 1})
                name = f"{module}.{verb}_{size}"
                transitions.append(Transition(name, *arcs, duration=size / 2, module=module))
    return Net("station", places, transitions, time_unit="min")


def hump_yard(room=20, most=6):
    """Trains of 3 or 5 are received and humped, and leave with 3 to ``most`` wagons."""
    batch = {"min": 3, "max": most, "timeout": 45}
    return Net(
        "hump_yard",
        [
            Place("tracks", units=["North", "South"], label="Reception tracks"),
            Place("crews", shifts={"06:00-22:00": 2, "22:00-06:00": 1}, label="Crews"),
            Place("room", room),
            Place("received", holds="train"),
            Place("inspected", holds="train"),
            Place("sorted", holds="wagon", label="Sorting track"),
            Place("formed", holds="train"),
        ],
        [
            Transition("arrive", {"tracks": 1}, {"received": 1}, rate=0.8),
            Transition(
                "inspect",
                {"received": 1, "crews": 1},
                {"inspected": 1, "crews": 1},
                duration="6 * train.size",
                closed=["12:00-13:00"],
                at_closing="pause",
            ),
            Transition(
                "hump",
                {"inspected": 1, "room": "train.size"},
                {"sorted": "train.size", "tracks": 1},
                duration=15,
            ),
            Transition("form", {"sorted": batch}, {"formed": 1, "room": "train.size"}, duration=20),
        ],
        time_unit="min",
        kinds=[Kind("train", "wagon", [3, 5])],
        defaults={"until": 5000},
    )
