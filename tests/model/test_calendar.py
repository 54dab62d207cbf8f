from datetime import date, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from rcpsp_cli import Calendar
from tests.running_plans import at_work, running_plan

EASTER = Calendar(datetime(2027, 3, 25), holidays=(date(2027, 3, 26), date(2027, 3, 29)))


def test_dates_skip_breaks_weekends_and_holidays():
    assert EASTER.moment(0, "hour") == datetime(2027, 3, 25, 8)
    assert EASTER.moment(4, "hour", finish=True) == datetime(2027, 3, 25, 12)
    assert EASTER.moment(4, "hour") == datetime(2027, 3, 25, 13)
    assert EASTER.moment(1, "day", finish=True) == datetime(2027, 3, 25, 17)
    assert EASTER.moment(1, "day") == datetime(2027, 3, 30, 8)


def test_a_time_beyond_all_calendars_has_no_date():
    assert EASTER.moment(10**9, "day") is None and EASTER.moment(3 * 10**6, "day") is None


@given(
    st.integers(-500, 5000),
    st.sampled_from(["day", "hour", "minute"]),
    st.booleans(),
    st.sampled_from([EASTER, Calendar(datetime(2027, 1, 2, 10), ((0, 1440),), (5, 6))]),
)
def test_periods_and_dates_are_inverse(period, unit, finish, calendar):
    assert calendar.period(calendar.moment(period, unit, finish=finish), unit) == period


@given(st.integers(0, 10**6))
def test_periods_are_the_working_hours_in_turn(seed):
    problem = running_plan(seed, hourly=True)
    for own in (problem.calendar, *problem.calendars):
        calendar = replace(own, start=problem.calendar.start)
        hours = (calendar.start + timedelta(hours=n) for n in range(-24 * 9, 24 * 40))
        working = [hour for hour in hours if at_work(calendar, hour)]
        first = -sum(hour < calendar.start for hour in working)
        for period, hour in enumerate(working, first):
            assert (calendar.moment(period, "hour"), calendar.period(hour, "hour")) == (
                hour,
                period,
            )
