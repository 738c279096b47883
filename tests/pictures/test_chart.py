"""The plan-graph as a file."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import petri
from petri import Net, Place, Slot, Timetable, Transition
from petri.cli.commands import app
from petri.rail.plan_graph.parts import Symbol
from petri.report.chart.looks import looks
from tests.pictures import nets

TEXTS = ["$x^2$ & $\\frac{a}{b}$", "<script>a</script>", "Колія №1, ґїє", "{} %s {0}", "編組站"]


def words(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("}text")]


def workshops(texts, units=1):
    """Each text is the label of a pool and of its work, and the number of a train."""
    places, transitions = [], []
    for n, text in enumerate(texts):
        places += [Place(f"in{n}", holds="wagon"), Place(f"pool{n}", units, label=text)]
        times, pool = Timetable([Slot(0, text)] * units), {f"pool{n}": 1}
        transitions += [
            Transition(f"come{n}", {}, {f"in{n}": 1}, timetable=times),
            Transition(f"work{n}", {f"in{n}": 1, **pool}, pool, duration=600, label=text),
        ]
    return Net(texts[0], places, transitions, time_unit="min", description="bell\a")


def test_the_command_writes_the_file_and_gives_its_rows_and_indicators(tmp_path):
    out = tmp_path / "plan.svg"
    done = CliRunner().invoke(
        app, ["chart", "small_yard", "--out", str(out), "--from", "60", "--json"]
    )
    found = json.loads(done.stdout)
    assert (found["from"], found["until"]) == (60, 1500)
    assert [row["unit"] for row in found["rows"] if row["node"] == "free_tracks"] == ["1", "2", "3"]
    drawn = words(out.read_bytes())
    assert {"Reception tracks", "inspect", f"{found['indicators']['turnover']:,}"} <= set(drawn)


def test_users_text_stays_text_and_ours_can_be_ukrainian():
    drawn = words(petri.chart(workshops(TEXTS), language="uk").content)
    assert all(drawn.count(text) >= 3 for text in TEXTS)
    ours = [text for text in drawn if not any(own[:8] in text for own in [*TEXTS, "bell", "wagon"])]
    assert "Робочий парк" in ours and not re.search("[A-Za-z]", " ".join(ours))


def test_letters_that_no_font_has_are_reported(tmp_path):
    drawn = petri.chart(workshops(["a\U00013080\U0001e800"]), tmp_path / "plan.png", paper="a4")
    assert drawn.content.startswith(b"\x89PNG") and "No installed font" in drawn.notes[-1]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_a_pdf_is_split_over_pages_that_each_have_the_legend_and_lose_no_row(tmp_path):
    net, out = workshops(TEXTS[:3], units=20), tmp_path / "plan.pdf"
    assert petri.chart(net, out, paper="A1").pages == 1
    count = petri.chart(net, out).pages
    text = subprocess.run(["pdftotext", "-enc", "UTF-8", out, "-"], capture_output=True).stdout
    pages = text.decode().split("\f")[:-1]
    assert len(pages) == count > 1 and all("Operations" in page for page in pages)
    assert text.decode().count(TEXTS[2]) > 20 and "Working fleet" in pages[-1]


def test_fifty_operations_and_all_waits_differ_without_colour():
    symbols = [Symbol(kind, str(n)) for kind in ("operation", "wait") for n in range(50)]
    plain = {
        (look.shapes, look.letter, int(look.ground[3:5], 16) > 210 and not look.letter)
        for look in looks(symbols, "abc").values()
    }
    assert len(plain) == 100


def test_a_dated_net_takes_dates_and_equal_runs_give_equal_files():
    net = replace(nets.hump_yard(), start=datetime(2026, 3, 2, 6))
    drawn = petri.chart(net, start="2026-03-03", until="2026-03-03 04:00")
    assert "Tue 2026-03-03 00:00 – Tue 2026-03-03 04:00" in words(drawn.content)
    assert petri.chart(net, start=18 * 60, until=22 * 60).content == drawn.content


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"out": "plan.docx"}, r"\.svg, \.pdf or \.png"),
        ({"start": 100, "until": 100}, "must end"),
        ({"start": "noon"}, "a number or a date"),
        ({"start": "2026-03-02"}, 'no "start"'),
        ({"until": "nan"}, "finite time"),
        ({"paper": "B5"}, "A3"),
        ({"language": "fr"}, "en or uk"),
        ({"start": 1e12}, "too many to chart"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(petri.PetriError, match=message):
        petri.chart("small_yard", **options)
