"""A pool's size is right, or it is withheld with the reason."""

import random

import pytest

import petri
from petri import Net, Place, Transition

RELIEF = """
time_unit: min
places:
  berths: {{tokens: 7{}}}
  pilots: {{tokens: 3{}}}
  resting: {{}}
  roads: {{holds: ship}}
  moored: {{holds: ship}}
transitions:
  come: {{out: roads, timetable: {{at: 0, every: 200}}}}
  moor: {{in: [roads, berths], out: [moored, resting], duration: 10}}
  rest: {{in: resting, out: pilots, duration: 50}}
  sail: {{in: [moored, pilots], out: berths, duration: 20}}
simulate: {{until: 4000, replications: 1}}
"""


@pytest.mark.parametrize(
    "keys", [("", ""), (", resource: false", ""), (", resource: true", ""), ("", ", capacity: 5")]
)
def test_a_law_through_two_pools_gives_no_size(run_text, keys):
    result = run_text(RELIEF.format(*keys))
    pilots = result.resources["pilots"]
    assert pilots.load.mean is None and pilots.mean_in_use.mean is None
    assert any('"pilots" has no load' in str(warning) for warning in result.warnings)
    if "berths" in result.resources:
        berths = result.resources["berths"]
        assert (berths.size, berths.load.mean) == (7, pytest.approx(30 / 200 / 7))


def test_the_export_the_chart_and_capacity_do_without_the_size(tmp_path):
    path = tmp_path / "relief.yaml"
    path.write_text("parameters: {n: 7}" + RELIEF.format("", "").replace("200", "1440 / n"))
    pools = {row["pool"]: row for row in petri.export(path).to_dict()["resources"]}
    assert pools["pilots"]["load"]["mean"] is None and "not known" in pools["pilots"]["why"]
    assert any(row["bars"] for row in petri.chart(path).rows if row["node"] == "pilots")
    assert petri.capacity(path, "n", replications=2, workers=1).value > 7


def test_room_counts_the_wagons_of_the_trains_that_stand_there_at_the_start(run_text):
    result = run_text("""
kinds: {train: {carries: wagon, size: [10, 30]}}
tables: {on_hand: {rows: [{size: 12}, {size: 25}]}}
places:
  signal: {holds: train}
  standing: {holds: train, tokens: on_hand}
  room: 50
  tracks: 1
transitions:
  come: {out: signal, timetable: [100]}
  enter: {in: {signal: 1, room: train.size, tracks: ceil(train.size / 20)}, out: standing}
  leave: {in: standing, out: {room: train.size, tracks: ceil(train.size / 20)}, duration: 9}
""")
    assert {name: pool.size for name, pool in result.resources.items()} == {"room": 87, "tracks": 4}


def test_a_pool_that_gets_back_more_than_it_gave_has_no_size_even_if_it_is_never_idle(run_text):
    result = run_text(
        """
places: {jobs: {holds: job, tokens: 500}, held: {holds: job}, crews: 3}
transitions:
  begin: {in: [jobs, crews], out: held, duration: exponential(5)}
  end: {in: held, out: {crews: 2}}
""",
        until=10,
    )
    assert result.places["crews"].max_tokens.mean <= 3 and result.resources["crews"].why


def random_line(draw):
    """Trains pass some stages, and hold units of each pool from one stage to a later one.

    Some trains stand on the line at the start, so the sizes are known by construction. A pool that
    is `swapped` gets its units from the trains before they take any, and has no size.
    """
    stages = draw.randint(3, 6)
    standing = [0, *(draw.choice([0, 0, 1, 2]) for _ in range(stages - 1))]
    places = [Place(f"s{n}", standing[n], holds="train") for n in range(stages)]
    inputs = [{f"s{n}": 1} for n in range(stages)]
    outputs = [{f"s{n + 1}": 1} for n in range(stages - 1)] + [{}]
    sizes = {}
    for name in "abc":
        first, last = sorted(draw.choices(range(stages), k=2))
        each, free = draw.randint(1, 2), draw.randint(2, 6)
        is_swapped = first < last and draw.random() < 0.3
        inputs[last if is_swapped else first][name] = each
        outputs[first if is_swapped else last][name] = each
        places.append(Place(name, free, resource=draw.choice([True, None])))
        sizes[name] = None if is_swapped else free + each * sum(standing[first + 1 : last + 1])
    steps = [Transition("come", {}, {"s0": 1}, duration=20, servers=1)]
    steps += (Transition(f"t{n}", inputs[n], outputs[n], duration=3) for n in range(stages))
    return Net("line", places, steps), sizes


def test_sizes_that_are_known_by_construction():
    draw, kinds = random.Random(1), []
    for _ in range(150):
        net, sizes = random_line(draw)
        for name, pool in petri.simulate(net, until=200, replications=1).resources.items():
            assert (None if pool.why else pool.size) == sizes[name], (name, net.transitions)
            kinds.append(sizes[name] and sizes[name] > net.places[name].tokens)
    assert min(kinds.count(kind) for kind in (None, False, True)) > 40
