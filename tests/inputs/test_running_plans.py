"""Calendars, constraints and progress in task tables. 1 March 2027 is a Monday."""

import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli import Phase
from tests.running_plans import running_plan
from tests.support import SHARED, needs_shared, refused, shell

CALENDARS = """\
name;weekdays;hours;holidays;workdays
kiln;mon-sun;;;
weekend;sat-sun;;;
short week;mon-thu;;2027-03-02;2027-03-06
"""


def days(records):
    """Each activity's first and last day in the flat table, as "03-01 03-05"."""
    rows = csv.DictReader(io.StringIO(rcpsp.report(records, format="csv").decode("utf-8-sig")))
    return {r["id"]: f"{r['start_date'][5:]} {r['finish_date'][5:]}" for r in rows}


@pytest.fixture
def solve(tmp_path):
    def solved(table, **options):
        (tmp_path / "tasks.csv").write_text(table)
        for name in {"calendars", "resources"} & set(options):
            (tmp_path / f"{name}.csv").write_text(options[name])
            options[name] = tmp_path / f"{name}.csv"
        return rcpsp.solve(tmp_path / "tasks.csv", **{"start": "2027-03-01"} | options)

    return solved


def test_work_pauses_over_a_day_off_and_keeps_its_resource(solve):
    table = "id,duration,resources\nlay,4d,mason;mixer\npoint,1d,mixer\nsweep,3d,\n"
    resources = "resource,capacity,days_off\nmason,1,2027-03-02..2027-03-03\nmixer,1,\n"
    found = days(solve(table, resources=resources))
    assert found in (
        {"lay": "03-01 03-08", "point": "03-09 03-09", "sweep": "03-01 03-03"},
        {"lay": "03-04 03-09", "point": "03-01 03-01", "sweep": "03-01 03-03"},
    )


def test_calendars_of_activities_and_their_exceptions(solve):
    table = (
        "id,duration,after,calendar\nmould,4d,,short week\nfire,3d,mould,KILN\n"
        "pack,1d,fire,\ntour,1d,,weekend\ndone,0,mould,\n"
    )
    assert days(solve(table, calendars=CALENDARS)) == {
        "mould": "03-01 03-06",
        "fire": "03-07 03-09",
        "pack": "03-10 03-10",
        "tour": "03-06 03-06",
        "done": "03-06 03-06",
    }


def test_an_activity_works_when_all_its_resources_do(solve):
    table = "id,duration,resources\na,6d,oven\nb,6d,oven;potter\nc,2d,oven;glazer\n"
    resources = "resource,capacity,calendar\noven,3,kiln\npotter,1,\nglazer,1,short week\n"
    assert days(solve(table, calendars=CALENDARS, resources=resources)) == {
        "a": "03-01 03-06",
        "b": "03-01 03-08",
        "c": "03-01 03-03",
    }


def test_other_hours_make_periods_finer_but_a_day_stays_a_day(solve):
    calendars = 'name,hours\nlong,"7-19,fri 7-13"\n'
    found = days(solve("id,duration,after,calendar\na,5,,long\nb,1,a,\n", calendars=calendars))
    assert found == {"a": "03-01 07:00 03-08 13:00", "b": "03-08 13:00 03-09 12:00"}


@pytest.mark.parametrize(
    ("duration", "link", "expected"),
    [
        ("2d", "a+4ed", "03-09 03-10"),
        ("3ed", "a", "03-05 03-07"),
        ("1ew", "a", "03-05 03-11"),
        ("1d", "a+18eh", "03-05 11:00 03-08 11:00"),
        ("2d", "aSS+75%", "03-04 03-05"),
        ("2d", "aFS-25%", "03-04 03-05"),
        ("1d", "aSS+12.5%", "03-01 13:00 03-02 12:00"),
        ("1d", "a+3d@kiln", "03-08 03-08"),
    ],
)
def test_elapsed_time_and_percent(solve, duration, link, expected):
    found = solve(f"id,duration,after\na,4d,\nb,{duration},{link}\n", calendars=CALENDARS)
    assert days(found)["b"] == expected


