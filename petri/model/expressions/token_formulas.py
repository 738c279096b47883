"""What is left of an expression that speaks of tokens, such as ``0.4 * train.size``.

The parameters in it are worked out when the net is read. The rest is worked out at each firing, by
the engine, and for each size in the unfolding.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from petri._support.errors import InputError

#: The functions that the engine can work out, each with its least and most arguments.
RUN_TIME = {
    **dict.fromkeys(("abs", "ceil", "floor", "round", "sqrt", "exp", "log"), (1, 1)),
    **dict.fromkeys(("min", "max"), (2, 1000)),
    **dict.fromkeys(("clip", "lookup", "interpolate", "triangular"), (3, 3)),
    **dict.fromkeys(("among", "gamma", "erlang", "normal", "lognormal", "uniform"), (2, 2)),
    "exponential": (1, 1),
}
DRAWS = ("exponential", "gamma", "erlang", "normal", "lognormal", "uniform", "triangular")
#: Where these functions take lists.
_LISTS = {"lookup": (1, 2), "interpolate": (1, 2), "among": (1,)}
_BINDING = {"or": 1, "and": 2, "+": 6, "-": 6, "^": 9} | dict.fromkeys(("*", "/", "//", "%"), 7)
_BINDING |= dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4)
LARGEST_FORMULA, DEEPEST_FORMULA = 20_000, 40

#: A kind, and ``size``, ``count`` or one of its attributes.
Variable = tuple[str, str]


@dataclass(frozen=True)
class Formula:
    """``sign`` applied to ``parts``, which are values or formulas. ``str`` gives text that reads
    back to it. The sign is an operator, a function's name, or ``.`` for a `Variable`.
    """

    sign: str
    parts: tuple[Any, ...]

    def __post_init__(self) -> None:
        inner = [part for part in self.parts if isinstance(part, Formula)]
        extent = (
            1 + sum(part.extent[0] for part in inner),
            1 + max((part.extent[1] for part in inner), default=0),
        )
        if extent[0] > LARGEST_FORMULA or extent[1] > DEEPEST_FORMULA:
            raise InputError(
                f"a formula on tokens is past the limit of {LARGEST_FORMULA:,} parts, nested "
                f"{DEEPEST_FORMULA} deep."
            )
        self.__dict__["_extent"] = extent

    @property
    def extent(self) -> tuple[int, int]:
        """The number of operations, and their depth."""
        return self.__dict__["_extent"]

    def walk(self) -> Iterator[Formula]:
        """This formula and all those within it."""
        yield self
        for part in self.parts:
            if isinstance(part, Formula):
                yield from part.walk()

    @cached_property
    def variables(self) -> frozenset[Variable]:
        """What it asks of the tokens."""
        return frozenset((f.parts[0], f.parts[1]) for f in self.walk() if f.sign == ".")

    @property
    def is_random(self) -> bool:
        """Whether it draws from a distribution."""
        lists = (p if isinstance(p, tuple) else (p,) for f in self.walk() for p in f.parts)
        drawn = any(getattr(item, "terms", None) for items in lists for item in items)
        return drawn or any(f.sign in DRAWS for f in self.walk())

    def __str__(self) -> str:
        if self.sign == ".":
            return ".".join(self.parts)
        if self.sign == "not":
            return f"not {_text(self.parts[0], 10)}"
        if self.sign not in _BINDING:
            return f"{self.sign}({', '.join(_text(part, 0) for part in self.parts)})"
        binding = _BINDING[self.sign]
        left = _text(self.parts[0], binding + (binding in (4, 9)))
        return f"{left} {self.sign} {_text(self.parts[1], binding + 1)}"


@dataclass(frozen=True)
class Word:
    """Text that is a value, where plain text would be read as an expression."""

    text: str

    def __str__(self) -> str:
        return _text(self.text, 0)


def variable(kind: str, name: str) -> Formula:
    """``kind.name``."""
    return Formula(".", (kind, name))


def variables_of(value: Any) -> frozenset[Variable]:
    """What a formula asks of the tokens; nothing, for any other value."""
    return value.variables if isinstance(value, Formula) else frozenset()


def conjuncts(value: Any) -> list[Any]:
    """The parts that ``and`` joins."""
    if isinstance(value, Formula) and value.sign == "and":
        return [item for part in value.parts for item in conjuncts(part)]
    return [value]


def called(name: str, values: list[Any]) -> Formula:
    """A call of a built-in function, one of whose arguments is a formula."""
    if name not in RUN_TIME:
        raise InputError(
            f"{name}() cannot be used on a token's size or attributes. These can: "
            f"if, {', '.join(sorted(RUN_TIME))}."
        )
    least, most = RUN_TIME[name]
    lists = tuple(n for n, value in enumerate(values) if isinstance(value, tuple))
    if not least <= len(values) <= most or lists != _LISTS.get(name, ()):
        raise InputError(f"{name}() cannot take these arguments.")
    if len({len(values[n]) for n in lists}) > 1:
        raise InputError(f"{name}() needs two lists of one length.")
    if any(isinstance(item, Formula | dict) for n in lists for item in values[n]):
        raise InputError(f"the lists in {name}() must hold plain values.")
    return Formula(name, tuple(values))


def value_text(value: Any) -> str:
    """A value or formula as an expression."""
    return _text(value, 0)


def _text(value: Any, floor: int) -> str:
    if isinstance(value, Formula):
        binding = 3 if value.sign == "not" else _BINDING.get(value.sign, 10)
        return f"({value})" if binding < floor else str(value)
    if isinstance(value, tuple):
        return f"[{', '.join(_text(item, 0) for item in value)}]"
    if isinstance(value, str):
        return f"'{value}'" if '"' in value else f'"{value}"'
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        text = repr(value).removesuffix(".0")
        return f"({text})" if value < 0 and floor else text
    text = str(value)
    return f"({text})" if floor and (" + " in text or " * " in text) else text
