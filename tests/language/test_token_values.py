"""The provers and the engine mean the same by a formula on tokens."""

import random
from itertools import product

import pytest

import petri
from petri import Kind, ListedToken, Net, Place, Slot, Timetable, Transition
from petri.model.expressions.parser import evaluate_on_tokens
from petri.model.expressions.token_formulas import DRAWS, RUN_TIME, Formula
from petri.model.expressions.token_values import ABSENT, as_amount, as_value, value_of

TEXTS = [None, "0", "1", "2.5", "-3", "true", "01", "Kyiv", "0.1"]
CONSTANTS = ["0", "1", "2", "30", "0.1", "2.5", "(-3)", "true"]
WORDS = ['"1"', '"01"', '"true"', '"Kyiv"', '"2.5"']
OPERATORS = ["+", "-", "*", "/", "//", "%", "^", "<", "<=", ">", ">=", "and", "or"]


def formula(draw, depth):
    if not depth:
        return draw.choice(["item.a", "item.b"])

    def part():
        return formula(draw, draw.randrange(depth))

    def operand():
        return draw.choice([part(), draw.choice(CONSTANTS)])

    keys = ", ".join(draw.sample(CONSTANTS + WORDS, 3))
    left, right = draw.sample([part(), operand()], 2)
    return draw.choice(
        [
            f"({left} {draw.choice(OPERATORS)} {right})",
            f"({left} {draw.choice(OPERATORS)} {right})",
            f"({part()} {draw.choice(['==', '!='])} {draw.choice([operand(), *WORDS])})",
            f"(not {part()})",
            f"{draw.choice(['abs', 'ceil', 'floor', 'round', 'sqrt', 'exp', 'log'])}({part()})",
            f"{draw.choice(['min', 'max', 'clip'])}({left}, {operand()}, {right})",
            f"if({part()}, {operand()}, {draw.choice([operand(), *WORDS])})",
            f"among({part()}, [{keys}])",
            f"lookup({part()}, [{keys}], [4, 'Lviv', 0])",
            f"interpolate({part()}, [0, 1, 2.5], [1, 0.3, 7])",
        ]
    )


def in_the_engine(formulas):
    """Each formula is set as an attribute of a token for each pair of texts."""
    rows = [{k: v for k, v in zip("ab", pair, strict=True) if v} for pair in product(TEXTS, TEXTS)]
    place = Place("items", holds="item", listed=[ListedToken(row) for row in rows])
    results = {f"item.r{number}": given for number, given in enumerate(formulas)}
    step = Transition("work", {"items": 1}, {"done": 1}, set=results)
    net = Net("n", [place, Place("done", holds="item")], [step], kinds=[Kind("item")])
    run = petri.simulate(net, replications=1, trace=True, workers=1)
    return [firing.tokens[0].attributes for firing in run.trace]


def read(text):
    if text is None:
        return ABSENT
    return text if text in ("01", "Kyiv", "Lviv") else float(as_value(text))


def test_a_value_that_is_sure_beforehand_is_the_value_in_a_run():
    draw = random.Random(0)
    given = (evaluate_on_tokens(formula(draw, draw.randint(1, 3))) for _ in range(500))
    formulas = [item for item in given if isinstance(item, Formula)]
    used = {part.sign for item in formulas for part in item.walk()}
    assert used >= RUN_TIME.keys() - set(DRAWS)
    sure = partly = 0
    for token in in_the_engine(formulas):
        known = {("item", name): token.get(name, ABSENT) for name in "ab"}
        for number, item in enumerate(formulas):
            whole = value_of(item, known)
            # Whatever is said without knowing b must hold for this b too.
            half = value_of(item, {("item", "a"): known["item", "a"]})
            for value in {whole, half} - {None}:
                assert value == read(token.get(f"r{number}")), (str(item), token)
            sure += whole is not None
            partly += half is not None
    assert sure > 0.7 * len(formulas) * len(TEXTS) ** 2 and partly > sure / 4


@pytest.mark.parametrize(
    ("value", "amount"),
    [(0.1 * 30, 3), (0.0, 0), (2.5, None), (-1.0, None), (1e16, None), ("A", None), (ABSENT, None)],
)
def test_only_a_whole_number_is_a_number_of_tokens(value, amount):
    assert as_amount(value) == amount


def test_a_draw_is_never_sure():
    assert value_of(evaluate_on_tokens("uniform(1, item.a)"), {("item", "a"): 2}) is None
    assert value_of(evaluate_on_tokens("item.a + uniform(1, 2)"), {("item", "a"): 2}) is None


@pytest.mark.parametrize("key", ["a", "item.a"])
@pytest.mark.parametrize("kinds", [[], [Kind("item")]], ids=["plain kernel", "general kernel"])
def test_a_list_of_values_means_the_same_as_a_condition(kinds, key):
    texts = ["true", "1", "false", "0"]
    table = Timetable([Slot(0, tokens=[{"a": text} for text in texts])], kind="item")
    steps = [
        Transition("come", {}, {"items": 4}, timetable=table),
        Transition("yes", {"items": 1}, when={key: ["true"]}),
        Transition("no", {"items": 1}, when={key: ["0"]}),
    ]
    run = petri.simulate(Net("n", [Place("items", holds="item")], steps, kinds=kinds), workers=1)
    assert [run.transitions[name].firings.mean for name in ("yes", "no")] == [2, 2]


@pytest.mark.parametrize("column", ["size", "count", "feet"])
def test_an_arc_picks_by_a_column_of_any_name(column):
    boxes = Place("yard", holds="box", listed=[{column: feet} for feet in (40, 20, 20)])
    lift = Transition("lift", {"yard": petri.Arc(pick="any")}, when={column: [20]})
    run = petri.simulate(Net("n", [boxes], [lift]), replications=1)
    assert run.transitions["lift"].firings.mean == 2
