"""What things are called in people's tables. `languages/` has a file for each language."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

Entries = dict[str, list[str]]

_HUMPS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[^\W\d])(?=\d)")
_STROKED = str.maketrans("đłø\u0131", "dloi")


@cache
def languages() -> dict[str, dict[str, Entries]]:
    """English first."""
    files = sorted(Path(__file__).with_name("languages").glob("*.toml"))
    return {
        file.stem: {
            section: {name: re.split(r",\s*", text.strip()) for name, text in entries.items()}
            for section, entries in tomllib.loads(file.read_text("utf-8")).items()
        }
        for file in sorted(files, key=lambda file: file.stem != "en")
    }


@cache
def vocabulary(section: str, language: str | None = None) -> Entries:
    """The spellings of each entry, in one language or in all."""
    merged: Entries = {}
    for code, sections in languages().items():
        for name, spellings in sections.get(section, {}).items():
            merged.setdefault(name, []).extend(spellings if language in (None, code) else ())
    return merged


@lru_cache(4096)
def words_of(text: str) -> tuple[str, ...]:
    """Without case, accents and signs. camelCase is several words."""
    plain = unicodedata.normalize("NFKD", _HUMPS.sub(" ", text).casefold()).translate(_STROKED)
    return tuple(
        re.findall(r"[^\W_]+|#", "".join(c for c in plain if not unicodedata.combining(c)))
    )


def meaning(section: str, text: str, language: str = "en") -> str | None:
    """The entry that this text spells. Where languages disagree, `language` decides."""
    return _meanings(section, language).get("".join(words_of(text)))


@cache
def _meanings(section: str, language: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for entries in (vocabulary(section, language), vocabulary(section)):
        for name, spellings in entries.items():
            for spelling in (*spellings, name):
                found.setdefault("".join(words_of(spelling)), name)
    return found


def says(word: str, text: str) -> bool:
    """Whether the text is this word, such as "yes", in some language."""
    return "".join(words_of(text)) in _spellings(word)


@cache
def _spellings(word: str) -> set[str]:
    return {"".join(words_of(spelling)) for spelling in vocabulary("words")[word]}
