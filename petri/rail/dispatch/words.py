"""The sheet's fixed words, in English and in Ukrainian."""

from __future__ import annotations

from petri._support.errors import InputError

LANGUAGES = ("en", "uk")

_WORDS = {
    "title": ("Sorting sheet", "Сортувальний листок"),
    "period": ("{net}, from {begin} to {end}", "{net}, період з {begin} до {end}"),
    "balance": (
        "Wagons: {on_hand} on hand + {arriving} arriving = {leaving} leaving + {left} left over.",
        "Вагони: залишок {on_hand} + прибуває {arriving} = "
        "відправляється {leaving} + лишається {left}.",
    ),
    "borrow": (
        "Locomotives to borrow from the port station: {number}.",
        "Залучити локомотивів з припортової станції: {number}.",
    ),
    "outside": (
        "Listed outside this period: {earlier} wagons before it, {later} after it.",
        "У списку поза цим періодом вагонів: до нього {earlier}, після нього {later}.",
    ),
    "no_trains": (
        "No train is complete in this period.",
        "У цьому періоді не накопичено жодного состава.",
    ),
    "stuck": ("Work comes to a standstill in: {places}.", "Робота зупиняється в: {places}."),
    "unsorted": (
        "Wagons that find no room on a track within a day: {number}.",
        "Вагонів, для яких протягом доби немає місця на коліях: {number}.",
    ),
    "overloaded": (
        "{pool}: loaded to {load}, which is over the limit of {most}.",
        "{pool}: завантаження {load} перевищує межу {most}.",
    ),
    "complete": (
        "These trains are complete within the period, though they may leave after it.",
        "Ці состави накопичуються протягом періоду, хоча відправитися можуть і після нього.",
    ),
    "forming_locomotives": ("Forming locomotives", "Локомотиви формування"),
    "port_locomotives": ("Port locomotives", "Локомотиви припортової станції"),
    "arrivals": ("Arriving trains", "Поїзди, що прибувають"),
    "tracks": ("Sorting tracks", "Сортувальні колії"),
    "trains": ("Transfer trains", "Передавальні поїзди"),
    "wagons_in_trains": ("Wagons in trains", "Вагони в поїздах"),
    "left": ("Left over", "Залишок"),
    "others": ("Other periods", "Інші періоди"),
    "costs": ("Cost", "Витрати"),
    "train": ("Train", "Поїзд"),
    "track": ("Track", "Колія"),
    "berth": ("Berth", "Причал"),
    "berths": ("Berths", "Причали"),
    "wagon": ("Wagon", "Вагон"),
    "wagons": ("Wagons", "Вагонів"),
    "numbers": ("Wagon numbers", "Номери вагонів"),
    "load": ("Load", "Стан"),
    "flow": ("Working", "Технологія"),
    "priority": ("priority", "пріоритетна"),
    "ordinary": ("ordinary", "звичайна"),
    "formed": ("Formed", "Сформовано"),
    "departure": ("Leaves", "Відправлення"),
    "spread": ("9 times in 10", "У 9 випадках із 10"),
    "came_with": ("Came with", "Прибув з поїздом"),
    "arrival": ("Arrives", "Прибуття"),
    "on_hand": ("on hand", "залишок"),
    "waited": ("Waited minutes", "Простій хвилин"),
    "when": ("Period", "Період"),
    "earlier": ("earlier", "попередній"),
    "later": ("later", "наступний"),
    "varies": (
        "Train {train} has just these wagons in {share} of the runs.",
        "Поїзд {train} має саме такий склад у {share} прогонів.",
    ),
    "figure": ("Figure", "Показник"),
    "plan": ("This plan", "За цим планом"),
    "traditional": ("Traditional working", "Традиційна технологія"),
    "borrowed": ("Borrowed locomotives", "Залучено локомотивів"),
    "pool_load": ("Load: {pool}", "Завантаження: {pool}"),
    "left_wagons": ("Wagons left over", "Вагонів у залишку"),
    "wagon_hours": ("Wagon-hours", "Вагоно-години"),
    "locomotive_hours": ("Locomotive-hours", "Локомотиво-години"),
    "cheaper": ("This plan saves {amount}.", "Економія за цим планом: {amount}."),
    "dearer": (
        "Traditional working is cheaper by {amount}.",
        "Традиційна технологія дешевша на {amount}.",
    ),
    "level": (
        "The two costs differ by no more than chance: {amount} in favour of this plan.",
        "Різниця витрат у межах випадкової: {amount} на користь цього плану.",
    ),
    "method": (
        "For all this period's wagons {until}, at {wagon} a wagon-hour and {locomotive} a "
        "locomotive-hour. Means of {runs} simulated runs ± half their 95% interval.",
        "Для всіх вагонів періоду {until}; вагоно-година коштує {wagon}, локомотиво-година "
        "{locomotive}. Середні значення ± половина 95% інтервалу; прогонів моделі: {runs}.",
    ),
    "delivered": ("until they are delivered", "до подачі в район порту"),
    "departed": ("until they leave", "до відправлення"),
    "signature": ("Shunting dispatcher", "Маневровий диспетчер"),
}


def spellings(key: str) -> tuple[str, ...]:
    """A word in every language."""
    return _WORDS[key]


class Words:
    """The words of one language."""

    def __init__(self, language: str) -> None:
        if language not in LANGUAGES:
            raise InputError(f'the language must be {" or ".join(LANGUAGES)}, not "{language}".')
        self.language = language

    def __call__(self, key: str, **values: object) -> str:
        return _WORDS[key][LANGUAGES.index(self.language)].format(**values)

    def number(self, value: float, digits: int = 0) -> str:
        """A number as it is written in the language."""
        text = f"{round(value, digits) + 0.0:,.{digits}f}"
        return text if self.language == "en" else text.replace(",", "\u00a0").replace(".", ",")
