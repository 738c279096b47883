"""A sheet's document as the tables that people read, with clock times and in their language."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from petri.model.results import Table
from petri.model.time.periods import DAY
from petri.rail.dispatch.words import Words

Document = Mapping[str, Any]
#: A train whose make-up is the same in fewer runs than this gets a remark.
_STEADY = 0.9


def natural(text: str) -> list[Any]:
    """A key that puts berth 2 before berth 10."""
    return [(len(p), p) if n % 2 else p for n, p in enumerate(re.split("([0-9]+)", text))]


def clock(sheet: Document, time: float | None, in_full: bool = False) -> str:
    """Hours and minutes, with the day if it is not that on which the period begins."""
    if time is None:
        return ""
    zero = datetime.fromisoformat(sheet["start"] or "2000-01-01")
    moment, begin = (zero + timedelta(minutes=round(t)) for t in (time, sheet["period"]["begin"]))
    days = (moment.date() - begin.date()).days
    if sheet["start"] and (in_full or days):
        return f"{moment:%d.%m.%Y %H:%M}" if in_full else f"{moment:%H:%M (%d.%m)}"
    if days == 1 and round(time) % DAY == 0 and in_full:
        return "24:00"
    return f"{moment:%H:%M}" + f" ({days:+})" * bool(days)


def flow_text(flow: str | None, words: Words) -> str:
    """The name of a flow."""
    return words(flow) if flow in ("priority", "ordinary") else flow or ""


def in_order(wagons: Sequence[Document]) -> list[Document]:
    """By track, berth and load, and then as they came."""
    return sorted(wagons, key=lambda w: (natural(w["track"]), natural(w["berth"]), w["load"]))


def spread_text(sheet: Document, train: Document) -> str:
    """From when to when a train leaves in nine runs of ten."""
    return f"{clock(sheet, train['earliest'])}–{clock(sheet, train['latest'])}"


def _table(words: Words, name: str, columns: str, rows: Any, notes: Sequence[str] = ()) -> Table:
    return Table(name, words(name), [words(key) for key in columns.split()], list(rows), notes)


def overview(sheet: Document, words: Words) -> list[Table]:
    """The heading and what to do, the arrivals, the tracks, the trains and the cost."""
    arrivals = [[r["train"], clock(sheet, r["arrival"]), r["wagons"]] for r in sheet["arrivals"]]
    tracks = [
        [row["track"], flow_text(row["flow"], words), ", ".join(row["berths"]), row["wagons"]]
        for row in sheet["tracks"]
    ]
    trains = [
        [
            *(train["train"], flow_text(train["flow"], words)),
            ", ".join(sorted({w["track"] for w in train["wagons"]}, key=natural)),
            *(len(train["wagons"]), clock(sheet, train["formed"])),
            *(clock(sheet, train["departure"]), spread_text(sheet, train)),
        ]
        for train in sheet["trains"]
    ]
    remarks = [
        words("varies", train=train["train"], share=f"{train['same_wagons']:.0%}")
        for train in sheet["trains"]
        if train["same_wagons"] < _STEADY
    ]
    begin, end = (clock(sheet, sheet["period"][key], in_full=True) for key in ("begin", "end"))
    title = f"{words('title')}: {words('period', net=sheet['net'], begin=begin, end=end)}"
    columns = "train flow track wagons formed departure spread"
    return [
        Table("heading", title, notes=list(_facts(sheet, words))),
        _table(words, "arrivals", "train arrival wagons", arrivals),
        _table(words, "tracks", "track flow berths wagons", tracks),
        _table(
            words,
            "trains",
            columns,
            trains,
            [words("complete" if trains else "no_trains"), *remarks],
        ),
        _costs(sheet, words),
    ]


def _pool_name(pool: Document, words: Words) -> str:
    is_ours = pool["parameter"] in ("forming_locomotives", "port_locomotives")
    return words(pool["parameter"]) if is_ours else pool["label"] or pool["pool"]


def _facts(sheet: Document, words: Words) -> Iterator[str]:
    left, plan, most = sheet["left_over"], sheet["plan"], sheet["terms"]["most_load"]
    leaving = sum(len(train["wagons"]) for train in sheet["trains"])
    yield words("balance", **sheet["wagons"], leaving=leaving, left=len(left))
    if plan["borrowed_locomotives"] is not None:
        yield words("borrow", number=plan["borrowed_locomotives"])
    if sheet["earlier"] or sheet["later"]:
        yield words("outside", earlier=len(sheet["earlier"]), later=len(sheet["later"]))
    for pool in plan["locomotives"]:
        if round(load := pool["load"]["mean"], 2) > most:
            name = _pool_name(pool, words)
            yield words("overloaded", pool=name, load=f"{load:.0%}", most=f"{most:.0%}")
    if unsorted := sum(not wagon["track"] for wagon in left):
        yield words("unsorted", number=unsorted)
    if sheet["stuck"]:
        yield words("stuck", places=", ".join(sheet["stuck"][:4]))
    yield from sheet["warnings"]


def _costs(sheet: Document, words: Words) -> Table:
    names = [name for name in ("plan", "traditional") if sheet[name]]
    ways, terms = [sheet[name] for name in names], sheet["terms"]

    def figure(value: Document, digits: int = 0, sign: int = 1) -> str:
        half = (value["ci95"][1] - value["ci95"][0]) / 2 if value["ci95"] else 0
        spread = f" ± {words.number(half, digits)}" if round(half, digits) else ""
        return words.number(sign * value["mean"], digits) + spread

    rows: list[list[Any]] = [
        [words(word), *(str(way[key]) for way in ways)]
        for word, key in _COUNTS.items()
        if ways[0][key] is not None
    ]
    for pools in zip(*(way["locomotives"] for way in ways), strict=False):
        name = words("pool_load", pool=_pool_name(pools[0], words))
        rows.append([name, *(f"{pool['load']['mean']:.0%}" for pool in pools)])
    rows += [
        [words(word), *(figure(way[key], digits) for way in ways)]
        for word, (key, digits) in _SUMS.items()
    ]
    notes = []
    if saving := sheet["saving"]:
        low, high = saving["ci95"] or (saving["mean"],) * 2
        verdict = "cheaper" if low > 0 else "dearer" if high < 0 else "level"
        notes.append(words(verdict, amount=figure(saving, sign=-1 if high < 0 else 1)))
    prices = {kind: words.number(terms[f"{kind}_hour"], 2) for kind in ("wagon", "locomotive")}
    notes.append(
        words("method", until=words(sheet["cost_until"]), runs=sheet["replications"], **prices)
    )
    return _table(words, "costs", " ".join(["figure", *names]), rows, notes)


_COUNTS = {"trains": "trains", "left_wagons": "left_over", "borrowed": "borrowed_locomotives"}
_SUMS = {"wagon_hours": ("wagon_hours", 0), "locomotive_hours": ("locomotive_hours", 1)}
_SUMS |= {"costs": ("cost", 0)}


def left_table(sheet: Document, words: Words) -> Table:
    """The wagons left over, in the form in which the next period reads them."""
    wagons = sorted(sheet["left_over"], key=lambda wagon: natural(wagon["track"]))
    keys = ("wagon", "berth", "load", "track", "waited_minutes")
    rows = ([wagon[key] for key in keys] for wagon in wagons)
    return _table(words, "left", "wagon berth load track waited", rows)


def wagon_tables(sheet: Document, words: Words) -> list[Table]:
    """A row for each wagon: those that leave, those left over, and those of other periods."""
    leaving = (
        [
            *(train["train"], clock(sheet, train["departure"]), spread_text(sheet, train)),
            *(wagon[key] for key in ("track", "berth", "wagon", "load")),
            wagon["train"] or words("on_hand"),
        ]
        for train in sheet["trains"]
        for wagon in in_order(train["wagons"])
    )
    others = (
        [words(when), w["train"], clock(sheet, w["arrival"]), w["wagon"], w["berth"], w["load"]]
        for when in ("earlier", "later")
        for w in sheet[when]
    )
    columns = "train departure spread track berth wagon load came_with"
    return [
        _table(words, "wagons_in_trains", columns, leaving),
        left_table(sheet, words),
        _table(words, "others", "when train arrival wagon berth load", others),
    ]
