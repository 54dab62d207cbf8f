from math import exp, log

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli.model.measures import fuzzy_npv
from tests import plain
from tests.strategies import problems
from tests.support import INSTANCES, plan, refused, shell, starts_of, task


def best_npv(problem):
    return max(
        (fuzzy_npv(problem, schedule)[1] for schedule in plain.every_schedule(problem)),
        default=None,
    )


@given(problems(most=4, modes=False, cash=True), st.integers(5, 9))
def test_the_bound_is_the_optimum_without_resources(problem, deadline):
    free = replace(
        problem,
        deadline=deadline,
        resources=(),
        activities=tuple(
            replace(a, modes=(replace(a.modes[0], demands={}),)) for a in problem.activities
        ),
    )
    if (optimum := best_npv(free)) is not None:
        (record,) = rcpsp.solve(free, objective="npv", schedules=200)
        assert (record.npv_bound, record.npv) == pytest.approx((optimum, optimum))


@settings(max_examples=60)
@given(problems(most=4, cash=True), st.integers(5, 8))
def test_auto_agrees_with_exhaustive_search(problem, deadline):
    problem = replace(problem, deadline=deadline)
    optimum = best_npv(problem)
    try:
        (record,) = rcpsp.solve(problem, objective="npv", schedules=3000)
    except rcpsp.ImpossibleError:
        assert optimum is None
    else:
        assert record.feasible == (optimum is not None)
        if record.feasible:
            assert record.npv == pytest.approx(optimum) and optimum <= record.npv_bound + 1e-9


def test_a_set_that_loses_together_moves_together():
    problem = plan(
        task("a", 1, -100), task("b", 1, 60), task("c", 1, 5), links="a>b", rate=0.1, deadline=10
    )
    early = rcpsp.solve(problem)
    assert starts_of(rcpsp.improve(early, operators="amr", objective="npv")[0])["a"] == 0
    assert starts_of(rcpsp.improve(early, operators="retime", objective="npv")[0]) == {
        "a": 8,
        "b": 9,
        "c": 0,
    }


def test_amr_on_a_shortest_plan_keeps_its_finish():
    (short,) = rcpsp.solve(plan(task("long", 9, 10), task("cost", 2, -50), rate=0.1))
    (better,) = rcpsp.improve(short, operators="amr")
    assert (better.makespan, starts_of(better)["cost"]) == (9, 7)
    assert better.npv == pytest.approx(-40 * exp(-0.9))


def test_amr_does_not_spoil_the_schedules_own_objective():
    projects = (rcpsp.Project("p"), rcpsp.Project("q"))
    problem = plan(task("long", 9, 10, "p"), task("cost", 2, -50, "q"), projects=projects, rate=0.1)
    quick = rcpsp.solve(problem, objective="mean-completion-time")
    assert rcpsp.improve(quick, operators="amr")[0].mean_completion_time == 5.5


def test_without_a_deadline_the_horizon_is_said(caplog):
    (record,) = rcpsp.solve(plan(task("a", 3, -1), task("b", 4, 1), rate=0.1), objective="npv")
    assert record.makespan == 7 and "up to the horizon of 7" in caplog.text


def test_max_cash_balance_lets_the_income_come_first():
    problem = plan(task("buy", 1, -80), task("sell", 5, 50))
    assert rcpsp.solve(problem)[0].max_cash_balance == 80
    assert rcpsp.solve(problem, objective="max-cash-balance")[0].max_cash_balance == 30


def test_a_yearly_rate_and_a_date_as_deadline():
    (record,) = rcpsp.parse(INSTANCES / "clinic.xlsx", rate="8%/year", deadline="2027-03-08")
    assert record.problem.deadline == 6
    assert record.problem.rate == pytest.approx(log(1.08) / (365.25 * 5 / 7))


@pytest.mark.parametrize("variant", ["swap", "inverse"])
def test_iga_meets_a_generated_deadline(variant):
    (given,) = rcpsp.generate(INSTANCES / "small.rcp", recipe="iga", negative=0.4, slack=0.1)
    cash = [activity.modes[0].finish_cash for activity in given.problem.activities]
    assert (sum(c < 0 for c in cash), sum(c == 0 for c in cash), max(map(abs, cash)) <= 500) == (
        12,
        2,
        True,
    )
    (record,) = rcpsp.solve(
        given, algorithm="iga", objective="npv", generations=20, parameters={"variant": variant}
    )
    assert record.feasible and record.npv <= record.npv_bound
    assert any(operator.startswith(f"{variant}:") for operator in record.operators)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--rate 0.01", "has no cash flows"),
        ("--cash-flows good.csv", "has no discount rate"),
        (
            "--rate 0.01 --cash-flows bad.csv",
            "bad.csv: line 3, column A (activity): there is no activity '99'",
        ),
        ("--rate -0.01 --cash-flows good.csv", "negative"),
        ("--rate 0.01 --cash-flows good.csv --deadline 3", "below the lower bound of"),
        ("--rate 5%/year --cash-flows good.csv", "Give --start"),
    ],
)
def test_bad_input(tmp_path, options, message):
    (tmp_path / "good.csv").write_text("activity,cash_flow\n2,100\n")
    (tmp_path / "bad.csv").write_text("activity,cash_flow\n2,100\n99,5\n")
    assert message in refused(
        f"rcpsp solve {INSTANCES}/small.rcp --objective npv {options}", tmp_path
    )


def test_a_missed_deadline_writes_the_nearest_and_exits_with_3(tmp_path):
    # Any two of these clash on one of three machines, which no simple bound sees.
    table = "id,duration,resources,cash_flow\na,2,x;y,1\nb,2,y;z,1\nc,2,z;x,1\n"
    options = "--capacity x=1 --capacity y=1 --capacity z=1 --objective npv --rate 0.1 --deadline 4"
    done = shell(f"rcpsp solve {options} -o plan.parquet", tmp_path, table.encode())
    assert done.returncode == 3 and "misses the deadline of 4 by 2" in done.err
    ((record, _),) = rcpsp.check(tmp_path / "plan.parquet")
    assert (record.feasible, record.makespan) == (False, 6)
