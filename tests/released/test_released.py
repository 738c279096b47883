"""Files that release 0.1 wrote still open, and programs written against it still work."""

import json

import pytest

import petri
from tests.released import record
from tests.released.record import FILES


def recorded(name):
    return json.loads((FILES / f"{name}.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return record.results(tmp_path_factory.mktemp("results"))


def test_every_command_line_still_parses():
    now = record.flags()
    for name, then in recorded("flags").items():
        assert now[name]["arguments"][: len(then["arguments"])] == then["arguments"], name
        assert set(now[name]["flags"]) >= set(then["flags"]), name
        assert set(now[name]["required"]) <= set(then["required"]), name


def test_every_call_still_binds_with_the_same_defaults():
    now = record.signatures()
    for name, then in recorded("signatures").items():
        assert now[name]["positional"][: len(then["positional"])] == then["positional"], name
        for parameter, default in now[name]["defaults"].items():
            before = then["defaults"].get(parameter)
            assert before in (default, "required") or (not before and default != "required"), name
        assert now[name]["defaults"].keys() >= then["defaults"].keys(), name


@pytest.mark.parametrize("name", recorded("results"))
def test_a_result_keeps_its_keys_and_fields(results, name):
    then = recorded("results")[name]
    assert set(then["keys"]) - record.paths(results[name].to_dict()) == set()
    assert [field for field in then["fields"] if not hasattr(results[name], field)] == []


@pytest.mark.parametrize("name", recorded("nets"))
def test_a_net_keeps_its_nodes_and_parameters(name):
    now, then = (
        record.outline(petri.load(FILES / name if "." in name else name)),
        recorded("nets")[name],
    )
    assert now["nodes"] == then["nodes"]
    assert set(now["parameters"].split()) >= set(then["parameters"].split())


@pytest.mark.parametrize("name", record.SIMULATED)
def test_a_seed_gives_the_same_figures(name):
    now, then = record.figures(name), recorded("figures")[name]
    assert {key: now.get(key) for key in then} == pytest.approx(then, rel=1e-8)


def test_a_study_and_stored_timings_give_the_same_answers(results):
    then = recorded("figures")
    assert {f.name: f.ours for f in results["study"].figures} == pytest.approx(then["study"])
    assert results["optimize"].to_dict()["settings"].items() >= then["plan"].items()


def test_saved_evidence_still_verifies():
    assert petri.verify("dissertation_yard", FILES / "check.json", set={"trains": 2}).valid
    assert petri.verify("small_yard", FILES / "reach.json").valid


def test_a_saved_proof_in_time_is_worked_out_again_if_its_numbers_have_changed(tmp_path):
    found = petri.verify(FILES / "two_tracks.yaml", FILES / "two_tracks.json")
    assert [status for _, status, _ in found.claims] == ["checked", "repeated"]
    text = (
        (FILES / "two_tracks.yaml")
        .read_text()
        .replace("urgent: [0, 1]}}\n  roll", "urgent: [0]}}\n  roll")
    )
    (tmp_path / "jamming.yaml").write_text(text)
    assert petri.verify(tmp_path / "jamming.yaml", FILES / "two_tracks.json").valid is False


@pytest.mark.parametrize("name", ["small_yard", "scheduled_route"])
def test_our_pnml_opens_whole(name):
    stored, bundled = petri.load(FILES / f"{name}.pnml"), petri.load(name)
    assert record.outline(stored)["nodes"] == recorded("nets")[name]["nodes"]
    assert (stored.digest, stored.defaults, stored.expect) == (
        bundled.digest,
        bundled.defaults,
        bundled.expect,
    )
