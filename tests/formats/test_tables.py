"""A wagon list gives the same net however it was saved."""

import datetime

import openpyxl
import pytest

import petri

HEAD = ["train", "arrival", "wagon", "berth", "load"]
ROWS = [
    ["2101", "05:18", "95424453", "12", "навантажений"],
    ["2101", "05:18", "05063285", "1", "порожній"],
    ["2103", "23:40", "95479317", "7", "навантажений"],
    ["2105", "24:35", "95281408", "1", "навантажений"],
]


def text(rows, separator=","):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def times(*values):
    return [HEAD, *([row[0], time, *row[2:]] for row, time in zip(ROWS, values, strict=True))]


def loaded(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return petri.load("hump", {"wagon_list": path})


SAVED = {
    "cp1251": text([HEAD, *ROWS], ";").encode("cp1251"),
    "utf-16 with tabs": text([HEAD, *ROWS], "\t").encode("utf-16"),
    "byte-order mark": text([HEAD, *ROWS]).encode("utf-8-sig"),
    "title and blank rows": text(
        [["Підхід поїздів", "", "", "", ""], [""], HEAD, ROWS[0], [""] * 5, *ROWS[1:]], ";"
    ),
    "capitals": text([[name.upper() for name in HEAD], *ROWS]),
    "Ukrainian headers": text(
        [["№ поїзда", "Час прибуття", "Номер вагона", "Причал", "Стан"], *ROWS], ";"
    ),
    "train on its first row": text([HEAD, ROWS[0], ["", "", *ROWS[1][2:]], *ROWS[2:]]),
    "dates": text(times(*["18.12.2026 05:18"] * 2, "18.12.2026 23:40", "19.12.2026 00:35")),
    "numbers in groups": text([HEAD, *([f"2 {row[0][1:]}", *row[1:]] for row in ROWS)], ";"),
    "thousands points": text([HEAD, *([f"2.{row[0][1:]}", *row[1:]] for row in ROWS)], ";"),
    "clock past midnight": text(times("5:18", "5:18", "23:40", "00:35")),
    "minutes with decimal commas": text(times("318,0", "318,0", "1420,0", "1475,0"), ";"),
}


@pytest.mark.parametrize("way", SAVED)
def test_csv_as_saved(way, tmp_path):
    clean = loaded(tmp_path / "clean.csv", text([HEAD, *ROWS]))
    assert [slot.time for slot in clean.transitions["line.arrive_listed_1"].timetable.slots] == [
        1420,
        1475,
    ]
    assert loaded(tmp_path / "saved.csv", SAVED[way]).digest == clean.digest


def test_xlsx_as_saved(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Підхід поїздів"])
    book.active.append(HEAD)
    for row, minutes in zip(ROWS, (318, 318, 1420, 1475), strict=True):
        when = datetime.datetime(2026, 12, 18) + datetime.timedelta(minutes=minutes)
        book.active.append([int(row[0]), when, row[2], int(row[3]), row[4]])
    book.save(tmp_path / "day.xlsx")
    clean = loaded(tmp_path / "clean.csv", text([HEAD, *ROWS]))
    assert petri.load("hump", {"wagon_list": tmp_path / "day.xlsx"}).digest == clean.digest


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEAD, *ROWS, ROWS[0]], "day.csv:6: .*95424453"),
        ([HEAD, ["1", "soon", "2", "1", ""]], 'day.csv:2: .*"soon"'),
        ([HEAD, ["1", "05:18", "2", "99", ""]], 'day.csv:2: .*"99"'),
        ([HEAD[:3], ROWS[0][:3]], "berth"),
        ([], "empty"),
        ([HEAD], "day.csv:1: there are no rows"),
    ],
)
def test_a_fault_is_named_with_its_line(rows, message, tmp_path):
    with pytest.raises(petri.InputError, match=message):
        loaded(tmp_path / "day.csv", text(rows))


def test_one_bad_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    rows = text([HEAD, [*ROWS[0][:4], "chargé, déjà pesé"]], ";").encode()
    with pytest.raises(petri.InputError, match=r"day\.csv:3: .*damaged"):
        loaded(tmp_path / "day.csv", rows + b"\xff")


def test_fit_passes_over_dates_and_names_the_line_of_a_fault(tmp_path):
    rows = [["date", "minutes"], *([f"1{n}.12.2026", str(10 + n)] for n in range(5))]
    (file := tmp_path / "seen.csv").write_text(text(rows), newline="")
    assert petri.fit(file, distribution="exponential").duration == "exponential(12)"
    file.write_text(text([*rows, ["16.12.2026", "n/a"]]), newline="")
    with pytest.raises(petri.InputError, match=r'seen\.csv:7: .*"n/a"'):
        petri.fit(file)
