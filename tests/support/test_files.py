"""Nothing is lost: inputs are never replaced, and a set of files is replaced all or none."""

import os
import subprocess
import sys

import pytest

import petri
from petri._support.files import write_files

LIST = "train,arrival,wagon,berth\n7,06:00,1001,1\n"
SHORT = {"until": 600, "warmup": 0, "replications": 1}


def command(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.run([sys.executable, "-m", "petri", *map(str, words)], **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("loaded_before", [False, True])
def test_an_export_does_not_replace_its_wagon_list(loaded_before, tmp_path):
    (file := tmp_path / "wagons.csv").write_text(LIST)
    given = {"wagon_list": file}
    net, given = (petri.load("hump", given), None) if loaded_before else ("hump", given)
    with pytest.raises(petri.InputError, match=r"wagons\.csv: is a file being read"):
        petri.export(net, tmp_path, set=given, **SHORT)
    assert list(contents(tmp_path)) == ["wagons.csv"] and file.read_text() == LIST


def test_a_module_is_not_replaced_by_any_name(tmp_path):
    (part := tmp_path / "part.yaml").write_text("places: {a: 1}")
    (top := tmp_path / "top.yaml").write_text("modules: {m: part.yaml}")
    os.link(part, tmp_path / "link.yaml")
    for target in (part, tmp_path / "link.yaml", tmp_path / ".." / tmp_path.name / "top.yaml"):
        with pytest.raises(petri.InputError, match="being read"):
            petri.convert(top, target)
    petri.convert("hump", part)  # another call has read another net


def test_the_command_line_keeps_its_inputs(tmp_path):
    (net := tmp_path / "n.yaml").write_text(text := "places: {a: 1}\ntransitions: {t: {in: a}}")
    assert command("simulate", net, "--trace", net).returncode == 2
    assert net.read_text() == text


@pytest.mark.parametrize("locked", "abc")
@pytest.mark.parametrize("links", [True, False])
def test_a_file_that_is_open_leaves_all_as_they_were(locked, links, tmp_path, monkeypatch):
    write_files({tmp_path / name: "old" for name in "abc"})
    before, replace = contents(tmp_path), os.replace

    def refuse(*paths):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "replace", lambda a, b: (refuse if b.name == locked else replace)(a, b))
    monkeypatch.setattr(os, "link", os.link if links else refuse)
    with pytest.raises(petri.InputError, match=f"{locked}: .*close it.*No file was changed"):
        write_files({tmp_path / name: "new" for name in ("fresh", *"abc")})
    assert contents(tmp_path) == before


def test_two_studies_keep_their_points_in_one_folder(tmp_path):
    def run(name, until):
        step = f"{{net: small_yard, simulate: {{until: {until}, warmup: 0}}, measures: {{one: 1}}}}"
        (tmp_path / name).write_text(f"steps: {{run: {step}}}")
        petri.study(tmp_path / name, tmp_path / "out")
        return {path.name for path in (tmp_path / "out" / ".points").glob("*.npz")}

    first = run("a.yaml", 500)
    both = run("b.yaml", 600)
    assert len(first) == 1 and first < both
    assert len(now := run("a.yaml", 700)) == 2 and now & both == both - first


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_full_output_is_an_error_without_a_traceback(flags):
    with open("/dev/full", "w") as full:
        done = command("list", *flags, stdout=full)
    assert done.returncode == 2 and "No space" in done.stderr and "Traceback" not in done.stderr
