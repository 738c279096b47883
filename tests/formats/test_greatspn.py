"""GreatSPN's projects: their versions, formulas and densities."""

import re

import pytest

import petri
from tests.formats.test_other_tools import load

CONSTANTS = """<constant name="N" consttype="INTEGER" value="7"/>
    <constant name="lambda" consttype="REAL" value="7"/>
    <constant name="half" consttype="INTEGER" value="N/2"/>
    <constant name="loop" consttype="INTEGER" value="loop+1"/><template name="open"/>"""
INPUT = '<arc kind="INPUT" tail="yard" head="sort"/>'


@pytest.fixture
def read(tmp_path):
    def project(marking="9", step='type="EXP"', arcs=INPUT, more="", version=121):
        text = f"""<project version="{version}"><gspn name="n" zoom="90"><nodes>
            <place name="yard" marking="{marking}" label-x="1"/>
            <transition name="sort" {step} rotation="1.5"/>
            {more}{CONSTANTS}</nodes><edges>{arcs}</edges></gspn></project>"""
        return load(tmp_path, "n.PNPRO", text)

    return project


@pytest.mark.parametrize(
    ("version", "words"),
    [
        (100, 'type="INPUT" multiplicity="4" multiplicity-k="0.3"'),
        (110, 'kind="INPUT" multiplicity="4"'),
        (120, 'kind="INPUT_OR_OUTPUT" mult="4"'),
        (121, 'kind="OUTPUT" mult="4"'),  # the direction counts
        ("", 'kind="INPUT" multiplicity="4"'),
    ],
)
def test_each_version_keeps_its_weights(read, version, words):
    net, warnings = read(arcs=f'<arc {words} tail="yard" head="sort"/>', version=version)
    assert net.transitions["sort"].inputs == {"yard": 4}
    assert "left out" not in warnings


@pytest.mark.parametrize(("version", "key"), [(100, "mult"), (121, "multiplicity")])
def test_a_weight_of_another_version_is_said_to_be_lost(read, version, key):
    net, warnings = read(arcs=INPUT.replace("/>", f' {key}="4"/>'), version=version)
    assert net.transitions["sort"].inputs == {"yard": 1}
    assert "weights became 1" in warnings


@pytest.mark.parametrize(
    ("formula", "tokens"),
    [
        ("N/2*2", 6),
        ("half*2", 6),
        ("Fract[N, 2]", 3),
        ("9 + (0-N)/2", 6),  # towards zero
        ("9 + Mod[0-N, 4]", 6),
        ("Floor[N/2*2]", 7),
        ("Round[2.5] + Ceil[lambda/2]", 7),
        ("Max[Min[N, 3], Abs[1-3]]", 3),
        ("Pow[2, 3] + Factorial[3] + Binomial[5, 2]", 24),
        ("If[N/2 == 3 &amp;&amp; !(N > 9), 1, 2]", 1),
        ("If[N/2 > 3.2 || False, 1, 2]", 1),
        ("when N != 7 : 1; ever 02;", 2),
    ],
)
def test_a_marking_is_worked_out_in_integers(read, formula, tokens):
    assert read(formula)[0].places["yard"].tokens == tokens


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("open", 'template "open", which has no value'),
        ("M", '"M", which is no constant'),
        ("loop", "defined by itself"),
        ("N/(N-7)", "divides by zero"),
        ("Card[N]", r"uses Card\["),
        ("Factorial[99999999]", "too large"),
        ("N N", "no formula"),
        ("lambda/2", "whole number"),
    ],
)
def test_a_marking_that_has_no_value_is_refused_with_the_cause(read, formula, cause):
    with pytest.raises(petri.InputError, match=f":2: .*{cause}"):
        read(formula)


