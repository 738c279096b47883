"""Several arcs that choose under one ``when``: on paper, and against trying every combination."""

import random
from itertools import combinations, permutations, product

import pytest

import petri
from petri import Arc, Kind, Net, Place, Transition
from tests.simulation.test_trains import starts

STATION = """
time_unit: min
kinds: {train: {carries: wagon}}
tables:
  lengths: {rows: [{metres: 40}, {metres: 20}, {metres: 60}]}
  day: {rows: [{time: 0, size: 50}, {time: 1, size: 55}, {time: 2, size: 30}, {time: 3, size: 10}]}
places:
  SIGNAL: {holds: train}
  TRACKS: {holds: track, tokens: lengths}
transitions:
  come: {out: SIGNAL, timetable: {table: day, time: time, size: size}}
  stand:
    in: {SIGNAL: {%s}, TRACKS: {%s}}
    out: TRACKS
    when: track.metres >= train.size
    duration: 90
    %s
"""
NAMES = [("a", "b"), ("b", "a")]


def station(names, *keys):
    return (STATION % keys).replace("SIGNAL", names[0]).replace("TRACKS", names[1])


def stays(result):
    """When each train started, its size, and its track's length."""
    return [
        (firing.start, int(seen["size"]), int(seen["metres"]))
        for firing in result.trace
        if firing.transition == "stand"
        for seen in [{key: v for token in firing.tokens for key, v in token.attributes.items()}]
    ]


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("train", ["pick: any", "order: -train.size", "due: 0 * train.size"])
@pytest.mark.parametrize("track", ["pick: any", "order: track.metres"])
def test_each_train_gets_a_track_that_is_long_enough_at_once(run_text, names, train, track):
    result = run_text(station(names, train, track, ""))
    assert stays(result) == [(0, 50, 60), (2, 30, 40), (3, 10, 20), (90, 55, 60)]


@pytest.mark.parametrize("names", NAMES)
def test_the_train_chooses_before_the_track_does(run_text, names):
    """All four wait until 00:10. The shortest track would otherwise take the last train first."""
    keys = 'closed: ["Mon 00:00-00:10"]'
    result = run_text(station(names, "pick: any", "order: track.metres", keys))
    assert stays(result)[:3] == [(10, 50, 60), (10, 30, 40), (10, 10, 20)]


@pytest.mark.parametrize("names", NAMES)
def test_a_combination_must_also_end_in_time(run_text, names):
    text = station(
        names, "pick: any", "pick: any", 'closed: ["00:30-09:00"]\n    at_closing: avoid'
    )
    assert stays(run_text(text.replace("duration: 90", "duration: track.metres")))[0] == (3, 10, 20)


def test_two_trains_are_found_that_have_room_together(run_text):
    result = run_text("""
kinds: {train: {carries: wagon}}
tables: {day: {rows: [{size: 50}, {size: 40}, {size: 45}, {size: 15}]}}
places: {here: {holds: train, tokens: day}, room: 56, there: {holds: train}}
transitions:
  join: {in: {here: {weight: 2, pick: any}, room: train.size}, out: {there: 2}}
""")
    (firing,) = result.trace
    assert [t.attributes["size"] for t in firing.tokens if t.kind == "train"] == ["40", "15"]


MANY = """
kinds: {train: {carries: wagon, size: %s}}
places: {here: {holds: train, tokens: 200}, room: 5}
transitions:
  join: {in: {here: {weight: 6, pick: any}, room: train.size}, ends: [train, wagon]}
"""


def test_trains_of_one_size_are_not_tried_over_and_over(run_text):
    assert run_text(MANY % "[2, 3]").stops[0].lacks["join"]


def test_a_search_that_is_too_long_is_an_error_and_no_jam(run_text):
    with pytest.raises(petri.LimitError, match='"join" tried 33,554,432 ways'):
        run_text(MANY % "1..60")