@pytest.mark.parametrize("hours", [{}, {"time_unit": "hour"}])
@pytest.mark.parametrize(
    ("kind", "day", "start"),
    [
        ("As Soon As Possible", "NA", "03-04"),
        ("As Late As Possible", "", "03-11"),
        ("Start No Earlier Than", "2027-03-09", "03-09"),
        ("Start On or After", "2027-03-06", "03-08"),
        ("Finish No Earlier Than", "2027-03-09", "03-08"),
        ("Must Start On", "2027-03-10", "03-10"),
        ("Mandatory Start", "2027-03-01", "03-01"),
        ("Must Finish On", "2027-03-08", "03-05"),
        ("Start No Later Than", "2027-03-01", "03-01"),
        ("finish on or before", "2027-03-02", "03-01"),
    ],
)
def test_each_constraint(solve, kind, day, start, hours):
    table = (
        "id,duration,resources,after,Constraint Type,Constraint Date\n"
        f"a,3d,crew,,,\nlong,7d,,a,,\nb,2d,crew,,{kind},{day}\n"
    )
    (record,) = solve(table, capacity={"crew": 1}, **hours)
    assert record.feasible and days([record])["b"].startswith(start)


def test_a_milestone_is_dated_on_the_day_that_holds_it(solve):
    table = "id,duration,after,release\narrives,0,,2027-03-08\nsigned,0,arrives,\nfit,1d,signed,\n"
    assert set(days(solve(table)).values()) == {"03-08 03-08"}


RUNNING = """\
id,duration,after,resources,actual start,actual finish,remaining,% complete
dig,3d,,crew,2027-03-01,2027-03-06,,100%
pipe,4d,cable,crew,2027-03-04,,,25%
kerb,5d,,crew,2027-03-08,,1d,
cable,2d,dig,crew,,,,0%
fill,1d,pipe;cable,,,,,
"""


def test_history_stays_and_the_rest_goes_around_it(solve, caplog):
    (record,) = solve(RUNNING, capacity={"crew": 1}, status_date="2027-03-10")
    assert record.feasible and days([record]) == {
        "dig": "03-01 03-06",
        "pipe": "03-04 03-12",
        "kerb": "03-08 03-10",
        "cable": "03-15 03-16",
        "fill": "03-17 03-17",
    }
    assert record.lower_bound == record.makespan == record.history[-1].value
    assert "overloads 'crew' from 2027-03-10 to 2027-03-10 (activities pipe, kerb)" in caplog.text
    assert "no longer bind: cable -> pipe" in caplog.text


def test_without_a_status_date_the_latest_actual_date_serves(solve, caplog):
    assert days(solve(RUNNING, capacity={"crew": 3}))["cable"] == "03-08 03-09"
    assert "no status date" in caplog.text and "2027-03-08" in caplog.text


@pytest.mark.parametrize("shares", [("100%", "50%"), ("100", "50"), ("1", "0.5")])
def test_percent_complete_alone(solve, shares):
    table = "id,duration,after,% complete\na,2d,,{}\nb,4d,a,{}\nc,1d,b,\n".format(*shares)
    assert days(solve(table)) == {"a": "03-01 03-02", "b": "03-03 03-08", "c": "03-09 03-09"}
    assert days(solve(table, status_date="2027-03-15"))["b"] == "03-03 03-16"


def test_money_and_risk_count_from_the_status_date(solve):
    table = (
        "id,duration,pessimistic,after,cash,actual start,actual finish\n"
        "a,2,50,,-100,2027-03-01,2027-03-02\nb,2,2,a,300,,\n"
    )
    (record,) = solve(table, status_date="2027-03-15", objective="npv", rate=0.5, deadline=20)
    assert record.npv == pytest.approx(-100 + 300 / 2.718281828) == record.npv_bound
    assert re.search("P90 finish +2027-03-16", rcpsp.report(record, simulate=50).decode())


