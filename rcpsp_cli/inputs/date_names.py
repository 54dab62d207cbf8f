"""The names of months, weekdays and halves of the day, in the languages of our vocabulary."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

from rcpsp_cli.inputs.vocabulary import languages

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"


class Names(NamedTuple):
    months: dict[str, int]  # from 1
    weekdays: dict[str, int]  # from 0 for Monday
    halves: dict[str, int]  # the hour at which each begins


def bare(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.casefold()))


@cache
def names_in(language: str) -> Names:
    if language == "en":  # which spares most runs the library
        by_month, days = (enumerate(names.split()) for names in (_MONTHS, _WEEKDAYS))
        return Names(
            {name[:end]: number + 1 for number, name in by_month for end in range(3, 10)},
            {name[:end]: number for number, name in days for end in range(3, 10)},
            {"am": 0, "pm": 12},
        )
    from babel import Locale

    locale = Locale.parse(language)
    months = {name: n for name, n in _listed(locale.months).items() if not name[0].isdecimal()}
    # Windows shortens some to three letters where the standard has four.
    short = {name[:3]: number for name, number in months.items() if not name.startswith("jui")}
    return Names(
        short | months,
        _listed(locale.days),
        {
            name: 12 * (key == "pm")
            for name, key in _listed(locale.day_periods, ("am", "pm")).items()
        },
    )


def _listed(contexts: Any, keys: tuple[str, ...] = ()) -> dict[str, Any]:
    """One letter says too little, unless it is a whole syllable."""
    return {
        bare(name): key
        for widths in contexts.values()
        for width, names in widths.items()
        for key, name in names.items()
        if (key in keys or not keys)
        and bare(name)
        and (width != "narrow" or len(name) > 1 or name >= "\u2e80")
    }


def look_up(kind: str, word: str, language: str = "en") -> int | None:
    """`kind` is a field of `Names`. Where languages disagree, `language` decides."""
    for code in (language, *languages()) if (key := bare(word)) else ():
        if (number := getattr(names_in(code), kind).get(key)) is not None:
            return int(number)
    return None
