"""The formats and dialects of other tools: what is kept, what is warned of, what is named."""

import re
from xml.etree import ElementTree

import pytest

import petri


def load(folder, name, text):
    (folder / name).write_text(text, "utf-8")
    net = petri.load(folder / name)
    return net, " ".join(map(str, net.warnings))


def test_a_tina_drawing_is_the_net_that_its_text_is(tmp_path):
    drawing = """# a loop
        p 30.0 40.0 {up line} 2K n {the label} s
        p 200.0 40.0 down 0 n
        t 110.0 10.0 go c -3 5 n {} s
        t 110.0 90.0 stop 0 w n
        e {up line} 0.5 20.0 go 0.1 30.0 2 n
        e go down 1 n
        e down stop ?-3 n
        e {up line} stop ?1 n
        e go stop 1 n
        h loop large white"""
    text = """net loop pl {up line} (1K) pl {up line} (1K) lb {up line} {the label} pl down
        tr go ]2,9] {up line}*2 -> down  tr go [0,5]  tr stop down?-3 {up line}?1 -> pr go > stop"""
    net = load(tmp_path, "a.ndr", drawing)[0]
    assert net == load(tmp_path, "a.net", text)[0]
    assert (net.places["up line"].tokens, net.places["down"].position) == (2000, (200, 40))
    assert net.transitions["go"].tags == {"interval": "]2,5]"}


def test_exact_intervals_are_durations_unless_they_race(tmp_path):
    text = "pl a (2) tr x [3,3] a -> b tr y [4,4] b -> c"
    assert petri.simulate(load(tmp_path, "a.net", text)[0]).stops[0].time == 11
    net, warnings = load(tmp_path, "a.net", text + " tr z [1,1] b -> d")
    assert net.transitions["x"].duration.is_zero and "untimed" in warnings


def test_lola_comments_nest_and_lists_may_end_in_a_comma(tmp_path):
    text = (
        "{ a { b } c } PLACE p, q,; MARKING p: 2,; TRANSITION t CONSUME p; PRODUCE q,; FORMULA q>1"
    )
    net, warnings = load(tmp_path, "old.net", text)
    assert list(net.size.values()) == [2, 1, 2, 2] and "question" in warnings


PROJECT = """<project version="121"><gspn name="depot"><nodes>
    <constant name="N" value="K+1"/><template name="K" last-binding="2"/>
    <place name="in" marking="2*N" x="1" y="2"/><place name="seen"/><place name="out"/>
    <transition name="look" type="EXP" delay="1/4" nservers="K"/>
    <transition name="pass" type="IMM" weight="3"/>
    <transition name="leave" type="GEN" delay="I[5]"/>
    </nodes><edges>
    <arc kind="INPUT" tail="in" head="look"/><arc kind="OUTPUT" tail="look" head="seen" mult="N"/>
    <arc kind="INPUT" tail="seen" head="pass"/><arc kind="INPUT" tail="out" head="leave"/>
    </edges></gspn><gspn name="spare"/></project>"""


def test_a_greatspn_project(tmp_path):
    net, warnings = load(tmp_path, "a.PNPRO", PROJECT)
    look, choice, leave = net.transitions.values()
    assert (net.places["in"].tokens, look.outputs, look.servers) == (6, {"seen": 3}, 2)
    assert (look.duration.mean, choice.weight, leave.duration.mean) == (4, 3, 5)
    assert '"spare"' in warnings and "K = 2" in warnings


def pnml(
    transitions='<transition id="t"/>', arcs='<arc source="p" target="t"/>', place="", head=""
):
    place = place or "<initialMarking><text>2</text></initialMarking>"
    nodes = f'<place id="p">{place}</place><place id="q"/>{transitions}'
    return f'<pnml>{head}<net id="n">{nodes}{arcs}</net></pnml>'


DOT = '<declaration><namedsort id="d"><dot/></namedsort></declaration>'
TWO_DOTS = """<type><structure><usersort declaration="d"/></structure></type><hlinitialMarking>
    <structure><numberof><subterm><numberconstant value="2"/></subterm>
    <subterm><dotconstant/></subterm></numberof></structure></hlinitialMarking>"""


@pytest.mark.parametrize(
    "text",
    [
        pnml().replace("<net ", "<module><net ").replace("</net>", "</net></module>"),
        pnml(arcs='<inputArc inscription="[0,inf)" source="p" target="t"/>'),
        pnml(place=TWO_DOTS, head=DOT),
        pnml(place="<marking><value>2</value></marking>"),
        pnml('<transition id="t" type="immediate"/>'),
        pnml(
            arcs='<arc source="p" target="t" weight="W" inscription="[0,inf)"/>',
            head='<constant name="W" value="1"/>',
        ),
    ],
)
def test_dialects_of_one_plain_net(text, tmp_path):
    assert load(tmp_path, "a.xml", text) == (load(tmp_path, "b.pnml", pnml())[0], "")


