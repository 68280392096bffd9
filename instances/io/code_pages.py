"""Which legacy code page a text that is not Unicode has."""

import re

_WESTERN = "äöüßàáâãçèéêëíîïñòóôõùúûœåæøì"
_CENTRAL = "äöüßáéíóúýąćęłńśźżčďěňřšťůžőűăşţ"
_LETTERS = {"cp1252": _WESTERN, "cp850": _WESTERN, "mac_roman": _WESTERN, "cp1250": _CENTRAL}
_SIGNS = "°º€£§½²³ª«»\xa0\u2013\u2014\u201c\u201d\u201e\u2018\u2026"
_WORD = re.compile(rb"[A-Za-z]?[\x80-\xff]+[A-Za-z]?")
_STRAY = re.compile("[\udc80-\udcff]")
_SOUND = re.compile("[^\x00-\x7f\udc80-\udcff]")
_TOUCHING = re.compile(f"{_STRAY.pattern}{_SOUND.pattern}|{_SOUND.pattern}{_STRAY.pattern}")
_SAMPLE = 2**22
_OTHER_SCRIPTS = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp866",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
]


def is_mostly_utf8(data: bytes) -> bool:
    """Whether bytes that are not UTF-8 are strays in a text that is, as after an edit.

    Other scripts' code pages are UTF-8 here and there by chance, but then in the midst of strays.
    """
    text = _escaped(data[:_SAMPLE])
    sound, strays = len(_SOUND.findall(text)), len(_STRAY.findall(text))
    return sound > 8 * strays or (sound >= max(strays, 1) and not _TOUCHING.search(text))


def first_stray_line(data: bytes) -> int:
    """Return the number of the first line that is not UTF-8."""
    return _STRAY.split(_escaped(data), maxsplit=1)[0].count("\n") + 1


def decode(data: bytes, page: str) -> str:
    """Return a text in a code page, or a UTF-8 text with only its strays in that page."""
    if not is_mostly_utf8(data):
        return data.decode(page, "replace")
    return re.sub(
        f"{_STRAY.pattern}+",
        lambda run: run[0].encode("utf-8", "surrogateescape").decode(page, "replace"),
        _escaped(data),
    )


def guess(data: bytes) -> str:
    """Return the code page in which the bytes beyond ASCII make the likeliest words.

    Statistics of whole texts say little about a table with three accents in it, so the Latin code
    pages are judged letter by letter. In a tie, Windows-1252 wins.
    """
    if is_mostly_utf8(data := data[:_SAMPLE]):
        data = _SOUND.sub(" ", _escaped(data)).encode("utf-8", "surrogateescape")
    words = _WORD.findall(data)[:2000]
    if sum(len(word.strip(bytes(range(128)))) > 3 for word in words) > len(words) / 3:
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return min(
        _LETTERS,
        key=lambda page: sum(_oddness(w.decode(page, "replace"), _LETTERS[page]) for w in words),
    )


def _escaped(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def _oddness(word: str, letters: str) -> int:
    odd = 0
    for before, char, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if char.isascii() or char == "\u2019":
            continue
        if char.lower() in letters:
            odd += char.isupper() and before.islower()
            odd += char.islower() and before.isupper() and after.isupper() and char != "ß"
        else:
            odd += 2 * (
                char not in _SIGNS or (char != "\xa0" and before.isalpha() and after.isalpha())
            )
    return odd