@pytest.mark.parametrize(
    ("kind", "delay", "duration"),
    [
        ("EXP", "Fract[1, 8]", "exponential(8)"),
        ("EXP", "N/14", "exponential(2)"),
        ("EXP", "1/half", "exponential(3)"),
        ("GEN", "Erlang[0.5, 4]", "erlang(4, 8)"),
        ("GEN", "Triangular[2, Max[N, 8]]", "triangular(2, 5, 8)"),
        ("GEN", "1/4 * R[2, 6]", "uniform(2, 6)"),
        ("GEN", "0.25*I[1] + 0.75*I[lambda]", "empirical([1, 7], [0.25, 0.75])"),
    ],
)
def test_delays_that_are_kept(read, kind, delay, duration):
    net, warnings = read(step=f'type="{kind}" delay="{delay}"')
    assert str(net.transitions["sort"].duration) == duration
    assert "the timing is the same, but the mean tokens in a place differ" in warnings


@pytest.mark.parametrize(
    ("step", "more", "warning"),
    [
        ('type="GEN" delay="Pareto[1, 2]"', "", ":3: the timing is dropped"),
        ('type="GEN" delay="2*Exp[-2*x]"', "", ":3: the timing is dropped"),
        ('type="GEN" delay="Erlang[1, 2.5]"', "", ":3: the timing is dropped"),
        ('type="GEN" delay="R[2, 6]"', "", ":3: a density whose area is not 1"),
        ('type="EXP" delay="2*#yard"', "", ":3: .*depends on the marking"),
        ('type="EXP" nservers="#yard"', "", ":3: .*depends on the marking"),
        ('type="EXP" policy="age"', "", ':3: the attribute "policy"'),
        ('type="EXP" priority="3"', "", ':3: the attribute "priority"'),
        ('type="EXP"', '<place name="b" capacity="2"/>', ':4: the attribute "capacity"'),
        ('type="EXP"', "<gate/>", ":4: the element <gate>"),
        ('type="EXP"', '<transition name="other" type="GEN" delay="3"/>', ":4: .*dropped"),
    ],
)
def test_after_any_loss_the_timing_is_not_called_the_same(read, step, more, warning):
    warnings = read(step=step, more=more)[1]
    assert re.search(warning, warnings) and "the same" not in warnings


def test_constant_delays_beside_a_choice_are_not_called_the_same(read):
    choice = '<place name="b"/><transition name="x" type="IMM"/><transition name="y" type="IMM"/>'
    arcs = INPUT + '<arc kind="INPUT" tail="b" head="x"/><arc kind="INPUT" tail="b" head="y"/>'
    assert "the same" in read(step='type="EXP"', arcs=arcs, more=choice)[1]
    assert "the same" not in read(step='type="GEN" delay="I[2]"', arcs=arcs, more=choice)[1]


def test_what_is_in_doubt_is_said(read):
    assert '"multiplicity"' in read(arcs=INPUT.replace("/>", ' multiplicity="2"/>'))[1]
    assert 'version "130"' in read(version=130)[1]
    assert "-(a + b)" in read("-1 + N")[1]
    net, warnings = read(step='type="EXP" delay="N-7"')
    assert net.transitions["sort"].weight == 0 and "rate 0" in warnings


def test_only_a_guard_that_always_holds_is_read(read):
    assert read(step='type="EXP" guard="N > 2"')[0] == read()[0]
    for guard in ("N > 20", "#yard > 2"):
        with pytest.raises(petri.InputError, match="guard"):
            read(step=f'type="EXP" guard="{guard}"')


def test_a_source_has_one_server(read):
    """An M/M/1 queue with load 1/4 has 1/12 of a customer waiting."""
    arcs = INPUT + '<arc kind="OUTPUT" tail="come" head="yard"/>'
    step, source = 'type="EXP" delay="4" nservers="1"', '<transition name="come" type="EXP"/>'
    run = petri.simulate(read("", step, arcs, source)[0], until=20_000, replications=2, workers=1)
    assert run.places["yard"].mean_tokens.mean == pytest.approx(1 / 12, rel=0.1)
