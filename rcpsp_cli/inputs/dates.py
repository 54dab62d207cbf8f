"""Reads dates as people and spreadsheets write them."""

import re
from datetime import date, datetime, time

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]

_WEEKDAY = re.compile(rf"^({'|'.join(_WEEKDAYS)})[a-z]*\.?,?\s+")
_CLOCK = re.compile(r"[ t,]+(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)?\s*(am|pm)?$")
_NUMERIC = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})")
_DAY_FIRST = re.compile(
    r"(?P<day>\d{1,2})[-. ]+(?P<month>[a-z]{3,9})[-., ]+'?(?P<year>\d{2}|\d{4})"
)
_MONTH_FIRST = re.compile(r"(?P<month>[a-z]{3,9})\.? (?P<day>\d{1,2}),? '?(?P<year>\d{2}|\d{4})")


def read_date(text: str, order: str | None) -> datetime | date | None:
    """None if the text does not look like a date. `order` is "dmy" or "mdy", if that is known."""
    clock = _CLOCK.search(text.casefold())
    try:
        readings = _readings(text)
        moment = clock and _time(clock)
    except ValueError:
        raise ValueError("is no date that exists. Write it as YYYY-MM-DD.") from None
    if not readings:
        return None
    if len(set(readings.values())) > 1 and order not in readings:
        raise ValueError(
            "is ambiguous: the day or the month may come first. "
            "Give --date-order dmy or mdy, or write YYYY-MM-DD."
        )
    day = readings.get(order or "", next(iter(readings.values())))
    return datetime.combine(day, moment) if moment is not None else day


def date_order_of(text: str) -> str | None:
    """The order of day and month that this text proves, if any."""
    try:
        orders = list(_readings(text))
    except ValueError:
        return None
    return orders[0] if orders in (["dmy"], ["mdy"]) else None


def weekday_of(word: str) -> int | None:
    short = word.strip().casefold()[:3]
    return _WEEKDAYS.index(short) if short in _WEEKDAYS else None


def _time(clock: re.Match[str]) -> time:
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
    return time(hour, int(clock[2]))


def _readings(text: str) -> dict[str, date]:
    """The dates that the text may stand for, by the order of their parts."""
    text = _CLOCK.sub("", text.casefold().strip())
    weekday = _WEEKDAY.match(text)
    text = text[weekday.end() :] if weekday else text
    if (named := _DAY_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text)) is not None:
        number = _MONTHS.index(named["month"][:3]) + 1
        return {"named": date(_year(named["year"]), number, int(named["day"]))}
    if not (found := _NUMERIC.fullmatch(text)):
        return {}
    first, separator, second, third = found.groups()
    if len(first) == 4:
        return {"ymd": date(int(first), int(second), int(third))}
    readings = {}
    for order, day, month in (("dmy", first, second), ("mdy", second, first)):
        if int(month) <= 12 and (order == "dmy" or separator != "."):
            readings[order] = date(_year(third), int(month), int(day))
    if not readings:
        raise ValueError(text)
    agreeing = {
        o: d for o, d in readings.items() if weekday and d.weekday() == weekday_of(weekday[1])
    }
    return agreeing or readings


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)
