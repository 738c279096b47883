"""What became of every sheet, column and row of a file: used, skipped for a reason, or in doubt."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta

from petri._support.errors import InputError, Location, Problem
from petri.formats.draft import MOST_PROBLEMS, listed
from petri.formats.tables.stamps import DAY

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(eq=False)
class Account:
    """``sheet`` is empty for a text file; errors name it only ``among_sheets``.

    ``columns`` pairs each header with its use, which is empty if it has none. ``skipped`` gives
    the reason for each line that is no row of the table. ``counts`` are of the things that the
    rows name. ``span`` is the first and the last of the ``times``, in minutes from the midnight
    that starts ``first_day``, or a Monday if only ``weekly`` days are known.
    """

    file: str
    sheet: str = ""
    among_sheets: bool = False
    encoding: str = ""
    other_sheets: list[str] = field(default_factory=list)
    columns: list[tuple[str, str]] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    times: list[str] = field(default_factory=list)
    span: tuple[float, float] | None = None
    first_day: date | None = None
    weekly: bool = False
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def at(self, line: int | None, message: str) -> Problem:
        """A message about a line of the sheet."""
        sheet = f'sheet "{self.sheet}": ' if self.among_sheets else ""
        return Problem(sheet + message, Location(self.file, line))

    def error(self, line: int, message: str) -> None:
        """Note a fault, and read on."""
        self.problems.append(self.at(line, message))

    def warn(self, line: int | None, message: str) -> None:
        """Note a reading that may not be the one meant."""
        if len(self.warnings) < 10 and (warning := self.at(line, message)) not in self.warnings:
            self.warnings.append(warning)

    def stop_if_wrong(self) -> None:
        """Raise the faults noted so far."""
        found = sorted(dict.fromkeys(self.problems), key=lambda p: (p.where and p.where.line) or 0)
        if (rest := len(found) - MOST_PROBLEMS) > 0:
            found[MOST_PROBLEMS:] = [Problem(f"and {rest:,} more errors.", Location(self.file))]
        if found:
            raise InputError(found)

    def moment(self, minutes: float) -> str:
        """One of the table's times."""
        days, rest = divmod(round(minutes), DAY)
        clock = f"{rest // 60:02}:{rest % 60:02}"
        if self.first_day and days < 10**5:
            day = self.first_day + timedelta(days)
            return f"{WEEKDAYS[day.weekday()]} {day} {clock}"
        if self.weekly:
            return f"{WEEKDAYS[days % 7]} {clock}" + f" of week {days // 7 + 1}" * (days > 6)
        return f"{clock} of day {days + 1:,}" if days else clock

    def content(self) -> str:
        """What was read: ``20 trains, 698 wagons, 05:18 to 04:40 of day 2``."""
        parts = [counted(count, noun) for noun, count in self.counts.items()]
        if self.span:
            parts.append(" to ".join(dict.fromkeys(map(self.moment, self.span))))
        return ", ".join(parts)

    def left_out(self) -> list[str]:
        """The columns and lines that were not used."""
        parts = []
        if unused := [header for header, use in self.columns if not use]:
            parts.append(f"column{'s' * (len(unused) > 1)} {listed(unused, 6)}")
        return parts + [counted(n, reason) for reason, n in Counter(self.skipped.values()).items()]

    def line(self) -> str:
        """All of it in one line."""
        source = [f"sheet {self.sheet}"] * bool(self.sheet) + [self.encoding] * bool(self.encoding)
        unused = self.left_out()
        if self.other_sheets:
            unused.append(f"sheet{'s' * (len(self.other_sheets) > 1)} {listed(self.other_sheets)}")
        rest = f"; not used: {', '.join(unused)}" if unused else ""
        return f"Read {self.file}: {', '.join([self.content(), *source])}{rest}."


def counted(count: int, noun: str) -> str:
    """``1 train``, ``20 trains``."""
    return f"{count:,} {noun}{'s' * (count != 1 and noun.isascii() and not noun.endswith('s'))}"
