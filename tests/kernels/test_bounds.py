import pytest
from hypothesis import given
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli import Change, Resource
from rcpsp_cli.kernels.bounds import critical_path, resource_load
from tests import plain
from tests.strategies import problems
from tests.support import SHARED, TABLE_A1, needs_shared, plan, search_on, task


def bounds(problem):
    instance = search_on(problem).instance
    return critical_path(instance), resource_load(instance)


def test_known_bounds():
    assert bounds(TABLE_A1)[0] == 19
    crowded = plan(
        task("a", 4, r=3), task("b", 4, r=3), task("c", 1), links="c>a c>b", capacity={"r": 5}
    )
    assert bounds(crowded) == (5, 9)


@given(problems(most=3))
def test_no_schedule_beats_the_bounds(problem):
    assert plain.every_schedule(replace(problem, deadline=max(bounds(problem)) - 1)) == []


def test_reaching_the_bound_ends_the_search():
    (record,) = rcpsp.solve(plan(task("a", 2), task("b", 3), links="a>b"), schedules=10**9)
    assert (record.makespan, record.lower_bound) == (5, 5)
    assert record.schedules < 5000


def test_a_deadline_below_the_bound_is_proved_impossible():
    with pytest.raises(rcpsp.ImpossibleError, match="lower bound of 5"):
        rcpsp.solve(plan(task("a", 2), task("b", 3), links="a>b", deadline=4))


@needs_shared
@pytest.mark.parametrize("name", ["j30", "mm-j20"])
def test_bounds_respect_the_known_optima(name):
    lines = (SHARED / f"benchmarks/{name}.csv").read_text().split()[1:]
    optima = {line.split(",")[0]: int(line.split(",")[2]) for line in lines}
    for record in rcpsp.parse(SHARED / f"benchmarks/{name}.zip"):
        assert max(bounds(record.problem)) <= optima[record.instance]


def test_an_activity_without_a_window_is_proved_impossible():
    crane = Resource("crane", 1, changes=(Change(3, 0), Change(5, 1), Change(9, 0)))
    assert rcpsp.solve(plan(task("a", 4, crane=1), resources=(crane,)))[0].makespan == 9
    with pytest.raises(rcpsp.ImpossibleError, match="activity a finds no stretch"):
        rcpsp.solve(plan(task("a", 5, crane=1), resources=(crane,)))


def test_a_dated_plan_is_told_its_bound_as_a_date():
    with pytest.raises(rcpsp.ImpossibleError, match=r"lower bound of 6 \(2027-03-08\)"):
        rcpsp.solve(plan(task("a", 6)), start="2027-03-01", deadline="2027-03-05")
