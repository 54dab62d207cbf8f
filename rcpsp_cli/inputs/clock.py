"""Working time in the inputs: calendars from options and sheets, and cells as periods."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any, get_args

from msgspec.structs import replace

from rcpsp_cli.inputs.cells import Cell, Length
from rcpsp_cli.inputs.dates import weekday_of
from rcpsp_cli.messages import InputError, suggest
from rcpsp_cli.model.calendar import Calendar, TimeUnit
from rcpsp_cli.model.validation import MOST_TIME, validate_calendar

_DAY_ZERO = datetime(1899, 12, 30)

CALENDAR_SETTINGS = ("start", "hours", "weekdays", "holidays")


@dataclass(frozen=True)
class Clock:
    """Converts lengths of time and dates into periods."""

    calendar: Calendar
    unit: TimeUnit

    @classmethod
    def fitting(cls, calendar: Calendar, lengths: Iterable[Length], unit: str | None) -> "Clock":
        """With the given unit, or else the coarsest in which all lengths are whole."""
        if unit and unit not in get_args(TimeUnit):
            raise InputError(f"there is no time unit '{unit}'. {suggest(unit, get_args(TimeUnit))}")
        named = [terms for length in lengths if (terms := [term for term in length if term[1]])]
        if unit or not named:
            return cls(calendar, unit or ("day" if calendar.start else "period"))  # type: ignore[arg-type]
        in_days = all(word not in ("hour", "minute") for length in named for _, word in length)
        clocks = [cls(calendar, "day"), cls(calendar, "hour")][0 if in_days else 1 :]
        exact = (c for c in clocks if all(c._exact(length).denominator == 1 for length in named))
        return next(exact, cls(calendar, "minute"))

    def _exact(self, length: Length) -> Fraction:
        minutes = self.calendar.minutes_in
        parts = (n * minutes(unit) / minutes(self.unit) if unit else n for n, unit in length)
        return sum(parts, Fraction(0))

    def periods(self, cell: Cell, *, negative: bool = False) -> int:
        """A length of time. Only fractions of a minute are rounded."""
        length = cell.length()
        if self.unit == "period" and any(unit for _, unit in length):
            raise cell.error(f"'{cell.text}' has a unit, but the plan has none. Give --time-unit.")
        exact = self._exact(length)
        if exact.denominator > 1 and self.unit != "minute":
            remedy = (
                "Round it, or change it in the original plan and leave --time-unit out."
                if any(unit for _, unit in length)
                else "Write it with a unit, as in 2.5d or 20h."
            )
            raise cell.error(f"'{cell.text}' is no whole number of {self.unit}s. {remedy}")
        if exact < 0 and not negative:
            raise cell.error(f"'{cell.text}' is negative. It must be 0 or more.")
        if abs(exact) > MOST_TIME:
            raise cell.error(f"'{cell.text}' is above the limit of {MOST_TIME:.0e} periods.")
        return round(exact)

    def time(self, cell: Cell, *, end: bool = False) -> int:
        """A period, or a date. With `end`, a day counts up to its close."""
        if cell.date() is None:
            if self._may_be_day_number(cell):
                raise cell.error(
                    f"'{cell.text}' may be a period, or a date that has lost its format. "
                    f"Format it as a date, or for a period, write the text +{cell.text}."
                )
            return self.periods(cell, negative=True)
        if self.calendar.start is None:
            raise cell.error(f"'{cell.text}' is a date, but the plan has no start. Give --start.")
        moment = as_moment(cell)
        if end and moment.time() == time.min and moment.date() < date.max:
            moment += timedelta(days=1)
        return self.calendar.period(moment, self.unit, round_up=not end)

    def _may_be_day_number(self, cell: Cell) -> bool:
        """A spreadsheet keeps a date as its number of days since 1900, and may show just that."""
        days = re.fullmatch(r"(\d{5})([.,]\d+)?", cell.text)
        if not days or cell.style.exact:
            return False
        if self.calendar.start is None:
            return 36_526 <= int(days[1]) < 54_789  # the years 2000 to 2049
        return -366 < int(days[1]) - (self.calendar.start - _DAY_ZERO).days < 3660


def with_settings(calendar: Calendar, settings: Mapping[str, Cell]) -> Calendar:
    """The calendar with each of `CALENDAR_SETTINGS` that is given."""
    readers = {"start": as_moment, "hours": _hours, "weekdays": _weekdays, "holidays": _holidays}
    for name, cell in settings.items():
        calendar = replace(calendar, **{name: readers[name](cell)})
        try:
            validate_calendar(calendar)
        except InputError as error:
            raise cell.error(str(error)) from None
    return calendar


def calendar_options(options: Mapping[str, Any]) -> dict[str, Cell]:
    return {
        name: Cell.of_option(f"--{name}", options[name], options)
        for name in CALENDAR_SETTINGS
        if options.get(name)
    }


def as_moment(cell: Cell) -> datetime:
    if (moment := cell.date()) is None:
        raise cell.error(f"'{cell.text}' is no date. Write it as YYYY-MM-DD.")
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time.min)


def _items(cell: Cell) -> list[str]:
    return [item.strip() for item in re.split(r"[,;\n]", cell.plain) if item.strip()]


def _hours(cell: Cell) -> tuple[tuple[int, int], ...]:
    shifts: list[tuple[int, int]] = []
    for item in _items(cell):
        found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?\s*-\s*(\d\d?)(?::([0-5]\d))?", item)
        if not found:
            raise cell.error(f"cannot read the hours '{item}'. Write them like 8-12,13-16:30.")
        begin, end = (60 * int(found[n]) + int(found[n + 1] or 0) for n in (1, 3))
        if shifts and shifts[-1][1] == begin:
            begin = shifts.pop()[0]
        shifts.append((begin, end or 24 * 60))
    return tuple(shifts)


def _weekdays(cell: Cell) -> tuple[int, ...]:
    days = set()
    for item in _items(cell):
        first, last = (weekday_of(word) for word in (item.split("-")[0], item.split("-")[-1]))
        if first is None or last is None:
            raise cell.error(f"cannot read the weekdays '{item}'. Write them like mon-fri,sun.")
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return tuple(sorted(days))


def _holidays(cell: Cell) -> tuple[date, ...]:
    days = set()
    for item in _items(cell):
        first, last = (as_moment(cell.part(item.split("..")[end])).toordinal() for end in (0, -1))
        if not 0 <= last - first < 3660:
            raise cell.error(f"'{item}' must run forward, for less than ten years.")
        days |= set(map(date.fromordinal, range(first, last + 1)))
    return tuple(sorted(days))
