import pytest
from msgspec.structs import replace

from rcpsp_cli import Change, Link, Placement, Resource
from rcpsp_cli.model.checker import violations
from tests.support import plan, task, timetable

PAIR = task("a", 4, crew=2), task("b", 2, crew=1)


@pytest.mark.parametrize(("kind", "earliest"), [("FS", 15), ("SS", 11), ("FF", 13), ("SF", 9)])
def test_each_link_holds_to_the_period(kind, earliest):
    problem = plan(*PAIR, links=(Link("a", "b", kind, 1),), capacity={"crew": 3})
    assert violations(problem, timetable(problem, 10, earliest)) == []
    (fault,) = violations(problem, timetable(problem, 10, earliest - 1))
    assert f"{kind}+1 link from predecessor a" in fault


def test_every_violation_is_named():
    problem = plan(
        replace(PAIR[0], release=1),
        task("b", 2, crew=1, money=5),
        links="a>b",
        resources=(Resource("crew", 3, changes=(Change(3, 2),)), Resource("money", 4, False)),
        deadline=3,
    )
    assert violations(problem, timetable(problem, 0, 2)) == [
        "activity a starts at 0, before its release at 1",
        "the plan ends at 4 and misses the deadline of 3 by 1",
        "activity b has its start at 2, but the FS link from predecessor a "
        "allows 4 at the earliest",
        "resource 'crew' is over capacity from 3 to 4: 3 of 2 in use by a, b",
        "budget 'money' is exceeded: 5 of 4 used",
    ]


def test_a_schedule_of_another_problem():
    problem = plan(*PAIR, capacity={"crew": 3})
    assert violations(problem, (Placement("a", 2, 0, 4), Placement("x", 1, 0, 1))) == [
        "activity b is scheduled 0 times, not once",
        "activity a has no mode 2",
        "activity x is not in the problem",
    ]
    stretched = (Placement("a", 1, 0, 5), Placement("b", 1, 0, 2))
    assert violations(problem, stretched) == ["activity a runs from 0 to 5, but its duration is 4"]
