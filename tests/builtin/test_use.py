"""The objectives of the use of resources, and of the user's own columns."""

from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli.plugin import missed_dates, violations
from rcpsp_reports.analysis import Analysis
from tests.running_plans import running_plan
from tests.strategies import problems
from tests.support import plan, task

WORK = task("a", 2, x=2), task("b", 2, x=2, y=1), task("c", 2, y=3), task("d", 2, x=1)


@pytest.mark.parametrize(("deadline", "cost"), [(2, 9), (4, 6), (6, 5)])
def test_the_least_crews_for_a_deadline(deadline, cost):
    problem = plan(*WORK, capacity={"x": 1, "y": 1})
    (found,) = rcpsp.solve(problem, objective="resource-cost", deadline=deadline, unlimited=True)
    assert found.feasible and found.values == (cost,)


def test_prices_and_a_front():
    resources = rcpsp.Resource("x", 9, price=10), rcpsp.Resource("y", 9, price=0.5)
    front = rcpsp.solve(plan(*WORK, resources=resources), objective="makespan,resource-cost")
    assert [each.values for each in front] == [(2, 52), (4, 31.5), (6, 21.5)]


def test_the_smoothest_plan():
    (found,) = rcpsp.solve(
        plan(*WORK, capacity={"x": 9, "y": 9}), objective="smoothness", deadline=4
    )
    assert found.values == (2 * (9 + 4 + 9 + 1),)


@pytest.mark.parametrize("objective", ["resource-cost", "smoothness"])
@settings(max_examples=25)
@given(problem=problems(most=6) | st.integers(0, 10**6).map(running_plan), unlimited=st.booleans())
def test_the_value_is_that_of_the_schedule(objective, problem, unlimited):
    assume(any(resource.renewable for resource in problem.resources))
    (found,) = rcpsp.solve(problem, objective=objective, schedules=200, unlimited=unlimited)
    assert violations(found.problem, found.schedule) == missed_dates(found.problem, found.schedule)
    plain = Counter()
    for usage in Analysis(found).usage.values():
        plain["resource-cost"] += max(usage.used)
        spans = zip(usage.used, usage.times, usage.times[1:], strict=False)
        plain["smoothness"] += sum(use**2 * (end - start) for use, start, end in spans)
    assert found.values[0] == pytest.approx(plain[objective])


def test_weighted_tardiness_reads_the_users_columns(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "id,duration,resources,Due Date,Weight\n"
        "a,3,x,03/03/2027,1\nb,2,x,02/03/2027,5\nc,9,x,31/03/2027,\n"
    )
    (found,) = rcpsp.solve(path, objective="weighted-tardiness", start="2027-03-01")
    assert found.values == (2,)
    bare = replace(found.problem, activities=WORK[:1])
    with pytest.raises(rcpsp.InputError, match="no due dates"):
        rcpsp.solve(bare, objective="weighted-tardiness", capacity={"x": 2})
