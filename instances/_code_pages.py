"""Which legacy code page a text that is not Unicode has."""

import re

_WESTERN = "äöüßàáâãçèéêëíîïñòóôõùúûœåæøì"
_CENTRAL = "äöüßáéíóúýąćęłńśźżčďěňřšťůžőűăşţ"
_LETTERS = {"cp1252": _WESTERN, "cp850": _WESTERN, "mac_roman": _WESTERN, "cp1250": _CENTRAL}
_SIGNS = "°º€£§½²³ª«»\xa0\u2013\u2014\u201c\u201d\u201e\u2018\u2026"
_WORD = re.compile(rb"[A-Za-z]?[\x80-\xff]+[A-Za-z]?")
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


def guess(data: bytes) -> str:
    """Return the code page in which the bytes beyond ASCII make the likeliest words.

    Statistics of whole texts say little about a table with three accents in it, so the Latin code
    pages are judged letter by letter. In a tie, Windows-1252 wins.
    """
    words = _WORD.findall(data[: 2**22])[:2000]
    if sum(len(word.strip(bytes(range(128)))) > 3 for word in words) > len(words) / 3:
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return min(
        _LETTERS,
        key=lambda page: sum(_oddness(w.decode(page, "replace"), _LETTERS[page]) for w in words),
    )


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
