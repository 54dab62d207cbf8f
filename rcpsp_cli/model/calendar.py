"""Working time: converts between periods and dates."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Literal

import numpy as np
from msgspec import Struct

TimeUnit = Literal["period", "day", "hour", "minute"]

OFFICE_HOURS = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))
OFFICE_DAYS = (0, 1, 2, 3, 4)
_MOST_WORKING_DAYS = 4_000_000  # more than there are before the year 10000


class Calendar(Struct, frozen=True, forbid_unknown_fields=True):
    """When people work. Period 0 is the first working moment from `start` on."""

    start: datetime | None = None
    hours: tuple[tuple[int, int], ...] = OFFICE_HOURS  # in minutes after midnight
    weekdays: tuple[int, ...] = OFFICE_DAYS  # Monday is 0
    holidays: tuple[date, ...] = ()

    def minutes_in(self, unit: str) -> int:
        """The working minutes in a minute, hour, day (or period), week or month."""
        day = sum(end - begin for begin, end in self.hours)
        week = day * len(self.weekdays)
        return {"minute": 1, "hour": 60, "week": week, "month": 4 * week}.get(unit, day)

    def moment(self, period: int, unit: TimeUnit, *, finish: bool = False) -> datetime | None:
        """When a period begins; with `finish`, when the one before it ends.

        None without a start date, or beyond the year 9999.
        """
        if self.start is None:
            return None
        finish = finish and period > 0
        worked = self._worked_by(self.start) + period * self.minutes_in(unit) - finish
        days, minute = divmod(worked, self.minutes_in("day"))
        if abs(days) > _MOST_WORKING_DAYS:
            return None
        day = np.busday_offset(self.start.date(), days, "forward", busdaycal=_days(self)).item()
        if not isinstance(day, date) or day == date.max:
            return None
        for begin, end in self.hours:
            if minute < end - begin:
                break
            minute -= end - begin
        return datetime.combine(day, time()) + timedelta(minutes=begin + minute + finish)

    def period(self, moment: datetime, unit: TimeUnit, *, round_up: bool = False) -> int:
        """The number of periods worked before `moment`."""
        assert self.start is not None
        worked = self._worked_by(moment) - self._worked_by(self.start)
        return -(-worked // self.minutes_in(unit)) if round_up else worked // self.minutes_in(unit)

    def periods_per_year(self, unit: TimeUnit) -> float:
        return 365.25 / 7 * self.minutes_in("week") / self.minutes_in(unit)

    def _worked_by(self, moment: datetime) -> int:
        """Working minutes from the midnight before the start up to `moment`."""
        assert self.start is not None
        first, day = self.start.date(), moment.date()
        days = int(np.busday_count(min(first, day), max(first, day), busdaycal=_days(self)))
        worked = (days if day >= first else -days) * self.minutes_in("day")
        if np.is_busday(day, busdaycal=_days(self)):
            now = moment.hour * 60 + moment.minute
            worked += sum(min(max(now, begin), end) - begin for begin, end in self.hours)
        return worked


@lru_cache(maxsize=16)
def _days(calendar: Calendar) -> np.busdaycalendar:
    return np.busdaycalendar([day in calendar.weekdays for day in range(7)], calendar.holidays)
