"""Which values were worked out from which, so that a change is followed only as far as it matters.

A change makes the cells that read it stale, and puts their readers in doubt. A cell in doubt is
worked out again only if something that it read turns out to differ.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from petri.model.likeness import is_same

_SURE, _DOUBTED, _STALE, _BUSY = range(4)


class ReshapedError(Exception):
    """A change has reached something that cannot be replaced, so all must be read again."""


def refuse(value: Any) -> None:
    """The ``store`` of a cell that must keep its value."""
    raise ReshapedError


class Cell:
    """``make`` works out the ``value``, and ``store`` is told of each later one.

    ``kinds`` are those that were known when it was first made, and ``marks`` what it has drawn on
    besides cells. One that ``is_pinned`` may not even be doubted.
    """

    __slots__ = (
        *("make", "store", "value", "state", "reads", "readers", "kinds", "marks", "is_pinned"),
    )

    def __init__(
        self, make: Callable[[], Any], store: Callable[[Any], object] | None = None
    ) -> None:
        self.make, self.store, self.state, self.is_pinned = make, store, _SURE, False
        self.value: Any = None
        self.reads: dict[Cell, None] = {}
        self.readers: dict[Cell, None] = {}
        self.kinds: dict[str, str | None] = {}
        self.marks: list[Any] = []


class Tracker:
    """The cells of one loading. Unless it ``is_on``, it works values out and remembers nothing."""

    def __init__(self, kinds: dict[str, str | None]) -> None:
        self.is_on, self.kinds = False, kinds
        self._current: Cell | None = None

    @property
    def is_outside(self) -> bool:
        """Whether what is read now would belong to no cell."""
        return self.is_on and self._current is None

    def cell(self, make: Callable[[], Any], store: Callable[[Any], object] | None = None) -> Cell:
        """Work out a new cell."""
        cell = Cell(make, store)
        if self.is_on:
            cell.kinds = self.kinds.copy()
            cell.value = self._work_out(cell)
        else:
            cell.value = make()
        return cell

    def append(self, items: list[Any], make: Callable[[], Any]) -> None:
        """Add an item to a list, and keep it up to date there."""
        at = len(items)
        items.append(self.cell(make, lambda item: items.__setitem__(at, item)).value)

    def read(self, cell: Cell) -> Any:
        """A cell's value. If no cell is reading it, nothing could follow a change in it."""
        if cell.state:
            self._refresh(cell)
        if (reader := self._current) is not None:
            reader.reads[cell] = cell.readers[reader] = None
        else:
            cell.is_pinned = True
        return cell.value

    def mark(self, what: Any) -> None:
        """Note a file or a date that the cell in hand brings into the net."""
        if self._current is not None:
            self._current.marks.append(what)

    def change(self, sources: list[Cell]) -> None:
        """Work these cells out again, and then all that follows from them."""
        doubted, kinds = list(sources), self.kinds.copy()
        for cell in sources:
            cell.state = _STALE
        for cell in doubted:
            if cell.is_pinned:
                raise ReshapedError
            for reader in cell.readers:
                if not reader.state:
                    reader.state = _DOUBTED
                    doubted.append(reader)
        for cell in doubted:
            if cell.state:
                self._refresh(cell)
        self._know(kinds)

    def _know(self, kinds: dict[str, str | None]) -> None:
        self.kinds.clear()
        self.kinds.update(kinds)

    def _work_out(self, cell: Cell) -> Any:
        outer, self._current = self._current, cell
        try:
            return cell.make()
        finally:
            self._current = outer

    def _refresh(self, cell: Cell) -> None:
        if cell.state == _BUSY:  # it is now defined by itself
            raise ReshapedError
        for other in cell.reads:  # in order, since the later ones may no longer be asked for
            if cell.state == _DOUBTED and other.state:
                self._refresh(other)
        if cell.state == _STALE:
            self._redo(cell)
        cell.state = _SURE

    def _redo(self, cell: Cell) -> None:
        for other in cell.reads:
            del other.readers[cell]
        marks, kinds = cell.marks, self.kinds.copy()
        cell.state, cell.reads, cell.marks = _BUSY, {}, []
        self._know(cell.kinds)
        value = self._work_out(cell)
        self._know(kinds)
        if cell.marks != marks:
            raise ReshapedError
        if not is_same(value, cell.value):
            cell.value = value
            if cell.store:
                cell.store(value)
            for reader in cell.readers:
                reader.state = max(reader.state, _STALE)
