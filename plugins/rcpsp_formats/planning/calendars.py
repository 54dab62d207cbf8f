"""Makes calendars of the weeks and exceptions that a tool lists."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta

from msgspec.structs import replace

from rcpsp_cli import Calendar, Workday
from rcpsp_cli.plugin import intersection

Hours = tuple[tuple[int, int], ...]

DAY = 24 * 60
OFFICE_WEEK: tuple[Hours, ...] = (*[Calendar().hours] * 5, (), ())

_YEARS_AHEAD = 40  # exceptions that repeat for ever are spelled out so far


def hours_of(shifts: Iterable[tuple[int, int]]) -> Hours:
    """In order and without overlaps. A shift that ends by its start runs to midnight or past it."""
    parts = []
    for begin, end in shifts:
        parts += [(begin, end)] if begin < end else [(begin, DAY), (0, end)]
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(parts):
        if merged and begin <= merged[-1][1]:
            begin, end = merged[-1][0], max(end, merged.pop()[1])
        merged += [(begin, end)] * (begin < end)
    return tuple(merged)


def calendar_of(name: str, week: Sequence[Hours], exceptions: Mapping[date, Hours]) -> Calendar:
    """`week` begins with Monday. Its most frequent day sets the length of "a day"."""
    usual = Counter(filter(None, week)).most_common(1)
    hours = usual[0][0] if usual else Calendar().hours
    odd = sorted((day, own) for day, own in exceptions.items() if own != week[day.weekday()])
    return Calendar(
        hours=hours,
        weekdays=tuple(day for day in range(7) if week[day]),
        holidays=tuple(day for day, own in odd if not own),
        name=name,
        week=() if set(week) <= {(), hours} else tuple(week),
        workdays=tuple(Workday(day, own) for day, own in odd if own),
    )


def days_between(first: date, last: date, start: date) -> Iterator[date]:
    """From `first` to `last`, as far as they can matter to a plan with this start."""
    lowest, highest = (start.toordinal() + 366 * years for years in (-2, _YEARS_AHEAD))
    for number in range(max(first.toordinal(), lowest), min(last.toordinal(), highest) + 1):
        yield date.min + timedelta(number - 1)


def later(calendar: Calendar, moment: datetime, minutes: int, closing: bool = False) -> datetime:
    """So many working minutes on. That is an opening of work, or with `closing` an end of some."""
    if not calendar.minutes_in("week"):
        return moment
    return replace(calendar, start=moment).moment(minutes, "minute", finish=closing) or moment


def of_crew(crew: Sequence[tuple[Calendar, float]]) -> tuple[Calendar, int]:
    """One calendar and length for resources that each work so many minutes on their own.

    The one that takes longest counts, with the days off of all whose weeks are like its own.
    """
    slowest, minutes = max(crew, key=lambda own: own[1] / (own[0].minutes_in("week") or 1))
    week = slowest.hours, slowest.weekdays, slowest.week
    alike = [own for own, _ in crew if (own.hours, own.weekdays, own.week) == week]
    return intersection(slowest, *alike), round(minutes)
