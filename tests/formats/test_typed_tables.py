"""Tables as dispatchers type them are read rightly, or the doubt is said."""

import datetime as dt
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import petri

WAGONS = "Поїзд;Прибуття;Вагон;Причал|"


def saved(folder, text, encoding="utf-8"):
    (file := folder / "day.csv").write_bytes(text.replace("|", "\r\n").encode(encoding))
    return file


def read(file, net="small_yard", table="timetable"):
    net = petri.load(net, {table: file})
    rows = next(p.value for name, p in net.parameters.items() if name.endswith(table))
    return rows, " ".join(map(str, net.warnings)), " ".join(net.notes)


def sheet(folder, rows, shape=None, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["B"][1:] if shape else ():
        cell.number_format = shape
    change(book)
    book.save(folder / "day.xlsx")
    return folder / "day.xlsx"


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("train;Дата приходу поїзда;time|1;03.05.2027;06:00|2;05.05.2027;07:00", [360, 3300]),
        ("date;train;time|03.05.2027;1;23:00|;2;00:30|05.05.2027;3;01:00", [1380, 1470, 2940]),
        ("train;sent on;arrival date;time|1;1.5.27;3.5.27;6:00|2;1.5.27;4.5.27;6:00", [360, 1800]),
        ("train;time|3 May 2027|1;06:00|Arrivals of 05.05.2027|2;07:00", [360, 3300]),
        ("On 03.05.2027|train;time|1;06:00|04.05.2027|2;07:00", [360, 1860]),
        ("доба;поїзд;час|1;11;06:00|3;12;07:00", [360, 3300]),
        ("day;train;time|Tue;1;06:00|Sun;2;07:00|Mon;3;08:00", [1800, 9060, 10560]),
        ("Поїзд;Прибуття;|;дата;час|1;03.05.2027;06:00|2;04.05.2027;07:00", [360, 1860]),
        ("№ поезда;Время прибытия;Время отправления|1;06:00;09:00", [360]),
        ("train;time|1;2|11;06-00|13;7h05|15;01:00 (+1)", [360, 425, 1500]),
        ("train;time|11;Sun 22:00|13;Mon 01:00", [9960, 10140]),
        ("train;time;day|11;22:00;|13;23:00;+1|15;23:30;", [1320, 2820, 1410]),
        ("train;time, min|11;318|13;460", [318, 460]),
        ("train;time|11;0518|13;1740", [318, 1060]),
        ("train;time|11;06:00|Night shift|13;21:00|Total: 2 trains||Signed;J. Doe", [360, 1260]),
        ("train;time|11;06:00|TRAIN;TIME|13;07:00", [360, 420]),
        ("train;time|Total;06:00|Shell;07:00|Total;08:00", [360, 420, 480]),
    ],
)
def test_read_rightly(text, times, tmp_path):
    assert [row["time"] for row in read(saved(tmp_path, text))[0]] == times


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("train;time|1;21:00|2;04:00|3;22:00|4;03:00", "spread over 3 days"),
        ("train;built;time|1;01.02.2009;06:00|2;04.07.1998;07:00", '"built" are not used'),
        ("train;date;time|1;03.05.2027;300|2;04.05.2027;200", '"date" are not used'),
        ("train;date;time|1;3.5.27;22:00|2;3.5.27;23:00|3;3.5.27;01:00", "past midnight"),
        ("train;time|1;3.5.27 6:00|2;3.5.27 7:00|3;3.5.28 8:00", ":4: .*366 days"),
        ("train;time|1;518|2;1740", "without its colon"),
        ("train;time|Up|11;06:00|13;19:00|Down|12;04:00", ":6: .*new heading"),
        ("train;time;note|11;06:00;|13;07:00;Cancelled", ":3: .*read like the others"),
        ("train;time|11;06:00|11;06:00", "same as line 2"),
        ("train;time|1;5|2;17", "may be hours"),
        ("train;departure time|1;06:00", '"departure time"'),
    ],
)
def test_read_with_a_warning(text, warning, tmp_path):
    assert re.search(warning, read(saved(tmp_path, text))[1])