def test_a_batch_takes_only_the_tokens_that_go_with_the_other_arcs(run_text):
    result = run_text("""
tables:
  on_hand: {rows: [{to: A}, {to: B}, {to: C}, {to: B}, {to: A}, {to: B}]}
  booked: {rows: [{to: C}, {to: B}, {to: A}]}
places: {track: {holds: wagon, tokens: on_hand}, paths: {holds: path, tokens: booked}}
transitions:
  form:
    in: {track: {min: 2, max: 9, pick: any}, paths: {pick: any}}
    when: wagon.to == path.to
    ends: [wagon, path]
""")
    assert ["".join(t.attributes["to"] for t in f.tokens) for f in result.trace] == ["BBBB", "AAA"]
    assert starts(result, "form") == [0, 0]


KINDS = ("bolt", "nut", "washer")
SIGNS = {"==": int.__eq__, "<": int.__lt__, ">=": int.__ge__, "!=": int.__ne__}


def puzzle(seed):
    """The tokens of three kinds, the least number of each to take, the arcs' keys, and tests."""
    draw = random.Random(seed)
    tokens = {
        kind: [
            {"x": draw.randint(1, 5), "y": draw.randint(1, 2)} for _ in range(draw.randint(2, 5))
        ]
        for kind in KINDS
    }
    counts = {kind: draw.choice([1, 1, 2]) for kind in KINDS}
    keys = {
        kind: draw.choice([{"pick": "any"}, {"order": f"{kind}.x"}, {"by": "y"}]) for kind in KINDS
    }
    batch = draw.choice([None, *KINDS])
    for kind in KINDS:
        keys[kind] |= {"min": counts[kind], "max": 9} if kind == batch else {"weight": counts[kind]}
    pairs = draw.sample(list(combinations(KINDS, 2)), 2)
    return tokens, counts, keys, [(a, draw.choice(list(SIGNS)), b) for a, b in pairs]


def solves(taken, keys, tests):
    values = {token["y"] for kind in KINDS if "by" in keys[kind] for token in taken[kind]}
    return len(values) <= 1 and all(
        SIGNS[sign](one["x"], other["x"])
        for a, sign, b in tests
        for one, other in product(taken[a], taken[b])
    )


def finds_what_there_is(seed):
    tokens, counts, keys, tests = puzzle(seed)
    every = product(*(combinations(tokens[kind], counts[kind]) for kind in KINDS))
    exists = any(solves(dict(zip(KINDS, some, strict=True)), keys, tests) for some in every)
    when = " and ".join(f"{a}.x {sign} {b}.x" for a, sign, b in tests)
    for names in list(permutations("abc"))[seed % 2 :: 2]:
        named = list(zip(names, KINDS, strict=True))
        places = [Place(name, holds=kind, listed=tokens[kind]) for name, kind in named]
        inputs = {name: Arc(**keys[kind]) for name, kind in named}
        step = Transition("fit", inputs, when=when, ends=KINDS)
        net = Net("puzzle", places, [step], kinds=[Kind(kind) for kind in KINDS])
        trace = petri.simulate(net, replications=1, trace=True).trace
        assert bool(len(trace)) == exists, (seed, names)
        for firing in trace:
            taken = {kind: [] for kind in KINDS}
            for token in firing.tokens:
                taken[token.kind].append({key: int(token.attributes[key]) for key in "xy"})
            assert solves(taken, keys, tests), (seed, names)
            assert all(len(taken[kind]) >= counts[kind] for kind in KINDS)
    return exists


def test_a_combination_is_found_if_there_is_one_whatever_the_places_are_called():
    assert 20 < sum(map(finds_what_there_is, range(100))) < 80


def test_two_batches_are_found_that_go_together(run_text):
    result = run_text("""
tables:
  loads: {rows: [{t: 9}, {t: 3}, {t: 8}, {t: 4}]}
  limits: {rows: [{t: 2}, {t: 5}, {t: 6}]}
places: {a: {holds: wagon, tokens: limits}, b: {holds: box, tokens: loads}}
transitions:
  pack:
    in: {a: {min: 2, max: 5, pick: any}, b: {min: 2, max: 5, pick: any}}
    when: box.t <= wagon.t
    ends: [wagon, box]
""")
    assert [sorted(t.attributes["t"] for t in f.tokens) for f in result.trace] == [list("3456")]
