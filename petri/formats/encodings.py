"""Which code page a text is in, when it is not Unicode and does not say."""

from __future__ import annotations

import codecs
import re

#: Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" have their own Cyrillic code pages.
_CYRILLIC = ("cp1251", "cp866", "mac-cyrillic", "koi8-u")
_LATIN = ("cp1252", "cp1250", "iso8859-2", "cp1257", "cp1254")
_OTHER = ("cp1253", "gb18030", "big5hkscs", "cp932", "euc_jis_2004", "cp949")
#: Between pages that fit a short text about equally, the one that far more files are in wins.
_FAVOUR = {"cp1252": 1.7, "cp1251": 1.6}
#: What the wrong Latin page makes of a letter: a sign within a word, or an Icelandic letter.
_ODD = re.compile(r"[ðþÞÝ]|[a-z]º[a-z]|[^\W\d][¡-¬®¯±³¶¹¼-¿×÷ˇ˘˛]|[¡-©¬®¯±³¶¹¼-¾ˇ˘˛][^\W\d]")

_PLAIN_CYRILLIC = re.compile("[А-яЁёЄєІіЇїҐґЎў]+")
_WORDS = re.compile(r"[^\0-\x7f«»№–—’“”„…\xa0]{2,}")
_SAMPLE = 2**18


def guess_code_page(data: bytes) -> str | None:
    """chardet judges the cells and words that are not ASCII.

    It takes a few short Cyrillic words for Greek or for another Cyrillic page, so text that is
    well-formed Cyrillic is taken as such unless chardet is clearly of another mind.
    """
    import chardet

    pieces = dict.fromkeys(re.split(rb"[;,\t\r\n]", data[:_SAMPLE]))
    sample = b" ".join(piece for piece in pieces if not piece.isascii()) or data[-_SAMPLE:]
    pages = [page for page in (*_CYRILLIC, *_LATIN, *_OTHER) if _decodes(data, page)]
    found = chardet.detect_all(sample, ignore_threshold=True, include_encodings=pages or None)
    scores = dict.fromkeys(pages, 0.0)
    for guess in found:
        name = codecs.lookup(guess["encoding"] or "ascii").name
        name = {"big5": "big5hkscs", "euc_jp": "euc_jis_2004"}.get(name, name)
        if name in scores:
            scores[name] = guess["confidence"] * _FAVOUR.get(name, 1)
            scores[name] /= 3 if _ODD.search(sample.decode(name, "replace")) else 1
    best = max(scores, key=scores.__getitem__, default=None)
    likeness = {
        page: _likeness(sample.decode(page, "replace")) for page in pages if page in _CYRILLIC
    }
    page = max(likeness, key=lambda page: likeness[page] + 3 * (page == "cp1251"), default=None)
    if page is None or best is None:
        return best
    if _stands_among_latin(sample):
        return max(scores, key=lambda name: scores[name] * (name not in (*_CYRILLIC, "cp1253")))
    words = _WORDS.findall(sample.decode(page))
    other = max((name for name in pages if name in _OTHER), key=scores.__getitem__, default=page)
    if scores[other] > 2 * scores[page] and 4 * sum(map(_is_well_formed, words)) < 3 * len(words):
        return other
    rival = best in _OTHER and scores[best] > 1.5 * max(scores[name] for name in likeness)
    return best if rival and sum(map(len, words)) > 11 else page


def _decodes(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _stands_among_latin(sample: bytes) -> bool:
    """Accented letters stand among Latin ones; Cyrillic ones make whole words."""
    if re.search(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{4}", sample):
        return False
    return bool(re.search(rb"[A-Za-z][\x80-\xff]|[\x80-\xb8\xba-\xff][A-Za-z]", sample))


def _likeness(text: str) -> int:
    """How many letters stand in well-formed Cyrillic words, small ones counting double."""
    return sum(
        len(word) * (1 if word.isupper() else 2) + sum(map(word.lower().count, "аеиіонт")) * 2
        for word in filter(_is_well_formed, _WORDS.findall(text))
    )


def _is_well_formed(word: str) -> bool:
    return bool(_PLAIN_CYRILLIC.fullmatch(word)) and (word.isupper() or word[1:].islower())