@pytest.mark.parametrize(
    ("text", "question", "answer", "times"),
    [
        ("train;time|1;5,18|2;7,4", "minutes or a time of day", "#times=clock", [318, 460]),
        ("train;time|1;5,18|2;7,4", "#times=minutes", "#times=minutes", [5.18, 7.4]),
        ("train;time|1;11:00|2;02:00", "next day", "#times=of_day", [660, 120]),
        ("train;time|1;3/5/27 1:00|2;3/6/27 1:00", "month first", "#dates=month_first", [60, 1500]),
        ("train;Abfahrt|1;06:00", "#time=Abfahrt", "#time=Abfahrt", [360]),
        ("train;a;b;time|1;1.5.27;1.5.27;1:00|2;2.5.27;1.5.27;2:00", "which", "#date=b", [60, 120]),
    ],
)
def test_a_question_and_its_answer(text, question, answer, times, tmp_path):
    with pytest.raises(petri.InputError, match=question):
        read(file := saved(tmp_path, text))
    assert [row["time"] for row in read(f"{file}{answer}")[0]] == times


def test_a_wagon_list_with_ditto_marks_totals_and_a_signature(tmp_path):
    text = "7;06:00;1001;1|-//-;»;1002;5|Разом;;2;|9;07:00;1003;1|Всього;;3;||Черговий;Коваль;;"
    rows, warnings, note = read(saved(tmp_path, WAGONS + text), "hump", "wagon_list")
    assert [(row["train"], row["arrival"]) for row in rows] == [("7", 360), ("7", 360), ("9", 420)]
    assert "2 trains, 3 wagons, 06:00 to 07:00; not used: 2 totals, 1 remark" in note
    assert not warnings


def test_a_wagon_may_come_back_but_not_at_once(tmp_path):
    text = WAGONS + "7;01.05.2027 06:00;1001;1|9;{} 07:00;1001;1"
    assert len(read(saved(tmp_path, text.format("09.05.2027")), "hump", "wagon_list")[0]) == 2
    with pytest.raises(petri.InputError, match=r":3: .*already on line 2"):
        read(saved(tmp_path, text.format("01.05.2027")), "hump", "wagon_list")


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("wagon_list", "Дата;" + WAGONS + "1.5.27;7;06:00;1;1|2.5.27;7;;2;1", ":3: .*blank"),
        ("wagon_list", WAGONS + "7;06:00;1;1|Поїзд дев'ятий;;;|;;2;1", ":4: .*blank"),
        ("wagon_list", WAGONS + "7;06:00;10001, 10002;1", ":2: .*several"),
        ("wagon_list", "Поїзд;Час;Вагони;Причал|7;06:00;50;1", 'no column "wagon"'),
        ("timetable", "train;time;wagons|1;6:00;7,5|2;7:00;0", "(?s):2: .*whole.*:3: .*at least 1"),
        ("timetable", "train;time;wagons|11;6:00;7|13;soon;|15;8:00;7", ":3: "),
    ],
)
def test_a_faulty_row_is_never_skipped(table, text, message, tmp_path):
    with pytest.raises(petri.InputError, match=message):
        read(saved(tmp_path, text), "hump", table)


def test_cells_are_read_as_they_show(tmp_path):
    head = ["train", "time"]
    assert read(sheet(tmp_path, [head, [1, 607]], '00":"00'))[0][0]["time"] == 367

    def mac(book):
        book.epoch = dt.datetime(1904, 1, 1)

    assert read(sheet(tmp_path, [head, [1, 1.25]], "h:mm", mac))[0][0]["time"] == 1800
    with pytest.raises(petri.InputError, match="date that the spreadsheet made"):
        read(sheet(tmp_path, [head, [1, dt.date(2027, 6, 7)]], "d-mmm"))


def test_hidden_rows_and_other_sheets_are_named(tmp_path):
    def change(book):
        book.active.row_dimensions[3].hidden = True
        book.copy_worksheet(book.active).title = "Tuesday"

    file = sheet(tmp_path, [["train", "time"], [1, "06:00"], [2, "07:00"]], change=change)
    assert re.search(r'not "Tuesday".*xlsx:3: .*hidden', read(file)[1])
    assert "sheet Tuesday" in read(f"{file}#sheet=tuesday")[2]


