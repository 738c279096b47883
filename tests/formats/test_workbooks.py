"""A net reads several tables from one workbook, on one clock."""

import datetime as dt
import os
from pathlib import Path

import openpyxl
import pytest

import petri

YARD = """
time_unit: min
dates: day_first
parameters:
  workbook: {type: file}
tables:
  departures:
    workbook: workbook
    sheet: Sillons depart
    key: [train, day]
    columns:
      train: {type: text, also: n°train}
      day: {type: date, also: JDEP}
      time: {type: time, also: HDEP, date: day}
    rows: [{train: D, day: 2024-03-05, time: "01:00"}]
  arrivals:
    workbook: workbook
    sheet: [Arrivals, Sillons arrivee]
    key: [train, day]
    columns:
      train: {type: text, also: n°train}
      day: {type: date, also: JARR}
      time: {type: time, also: HARR, date: day}
    rows: [{train: A, day: 2024-03-04, time: 2024-03-04 23:00}]
  wagons:
    workbook: workbook
    sheet: Correspondances
    columns:
      wagon: {type: text, also: id wagon}
      in_train: {type: text, also: n°train arrivee}
      in_day: {type: date, also: jour arrivee}
      out_train: {type: text, also: n°train depart}
      out_day: {type: date, also: jour depart}
    refers:
      arrival: {table: arrivals, by: [in_train, in_day]}
      departure: {table: departures, by: [out_train, out_day]}
    let: {dwell: departure.time - arrival.time}
    rows: [{wagon: 1, in_train: A, in_day: 2024-03-04, out_train: D, out_day: 2024-03-05}]
  yards:
    workbook: workbook
    sheet: Chantiers
    optional: true
    columns: {chantier: list, indisponibilites: periods}
    rows: [{chantier: [a, b]}]
  long_stays:
    from: wagons
    let: {hours: dwell / 60}
    where: hours > 3
    columns: {wagon: number, hours: number}
places: {p: count(long_stays) + count(yards)}
transitions: {t: {in: p}}
"""
SHEETS = {
    "SILLONS DÉPARTS": [["JDEP", "Nº train", "HDEP"], ["02/03/2024", 7, "04:00"]],
    "Sillons arrivée ": [["n°TRAIN", "HARR", "JARR"], [5, "22:00", "01/03/2024"]],
    "Correspondances": [
        ["Id wagon", "Jour départ", "n°Train départ", "Jour arrivée", "n°Train arrivée"],
        [1, "02/03/2024", "7", "01/03/2024", 5],
    ],
}


def saved(folder, sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "week.xlsx")
    return folder / "week.xlsx"


def load(folder, workbook=None, text=YARD):
    (folder / "yard.yaml").write_text(text, "utf-8")
    return petri.load(folder / "yard.yaml", {"workbook": workbook} if workbook else {})


def column(net, table, name):
    return [row[name] for row in net.parameters[table].value]


def test_a_workbook_that_is_kept_is_read_again_once_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr("petri.formats.remembered._SETTLED_NS", -(10**12))
    net, table = tmp_path / "net.yaml", tmp_path / "rows.csv"
    net.write_text("parameters: {n: 1}\ntables: {t: rows.csv}\nplaces: {p: n * sum(t.x)}")
    table.write_text("x\n1\n2\n")
    assert [petri.load(net, {"n": n}).places["p"].tokens for n in (1, 2)] == [3, 6]
    assert table in petri.load(net, {"n": 3})._files  # so that no output may replace it
    table.write_text("x\n10\n20\n")
    assert petri.load(net, {"n": 5}).places["p"].tokens == 150


def test_without_a_workbook_the_rows_of_the_net_are_used(tmp_path):
    net = load(tmp_path)
    assert (net.start, column(net, "wagons", "dwell")) == (dt.datetime(2024, 3, 4), [120])
    assert column(net, "yards", "chantier") == [("a", "b")]


@pytest.mark.parametrize("way", ["text", "dates", "serials", "folder"])
def test_all_sheets_count_from_the_earliest_day(way, tmp_path):
    cells = {
        "dates": {"02/03/2024": dt.date(2024, 3, 2), "04:00": dt.time(4), "22:00": dt.time(22)},
        "serials": {"02/03/2024": 45353, "01/03/2024": 45352, "04:00": 1 / 6},
    }.get(way, {})
    sheets = {t: [[cells.get(c, c) for c in row] for row in rows] for t, rows in SHEETS.items()}
    if way == "folder":
        for title, rows in sheets.items():
            text = "\n".join(";".join(map(str, row)) for row in rows)
            (tmp_path / f"{title}.csv").write_text(text, "utf-8")
    net = load(tmp_path, tmp_path if way == "folder" else saved(tmp_path, sheets))
    assert net.start == dt.datetime(2024, 3, 1)
    assert column(net, "departures", "time") == [1680]
    assert (column(net, "long_stays", "wagon"), column(net, "long_stays", "hours")) == ([1], [6])


def test_the_start_of_a_net_is_time_zero(tmp_path):
    net = load(tmp_path, saved(tmp_path, SHEETS), "start: 2024-02-29 06:00" + YARD)
    assert column(net, "arrivals", "time") == [40 * 60]


def test_a_module_takes_the_workbook_and_the_clock(tmp_path):
    load(tmp_path, saved(tmp_path, SHEETS))
    (tmp_path / "top").mkdir()
    (top := tmp_path / "top" / "top.yaml").write_text(
        """
        time_unit: min
        parameters: {book: {type: file, value: ../week.xlsx}}
        tables: {works: {columns: {at: time}, rows: [{at: 2024-02-29 12:00}]}}
        modules: {yard: {net: ../yard.yaml, set: {workbook: book}}}
        """
    )
    assert column(petri.load(top), "yard.arrivals", "time") == [46 * 60]


@pytest.mark.parametrize(
    ("title", "row", "message"),
    [
        ("Sillons arrivée ", [5, "23:00", "01/03/2024"], 'train "5" and day 2024-03-01 is already'),
        ("Correspondances", [2, "03/03/2024", 7, "01/03/2024", 5], "no rows .*2024-03-03"),
        ("Correspondances", [2, "03/13/2024", 7, "01/03/2024", 5], "day first"),
        ("Chantiers", ["B", "at lunch"], "periods"),
    ],
)
def test_a_fault_is_named_with_its_sheet_and_row(title, row, message, tmp_path):
    sheets = SHEETS | {"Chantiers": [["Chantier", "Indisponibilités"], ["A", 0]]}
    with pytest.raises(petri.InputError, match=f'week.xlsx:3: sheet "{title}": .*{message}'):
        load(tmp_path, saved(tmp_path, sheets | {title: [*sheets[title], row]}))


@pytest.mark.parametrize(("name", "dwell"), [("small", 507.83), ("large", 1577.33)])
def test_the_workbooks_of_woippy(name, dwell, tmp_path):
    if not (file := Path(os.environ.get("CORPUS", ""), "woippy", f"{name}.xlsx")).exists():
        pytest.skip("needs $CORPUS")
    stays = column(load(tmp_path, file), "wagons", "dwell")
    assert sum(stays) / len(stays) == pytest.approx(dwell, abs=0.005)
