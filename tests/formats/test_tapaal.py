"""TAPAAL's nets: dots, shared nodes, ages and delays."""

import math
import re

import pytest

from tests.formats.test_other_tools import load

SORTS = '<declaration><namedsort id="dot"><dot/></namedsort></declaration>'
TAKE = '<arc source="yard" target="sort" type="timed" inscription="[0,inf)"/>'
FIVE = 'distribution="constant" value="5"'


@pytest.fixture
def read(tmp_path):
    def net(step="", arcs=TAKE, place="/>", head="", feature='isStochastic="true"', tail=""):
        text = f"""<pnml>{head}<net id="one" active="true">
            <place id="yard" initialMarking="9" {place}
            <place id="out" invariant="&lt; inf"/><transition id="sort" priority="0" {step}/>
            {arcs}</net>{tail}{feature and f"<feature {feature}/>"}</pnml>"""
        return load(tmp_path, "n.tapn", text)

    return net


def term(tag, *parts):
    return f"<{tag}>{''.join(f'<subterm>{part}</subterm>' for part in parts)}</{tag}>"


def number(count):
    return f'<numberconstant value="{count}"/>'


def dots(count):
    return term("numberof", number(count), '<useroperator declaration="dot"/>')


def expression(inside, tag="hlinscription"):
    return f"<{tag}><text>ignored</text><structure>{inside}</structure></{tag}>"


@pytest.mark.parametrize(
    ("coloured", "kind", "weight", "inside", "taken"),
    [
        ("true", "timed", 'weight="1"', dots(4), 4),
        ("true", "timed", 'weight="2"', dots(1), 1),
        ("true", "timed", "", term("add", dots(4), dots(1)), 5),
        ("true", "timed", "", term("subtract", dots(4), dots(1)), 3),
        ("true", "timed", "", term("scalarproduct", number(2), dots(3)), 6),
        ("true", "tapnInhibitor", 'weight="2"', dots(1), 2),
        ("false", "timed", 'weight="2"', dots(1), 2),
        ("", "timed", 'weight="1"', dots(4), 4),
        ("", "timed", 'weight="2"', dots(1), 2),
    ],
)
def test_the_weight_of_an_arc_of_dots(read, coloured, kind, weight, inside, taken):
    arc = f'<arc source="yard" target="sort" type="{kind}" inscription="[0,inf)" {weight}>'
    feature = coloured and f'isColored="{coloured}"'
    net, warnings = read(arcs=f"{arc}{expression(inside)}</arc>", head=SORTS, feature=feature)
    step = net.transitions["sort"]
    assert {**step.inputs, **step.inhibits} == {"yard": taken}
    assert ("disagree" in warnings) == (kind != "timed" or not coloured)


def test_a_marking_of_dots_counts_before_the_number(read):
    place = f">{expression(dots(2), 'hlinitialMarking')}</place>"
    assert read(place=place, head=SORTS)[0].places["yard"].tokens == 2


def test_the_declaration_of_a_shared_node_counts(read):
    head = """<shared-place name="yard" initialMarking="3"/>
        <shared-transition name="sort" distribution="uniform" a="1" b="3"/>"""
    other = '<net id="two"><place id="yard" initialMarking="0"/></net>'
    net, warnings = read(FIVE, head=head, tail=other)
    assert (net.places["yard"].tokens, net.transitions["sort"].duration.mean) == (3, 2)
    assert "the timing is the same, but the mean tokens in a place differ" in warnings


@pytest.mark.parametrize(
    ("delay", "mean"),
    [
        ("", 1),
        (FIVE + ' urgent="true"', 0),
        ('distribution="constant" value="slow"', 2.5),
        ('distribution="exponential" rate="1.0E-4"', 10_000),
        ('distribution="erlang" shape="3" scale="2"', 6),
        ('distribution="triangular" a="1" b="8" c="3"', 4),
        ('distribution="log normal" logMean="0" logStddev="2"', math.exp(2)),
        ('distribution="discrete uniform" a="-1" b="2"', 0.75),
        ('distribution="geometric" p="0.01"', 99),
        ('distribution="normal" mean="60" stddev="2"', 60),
    ],
)
def test_delays_that_are_kept(read, delay, mean):
    net, warnings = read(delay, head='<constant name="slow" type="real" value="2.5"/>')
    assert net.transitions["sort"].duration.mean == pytest.approx(mean)
    assert ("the timing is the same" in warnings) == (mean > 0)


def test_the_spread_of_a_log_normal_delay(read):
    net = read(f'distribution="log normal" logMean="0" logStddev="{math.sqrt(math.log(4))}"')[0]
    assert net.transitions["sort"].duration.terms[0].args == pytest.approx((2, math.sqrt(12)))