def test_dates_stay_when_the_calendar_changes_later(solve, tmp_path):
    first = solve(RUNNING, capacity={"crew": 1}, status_date="2027-03-10")
    (tmp_path / "crew.csv").write_text('resource,calendar\ncrew,"long"\n')
    (tmp_path / "long.csv").write_text("name,hours,weekdays\nlong,6-22,mon-sat\n")
    found = days(
        rcpsp.solve(first, resources=tmp_path / "crew.csv", calendars=tmp_path / "long.csv")
    )
    assert found["dig"].startswith("03-01 08:00 03-06") and found["pipe"].endswith("03-11 16:00")
    assert days(rcpsp.solve(first, holidays="2027-03-03,2027-03-11"))["pipe"] == "03-04 03-15"


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            "id,duration,calendar\na,1,kilm\n",
            {"calendars": CALENDARS},
            "line 2, column C.*Did you mean 'kiln'",
        ),
        (
            "id,duration\na,1\n",
            {"calendars": "name,hours\nidle,8-8\n"},
            "calendars.csv: line 2, column B.*no working time",
        ),
        (
            "id,duration\na,1\n",
            {"calendars": "name,weekdays\nidle,none\n"},
            "line 2, column B.*no working time",
        ),
        (
            "id,duration,calendar,resources\na,1,weekend,x\n",
            {"calendars": CALENDARS, "resources": "name,capacity,calendar\nx,1,standard\n"},
            "line 2, column C.*never work at the same time",
        ),
        (
            "id,duration,actual start,actual finish\na,1,2027-03-03,2027-03-02\n",
            {},
            "column D.*before the actual start",
        ),
        ("id,duration,% complete\na,1,120%\n", {}, "line 2, column C.*0 to 100"),
        ("id,duration,% complete\na,1,1.5\nb,1,1\n", {}, "line 2, column C.*150 %"),
        (
            "id,duration,after,constraint type,constraint date\n"
            "a,5,,,\nb,1,a,Must Start On,2027-03-03\n",
            {},
            "line 3, column E.*must start on 2027-03-03.*allow 2027-03-08",
        ),
        ("id,duration,constraint type\na,1,Start On\n", {}, "column C.*needs a date"),
        ("id,duration,constraint type\na,1,Soonish\n", {}, "column C.*no constraint type"),
        ("id,duration\na,3ed\n", {"start": None}, "column B.*Give --start"),
        (
            "id,duration\na,3\n",
            {"status_date": "2027-02-01"},
            "--status-date.*before the plan's start",
        ),
    ],
)
def test_bad_input_names_the_cell(solve, table, options, message):
    with pytest.raises(rcpsp.InputError, match=message):
        solve(table, **options)


def test_dates_that_cannot_all_be_met(tmp_path):
    (tmp_path / "t.csv").write_text(
        "id,duration,resources,after,deadline,constraint type,constraint date\n"
        "a,3,crew,,2027-03-03,,\nb,2,crew,,2027-03-03,,\nc,9,,,2027-03-04,,\n"
        "d,1,,a;b,,Must Start On,2027-03-05\nlast,9,,b,,,\n"
    )
    done = shell("rcpsp solve t.csv --start 2027-03-01 --capacity crew=1 -o out.csv", tmp_path)
    assert done.returncode == 3
    assert [line for line in done.err.splitlines() if line.startswith("missed")] == [
        "missed: t: activity a finishes on 2027-03-05 and misses its deadline of 2027-03-03.",
        "missed: t: activity c finishes on 2027-03-11 and misses its deadline of 2027-03-04.",
        "missed: t: activity d must start on 2027-03-05, but its predecessor a allows 2027-03-08 "
        "at the earliest.",
    ]
    assert shell("rcpsp check out.csv", tmp_path).out.count("\n") == 3
    assert "several calendars" in refused(
        "printf 'id,duration,cash\\na,1ed,5\\n' | "
        "rcpsp solve --start 2027-03-01 --rate 0.1 --objective npv --operators retime"
    )


def test_the_outline_is_kept(solve, tmp_path):
    table = (
        "id,name,wbs,duration,deadline\n"
        "S,Shell,1,,2027-03-19\nR,Roof > tiles,1.1,,\na,,1.1.1,1,\nb,,2,1,\n"
    )
    rcpsp.write(solve(table), tmp_path / "out.xlsx")
    problem = rcpsp.parse(tmp_path / "out.xlsx")[0].problem
    assert problem.phases == (Phase("S", "Shell"), Phase("R", "Roof > tiles", "S"))
    assert [(a.phase, a.deadline) for a in problem.activities] == [("R", 15), (None, None)]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json", "parquet"])
@given(seed=st.integers(0, 10**6))
def test_a_report_reads_back_with_nothing_lost(tmp_path, ending, seed):
    (old,) = rcpsp.solve(running_plan(seed, ranges=seed % 3 == 0), schedules=20)
    rcpsp.write([old], tmp_path / f"plan.{ending}")
    ((new, _),) = rcpsp.check(tmp_path / f"plan.{ending}")
    assert set(new.problem.links) == set(old.problem.links)
    assert replace(new.problem, links=()) == replace(old.problem, links=())
    assert new.schedule == old.schedule
    assert rcpsp.report(old) and rcpsp.report(old, format="html")


