"""A sample of the sweep, and tests that the generator and its oracle can fail."""

import copy
import itertools
from types import SimpleNamespace

import pytest

import petri
from tests.edges import oracle, replay, surplus
from tests.edges.edits import edited
from tests.edges.keys import keys_of, unaccounted
from tests.edges.runs import Runs
from tests.edges.skeletons import SKELETONS
from tests.edges.sweep import Sweep
from tests.edges.values import TOPICS


@pytest.fixture
def sweep(tmp_path):
    return Sweep(tmp_path)


def test_no_run_contradicts_a_promise_in_a_sample(sweep):
    for edits in [*sweep.singles()[:200], *itertools.islice(sweep.pairs(), 150)]:
        sweep.try_net(edits)
    assert not sweep.cases, sweep.report()
    assert sweep.counts["load"] > 200, sweep.tally()
    assert min(sweep.counts[name] for name in ("jam", "deadlock", "bound")) > 10, sweep.tally()


@pytest.mark.parametrize("name", SKELETONS)
def test_a_skeleton_is_promised_not_to_jam(sweep, name):
    """Otherwise the edits made to it would have no promise to break."""
    assert oracle.is_promised(
        petri.check(sweep.load(SKELETONS[name]), time_limit=2).properties["jam"]
    )


def test_every_key_has_edge_values_or_a_reason():
    assert unaccounted(petri.schema()) == [], "add these to VALUES or REASONS in values.py"
    assert set(" ".join(TOPICS.values()).split()) <= keys_of(petri.schema()).keys()


@pytest.mark.parametrize(
    "definition",
    [None, "KindSpec", "PlaceSpec", "FailuresSpec", "TransitionSpec", "ArcSpec", "TimetableSpec"],
)
def test_a_new_key_is_noticed(definition):
    schema = copy.deepcopy(petri.schema())
    section = schema["$defs"][definition] if definition else schema
    section["properties"]["novelty"] = {"type": "boolean"}
    (missing,) = unaccounted(schema)
    assert missing.endswith(".novelty")


def test_every_key_has_a_value_that_loads(sweep):
    def loads(edit):
        try:
            return sweep.load(edited(edit.site.skeleton, [edit]))
        except petri.InputError:
            return None

    for key in {edge.name for edge in sweep.edges}:
        edits = (edit for (edit,) in sweep.singles(key) if edit.edge.value != "(absent)")
        assert any(map(loads, edits)), key


def test_the_parts_of_a_sweep_make_the_whole(sweep):
    def listed(part):
        return [str(list(map(str, pair))) for pair in sweep.pairs("place.resource", part)]

    whole = listed((0, 80))
    assert whole
    assert sorted(listed((0, 160)) + listed((80, 160))) == sorted(whole)


# The oracle is given promises that are plainly false, whatever the provers would say.

PROMISE = SimpleNamespace(verdict=False, holds_in_time=True, in_time={}, evidence={})
HEDGED = SimpleNamespace(verdict=False, holds_in_time=True, in_time={"starvation": "priorities"})
WITHHELD = SimpleNamespace(verdict=False, holds_in_time=False, in_time={})


def changed(sweep, skeleton, **steps):
    net = copy.deepcopy(SKELETONS[skeleton])
    for name, keys in steps.items():
        net["transitions"][name].update(keys)
    return sweep.load(net)


def jam_findings(net, promise):
    runs = Runs(net)
    return [finding.kind for finding in oracle.against_jam(runs, runs.traced(), promise)]


@pytest.mark.parametrize("name", SKELETONS)
def test_a_sound_station_contradicts_nothing(sweep, name):
    net = sweep.load(SKELETONS[name])
    assert jam_findings(net, PROMISE) == []
    assert replay.first_impossible_firing(net, petri.unfold(net), Runs(net).traced()) is None


def test_a_stop_contradicts_even_a_promise_that_allows_starvation(sweep):
    net = changed(sweep, "counter", leave={"weight": 0})
    assert jam_findings(net, HEDGED) == ["jam: a run stops with work left"]
    assert jam_findings(net, WITHHELD) == []
    assert list(oracle.against_deadlock(Runs(net), HEDGED, HEDGED))


def test_so_does_work_that_is_stuck_while_other_work_goes_on(sweep):
    net = changed(sweep, "rivals", do_heavy={"weight": 0})
    assert jam_findings(net, HEDGED) == ["jam: work can never move"]
    assert not list(oracle.against_deadlock(Runs(net), PROMISE, PROMISE))


def test_starved_work_contradicts_only_a_promise_that_does_not_allow_it(sweep):
    """Light jobs come every 240 minutes and take 300, so both crews are never free at once."""
    net = changed(sweep, "rivals", do_light={"duration": 300, "priority": 1, "queue": "own"})
    assert jam_findings(net, PROMISE) == ["jam: work stands for good"]
    assert jam_findings(net, HEDGED) == []


def test_a_token_that_all_others_pass_is_found(sweep):
    net = copy.deepcopy(SKELETONS["fork"])
    net["places"]["track"].pop("capacity")
    net["transitions"].pop("right")
    net["transitions"]["left"]["in"]["track"] = {"pick": "any"}
    assert jam_findings(sweep.load(net), PROMISE) == ["jam: a token is left behind for good"]


def test_a_low_bound_and_a_step_that_is_not_dead_are_found(sweep):
    runs = Runs(sweep.load(SKELETONS["day"]))
    for upper, is_wrong in [(2, True), (3, False)]:
        bounds = {"gone": SimpleNamespace(lower=0, upper=upper, holds_in_time=True)}
        assert bool(list(oracle.against_bounds(runs, bounds, WITHHELD))) == is_wrong
    assert list(oracle.against_dead_step(runs, PROMISE))


def test_the_unfolding_of_another_net_is_found_out(sweep):
    """The one net forms trains of 2 or 3, and the other of just 3."""
    loose = sweep.load(SKELETONS["hump"])
    strict = changed(sweep, "hump", form={"in": {"track": {"weight": 3}, "crews": {}}})
    assert "form" in replay.first_impossible_firing(
        loose, petri.unfold(strict), Runs(loose).traced()
    )
    forbidden = surplus.forbidden_firings(strict, petri.unfold(loose))
    assert [name for name, _ in forbidden] == ["form[2]"]
