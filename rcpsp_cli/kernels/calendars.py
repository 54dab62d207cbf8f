"""Converts between time and working time, in a few steps however long the plan is.

A calendar is a table of stretches with two columns: when each starts, and how much work lies
before it. Going from either column to the other is the same look-up. The table ends with a usual
week, which repeats for ever. Before time 0, where no schedule is feasible, nothing pauses.
"""

from rcpsp_cli.kernels.instance import FORWARD, NO_PAUSES, Calendars
from rcpsp_cli.kernels.jit import helper, unsigned

TIME, WORK = range(2)  # the columns of `Calendars.stretches`
# Of each column: where it ends, a week of it, its first entry in the index, and the bits of a value
# that the index leaves out.
END, WEEK, FIRST, SHIFT = range(4)


@helper
def _convert(calendars: Calendars, calendar: int, value: int, column: int) -> int:
    if value < 0:
        return value
    facts, stretches = calendars.facts, calendars.stretches
    own, other = unsigned(2 * calendar + column), unsigned(2 * calendar + 1 - column)
    skipped = 0
    if value >= facts[own, END]:
        weeks = (value - facts[own, END]) // facts[own, WEEK] + 1
        value, skipped = value - weeks * facts[own, WEEK], weeks * facts[other, WEEK]
    row = unsigned(calendars.index[unsigned(facts[own, FIRST] + (value >> facts[own, SHIFT]))])
    while stretches[unsigned(row + 1), column] <= value:
        row = unsigned(row + 1)
    within = stretches[row, 1 - column] + value - stretches[row, column]
    return skipped + min(within, stretches[unsigned(row + 1), 1 - column])


@helper
def worked(calendars: Calendars, calendar: int, time: int, mirror: int) -> int:
    """The working periods before `time`, on a clock that may run backward from `mirror`."""
    forward = mirror == FORWARD
    count = _convert(calendars, calendar, time if forward else mirror - time, TIME)
    return count if forward else -count


@helper
def when(calendars: Calendars, calendar: int, count: int, mirror: int) -> int:
    """The start of the working period that has so many before it."""
    forward = mirror == FORWARD
    time = _convert(calendars, calendar, count if forward else -count - 1, WORK)
    return time if forward else mirror - 1 - time


@helper
def later(calendars: Calendars, calendar: int, time: int, periods: int, mirror: int) -> int:
    """The earliest time that lies so many working periods after `time`."""
    if calendar == NO_PAUSES:
        return time + periods
    return (
        when(calendars, calendar, worked(calendars, calendar, time, mirror) + periods - 1, mirror)
        + 1
    )


@helper
def earlier(calendars: Calendars, calendar: int, time: int, periods: int, mirror: int) -> int:
    """The latest time that lies so many working periods before `time`."""
    if calendar == NO_PAUSES:
        return time - periods
    return when(calendars, calendar, worked(calendars, calendar, time, mirror) - periods, mirror)
