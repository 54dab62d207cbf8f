"""Every default operator of every algorithm does something, and each keeps to its paper."""

import pytest

import rcpsp_cli as rcpsp
from rcpsp_cli.running.one import recipe_for
from rcpsp_cli.running.settings import Settings
from rcpsp_cli.toolkit import Population, Search
from tests.support import INSTANCES, plan, search_on, task

SHAPE = {"activities": 20, "modes": 2, "resource_strength": 0.15}


@pytest.mark.parametrize(
    ("algorithm", "objective", "recipe", "budget"),
    [
        ("memetic", "makespan", {"activities": 60, "resource_strength": 0.1}, {"generations": 100}),
        ("iga", "npv", SHAPE | {"recipe": "iga", "slack": 0.5}, {"generations": 100}),
        ("two-phase", "npv", SHAPE | {"recipe": "two-phase"}, {"schedules": 30_000}),
        ("hga", "fuzzy-npv", SHAPE | {"recipe": "hga"}, {"generations": 30}),
        ("nsga2", "makespan,npv", SHAPE | {"projects": 2, "recipe": "nsga2"}, {"generations": 30}),
        ("ga", "makespan", SHAPE, {"generations": 30}),
        ("auto", "makespan", SHAPE, {"schedules": 3000}),
    ],
)
def test_every_default_operator_acts(monkeypatch, algorithm, objective, recipe, budget):
    acted, call = set(), Search._call

    def watched(search, operator, *arguments):
        batch = arguments[0] if arguments and isinstance(arguments[0], Population) else None
        before = batch and batch.copy()
        result = call(search, operator, *arguments)
        if result is not None or (
            batch and any((a != b).any() for a, b in zip(before[:3], batch, strict=False))
        ):
            acted.add(operator.name)
        return result

    (record,) = rcpsp.generate(**recipe)
    monkeypatch.setattr(Search, "_call", watched)
    rcpsp.solve(record, algorithm=algorithm, objective=objective, workers=1, **budget)
    chosen = recipe_for(record, Settings(algorithm=algorithm, objective=objective)).operators
    assert {operator.name for operator in chosen} - acted == set()


def test_iga_justifies_with_the_serial_scheme():
    search = search_on(rcpsp.parse(INSTANCES / "small.rcp")[0].problem, algorithm="iga")
    assert "fbi:every=10:decoder=serial" in search.operators("improver")


def test_the_spread_of_a_front_is_one_figure(tmp_path):
    front = rcpsp.solve(INSTANCES / "portfolio.csv", objective="makespan,npv", schedules=20_000)
    assert len(front) > 1
    rcpsp.write(front, tmp_path / "front.parquet")
    summary = rcpsp.compare(tmp_path / "front.parquet").tables["summary"]
    figures = dict(zip(summary.headings, summary.rows[0], strict=True))
    horizon = sum(max(mode.duration for mode in a.modes) for a in front[0].problem.activities)
    time, money = (abs(a - b) for a, b in zip(front[0].values, front[-1].values, strict=True))
    assert figures["spread"] == pytest.approx(abs(time / horizon + 1j * money / front[0].npv_bound))
    assert f"{figures['spread']:.3f}" in rcpsp.report(front).decode()
    assert figures["mean makespan"] == pytest.approx(sum(r.makespan for r in front) / len(front))


def test_an_instance_for_any_objective_has_every_resource_with_its_unit():
    instance = search_on(plan(task("a", 1, idle=0.5, x=4), capacity={"idle": 9, "x": 6})).instance
    assert instance.resource_names == ("idle", "x")
    assert (instance.demand[0] * instance.resource_unit).tolist() == [0.5, 4]