@pytest.mark.parametrize(
    ("column", "date", "expected", "said"),
    [
        ("start_date", "2027-03-10", "03-10 03-12", "which is now its `release`"),
        ("start_date", "2027-03-02", "03-03 03-05", "Must Start On in `constraint_type` pins it"),
        ("finish_date", "2027-03-10", "03-03 03-05", "has the finish 2027-03-10, which disagrees"),
    ],
)
def test_an_edit_is_honoured_or_named(solve, tmp_path, caplog, column, date, expected, said):
    table = rcpsp.report(solve("id,duration,after\na,2,\nb,3,a\n"), format="csv").decode()
    rows = list(csv.DictReader(io.StringIO(table)))
    rows[1][column] = date
    with (tmp_path / "edited.csv").open("w", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    assert days(rcpsp.solve(tmp_path / "edited.csv"))["b"] == expected
    assert said in caplog.text


@needs_shared
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("day_off", {"resources": "day_off_resources.csv"}, {"1": "01-04 01-18"}),
        (
            "running",
            {"capacity": {"crew": 1}, "status_date": "2027-01-13"},
            {"1": "01-04 01-08", "2": "01-11 01-14", "3": "01-15 01-19", "4": "01-20 01-27"},
        ),
        ("constraints", {"capacity": {"crew": 1}}, {"2": "01-20 01-20", "3": "01-13 01-15"}),
        ("elapsed_lag", {}, {"2": "03-05 03-08"}),
        ("percent_lag", {}, {"2": "01-11 01-20"}),
        (
            "two_calendars",
            {"calendars": "two_calendars_calendars.csv"},
            {"2": "01-08 01-12", "3": "01-13 01-13"},
        ),
        ("task_deadline", {"capacity": {"crew": 1}}, {"Y": "01-04 01-04", "Z": "01-11 01-22"}),
        ("progress", {"start": None}, {"1": "03-01 03-09", "2": "03-10 03-12"}),
    ],
)
def test_the_public_cases(monkeypatch, name, options, expected):
    monkeypatch.chdir(SHARED / "cases/time")
    found = days(rcpsp.solve(f"{name}.csv", **{"start": "2027-01-04"} | options))
    assert found.items() >= expected.items()


PINS = "id,duration,predecessors,constraint_type,constraint_date\n"


@pytest.mark.parametrize("other", ["1d", "2ed", "3eh"])
def test_a_start_to_finish_link_does_not_depend_on_other_calendars(solve, other):
    found = days(solve(f"{PINS}P,1d,,Must Start On,2027-03-15\nQ,2d,P SF,,\nX,{other},,,\n"))
    assert re.findall(r"\d\d-\d\d", found["Q"]) == ["03-11", "03-12"]


def test_a_milestone_that_must_finish_on_a_day_ends_with_its_work(solve):
    table = f"{PINS}A,5d,,,\nM,0,A,Must Finish On,2027-03-05\nC,3eh,M,,\n"
    assert days(solve(table))["C"] == "03-05 17:00 03-05 20:00"


def test_a_pin_that_slow_progress_overruns_is_missed_and_not_refused(solve):
    table = (
        "id,duration,predecessors,actual_start,remaining,constraint_type,constraint_date\n"
        "A,5d,,2027-03-01,8d,,\nB,1d,A,,,Must Start On,2027-03-10\n"
    )
    ((_, faults),) = rcpsp.check(solve(table, status_date="2027-03-03"))
    assert "allows 2027-03-15 at the earliest" in faults[0]


def test_what_is_overridden_or_ignored_is_said(solve, caplog):
    table = (
        "id,wbs,duration,resources,percent_complete,constraint_type,constraint_date\n"
        "U,1,,,100%,,\nA,1.1,2d,cy,,Must Start On,2027-03-03\n"
    )
    found = solve(table, resources="name,capacity,days_off\ncy,1,2027-03-03", holidays="2027-03-26")
    rcpsp.solve(found, holidays="2027-03-22")
    assert "ignored 'percent_complete' in summary rows" in caplog.text
    assert "pinned to time off of its resources, so it starts on 2027-03-04" in caplog.text
    assert "these are worked now: 2027-03-26" in caplog.text


def test_a_start_that_was_put_off_can_be_brought_forward_again(solve, tmp_path):
    rcpsp.write(solve("id,duration,release\nA,1d,2027-03-15\n"), path := tmp_path / "out.csv")
    path.write_text(path.read_text().replace("2027-03-15", "2027-03-11", 1))
    assert days(rcpsp.solve(path)) == {"A": "03-11 03-11"}
