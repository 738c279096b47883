"""The small stations to which edge values are applied. Each runs without a jam as it stands."""

from ruamel.yaml import YAML

_WAGONS = "wagon: {attributes: {to: [A, B], grade: [1, 2]}}"
_TRAINS = _WAGONS + ", train: {carries: wagon, size: [2, 3], attributes: {rank: [1, 2]}}"

_TEXTS = {
    # Tokens without a kind, which the plain kernel runs.
    "counter": """
        places: {waiting: {capacity: 4}, served: {capacity: 2}, crews: {tokens: 2}}
        transitions:
          arrive: {out: {waiting: 1}, duration: exponential(240), servers: 1}
          serve: {in: {waiting: 1, crews: 1}, out: {served: 1, crews: 1}, duration: 30}
          leave: {in: {served: 1}, duration: 30}
    """,
    # Whole trains, by a timetable.
    "line": """
        kinds: {TRAINS}
        places:
          received: {holds: train, capacity: 2}
          ready: {holds: train, capacity: 2}
          crews: {tokens: 2}
        transitions:
          arrive: {out: {received: 1}, timetable: {at: [360, 1080], every: 1440}}
          inspect: {in: {received: 1, crews: 1}, out: {ready: 1, crews: 1}, duration: 30}
          depart: {in: {ready: 1}, duration: 30}
    """,
    # Trains are broken up, and new ones are gathered on a track.
    "hump": """
        kinds: {TRAINS}
        places:
          received: {holds: train, capacity: 2}
          track: {holds: wagon, capacity: 6}
          formed: {holds: train, capacity: 1}
          crews: {tokens: 1}
        transitions:
          arrive: {out: {received: 1}, duration: 360, servers: 1}
          hump: {in: {received: 1}, out: {track: train.size}, duration: 30}
          form:
            in: {track: {min: 2, max: 3, timeout: 60}, crews: 1}
            out: {formed: 1, crews: 1}
            duration: 30
          depart: {in: {formed: 1}, duration: 30}
    """,
    # Single wagons leave in groups, and a pool stands for the room on their track.
    "siding": """
        kinds: {WAGONS}
        places: {track: {holds: wagon}, room: {tokens: 4}, crews: {tokens: 1}}
        transitions:
          arrive: {in: {room: 1}, out: {track: 1}, duration: exponential(120), servers: 1}
          collect: {in: {track: 2, crews: 1}, out: {room: 2, crews: 1}, duration: 30, ends: wagon}
    """,
    # A locomotive stays with its train over two steps.
    "escort": """
        kinds: {TRAINS}
        places:
          waiting: {holds: train, capacity: 2}
          hauled: {holds: train}
          engines: {tokens: 1}
          crews: {tokens: 1}
        transitions:
          arrive: {out: {waiting: 1}, rate: 0.25}
          haul: {in: {waiting: 1, engines: 1}, out: {hauled: 1}, duration: 30}
          release: {in: {hauled: 1, crews: 1}, out: {engines: 1, crews: 1}, duration: 30}
    """,
    # Two flows compete for two pools, and stand in one queue.
    "rivals": """
        places:
          light: {holds: job, capacity: 2}
          heavy: {holds: job, capacity: 2}
          crews: {tokens: 2}
          engines: {tokens: 1}
        transitions:
          come_light: {out: {light: 1}, duration: 240, servers: 1}
          come_heavy: {out: {heavy: 1}, duration: exponential(360), servers: 1}
          do_light: {in: {light: 1, crews: 1}, out: {crews: 1}, duration: 30, queue: desk}
          do_heavy:
            in: {heavy: 1, crews: 2, engines: 1}
            out: {crews: 2, engines: 1}
            duration: 30
            queue: desk
    """,
    # A train is routed by its first wagon.
    "routed": """
        kinds: {TRAINS}
        places: {received: {holds: train, capacity: 2}, marked: {holds: train, capacity: 2}}
        transitions:
          arrive: {out: {received: 1}, duration: 360, servers: 1}
          mark: {in: {received: 1}, out: {marked: 1}, set: {train.way: wagon.grade}}
          depart: {in: {marked: 1}, duration: 30, when: train.way > 0 or train.size > 0}
    """,
    # Only the wagons on hand have a grade. Those that arrive lack it.
    "ungraded": """
        kinds: {wagon: {attributes: {to: [A, B], grade: }}}
        tables: {known: {rows: [{grade: 1}]}}
        places: {track: {holds: wagon, capacity: 4, tokens: known}}
        transitions:
          arrive: {out: {track: 2}, duration: 180, servers: 1}
          collect: {in: {track: {max: 2}}, duration: 30}
    """,
    # Two steps share out the wagons of one track by an attribute.
    "fork": """
        kinds: {WAGONS}
        places: {track: {holds: wagon, capacity: 4}, crews: {tokens: 1}}
        transitions:
          arrive: {out: {track: 1}, duration: 180, servers: 1}
          left:
            {in: {track: 1, crews: 1}, out: {crews: 1}, duration: 30, when: {to: A}, ends: wagon}
          right: {in: {track: 1}, duration: 30, when: {to: B}, ends: wagon}
    """,
    # A train takes on wagons, so that one step chooses from two places.
    "pickup": """
        kinds: {TRAINS}
        places:
          standing: {holds: train, capacity: 2}
          dock: {holds: wagon, capacity: 3}
          loaded: {holds: train, capacity: 1}
        transitions:
          arrive: {out: {standing: 1}, duration: exponential(360), servers: 1}
          bring: {out: {dock: 1}, duration: 120, servers: 1}
          attach: {in: {standing: 1, dock: 1}, out: {loaded: 1}, duration: 30, reloads: train}
          depart: {in: {loaded: 1}, duration: 30}
    """,
    # The same trains go round for ever, and the crews work by day.
    "shuttle": """
        kinds: {TRAINS}
        places:
          home: {holds: train, tokens: 2, pending: true}
          away: {holds: train, capacity: 1, pending: true}
          crews: {shifts: {"08:00-20:00": 1}}
        transitions:
          go: {in: {home: 1, crews: 1}, out: {away: 1, crews: 1}, duration: 120}
          back: {in: {away: 1}, out: {home: 1}, duration: 120}
    """,
    # A few trains, and then the day is over. One is let in only while the platform is empty.
    "day": """
        kinds: {TRAINS}
        places:
          expected: {holds: train, tokens: 3}
          platform: {holds: train}
          gone: {holds: train}
          crews: {tokens: 2}
        transitions:
          enter: {in: {expected: 1}, out: {platform: 1}, inhibit: {platform: 1}, duration: 30}
          leave: {in: {platform: 1, crews: 1}, out: {gone: 1, crews: 1}, duration: 30}
    """,
    # Work must fit into two hours a day, and needs a crew that is on duty then.
    "window": """
        kinds: {TRAINS}
        places: {waiting: {holds: train, capacity: 2}, crews: {shifts: {"08:00-20:00": 1}}}
        transitions:
          arrive: {out: {waiting: 1}, duration: exponential(1440), servers: 1}
          repair:
            in: {waiting: 1, crews: 1}
            out: {crews: 1}
            duration: 30
            closed: "10:00-08:00"
            at_closing: avoid
    """,
    # Trains leave on a daily path, with a locomotive that also has other work.
    "paths": """
        kinds: {TRAINS}
        places:
          ready: {holds: train, capacity: 2}
          errands: {capacity: 1}
          engines: {tokens: 1}
        transitions:
          arrive: {out: {ready: 1}, duration: 1440, servers: 1}
          depart:
            in: {ready: 1, engines: 1}
            out: {engines: 1}
            duration: 30
            timetable: {at: 480, every: 1440, lapse: 0}
          order: {out: {errands: 1}, timetable: {at: 420, every: 1440}}
          shunt: {in: {errands: 1, engines: 1}, out: {engines: 1}, duration: 30}
    """,
    # Trains are formed of wagons for one destination.
    "groups": """
        kinds: {TRAINS}
        places: {track: {holds: wagon, capacity: 3}, formed: {holds: train, capacity: 1}}
        transitions:
          arrive: {out: {track: 1}, duration: 120, servers: 1}
          form:
            in: {track: {min: 1, max: 2, timeout: 240, by: to}}
            out: {formed: 1}
            duration: 30
          depart: {in: {formed: 1}, duration: 30}
    """,
    # More work comes than the one crew can do, so two steps always want it.
    "overload": """
        places: {first: {capacity: 2}, second: {capacity: 2}, crews: {tokens: 1}}
        transitions:
          arrive: {out: {first: 1}, duration: 120, servers: 1}
          call: {out: {second: 1}, duration: exponential(240), servers: 1}
          do_first: {in: {first: 1, crews: 1}, out: {crews: 1}, duration: 120}
          do_second: {in: {second: 1, crews: 1}, out: {crews: 1}, duration: 120}
    """,
}

SIDES = ("in", "out", "read", "inhibit")


def long_arc(arc):
    """An arc as a mapping of keys, so that more can be added."""
    if isinstance(arc, dict):
        return dict(arc)
    return {} if arc == 1 else {"weight": arc}


def _read(text):
    text = text.replace("TRAINS", _TRAINS).replace("WAGONS", _WAGONS)
    net = {"time_unit": "min", **YAML(typ="safe").load(text)}
    for step in net["transitions"].values():
        for side in step.keys() & SIDES:
            step[side] = {place: long_arc(arc) for place, arc in step[side].items()}
    return net


SKELETONS = {name: _read(text) for name, text in _TEXTS.items()}