def test_a_transport_arc_is_two(tmp_path):
    arc = '<transportArc inscription="[1,3]" source="p" transition="t" target="q" weight="2"/>'
    net, warnings = load(tmp_path, "a.xml", pnml(arcs=arc))
    assert (net.transitions["t"].inputs, net.transitions["t"].outputs) == ({"p": 2}, {"q": 2})
    assert "ages" in warnings


def test_a_delay_is_kept_unless_it_races(tmp_path):
    one = '<transition id="t" distribution="uniform" a="1" b="5"/>'
    assert load(tmp_path, "a.tapn", pnml(one))[0].transitions["t"].duration.mean == 3
    arcs = '<arc source="p" target="t"/><arc source="p" target="u"/>'
    net, warnings = load(tmp_path, "a.tapn", pnml(one + '<transition id="u"/>', arcs))
    assert net.transitions["t"].duration.is_zero and "race for tokens is dropped" in warnings


def test_a_named_rate(tmp_path):
    timed = """<definition name="Slow" expression="1/8"/><transition id="t">
        <rate><value>Slow</value></rate><timed><value>true</value></timed></transition>"""
    assert load(tmp_path, "a.xml", pnml(timed))[0].transitions["t"].duration.mean == 8


@pytest.mark.parametrize(("shares", "weights"), [((0.8, 0.2), [0.8, 0.2]), ((0.8, 0.8), [1, 1])])
def test_the_shares_of_a_choice(shares, weights, tmp_path):
    arc = '<arc source="p" target="{}"><toolspecific tool="WoPeD"><probability>{}</probability>'
    arcs = "".join(
        arc.format(*pair) + "</toolspecific></arc>" for pair in zip("tu", shares, strict=True)
    )
    net, warnings = load(tmp_path, "a.pnml", pnml('<transition id="t"/><transition id="u"/>', arcs))
    assert [t.weight for t in net.transitions.values()] == weights
    assert ("shares are dropped" in warnings) == (weights == [1, 1])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.cpn", '<?xml version="1.0"?><workspaceElements/>', "CPN Tools.*export PNML"),
        ("a.net", "|0|\n|\nf 0 2 0 1 0 0 0", "GreatSPN.*PNPRO"),
        ("a.tpn", 'place "p" init 1;', "Woflan"),
        ("a.xlsx", "", "--set TABLE=FILE"),
        ("a.pnml", pnml(place="<ownTokens><token>7</token></ownTokens>"), "coloured"),
        ("a.pnml", pnml(head=DOT.replace("<dot/>", "<cyclicenumeration/>")), "coloured"),
        ("a.pnpro", PROJECT.replace('name="out"', 'name="out" domain="C"'), "coloured"),
        ("a.pnpro", PROJECT.replace('mult="N"', 'mult="#in"'), ":8: .*depends on the marking"),
        ("a.net", "tr t [1,2] tr t [3,4]", "empty"),
        ("a.ndr", "p 1 1 a 0 n\ne a b 1 n", ':2: .*"b"'),
    ],
)
def test_what_cannot_be_read_is_named(name, text, message, tmp_path):
    with pytest.raises(petri.InputError, match=message):
        load(tmp_path, name, text)


def points(file):
    spots = ElementTree.parse(file).iterfind(".//{*}position")
    return [(float(spot.get("x")), float(spot.get("y"))) for spot in spots]


def test_positions_are_kept_and_drawn(tmp_path):
    text = "p 300 200 a 1 n\np 20 20 b 0 n\nt 160 110 t 0 w n\ne a t 1 n\ne t b 1 n\nh n"
    net = load(tmp_path, "a.ndr", text)[0]
    petri.convert(net, tmp_path / "a.pnml")
    assert points(tmp_path / "a.pnml") == [(300, 200), (20, 20), (160, 110)]
    svg = petri.draw(tmp_path / "a.pnml").content.decode()
    a, b = ([float(x) for x in found] for found in re.findall(r'cx="(.*?)" cy="(.*?)"', svg))
    assert a[0] > b[0] and a[1] > b[1]


def test_our_pnml_is_laid_out_but_reads_back_without_positions(tmp_path):
    petri.convert(net := petri.load("hump"), file := tmp_path / "a.pnml")
    assert len(set(points(file))) == len(net.places) + len(net.transitions)
    assert {place.position for place in petri.load(file).places.values()} == {None}
