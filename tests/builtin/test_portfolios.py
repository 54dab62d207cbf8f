import json
from math import exp, inf

import numpy as np
import pytest

import rcpsp_cli as rcpsp
from rcpsp_builtin.algorithms.nsga2 import crowding
from rcpsp_cli import Project, Resource
from rcpsp_cli.model.measures import measured
from rcpsp_reports.fronts import front_facts
from tests.inputs.test_benchmark_formats import PSPLIB
from tests.support import INSTANCES, SHARED, needs_shared, plan, succeeds, task, timetable

# Putting the cost off lengthens the plan, so each of the makespans 2 to 5 is on the front.
TRADE_OFF = plan(task("cost", 2, -100), rate=0.1, deadline=5)


def test_the_measures_of_a_portfolio_by_hand():
    problem = plan(
        task("a", 2, -10, "p"),
        task("b", 3, 0, "p"),
        task("c", 4, 0, "q"),
        links="a>b",
        projects=(Project("p", 0, 20, 100), Project("q", 1)),
        rate=0.1,
    )
    record = measured(
        rcpsp.Record(instance="", problem=problem, schedule=timetable(problem, 1, 4, 5))
    )
    assert (record.mean_flow_time, record.mean_completion_time, record.total_project_delay) == (
        5,
        8,
        2 + 4,
    )
    assert record.npv == pytest.approx(-20 * exp(-0.1) - 10 * exp(-0.3) + 100 * exp(-0.7))
    assert record.max_cash_balance == 30


def test_joining_files():
    line = "rcpsp parse instances/small.rcp instances/small.rcp --join --capacity R1=99"
    line += " | rcpsp report --format json"
    (row,) = json.loads(succeeds(line))
    assert [project["name"] for project in row["problem"]["projects"]] == ["small", "small-2"]
    assert (len(row["problem"]["activities"]), row["problem"]["resources"][0]["capacity"]) == (
        64,
        99,
    )


def test_a_mista_instance_and_its_missing_part(tmp_path):
    (tmp_path / "A.txt").write_text("2\n0\n2\nparts/one.mm\n4\n3\nparts/one.mm\n2\n5\t-1\n")
    with pytest.raises(rcpsp.InputError, match=r"parts/one\.mm, which is missing"):
        rcpsp.parse(tmp_path / "A.txt")
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/one.mm").write_text(PSPLIB)
    (record,) = rcpsp.solve(tmp_path, objective="total-project-delay")
    assert record.problem.resources == (
        Resource("R1", 5),
        Resource("P1:N1", 70, False),
        Resource("P2:N1", 70, False),
    )
    assert record.problem.projects[1] == Project("P2", 4, critical_path=3)
    assert record.total_project_delay == 0 - 1  # the file's critical path counts, not ours


@needs_shared
def test_mista_a():
    checked = rcpsp.check(
        rcpsp.solve(
            SHARED / "benchmarks/mista-a.zip", objective="total-project-delay", schedules=500
        )
    )
    assert [violations for _, violations in checked] == [[]] * 10


@pytest.mark.parametrize("algorithm", ["auto", "nsga2"])
@pytest.mark.parametrize("objective", ["makespan,npv", "npv,mean-flow-time"])
def test_no_row_of_a_front_dominates_another(algorithm, objective):
    given = INSTANCES / "portfolio.csv"
    front = rcpsp.solve(given, algorithm=algorithm, objective=objective, schedules=4000)
    costs = np.array([row.values for row in front]) * [
        -1 if name == "npv" else 1 for name in front[0].objectives
    ]
    assert len(front) > 1 and all(row.feasible for row in front)
    assert (np.diff(costs[:, 0]) > 0).all() and (np.diff(costs[:, 1]) < 0).all()


def test_a_known_front_and_picking_from_it(tmp_path):
    front = rcpsp.solve(TRADE_OFF, objective="makespan,npv")
    assert [row.makespan for row in front] == [2, 3, 4, 5]
    picks = [
        json.loads(rcpsp.report(front, format="json", pick=which))[0]["makespan"]
        for which in ("makespan", "npv", 2)
    ]
    assert picks == [2, 5, 3]
    rcpsp.write(front, tmp_path / "front.csv")
    assert "hypervolume" in rcpsp.report(tmp_path / "front.csv").decode()
    with pytest.raises(rcpsp.InputError, match="numbered 1 to 4"):
        rcpsp.report(front, pick=5)


def test_the_measures_of_a_front():
    (record,) = rcpsp.parse(TRADE_OFF)
    rows = [
        rcpsp.Record(
            instance="",
            problem=record.problem,
            objectives=("makespan", "npv"),
            values=values,
            critical_path=8,
            npv_bound=250,
        )
        for values in ((10, 100), (20, 200))
    ]
    facts = front_facts(rows)
    assert facts["hypervolume"] == "210, from 21 and 90"  # 11 by 10, and 1 by 100
    assert facts["area to the ideal point"] == "800"  # 2 by 150, and 10 by 50


def test_crowding_distance():
    costs = np.array([[0.0, 4], [1, 2], [4, 0], [4, 4]])
    assert crowding(costs, np.array([1, 1, 1, 2])).tolist() == [
        inf,
        pytest.approx(2**0.5),
        inf,
        inf,
    ]


def test_the_page_of_a_front(browse):
    front = rcpsp.solve(INSTANCES / "portfolio.csv", objective="makespan,npv", schedules=3000)
    page = browse(rcpsp.report(front, format="html"))
    assert page.locator("#front-chart .point").count() == len(front) > 1
    assert page.locator("#gantt .phase").count() >= 3 and page.is_visible("#cash-chart")
    page.locator("#front-table tr").last.click()
    assert f"{front[-1].makespan} periods" in page.inner_text("#facts")
