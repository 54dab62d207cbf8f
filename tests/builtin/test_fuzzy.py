import re
from math import exp

import numpy as np
import pytest
from hypothesis import given
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_builtin.crossovers.permutations import match_stretch
from rcpsp_builtin.decoders.fuzzy import orthocentre_rank
from rcpsp_builtin.selections import merit
from rcpsp_cli import Activity, Mode
from rcpsp_cli.model.checker import violations
from rcpsp_reports.simulation import carried_out
from tests.strategies import problems
from tests.support import (
    INSTANCES,
    SHARED,
    batch_of,
    needs_shared,
    plan,
    search_on,
    starts_of,
    succeeds,
    task,
)

CHAIN = """\
id,duration_low,duration,duration_high,predecessors,cash_flow_low,cash_flow,cash_flow_high
a,2,3,5,,-120,-100,-90
b,,4,6,a,250,300,
"""


def read(tmp_path, text, **options):
    (tmp_path / "plan.csv").write_text(text)
    return rcpsp.parse(tmp_path / "plan.csv", **options)


@pytest.mark.parametrize("algorithm", ["hga", "auto", "pso"])
def test_equation_10_by_hand(tmp_path, algorithm):
    given = read(tmp_path, CHAIN, rate="0.01/0.02/0.03")
    (record,) = rcpsp.solve(given, algorithm=algorithm, objective="fuzzy-npv", schedules=300)
    assert [run.finish_range for run in record.schedule] == [(2, 5), (6, 11)]
    low = -120 * exp(-0.01 * 2) + 250 * exp(-0.03 * 11)
    likely = -100 * exp(-0.02 * 3) + 300 * exp(-0.02 * 7)
    high = -90 * exp(-0.03 * 5) + 300 * exp(-0.01 * 6)
    assert record.fuzzy_npv == pytest.approx((low, likely, high))
    assert record.values[0] == pytest.approx((low + 2 * likely + high) / 4)


@given(problems(cash=True))
def test_without_spread_the_fuzzy_npv_is_the_crisp_one(problem):
    problem = replace(problem, rate_range=(problem.rate, problem.rate))
    (record,) = rcpsp.solve(problem, algorithm="hga", objective="fuzzy-npv", schedules=5)
    assert record.fuzzy_npv == pytest.approx((record.npv,) * 3)
    assert all(run.start_range == (run.start, run.start) for run in record.schedule)


@pytest.mark.parametrize("algorithm", ["hga", "auto"])
@given(problems(cash=True, ranges=True))
def test_links_hold_in_each_case_and_the_cases_are_in_order(algorithm, problem):
    (record,) = rcpsp.solve(problem, algorithm=algorithm, objective="fuzzy-npv", schedules=30)
    times = {run.activity: {"S": run.start_range, "F": run.finish_range} for run in record.schedule}
    assert record.feasible and sorted(record.fuzzy_npv) == list(record.fuzzy_npv)
    for run in record.schedule:
        assert run.start_range[0] <= run.start <= run.start_range[1]
        assert run.finish_range[0] <= run.finish <= run.finish_range[1]
    for link in problem.links:
        before, after = times[link.predecessor][link.kind[0]], times[link.successor][link.kind[1]]
        assert before[0] + link.lag <= after[0] and before[1] + link.lag <= after[1]


def test_ranges_respect_resources_and_the_checker_sees_if_they_break_links(tmp_path):
    uncertain = (Mode(2, {"crane": 1}, duration_range=(1, 6)),)
    problem = plan(Activity("a", uncertain), Activity("b", uncertain), capacity={"crane": 1})
    assert sorted(run.finish_range for run in rcpsp.solve(problem)[0].schedule) == [(1, 6), (2, 12)]
    (record,) = rcpsp.solve(read(tmp_path, CHAIN))
    hasty = (record.schedule[0], replace(record.schedule[1], start_range=(2, 4)))
    assert "in the high case" in violations(record.problem, hasty)[0]


