"""Closed forms, textbook nets, 4ti2, and limits."""

import shutil
from dataclasses import replace

import pytest

import petri
from benchmarks import families
from benchmarks.families import from_rules
from benchmarks.invariants import PEER, rays_by_4ti2
from petri import Net, Place, Transition
from petri._support import clock
from petri.properties.algebra.semiflows.listing import minimal_semiflows
from petri.properties.inquiry.budget import Budget
from petri.properties.inquiry.indexed import IndexedNet


def verdicts(net, **options):
    return {name: found.verdict for name, found in petri.check(net, **options).properties.items()}


@pytest.mark.parametrize(("engine", "cards"), [("explicit", 3), ("symbolic", 3), ("symbolic", 60)])
def test_kanban_has_its_closed_form(engine, cards):
    net = families.disguised(families.kanban(cards), 1)
    assert petri.states(net, engine=engine).states == families.kanban_states(cards)


def test_philosophers_are_counted_and_can_all_starve():
    net = families.disguised(families.philosophers(40), 2)
    assert petri.states(net).states == 3**40
    found = petri.reach(net, "deadlock", time_limit=10)
    assert found.verdict and len(found.evidence["sequence"]) == 40


def test_invariants_are_exact_beyond_floating_point():
    places = [Place(f"p{i}", 1) for i in range(9)]
    steps = [Transition(f"t{i}", {f"p{i}": 1}, {f"p{i + 1}": 1_000_003}) for i in range(8)]
    net = Net("chain", places, steps)
    assert petri.invariants(net).p_invariants == [{f"p{i}": 1_000_003 ** (8 - i) for i in range(9)}]
    found = petri.check(net, time_limit=5)
    assert found.properties["covered_by_p_invariants"].verdict
    assert found.properties["bounded"].verdict


def test_invariants_read_as_laws():
    rules = ["free_locomotives -> forming", "forming -> returning", "returning -> free_locomotives"]
    table = petri.invariants(from_rules("n", {"free_locomotives": 5}, rules)).tables()[0]
    assert table.rows == [["free_locomotives + forming + returning = 5"]]


def test_too_many_invariants_are_said_to_be_so_and_coverage_is_still_decided():
    found = petri.invariants(families.fork_join(30, 3), time_limit=1)
    assert not found.complete and found.exit_status == 3
    assert found.covered_by_p_invariants is True


@pytest.mark.skipif(not shutil.which(PEER), reason="4ti2 is not installed")
def test_invariants_equal_those_of_4ti2_on_the_corpus(corpus):
    compared = 0
    for file in sorted((corpus / "mcc").glob("*.pnml")):
        net = IndexedNet.of(petri.load(file))
        for rows in (net.changes, net.effect):
            ours, complete = minimal_semiflows(rows, Budget(1), 3000)
            if complete:
                theirs = rays_by_4ti2(rows).answer
                assert sorted(sorted(r.items()) for r in ours) == sorted(
                    sorted(r.items()) for r in theirs
                ), file.name
                compared += 1
    assert compared >= 45


def test_a_queue_with_a_source_is_unbounded_and_live():
    net = from_rules("queue", {"crew": 1}, ["-> queue", "queue crew -> busy", "busy -> crew"])
    result = petri.check(net, time_limit=5)
    assert result.properties["bounded"].evidence["kind"] == "pumping_sequence"
    assert result.properties["live"].verdict is True
    assert [(b.upper, b.unbounded) for b in result.bounds.values()] == [
        (1, False),
        (None, True),
        (1, False),
    ]
    counted = petri.states(net)
    assert (counted.states, counted.bounded, counted.complete) == (None, False, True)


@pytest.mark.parametrize(
    ("place", "arcs"), [(Place("a", capacity=7), {}), (Place("a"), {"inhibits": {"a": 7}})]
)
def test_a_capacity_or_an_inhibitor_arc_bounds_a_source(place, arcs):
    result = petri.check(Net("n", [place], [Transition("fill", {}, {"a": 1}, **arcs)]))
    assert (result.bounds["a"].lower, result.bounds["a"].upper) == (7, 7)
    assert len(result.properties["deadlock"].evidence["sequence"]) == 7


def test_a_trap_proves_what_the_state_equation_alone_cannot():
    """Two processes that each read the other's flag before they enter."""
    rules = ["a not_a not_b -> in_a not_b", "in_a -> a not_a"]
    rules += ["b not_b not_a -> in_b not_a", "in_b -> b not_b"]
    copies = [
        " ".join(w if w == "->" else f"{w}{i}" for w in r.split()) for r in rules for i in range(30)
    ]
    tokens = {f"{p}{i}": 1 for p in ("a", "b", "not_a", "not_b") for i in range(30)}
    net = from_rules("mutex", tokens, copies)
    found = petri.reach(net, "in_a0 + in_b0 >= 2")
    assert found.verdict is False
    assert "trap" in {step["by"] for step in found.evidence["steps"]}
    assert petri.verify(net, found).valid


