"""The examples in the README and docs/ run, each page in an empty folder, and print what they show.

A block with ``title=NAME`` is saved as that file. In a ``console`` block, ``$ petri`` lines are run
and the lines below must be in the output. ``pycon`` blocks are doctests.
"""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import petri

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def squeezed(text):
    return " ".join(text.split())


def run_commands(text):
    for entry in text.split("$ petri ")[1:]:
        line, *shown = entry.splitlines()
        line, _, status = line.partition("# exit status ")
        line, _, target = re.fullmatch(r"(.*?)( > (\S+))?\s*", line).groups()
        command = [sys.executable, "-X", "utf8", "-m", "petri", *shlex.split(line)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        assert done.returncode == int(status or 0), f"{line}\n{done.stderr}"
        if target:
            Path(target).write_text(done.stdout, "utf-8")
        for part in (part for row in shown for part in row.split("...")):
            assert squeezed(part) in squeezed(done.stdout + done.stderr), f"{line}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_print_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).parent.mkdir(exist_ok=True)
            Path(title).write_text(text, "utf-8")
        elif language == "console":
            run_commands(text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, _, anchor in re.findall(
        r"\]\((?!http)([^)#]*)(#([^)]*))?\)", page.read_text("utf-8")
    ):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def missing(pages, names):
    text = "".join((ROOT / "docs" / page).read_text("utf-8") for page in pages.split())
    return [name for name in names if not re.search(f"`{name}\\b", text)]


def keys(kind):
    schema = petri.schema(kind)
    return {
        key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())
    }


def test_the_docs_cover_the_product():
    assert missing("python.md", [name for name in dir(petri) if getattr(petri, name)]) == []
    assert missing("language.md trains.md calendars.md tables.md", keys("net")) == []
    assert missing("studies.md", keys("study") - keys("net")) == []
    assert missing("properties.md", petri.check("small_yard").properties) == []
    assert missing("export.md", petri.schema("timings")["properties"]) == []
    assert missing("nets.md", [file.stem for file in (ROOT / "nets").glob("*.yaml")]) == []


def test_the_readme_has_the_conclusions_of_the_report():
    def points(page, heading):
        section = (ROOT / page).read_text("utf-8").partition(heading)[2].partition("\n## ")[0]
        return [squeezed(point) for point in re.findall(r"(?m)^- .*(?:\n  .*)*", section)]

    shown = points("README.md", "## The Odesa")
    assert len(shown) > 4
    assert shown == points("analysis/odesa/report.md", "## Conclusions")[: len(shown)]


def test_the_readme_shows_lines_of_the_bundled_yard():
    shown = next(
        text for kind, _, text in BLOCK.findall(PAGES[0].read_text("utf-8")) if kind == "yaml"
    )
    lines = iter((ROOT / "nets/yard/hump.yaml").read_text("utf-8").splitlines())
    assert all(line in lines for line in shown.splitlines())