def test_the_fuzzy_decoder_leaves_room_for_uncertain_demands():
    vague = (Mode(2, {"crew": 5}, demand_ranges={"crew": (3, 7)}),)
    problem = plan(Activity("a", vague), Activity("b", vague), capacity={"crew": 11})
    assert orthocentre_rank(6, 10, 14) == pytest.approx((100 + (17 / 3) ** 2) ** 0.5)
    assert [
        rcpsp.solve(problem, algorithm="rule", operators=d)[0].makespan for d in ("serial", "fuzzy")
    ] == [2, 4]


def test_the_papers_example_of_pmx():
    search = search_on(plan(*(task(str(n), 1) for n in range(8))))
    children, fathers = (
        batch_of(search, range(8)),
        batch_of(search, np.array([8, 5, 2, 1, 3, 6, 4, 7]) - 1),
    )
    match_stretch(search.instance, children, fathers, np.array([[4, 7]]), np.empty(8, np.int32))
    assert (children.order[0] + 1).tolist() == [1, 2, 5, 7, 3, 6, 4, 8]


def test_roulette_is_safe_for_negative_and_infeasible_values():
    shares = merit(np.array([-500.0, 20, 300, 2e30]))
    assert shares.sum() == pytest.approx(1) and shares[0] > shares[1] > shares[2] > shares[3] == 0


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,5,3,6,,,,", "line 2.*5/3/6 is out of order"),
        ("a,-1,3,6,,,,", "line 2, column B.*negative"),
        ("a,,3,,,9,5,", "line 2.*9/5/5"),
    ],
)
def test_a_bad_triple_names_its_row(tmp_path, row, message):
    (tmp_path / "a.csv").write_text(f"{CHAIN.splitlines()[0]}\n{row}\n")
    with pytest.raises(rcpsp.InputError, match=message):
        rcpsp.solve(tmp_path / "a.csv", objective="fuzzy-npv")


def test_simulation_of_one_triangle_and_of_a_shared_resource():
    triangle = (Mode(0, {"crane": 1}, duration_range=(0, 1000)),)
    alone = rcpsp.solve(plan(Activity("a", triangle), capacity={"crane": 1}, deadline=500))
    page = rcpsp.report(alone, simulate=20_000, seed=1).decode()
    shown = [
        float(re.search(rf"{label} +([\d.]+)", page)[1])
        for label in ("P50 finish", "P90 finish", "meeting the deadline")
    ]
    assert shown == pytest.approx([1000 * (1 - 0.5**0.5), 1000 * (1 - 0.1**0.5), 75], rel=0.03)
    assert page == rcpsp.report(alone, simulate=20_000, seed=1).decode()
    (both,) = rcpsp.solve(
        plan(Activity("a", triangle), Activity("b", triangle), capacity={"crane": 1})
    )
    assert carried_out(both, 5000, 0)[0].mean() == pytest.approx(2000 / 3, rel=0.03)


def test_simulation_keeps_a_deliberate_delay():
    problem = plan(
        Activity("a", (Mode(2, finish_cash=-9, duration_range=(1, 3)),)), rate=0.1, deadline=20
    )
    (record,) = rcpsp.solve(problem, objective="npv")
    assert starts_of(record) == {"a": 18} and set(carried_out(record, 200, 0)[0]) == {19, 20, 21}


def test_the_page_shows_ranges(browse):
    records = rcpsp.solve(
        rcpsp.generate(INSTANCES / "clinic.xlsx", blur=0.4), rate="8%/year", schedules=500
    )
    page = browse(rcpsp.report(records, format="html", simulate=100))
    assert all(
        label in page.inner_text("#facts")
        for label in ("finish: low / likely / high", "NPV: low", "P90")
    )
    assert page.locator("#gantt .whisker").count() and page.is_visible("#risk-chart")


@needs_shared
def test_from_a_dslib_workbook_to_a_page_with_ranges():
    workbook = SHARED / "plans/dslib/C2011-09 Commercial IT Project.xlsx"
    assert rcpsp.parse(workbook)[0].problem.activities[0].modes[0].duration_range == (64, 96)
    page = succeeds(
        f"rcpsp solve '{workbook}' --schedules 500 | rcpsp report --format html --simulate 100"
    )
    assert "finish: low / likely / high" in page and '"whisker":[1' in page