def test_an_opendocument_spreadsheet(tmp_path):
    cell = '<table:table-cell office:value-type="{}" {}><text:p>{}</text:p></table:table-cell>'
    rows = [
        cell.format("string", "", "train") + cell.format("string", "", "time"),
        cell.format("float", 'office:value="2101"', "")
        + cell.format("time", 'office:time-value="PT05H18M00S"', ""),
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file := tmp_path / "day.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<a><table:table table:name="A">{body}</table:table></a>')
    assert read(file)[0] == ({"train": "2101", "time": 318},)
    with zipfile.ZipFile(file, "w") as archive:
        repeated = '<table:table-row table:number-rows-repeated="900000">'
        archive.writestr("content.xml", repeated + rows[1])
    with pytest.raises(petri.InputError, match="past the limit"):
        read(file)


def test_an_old_excel_workbook(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    page = (book := xlwt.Workbook()).add_sheet("Лист1")
    for index, cell in enumerate(["Поїзд", "Час", 2101]):
        page.write(*divmod(index, 2), cell)
    page.write(1, 1, dt.time(5, 18), xlwt.easyxf(num_format_str="h:mm"))
    book.save(file := tmp_path / "day.xls")
    assert read(file)[0] == ({"train": "2101", "time": 318},)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Łowicz Główny,Częstochowa"),
        ("cp1250", "Břeclav,Děčín"),
        ("cp1252", "Besançon,Nîmes,Béziers"),
        ("cp1251", "ЖМЕРИНКА,КОЗЯТИН"),
        ("cp866", "Брянск,Орёл"),
        ("gbk", "广州南,武汉"),
        ("shift_jis", "仙台,はやぶさ"),
        ("euc_kr", "동대구,광주"),
    ],
)
def test_code_pages(encoding, names, tmp_path):
    text = "train;time" + "".join(f"|{name};06:00" for name in names.split(","))
    rows, _, note = read(saved(tmp_path, text, encoding))
    assert [row["train"] for row in rows] == names.split(",")
    assert "taken for" in note


def test_a_code_page_can_be_named(tmp_path):
    file = saved(tmp_path, "train;time|Děčín;06:00", "cp852")
    assert read(f"{file}#encoding=cp852")[0][0]["train"] == "Děčín"
    (net := tmp_path / "net.yaml").write_bytes(
        "# encoding: cp852\nplaces: {Děčín: 1}".encode("cp852")
    )
    assert list(petri.load(net).places) == ["Děčín"]


def test_a_daily_plan_may_be_in_any_order(tmp_path):
    saved(tmp_path, "to;leaves|A;11:00|B;02:00|C;23:00|D;01:00")
    (tmp_path / "nets").mkdir()
    (net := tmp_path / "nets" / "plan.yaml").write_text(
        """
        time_unit: min
        tables: {plan: {file: ../day.csv, columns: {leaves: time}}}
        places: {gone: 0}
        transitions: {go: {out: gone, timetable: {at: plan.leaves, every: 1440}}}
        """
    )
    net = petri.load(net)
    assert sorted(slot.time for slot in net.transitions["go"].timetable.slots) == [
        60,
        120,
        660,
        1380,
    ]
    assert "outside the net's folder" in net.notes[0]


def test_too_many_rows_are_refused_before_they_are_parsed(tmp_path):
    with pytest.raises(petri.InputError, match="limit of 500,000 rows"):
        read(saved(tmp_path, '"never closed' + "|1" * 500_001))


@pytest.mark.parametrize(
    ("text", "count", "mean"),
    [
        ("train;minutes|A;10|B;20|C;36|Total;66|Mean;22", 3, 22),
        ("train;minutes|A;10|B;20|C;36|;66", 3, 22),
        ("minutes;seen|up to 10;1|10–20;2|від 20 до 40;1|Разом;4", 4, 16.25),
    ],
)
def test_fit_reads_as_nets_do(text, count, mean, tmp_path):
    fit = petri.fit(saved(tmp_path, text))
    assert (fit.count, fit.mean) == (count, pytest.approx(mean))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(["row", "row", "", "Разом;2", "train;time", "Shift"]), max_size=9))
def test_every_line_and_column_is_accounted_for(tmp_path_factory, kinds):
    lines = ["Arrivals", "train;time;note", "10;05:00;x", "11;05:30;y"]
    lines += [f"{20 + n};1{n}:00" if kind == "row" else kind for n, kind in enumerate(kinds)]
    file = saved(tmp_path_factory.mktemp("table"), "|".join(lines))
    (table,) = petri.table("small_yard", set={"timetable": file}).to_dict()["tables"]
    assert table["lines"] == [n for n, line in enumerate(lines, 1) if line[:1].isdigit()]
    others = [n for n, line in enumerate(lines, 1) if line[:1].isalpha() and n != 2]
    assert [item["line"] for item in table["skipped"]] == others
    assert [column["use"] for column in table["columns"]] == ["train", "time", None]
