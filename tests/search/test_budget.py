import pytest
from hypothesis import given
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli.search import islands
from rcpsp_cli.search.evaluation import Evaluator
from tests.strategies import problems
from tests.support import INSTANCES, TABLE_A1, timetable

LARGE = INSTANCES / "large.rcp"


@pytest.mark.parametrize("algorithm", ["auto", "memetic", "ga"])
@pytest.mark.parametrize("budget", [1, 2, 77, 1000])
def test_the_budget_is_used_and_never_exceeded(algorithm, budget):
    (record,) = rcpsp.solve(LARGE, algorithm=algorithm, schedules=budget)
    assert record.feasible and budget - 1 <= record.schedules <= budget


def test_passes_inside_improvers_are_counted(monkeypatch):
    decoded, decode = [], Evaluator._decode
    monkeypatch.setattr(
        Evaluator,
        "_decode",
        lambda self, by, batch, due: (decoded.append(batch.size), decode(self, by, batch, due)),
    )
    (record,) = rcpsp.solve(
        LARGE, algorithm="ga", operators="fbi:rate=1,vins:on=best:rate=1", generations=1
    )
    # One more pass moves the result to its earliest times.
    assert record.schedules - 1 == sum(decoded) > 50 + 50 + 2 * 50


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_the_same_seed_and_workers_give_the_same_schedule(monkeypatch, workers):
    monkeypatch.setattr(islands, "_LEAST_WORK_FOR_AN_ISLAND", 1)
    first, again, other = (
        rcpsp.solve(LARGE, schedules=4000, seed=seed, workers=workers)[0] for seed in (1, 1, 2)
    )
    assert first.schedule == again.schedule != other.schedule
    assert first.workers == workers and 3990 < first.schedules <= 4000


def test_the_history_ends_at_the_result():
    (record,) = rcpsp.solve(LARGE, schedules=2000)
    values = [point.value for point in record.history]
    assert values == sorted(set(values), reverse=True) and values[-1] == record.makespan


@given(problems())
def test_improve_never_returns_a_worse_schedule(problem):
    (before,) = rcpsp.solve(problem, algorithm="ga", schedules=1)
    (after,) = rcpsp.improve(before, operators="fbi,vins")
    assert after.feasible >= before.feasible and after.schedules >= before.schedules
    assert after.makespan <= before.makespan or not before.feasible


@pytest.mark.parametrize("starts", [(0, 4, 0, 12, 20, 4, 10**9, 10**9 + 5), (0,) * 8])
def test_improve_takes_any_timetable(starts):
    (record,) = rcpsp.parse(TABLE_A1)
    (improved,) = rcpsp.improve(
        replace(record, schedule=timetable(TABLE_A1, *starts)), operators="fbi,vins"
    )
    assert (improved.feasible, improved.makespan) == (True, 23)
