"""The contest's formula files, from reading them to checking the saved answers."""

import json

import pytest

import petri
from benchmarks.families import from_rules

NET = from_rules("line", {"a": 3}, ["a -> b", "b b -> c", "c -> a a"])


def tag(name, *parts):
    return f"<{name}>{''.join(map(str, parts))}</{name}>"


def tokens(*places):
    return tag("tokens-count", *(tag("place", place) for place in places))


def number(value):
    return tag("integer-constant", value)


def some(condition):
    return tag("exists-path", tag("finally", condition))


def every(condition):
    return tag("all-paths", tag("globally", condition))


def bound(*places):
    return tag("place-bound", *(tag("place", place) for place in places))


def written(folder, *formulas):
    entries = [
        tag("property", tag("id", f"f{i}"), tag("formula", f)) for i, f in enumerate(formulas)
    ]
    file = folder / "formulas.xml"
    file.write_text(
        "\n".join(['<property-set xmlns="http://mcc.lip6.fr/">', *entries, "</property-set>"])
    )
    return file


FIREABLE = tag("is-fireable", tag("transition", "t1"), tag("transition", "t2"))
ANSWERS = {
    some(tag("integer-le", number(3), tokens("b"))): True,
    some(tag("integer-le", number(2), tokens("c"))): False,
    every(tag("integer-le", tokens("a", "b", "c"), number(3))): True,
    every(tag("integer-le", tokens("c"), tokens("a"))): False,
    every(
        tag("integer-eq", tag("integer-sum", tokens("a", "b"), tokens("c", "c")), number(3))
    ): True,
    some(tag("integer-gt", tag("integer-difference", tokens("b"), tokens("a")), number(3))): False,
    every(tag("disjunction", FIREABLE, tag("integer-ge", tokens("a"), number(2)))): True,
    some(
        tag("conjunction", tag("negation", FIREABLE), tag("integer-lt", tokens("a"), number(2)))
    ): False,
    some("<deadlock/>"): False,
    bound("b"): 3,
    bound("b", "c"): 3,
    bound("c"): 1,
}


def test_each_kind_of_formula_is_answered_and_its_evidence_checked(tmp_path):
    result = petri.reach(NET, formulas=written(tmp_path, *ANSWERS))
    saved = json.loads(json.dumps(result.to_dict()))
    found = [(f["id"], f["verdict"] if "verdict" in f else f["bound"]) for f in saved["formulas"]]
    assert found == [(f"f{i}", answer) for i, answer in enumerate(ANSWERS.values())]
    assert result.exit_status == 0
    assert {status for _, status, _ in petri.verify(NET, saved).claims} == {"checked"}
    for i, entry in enumerate(saved["formulas"]):
        if "verdict" in entry:
            changes = [{"verdict": not entry["verdict"]}]
        else:
            changes = [dict.fromkeys(("bound", "reached"), entry["bound"] + n) for n in (1, -1)]
        for change in changes:
            assert petri.verify(NET, saved | {"formulas": [entry | change]}).valid is False, i


def test_a_count_without_end_has_no_bound(tmp_path):
    net = from_rules("source", {"a": 1}, ["a -> a b"])
    result = petri.reach(net, formulas=written(tmp_path, bound("b"), bound("a")))
    assert [(f.bound, f.unbounded) for f in result.formulas] == [(None, True), (1, False)]
    assert petri.verify(net, result).valid


def test_a_high_peak_is_climbed(tmp_path):
    net = from_rules("heap", {"a": 5000}, ["a -> b b b", "b b -> c"])
    result = petri.reach(net, formulas=written(tmp_path, bound("b"), bound("c")))
    assert [found.bound for found in result.formulas] == [15_000, 7500]


def test_a_net_with_trains_is_asked_about_every_size(tmp_path):
    (tmp_path / "net.yaml").write_text(
        """format: 1
kinds: {wagon: {}, train: {carries: wagon, size: 2..5}}
places: {due: 1, arrived: {holds: train}, loose: {holds: wagon}}
transitions:
  arrive: {in: due, out: arrived}
  hump: {in: arrived, out: {loose: train.size}}
"""
    )
    can_hump = some(tag("is-fireable", tag("transition", "hump")))
    file = written(tmp_path, bound("loose"), bound("arrived"), can_hump)
    result = petri.reach(tmp_path / "net.yaml", formulas=file)
    assert [found.answer for found in result.formulas] == [5, 1, True]
    assert petri.verify(tmp_path / "net.yaml", result).valid


def test_a_formula_means_the_id_where_that_is_another_nodes_name(tmp_path):
    places = [
        f'<place id="{key}">{tag("name", tag("text", name))}'
        f"{tag('initialMarking', tag('text', held))}</place>"
        for key, name, held in (("p0", "p1", 5), ("p1", "p2", 7))
    ]
    (tmp_path / "net.pnml").write_text(tag("pnml", f'<net id="n">{"".join(places)}</net>'))
    result = petri.reach(tmp_path / "net.pnml", formulas=written(tmp_path, bound("p1")))
    assert (result.formulas[0].bound, result.formulas[0].places) == (7, {"p2": 1})


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (bound("cc"), '"cc" is not a place'),
        (tag("all-paths", tag("finally", FIREABLE)), "no other formula of CTL"),
        (some(every(FIREABLE)), "no condition on a marking"),
        (some(tag("integer-le", number("1.5"), tokens("a"))), "not a whole number"),
        (some(tag("integer-le", tokens("a"))), "needs 2 part"),
    ],
)
def test_a_formula_that_cannot_be_read_is_named_by_its_line(formula, cause, tmp_path):
    with pytest.raises(petri.InputError, match=f"formulas.xml:3: .*{cause}"):
        petri.reach(NET, formulas=written(tmp_path, bound("a"), formula))
