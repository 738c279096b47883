"""The chart's fixed words in English or Ukrainian, and its numbers and times."""

from __future__ import annotations

import re
from datetime import timedelta

from petri._support.errors import InputError
from petri.model.net import MINUTES, Net
from petri.model.results import cell_text
from petri.model.time.periods import DAY
from petri.model.time.spoken import minutes_text
from petri.rail.plan_graph.parts import Train, Word

_KEY = "Above a bar: the train (its wagons). With no number of its own: A arrived, F was formed."
_UKRAINIAN = {
    "Daily plan-graph": "Добовий план-графік",
    "Plan-graph": "План-графік",
    "One simulated run, seed {}": "Один прогін моделі, зерно {}",
    "Sheet {} of {}": "Аркуш {} з {}",
    "day {}": "доба {}",
    "Mon Tue Wed Thu Fri Sat Sun": "Пн Вт Ср Чт Пт Сб Нд",
    "%Y-%m-%d": "%d.%m.%Y",
    "abcdefghkmnpqrstuvwxyz": "абвгдежзклмнпрстуфхцшя",
    "A{}": "П{}",
    "F{}": "Ф{}",
    "Arrivals": "Прибуття",
    "Departures": "Відправлення",
    "Operations": "Операції",
    "Waiting for": "Очікування",
    "Other signs": "Інші позначення",
    "and {} more": "і ще {}",
    "accumulation, with the count of wagons": "накопичення, з кількістю вагонів",
    "how many there are": "кількість",
    "occupied": "зайнято",
    "closed": "закрито",
    "off duty": "поза зміною",
    "under repair": "у ремонті",
    "a train comes or leaves": "поїзд прибуває чи відправляється",
    _KEY: "Над операцією: поїзд (вагонів). Без власного номера: П — прибув, Ф — сформований.",
    "over {}": "за {}",
    "the end of a closure": "кінець перерви",
    "its time": "час за розкладом",
    "its turn": "черга",
    "a repair": "ремонт",
    "accumulation": "накопичення",
    "Indicators of this period": "Показники за цей період",
    "Dwell": "Простій",
    "count": "кількість",
    "mean": "середній",
    "at work": "в операціях",
    "waiting": "в очікуванні",
    "Wagons": "Вагони",
    "Tokens": "Фішки",
    "Arrived": "Прибуло",
    "Departed": "Відправлено",
    "Turnover": "Вагонообіг",
    "Working fleet": "Робочий парк",
    "wagon-hours": "вагоно-годин",
    "token-hours": "фішко-годин",
    "Trains that left late": "Поїздів із запізненням",
    "Besides, of those left over": "Крім того, у тих, що залишилися",
    "not drawn": "не показано",
    "Load": "Завантаження",
    "Nothing happens in this period.": "У цей період нічого не відбувається.",
    "The run stops at {}": "Прогін зупиняється: {}",
    "Work is stuck in: {}": "Робота застрягла: {}",
    "s": "с",
    "min": "хв",
    "h": "год",
    "d": "діб",
}
LANGUAGES = {"en": {}, "uk": _UKRAINIAN}


class Words:
    """Call it with a fixed English text, and what goes into its braces."""

    def __init__(self, net: Net, language: str = "en") -> None:
        if language not in LANGUAGES:
            raise InputError(f'the language must be {" or ".join(LANGUAGES)}, not "{language}".')
        self.net, self.table = net, LANGUAGES[language]
        self.key, self.alphabet = self(_KEY), self("abcdefghkmnpqrstuvwxyz")
        #: Minutes in the net's unit, and from midnight to its time 0.
        self.unit = MINUTES[net.time_unit] if net.time_unit else None
        self.offset = (
            net.start.hour * 60 + net.start.minute + net.start.second / 60 if net.start else 0
        )

    def __call__(self, text: str, *values: object) -> str:
        return self.table.get(text, text).format(*values)

    def of(self, text: str) -> str:
        """The net's text as it is, and ours translated."""
        return self(text) if isinstance(text, Word) else text

    def train(self, train: Train) -> str:
        """Its own number, or else ours."""
        return train.name or self("F{}" if train.is_formed else "A{}", train.serial)

    def number(self, value: float | None, digits: int = 0) -> str:
        text = "–" if value is None else f"{value:,.{digits}f}"
        return text.replace(",", "\u00a0").replace(".", ",") if self.table else text

    def duration(self, minutes: float | None) -> str:
        if minutes is None or self.unit is None:
            return self.number(minutes, 2)
        text = re.sub(r"\b[a-z]+\b", lambda unit: self(unit[0]), minutes_text(minutes))
        return text.replace(",", "\u00a0").replace(".", ",") if self.table else text

    def day(self, time: float) -> str:
        """The date, or the number of the day with its weekday."""
        days = int((round(time * (self.unit or 1) + self.offset)) // DAY)
        names = self("Mon Tue Wed Thu Fri Sat Sun").split()
        if self.net.start is None or days > 500_000:
            return f"{self('day {}', days + 1)}, {names[days % 7]}"
        date = self.net.start + timedelta(days=days)
        return f"{names[date.weekday()]} {date.strftime(self('%Y-%m-%d'))}"

    def moment(self, time: float) -> str:
        if self.unit is None:
            return cell_text(float(time))
        minutes = round(time * self.unit + self.offset) % DAY
        return f"{self.day(time)} {minutes // 60:02}:{minutes % 60:02}"