@pytest.mark.parametrize(
    ("delay", "feature", "mean"),
    [
        (FIVE, 'isStochastic="false"', 0),
        (FIVE, "", 5),
        ('distribution="constant" value="1.0" weight="1.0" firingMode="Random"', "", 0),
        ('distribution="constant" value="1.0"', 'isStochastic="true"', 1),
    ],
)
def test_only_a_stochastic_net_has_delays(read, delay, feature, mean):
    assert read(delay, feature=feature)[0].transitions["sort"].duration.mean == mean


def colour_limit(tag, limit):
    return f'<{tag}><inscription inscription="{limit}"/><colortype name="dot"/></{tag}>'


@pytest.mark.parametrize(
    "parts",
    [
        {"place": 'invariant="&lt;= 3"/>'},
        {"place": 'invariant="&lt;= 3"/>', "arcs": '<arc source="yard" target="sort"/>'},
        {"place": f">{colour_limit('colorinvariant', '&lt;= 3')}</place>", "head": SORTS},
        {"head": '<shared-place name="yard" initialMarking="1" invariant="&lt; 3"/>'},
        {
            "head": '<shared-place name="out" initialMarking="0" invariant="&lt; 3"/>',
            "arcs": '<transportArc source="yard" transition="sort" target="out"/>',
        },
        {
            "arcs": TAKE.replace("/>", f">{colour_limit('colorinterval', '[2,4]')}</arc>"),
            "head": SORTS,
        },
        {
            "head": f'<shared-transition name="sort" {FIVE}/>',
            "arcs": TAKE.replace("[0,", "[8,"),
            "tail": f'<net id="two"><transition id="sort" {FIVE}/></net>',
        },
    ],
)
def test_a_delay_that_depends_on_ages_is_dropped(read, parts):
    net, warnings = read(FIVE, **parts)
    assert net.transitions["sort"].duration.is_zero
    assert "may reach more markings" in warnings and "depends on the ages" in warnings


@pytest.mark.parametrize(
    ("step", "parts", "warning"),
    [
        ('distribution="normal" mean="3" stddev="2"', {}, ":3: .*TAPAAL makes it 0"),
        ('distribution="uniform" a="-1" b="2"', {}, ":3: the timing is dropped"),
        ('distribution="weibull"', {}, ":3: the timing is dropped"),
        ('distribution="geometric" p="1e-9"', {}, ":3: the timing is dropped"),
        (
            'distribution="custom" distributionName="d"',
            {"head": '<custom_distribution name="d"><value>4</value></custom_distribution>'},
            ":3: .*in turn",
        ),
        (FIVE, {"head": '<shared-place name="out" invariant="&lt; 3"/>'}, ":3: limits on the ages"),
        (FIVE + ' memory="age"', {}, ':3: the attribute "memory"'),
        (FIVE, {"place": 'most="4"/>'}, ':2: the attribute "most"'),
        (FIVE, {"arcs": TAKE.replace("/>", ' reset="true"/>')}, ':4: the attribute "reset"'),
        (FIVE, {"arcs": TAKE + '<resetArc source="out" target="sort"/>'}, ":4: .*<resetArc>"),
        (FIVE, {"head": "<clock/>"}, ":1: the element <clock>"),
        (FIVE, {"feature": 'isStochastic="true" isFluid="true"'}, ':4: the attribute "isFluid"'),
    ],
)
def test_after_any_loss_the_timing_is_not_called_the_same(read, step, parts, warning):
    warnings = read(step, **parts)[1]
    assert re.search(warning, warnings) and "the same" not in warnings


@pytest.mark.parametrize(("weight", "fields"), [("3", (0, 3)), ("inf", (1, 1)), ("0.0", (-1, 1))])
def test_weights_settle_ties(read, weight, fields):
    step = read(f'distribution="constant" value="0" weight="{weight}"')[0].transitions["sort"]
    assert (step.priority, step.weight) == fields


def test_what_tapaal_itself_would_not_take_as_written_is_said(read):
    net, warnings = read(arcs='<outputArc source="sort" target="out" inscription="4"/>')
    assert net.transitions["sort"].outputs == {"out": 1} and "inscription is left out" in warnings
    head = '<constant name="W" value="2,3"/>'
    net, warnings = read(arcs=TAKE.replace("/>", ' weight="W"/>'), head=head)
    assert net.transitions["sort"].inputs == {"yard": 2} and "W = 2" in warnings
    halves = """<arc source="yard" target="sort" type="transport" weight="2"/>
        <arc source="sort" target="out" type="transport"/>"""
    assert "two halves" in read(arcs=halves)[1]
