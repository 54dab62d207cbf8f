"""Project's calendars: a week, other weeks for a while, and exceptions that may repeat."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, time

from rcpsp_cli import Calendar
from rcpsp_formats.planning.calendars import OFFICE_WEEK, Hours, calendar_of, days_between, hours_of
from rcpsp_formats.planning.fields import Fields
from rcpsp_formats.planning.markup import Element
from rcpsp_formats.project.values import fields_of

_YEARLY, _MONTHLY, _WEEKLY = ("2", "3"), ("4", "5"), "6"
_BY_POSITION = ("3", "5")
_PRECEDENCE = {"6": 0, "4": 1, "5": 1, "2": 2, "3": 2}  # what has more overrides; the rest has most
_LAST = 4
# The weekdays that count for "the second ... of the month", by MonthItem.
_ITEMS = (range(7), range(5), (5, 6), (6,), (0,), (1,), (2,), (3,), (4,), (5,))


class Calendars:
    """Each is worked out when it is first asked for: most belong to resources that nobody uses."""

    def __init__(self, root: Element, start: date) -> None:
        self._elements = {
            each.fields().get("UID"): each for each in root.all("Calendars", "Calendar")
        }
        self._start = start
        self._made: dict[str, Calendar] = {}

    def get(self, uid: str) -> Calendar | None:
        if uid in self._elements and uid not in self._made:
            chain, key = [], uid
            while key in self._elements and self._elements[key] not in chain:
                chain.append(self._elements[key])
                key = fields_of(chain[-1])["BaseCalendarUID"]
            self._made[uid] = self._inherited(chain[::-1])
        return self._made.get(uid)

    def _inherited(self, chain: list[Element]) -> Calendar:
        """The base comes first. Its holidays hold even where a derived week has other hours."""
        week, name = dict(enumerate(OFFICE_WEEK)), ""
        exceptions: dict[date, Hours] = {}
        for element in chain:
            own, odd = _week(element), dict(self._exceptions(element))
            exceptions = dict(self._work_weeks(element)) | exceptions | odd
            week |= own
            name = fields_of(element)["Name"] if own or odd or not name else name
        return calendar_of(name, [week[day] for day in range(7)], exceptions)

    def _work_weeks(self, element: Element) -> Iterator[tuple[date, Hours]]:
        for period in element.all("WorkWeeks", "WorkWeek"):
            week = _week(period)
            yield from (
                (day, week[day.weekday()]) for day in self._days(period) if day.weekday() in week
            )

    def _exceptions(self, element: Element) -> Iterator[tuple[date, Hours]]:
        # Since 2007, files have them twice: among the weekdays, and with their rules.
        old = [
            day for day in element.all("WeekDays", "WeekDay") if fields_of(day)["DayType"] == "0"
        ]
        listed = element.all("Exceptions", "Exception") or old
        for exception in sorted(
            listed, key=lambda each: _PRECEDENCE.get(fields_of(each)["Type"], 3)
        ):
            rule, hours, days = fields_of(exception), _hours(exception), list(self._days(exception))
            first = _period(exception)[0]
            yield from ((day, hours) for day in days if _falls_on(rule, day, first))

    def _days(self, element: Element) -> Iterator[date]:
        return days_between(*_period(element), self._start)


def _period(element: Element) -> tuple[date, date]:
    spans = (fields_of(period).span("FromDate", "ToDate") for period in element.all("TimePeriod"))
    span = next(spans, None)
    return (span[0].date(), span[1].date()) if span else (date.max, date.min)


def _week(element: Element) -> dict[int, Hours]:
    days = (
        (fields_of(day), day)
        for day in element.all("WeekDays", "WeekDay") or element.all("WeekDay")
    )
    return {
        (int(own.number("DayType")) + 5) % 7: _hours(day)
        for own, day in days
        if own.number("DayType")
    }


def _hours(day: Element) -> Hours:
    if fields_of(day)["DayWorking"] not in ("1", "true"):
        return ()
    shifts = [fields_of(shift) for shift in day.all("WorkingTimes", "WorkingTime")]
    given = [
        (_minute(own, "FromTime"), _minute(own, "ToTime")) for own in shifts if own["FromTime"]
    ]
    return hours_of(given) or OFFICE_WEEK[0]


def _minute(shift: Fields, name: str) -> int:
    try:
        clock = time.fromisoformat(shift[name].replace("24:00", "00:00", 1) or "00:00")
    except ValueError:
        raise shift.error(name, "no time like 08:00:00") from None
    return 60 * clock.hour + clock.minute


def _falls_on(rule: Fields, day: date, first: date) -> bool:
    kind, every = rule["Type"], max(1, int(rule.number("Period", 1)))
    if kind == _WEEKLY:
        # Weeks begin on Sunday, as the bits of DaysOfWeek do.
        weeks = day.toordinal() // 7 - first.toordinal() // 7
        return weeks % every == 0 and bool(
            int(rule.number("DaysOfWeek")) >> day.isoweekday() % 7 & 1
        )
    if kind in _YEARLY and day.month != rule.number("Month") + 1:
        return False
    if kind in _MONTHLY and (12 * (day.year - first.year) + day.month - first.month) % every:
        return False
    if kind not in (*_YEARLY, *_MONTHLY):
        return (day - first).days % every == 0
    length = monthrange(day.year, day.month)[1]
    if kind not in _BY_POSITION:
        return day.day == min(rule.number("MonthDay"), length)
    weekdays = _ITEMS[int(rule.number("MonthItem")) % len(_ITEMS)]
    alike = [n for n in range(1, length + 1) if day.replace(day=n).weekday() in weekdays]
    position = int(rule.number("MonthPosition"))
    return day.day == alike[position if 0 <= position < _LAST else -1]
