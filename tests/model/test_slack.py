from hypothesis import assume, given
from hypothesis import strategies as st
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli import Link
from rcpsp_cli.plugin import slacks
from tests.running_plans import running_plan
from tests.strategies import problems
from tests.support import plan, task, timetable


def test_a_resource_takes_away_what_the_links_leave():
    problem = plan(
        task("a", 3, crew=1), task("b", 3), task("c", 1, crew=1), links="b>c", capacity={"crew": 1}
    )
    assert slacks(problem, timetable(problem, 0, 0, 3)) == {"a": 0, "b": 0, "c": 0}


def test_slack_pushes_others_and_is_not_lost_to_a_neighbour():
    work = task("a", 2, crew=1), task("b", 2, crew=1), task("c", 2, crew=1), task("long", 9)
    problem = plan(*work, capacity={"crew": 2}, links="long>c")
    assert slacks(problem, timetable(problem, 0, 0, 9, 0)) == {"a": 9, "b": 9, "c": 0, "long": 0}
    problem = plan(*work, capacity={"crew": 1})
    assert slacks(problem, timetable(problem, 0, 2, 4, 0)) == {"a": 3, "b": 3, "c": 3, "long": 0}


def test_a_deadline_and_a_short_successor_that_starts_with_it():
    first = replace(task("a", 5), deadline=7)
    problem = plan(first, task("b", 1), task("long", 9), links=(Link("a", "b", "SS"),))
    assert slacks(problem, timetable(problem, 0, 0, 0)) == {"a": 2, "b": 8, "long": 0}


@given(problems(most=6, modes=False) | st.integers(0, 10**6).map(running_plan), st.data())
def test_lengthening_by_the_slack_leaves_a_schedule_as_short(problem, data):
    (record,) = rcpsp.solve(problem, schedules=50)
    slack = slacks(record.problem, record.schedule)
    choices = [a for a in record.problem.activities if slack.get(a.id) and len(a.modes) == 1]
    choices = [a for a in choices if a.takes_time and not a.actual]
    assume(record.feasible and choices)
    chosen = data.draw(st.sampled_from(choices))
    mode = replace(chosen.modes[0], duration=chosen.modes[0].duration + slack[chosen.id])
    activities = (
        replace(a, modes=(mode,)) if a is chosen else a for a in record.problem.activities
    )
    longer = replace(record, problem=replace(record.problem, activities=tuple(activities)))
    (again,) = rcpsp.improve(rcpsp.solve(longer, schedules=300), operators="cpsat")
    assert again.feasible and again.makespan <= record.makespan
