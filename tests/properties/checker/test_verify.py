"""A tampered result is rejected."""

import json

import pytest

import petri
from benchmarks import families


@pytest.fixture(scope="module", params=["small_yard", "dissertation_yard", "hump"])
def checked(request):
    net = petri.load(request.param, {"trains": 1} if request.param == "dissertation_yard" else None)
    return net, json.dumps(petri.check(net, time_limit=10).to_dict())


def test_a_saved_result_is_valid(checked, tmp_path):
    net, text = checked
    (tmp_path / "r.json").write_text(text, encoding="utf-16")  # as PowerShell redirects it
    assert petri.verify(net, tmp_path / "r.json").valid is True


def test_any_flipped_verdict_is_rejected(checked):
    net, text = checked
    for name, entry in json.loads(text)["properties"].items():
        if entry["verdict"] is not None:
            document = json.loads(text)
            document["properties"][name]["verdict"] = not entry["verdict"]
            assert petri.verify(net, document).exit_status == 1, name


def test_a_lowered_bound_is_rejected(checked):
    net, text = checked
    document = json.loads(text)
    place = max(document["bounds"], key=lambda name: document["bounds"][name]["lower"])
    entry = document["bounds"][place]
    entry["upper"] = entry["lower"] = entry["lower"] - 1
    assert petri.verify(net, document).valid is False


def test_no_premise_of_a_refutation_can_be_cut_short():
    net = petri.load("port_reception")
    text = json.dumps(petri.reach(net, "deadlock").to_dict())
    steps = json.loads(text)["evidence"]["steps"]
    premises = [i for i, step in enumerate(steps) if step["by"] != "steps"]
    assert len(premises) > 20
    for index in premises:
        document = json.loads(text)
        del document["evidence"]["steps"][index]["clause"][0]
        assert petri.verify(net, document).valid is False, steps[index]


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d["evidence"]["sequence"].pop(),
        lambda d: d["evidence"]["sequence"].insert(0, "depart"),
        lambda d: d["evidence"]["sequence"].append("nothing"),
        lambda d: d.update(condition="received >= 160"),
        lambda d: d.update(evidence=None),
        lambda d: d.update(verdict=False, evidence={"kind": "exhaustive", "states": None}),
        lambda d: d.pop("net"),
    ],
)
def test_a_changed_witness_is_rejected(change):
    document = petri.reach("small_yard", "received >= 80").to_dict()
    change(document)
    assert petri.verify("small_yard", document).valid is False


def test_a_count_too_large_for_the_checker_is_repeated():
    net = families.kanban(10)
    document = petri.states(net).to_dict()
    assert petri.verify(net, document).claims[0][1] == "repeated"
    assert petri.verify(net, document | {"states": document["states"] + 1}).valid is False


def test_changed_invariants_are_rejected():
    document = petri.invariants("small_yard").to_dict()
    assert petri.verify("small_yard", document).valid
    for changed in (document["p_invariants"][1:], [{"line": 1}]):
        assert petri.verify("small_yard", document | {"p_invariants": changed}).valid is False


@pytest.mark.parametrize("text", ["", "{", "[1]", '{"format": 1}'])
def test_what_is_no_result_is_bad_input(text, tmp_path):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(petri.InputError, match=r"r\.json"):
        petri.verify("small_yard", tmp_path / "r.json")


def test_long_evidence_for_many_places_is_saved_once(monkeypatch):
    monkeypatch.setattr("petri.properties.asking.answers._MOST_REPEATED", 0)
    net = petri.load("small_yard")
    saved = petri.check(net, time_limit=5).to_dict()
    entry = next(e for e in saved["bounds"].values() if e["evidence"]["kind"] == "same_as")
    assert petri.verify(net, saved).valid
    entry["upper"] = entry["lower"] = 0
    assert petri.verify(net, saved).valid is False
