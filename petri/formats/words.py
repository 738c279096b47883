"""Reading a text format word by word, with the line of each for error messages."""

from __future__ import annotations

import re

from petri._support.errors import InputError
from petri.formats.draft import Draft, shortened


class Words:
    """``pattern`` matches one word, or something to pass over in its group ``skip``."""

    def __init__(self, text: str, pattern: re.Pattern[str], draft: Draft) -> None:
        self.draft = draft
        self._text, self._matches = text, pattern.finditer(text)
        self._counted, self._next_line = 0, 1
        self.ahead, self.line = "", 1
        self.take()

    def take(self) -> str:
        """The next word, or nothing at the end. ``line`` is then where it stood."""
        word, self.line = self.ahead, self._next_line
        match = next((m for m in self._matches if m.lastgroup != "skip"), None)
        self.ahead = match[0] if match else ""
        if match:
            self._next_line += self._text.count("\n", self._counted, match.start())
            self._counted = match.start()
        return word

    def accept(self, word: str) -> bool:
        """Pass over this word if it is next."""
        return self.ahead == word and bool(self.take())

    def expect(self, word: str) -> None:
        """This word must be next."""
        if not self.accept(word):
            raise self.unexpected(f'"{word}"')

    def unexpected(self, wanted: str) -> InputError:
        """The error for a wrong next word."""
        found = f'"{shortened(self.ahead)}"' if self.ahead else "the end of the file"
        return self.draft.refusal(f"expected {wanted}, but found {found}.", self._next_line)
