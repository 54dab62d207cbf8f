import csv
import io

import numpy as np
import pytest
from scipy import stats

import rcpsp_cli as rcpsp
from rcpsp_cli.experiments.comparing import compare_results, holm, read_reference
from rcpsp_cli.experiments.presenting import present
from rcpsp_cli.experiments.results import read_results
from tests.support import TABLE_A1, refused, succeeds

MAKESPANS = {
    "=good_one & <b>": [100, 101, 100, 99, 102, 100, 103, 100],
    "middling": [101, 103, 103, 103, 107, 106, 110, 108],
    "poor": [110, 102, 112, 113, 114, 115, 116, 117],
}


def write_runs(path, makespans):
    records = [
        rcpsp.Record(
            instance=f"i{number}",
            problem=TABLE_A1,
            configuration=name,
            seed=0,
            feasible=True,
            objectives=("makespan",),
            values=(float(value),),
            critical_path=50,
            seconds=1.0,
        )
        for name, values in makespans.items()
        for number, value in enumerate(values)
    ]
    rcpsp.write(records, path)


@pytest.fixture
def findings(tmp_path):
    write_runs(tmp_path / "runs.parquet", MAKESPANS)
    rows = "".join(f"i{number},80,100,50\n" for number in range(8))
    (tmp_path / "best.csv").write_text(f"instance,lower_bound,best_known,critical_path\n{rows}")
    results = read_results([tmp_path / "runs.parquet"])
    return compare_results(results, read_reference(tmp_path / "best.csv", results.instances))


def test_the_summary_and_the_new_record(findings):
    summary = findings.tables["summary"]
    best = dict(zip(summary.headings, summary.rows[0], strict=True))
    assert [
        best[f"% off {what}"] for what in ("critical path", "bound", "best known")
    ] == pytest.approx([101.25, 25.78125, 0.625])
    assert (best["feasible %"], best["best on"], best["mean rank"]) == (100, 8, 1)
    assert findings.tables["records"].rows == [["i3", "=good_one & <b>", 0, 99, 100]]


def test_the_tests(findings):
    assert findings.tables["friedman"].rows[0][2:] == pytest.approx(
        tuple(stats.friedmanchisquare(*MAKESPANS.values()))
    )
    # Eight wins of eight have the chance 2 / 2**8, and Holm triples the smallest of three.
    assert findings.tables["pairs"].rows[0][1:] == ["middling", 8, 0, 0, 2 / 256, 6 / 256, "yes"]
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_names_stay_text(findings, browse):
    assert r"=good\_one \& \textless{}b\textgreater{} &" in present(findings, "latex")
    assert r"| =good_one & \<b\> |" in present(findings, "markdown")
    assert list(csv.reader(io.StringIO(present(findings, "csv"))))[1][0] == "'=good_one & <b>"
    page = browse(present(findings, "html").encode())
    assert (
        page.locator(".js-plotly-plot").count() == 2
        and page.locator(".boxlayer .trace").count() == 3
    )
    assert "=good_one & <b>" in page.inner_text("table")


def test_equal_configurations_are_not_different(tmp_path):
    write_runs(tmp_path / "runs.parquet", {"a": [5, 6], "b": [5, 6]})
    assert (
        succeeds("rcpsp compare runs.parquet --table pairs --format csv", tmp_path).splitlines()[1]
        == "a,b,0,2,0,1.0,1.0,no"
    )


def test_different_instances_are_refused(tmp_path):
    write_runs(tmp_path / "runs.parquet", {"a": [5, 6], "b": [5]})
    assert "different instances: 'b' lacks i1" in refused("rcpsp compare runs.parquet", tmp_path)


def test_fronts_are_compared_by_hypervolume(tmp_path):
    given = rcpsp.generate(projects=3, activities=6, modes=2, recipe="nsga2")
    for algorithm, schedules in (("auto", 5000), ("nsga2", 30)):
        rcpsp.write(
            rcpsp.solve(given, algorithm=algorithm, objective="makespan,npv", schedules=schedules),
            tmp_path / f"{algorithm}.parquet",
        )
    assert np.argmin(read_results([tmp_path]).deviations()) == 0