def test_finishing_the_day_is_no_jam_but_crossed_resources_are():
    places = [Place("trains", 2), Place("track", 1), Place("engine", 1)]
    places += [Place("on_track"), Place("with_engine"), Place("done")]
    steps = [
        Transition("take_track", {"trains": 1, "track": 1}, {"on_track": 1}),
        Transition("finish", {"on_track": 1, "engine": 1}, {"done": 1, "track": 1, "engine": 1}),
    ]
    found = verdicts(Net("orderly", places, steps))
    assert (found["deadlock"], found["jam"]) == (True, False)
    steps += [
        Transition("take_engine", {"trains": 1, "engine": 1}, {"with_engine": 1}),
        Transition("other", {"with_engine": 1, "track": 1}, {"done": 1, "track": 1, "engine": 1}),
    ]
    jam = petri.reach(Net("crossed", places, steps), "jam").to_dict()
    assert sorted(jam["evidence"]["sequence"]) == ["take_engine", "take_track"]
    assert jam["evidence"]["shortest"]
    assert jam["waiting"] == {"finish": ['"engine" has 0 of 1'], "other": ['"track" has 0 of 1']}


def test_a_state_space_past_the_limit_gives_no_partial_count():
    found = petri.states(families.kanban(50), engine="explicit", time_limit=0.5)
    assert (found.states, found.complete, found.bounded, found.exit_status) == (
        None,
        False,
        True,
        3,
    )
    assert "time limit" in found.note


@pytest.mark.parametrize(("wanted", "status"), [(True, 0), (False, 1)])
def test_expectations_set_the_exit_status(wanted, status):
    net = Net("n", [Place("a", 1)], [Transition("t", {"a": 1})], expect={"deadlock": wanted})
    assert petri.check(net).exit_status == status


@pytest.mark.parametrize("nodes", [([], []), ([Place("a", 2)], []), ([], [Transition("t")])])
def test_nets_with_next_to_nothing_in_them(nodes):
    net = Net("n", *nodes)
    result = petri.check(net)
    assert None not in [found.verdict for found in result.properties.values()]
    assert petri.verify(net, result).valid
    assert [petri.states(net, engine=e).states for e in ("explicit", "symbolic")] == [1, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("fre >= 1", 'Did you mean "free"'),
        ("free", "must be compared"),
        ("free * free > 1", "numbers only"),
        ("free > 0.5", "whole numbers"),
        ("(free > 1", r'"\)" is missing'),
        ("enabled(go)", "not a transition"),
        ("(" * 99, "nested"),
        ("", "a place is missing"),
    ],
)
def test_a_wrong_condition_is_explained(text, cause):
    with pytest.raises(petri.InputError, match=cause):
        petri.reach(from_rules("n", {"free": 1}, ["free -> busy"]), text)


def test_conditions_take_any_name():
    names = ["p-1", "колія 1", "yard.not", "7up", "deadlock"]
    net = Net("n", [Place(name, i) for i, name in enumerate(names)], [])
    assert petri.reach(net, 'p-1 = 0 and "колія 1" ≥ 1 and 7up - yard.not == 1').verdict
    assert petri.reach(net, "deadlock and deadlock == 4 and sum(*) == 10").verdict


def test_a_long_shuffled_ring_is_counted_and_its_deadlock_found():
    net = families.disguised(families.philosophers(400), 1)
    assert petri.states(net).states == 3**400
    found = petri.reach(net, "deadlock", time_limit=20)
    assert found.verdict and petri.verify(net, found).valid


def test_a_law_with_signs_is_shown():
    found = petri.invariants(from_rules("n", {}, ["-> left right", "left right ->"]))
    assert (found.p_invariants, found.p_basis) == ([], [{"left": 1, "right": -1}])
    assert found.tables()[1].rows == [["left - right = 0"]]


@pytest.mark.parametrize(
    ("steps", "verdict"),
    [
        (
            [Transition("t", {}, {"p": 1}, inhibits={"p": 1}), Transition("u", {"q": 1}, {"p": 1})],
            True,
        ),
        ([Transition("t", {}, {"p": 1}, reads={"q": 2}, inhibits={"q": 2})], None),
        ([Transition("t", {}, {"p": 1}, inhibits={"q": 1})], False),
    ],
)
def test_structural_boundedness_heeds_inhibitor_arcs(steps, verdict):
    net = Net("n", [Place("p"), Place("q", 1)], steps)
    result = petri.check(net, time_limit=5)
    assert result.properties["structurally_bounded"].verdict is verdict
    assert petri.verify(net, result).valid


@pytest.mark.parametrize("unit", [10**6, 10**10, 10**14])
def test_huge_weights_do_not_crash_the_solver(unit):
    steps = [Transition("fill", {}, {"a": 3 * unit - 1}), Transition("take", {"a": unit - 1})]
    result = petri.check(Net("n", [Place("a", capacity=3 * unit)], steps), time_limit=5)
    assert result.properties["bounded"].verdict and result.properties["deadlock"].verdict


def test_check_opens_with_the_answers():
    net = replace(petri.load("port_reception"), expect={"safe": True, "pure": False})
    tables = petri.check(net, time_limit=5).summary()
    assert [row[0] for row in tables[0].rows] == ["jam", "safe", "bounded", "deadlock", "live"]
    assert sum(len(table.rows) + len(table.notes) + 4 for table in tables) <= 80


@pytest.mark.parametrize("ask", [petri.check, petri.states])
def test_a_net_too_hard_for_the_time_limit_is_given_up_in_time(ask):
    """The limit is judged on petri's own clock, which stands still while code is compiled."""
    net = families.disguised(families.philosophers(3000), 3)
    began = clock.now()
    ask(net, time_limit=1).to_dict()
    assert clock.now() - began < 1 + 6  # the aim is 2 s; the rest is for a busy machine
