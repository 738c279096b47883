"""Other tools' files, and ours through theirs."""

import csv

import pytest

import petri
from petri import Net, Place, Transition
from petri._support.bundled import bundled_files, bundled_folder
from petri.model.nodes import ARC_FIELDS
from petri.properties.inquiry.indexed import IndexedNet
from tests.pictures.nets import hostile
from tests.random_nets import random_net


def through(net, path):
    petri.convert(net, path)
    return petri.load(path)


def behaviour(net):
    found = petri.states(net, engine="explicit")
    return found.states, found.edges, found.max_tokens_in_marking


def test_every_dialect_loads_with_its_counts_or_is_refused(corpus):
    rows = list(csv.DictReader((corpus / "dialects/expected.csv").read_text("utf-8").splitlines()))
    assert rows
    for row in rows:
        file = corpus / "dialects" / row["file"]
        if row["note"].startswith("REFUSE"):
            with pytest.raises(petri.InputError, match="coloured"):
                petri.load(file)
            continue
        net = petri.load(file)
        arcs = [getattr(t, kind) for t in net.transitions.values() for kind in ARC_FIELDS.values()]
        found = [*net.size.values(), sum(sum(weights.values()) for weights in arcs)]
        keys = ("places", "transitions", "arcs", "initial_tokens", "total_arc_weight")
        assert found == [int(row[key]) for key in keys], row["file"]


def test_nothing_is_dropped_silently(corpus):
    def load(name):
        net = petri.load(corpus / "dialects" / name)
        return net, " ".join(map(str, net.warnings))

    assert {place.capacity for place in load("pipe-octoe.xml")[0].places.values()} == {1}
    assert load("pipe-inhibitor-arc.xml")[0].transitions["T0"].inhibits == {"P0": 1}
    net, warnings = load("tina-demo.net")
    assert (net.transitions["t6"].reads, net.transitions["t2"].inhibits) == (
        {"p4": 1},
        {"p1": 4000},
    )
    assert "intervals" in warnings and "priorities" in warnings
    assert "ages of tokens" in load("tapaal-train-level-crossing.tapn")[1]
    assert "race" in load("pipe-simple-vanishing.xml")[1]
    assert "timing" in load("yasper-model2.pnml")[1]


@pytest.mark.parametrize("name", bundled_files("nets"))
def test_pnml_loses_nothing_of_a_bundled_net(name, tmp_path):
    net = petri.load(name)
    assert through(net, tmp_path / "n.pnml") == net


def test_pnml_keeps_a_wagon_list(tmp_path):
    net = petri.load("port_hub", {"wagon_list": bundled_folder("nets") / "data/example-day.csv"})
    assert through(net, tmp_path / "n.pnml") == net


def test_random_nets_survive_every_format(tmp_path):
    for seed in range(40):
        net = random_net(seed, bounded=True)
        assert through(net, tmp_path / "n.pnml") == net
        assert through(net, tmp_path / "n.yaml").digest == net.digest
        assert behaviour(through(net, tmp_path / "n.net")) == behaviour(net)


@pytest.mark.parametrize("ending", ["pnml", "net", "yaml"])
def test_awkward_names_survive(ending, tmp_path):
    extra = [Place(name) for name in ("$x", "tr", " a  b ", "no", "1.50", "id1")]
    net = Net("a {name}", [*hostile().places.values(), *extra], hostile().transitions)
    ours, back = IndexedNet.of(net), IndexedNet.of(through(net, tmp_path / f"n.{ending}"))
    assert vars(back) == vars(ours)


def test_the_net_language_keeps_timing(tmp_path):
    net = petri.load("hump")
    back = through(net, tmp_path / "n.yaml")
    runs = [petri.simulate(n, replications=2).to_dict()["places"] for n in (net, back)]
    assert runs[0] == runs[1]


def test_a_net_is_not_written_over_its_own_file(tmp_path):
    file = petri.new(tmp_path / "yard").files[0]
    with pytest.raises(petri.InputError, match="being read"):
        petri.convert(file, file)


def test_pm4py_reads_our_pnml(tmp_path):
    pm4py = pytest.importorskip("pm4py")
    net = petri.load("port_hub")
    petri.convert(net, tmp_path / "n.pnml")
    theirs, marking, _ = pm4py.read_pnml(str(tmp_path / "n.pnml"))
    counts = [len(theirs.places), len(theirs.transitions), len(theirs.arcs), sum(marking.values())]
    assert counts == list(net.size.values())


def pnml(body, head=""):
    return f'{head}<pnml><net id="n">\n<place id="p"/><transition id="t"/>\n{body}</net></pnml>'


def test_parallel_arcs_add_up(tmp_path):
    (tmp_path / "n.pnml").write_text(pnml('<arc source="p" target="t"/>' * 3))
    assert petri.load(tmp_path / "n.pnml").transitions["t"].inputs == {"p": 3}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("n.pnml", pnml("&a;", '<!DOCTYPE pnml [<!ENTITY a "b">]>'), ":1: .*never expanded"),
        ("n.pnml", pnml('<arc source="p" target="x"/>'), ':3: .*"x"'),
        ("n.pnml", pnml('<arc source="p" target="p"/>'), "two places"),
        ("n.pnml", pnml('<arc source="p" target="t"><type value="reset"/></arc>'), "reset"),
        ("n.pnml", pnml('<place id="p"/>'), "twice"),
        ("n.pnml", pnml('<place id="q" initialMarking="-1"/>'), "whole number"),
        ("n.pnml", pnml('<referencePlace id="a" ref="a"/><arc source="a" target="t"/>'), '"a"'),
        ("n.pnml", pnml("<page>"), "well-formed"),
        ("n.pnml", "<svg/>", "not PNML"),
        ("n.net", "tr t a -> b\ntr u a b", ':2: expected "->"'),
        ("n.net", "pl p (x)", "whole number"),
        ("n.net", "pr a > b\npr b > a", "circle"),
        ("n.net", "", "no places"),
        ("n.lola", "PLACE a;\nMARKING b: 1;", ':2: "b" is not a place'),
        ("n.lola", "PLACE a; MARKING ; TRANSITION", "expected a name"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(petri.InputError, match=message):
        petri.load(tmp_path / name)


def test_snakes_there_and_back():
    places = [Place("a", 3), Place("b"), Place("c", 1)]
    net = Net(
        "n",
        places,
        [
            Transition("t", {"a": 2}, {"b": 1}, reads={"c": 1}),
            Transition("u", {"a": 1}, inhibits={"b": 2}),
        ],
    )
    assert petri.from_snakes(petri.to_snakes(net)) == net


def test_networkx_keeps_every_arc_and_tells_namesakes_apart():
    net = hostile()
    graph = petri.to_networkx(net)
    assert len(graph) == len(net.places) + len(net.transitions)
    assert graph.number_of_edges() == net.size["arcs"]
