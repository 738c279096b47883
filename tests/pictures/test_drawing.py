"""Drawings, and how things show in a notebook."""

from xml.etree import ElementTree

import pytest

import petri
from tests.pictures import nets


def words(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("}text")]


@pytest.mark.parametrize(
    ("ending", "start"),
    [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")],
)
def test_each_format(ending, start, tmp_path):
    petri.draw(nets.reception(), tmp_path / f"n.{ending}")
    assert (tmp_path / f"n.{ending}").read_bytes().startswith(start)


def test_awkward_names_are_drawn_as_they_are():
    assert set(nets.HOSTILE) - {nets.HOSTILE[1]} <= set(words(petri.draw(nets.hostile()).content))


def test_modules_are_boxes_that_close_and_repeats_stack():
    whole, overview, compact = (
        words(petri.draw(nets.station(), **options).content)
        for options in ({}, {"overview": True}, {"compact": True})
    )
    assert "hump" in whole and "hump" in overview
    assert len(overview) < len(compact) < len(whole)


def test_a_step_is_drawn_once_with_its_arcs_and_calendars_as_written():
    drawn = words(petri.draw(nets.hump_yard()).content)
    assert drawn.count("hump") == 1 and drawn.count("train.size") == 3
    assert {"3..6, timeout 45", "6 * train.size min", "06:00-22:00: 2", "0.8 an hour"} <= set(drawn)
    assert "closed 12:00-13:00 (pauses)" in " ".join(drawn)


def test_an_unknown_module_is_refused():
    with pytest.raises(petri.InputError, match=r"yard\.hump"):
        petri.draw(nets.station(), module="yard.hunp")


def test_a_notebook_shows_drawings_and_tables_and_gets_data_frames():
    net = nets.hostile()
    assert net._repr_svg_().startswith("<svg")
    for result in (petri.simulate(net, until=50), petri.check(net), petri.invariants(net)):
        assert "<table>" in result._repr_html_() and "<script>" not in result._repr_html_()
    frame = petri.simulate(net, until=50).to_pandas("places")
    assert list(frame["place"]) == nets.HOSTILE and "mean_tokens_low" in frame


def broken_graphviz(draw):
    """The text of a pygraphviz that does this when it is asked to draw."""
    return f"""
import os
class AGraph:
    def __init__(self, string): pass
    def draw(self, format, prog): {draw}
"""


@pytest.mark.parametrize(
    ("library", "cause"),
    [
        ("raise ImportError('no libcgraph\\n here')", "cannot be imported.*no libcgraph here.*pip"),
        ("raise OSError('bad DLL')", "cannot be imported.*bad DLL"),
        (broken_graphviz("raise ValueError('no plugin for svg')"), "no plugin for svg"),
        (broken_graphviz("return b''"), "empty svg"),
        (broken_graphviz("os._exit(7)"), "exit status 7"),
        (broken_graphviz("os.kill(os.getpid(), 15)"), "signal 15|exit status 15"),
    ],
)
def test_a_drawing_that_fails_names_the_cause(library, cause, tmp_path, monkeypatch):
    (tmp_path / "pygraphviz.py").write_text(library)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(petri.PetriError, match=cause) as failure:
        petri.draw(nets.reception())
    assert "--overview" not in str(failure.value)
    assert petri.draw(nets.reception(), tmp_path / "n.dot").content.startswith(b"digraph")


def test_the_page_names_the_cause_too(tmp_path, monkeypatch):
    (tmp_path / "pygraphviz.py").write_text("raise ImportError('no libcgraph')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    petri.view(petri.Net("n", [petri.Place("a")], []), tmp_path / "n.html", time_limit=1)
    assert "no libcgraph" in (tmp_path / "n.html").read_text("utf-8")


def test_plain_columns_after_a_crash_are_not_blamed_on_the_size(tmp_path, monkeypatch):
    draw = "return os._exit(7) if prog == 'dot' else b'<svg/>'"
    (tmp_path / "pygraphviz.py").write_text(broken_graphviz(draw))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (note,) = petri.draw(nets.reception()).notes
    assert "exit status 7" in note and "too large" not in note


def test_a_worker_that_cannot_be_started_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.executable", str(tmp_path / "gone"))
    with pytest.raises(petri.PetriError, match=r"could not be started.*gone"):
        petri.draw(nets.reception())
