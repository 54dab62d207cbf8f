import csv
import io

import openpyxl
import pytest
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli import Activity, Mode
from rcpsp_cli.model.measures import measured
from rcpsp_reports.analysis import Analysis, Wait
from tests.support import INSTANCES, plan, task, timetable

NASTY = ["</script><script>window.hacked=1</script>", "=1+2", "[/bold]", "<b>x</b>\x1b[2J"]


@pytest.fixture(scope="module")
def nasty():
    activities = (Activity(name, (Mode(2, {NASTY[3]: 1}),), name) for name in NASTY)
    problem = plan(*activities, capacity={NASTY[3]: 1})
    return rcpsp.solve(rcpsp.Record(instance=NASTY[0], problem=problem))


def test_why_activities_wait():
    problem = plan(
        task("a", 3, crane=1),
        task("b", 2, crane=1),
        task("c", 1),
        task("d", 1),
        links="b>c",
        capacity={"crane": 1},
    )
    record = measured(replace(rcpsp.parse(problem)[0], schedule=timetable(problem, 0, 3, 5, 2)))
    analysis = Analysis(record)
    assert analysis.waits == {
        "a": Wait(0, None, []),
        "b": Wait(3, "crane", ["a"]),
        "c": Wait(0, None, ["b"]),
        "d": Wait(2, None, []),
    }
    assert (analysis.critical, analysis.bottleneck) == ({"a", "b", "c"}, "crane")
    assert analysis.utilisation("crane") == 5 / 6


def test_in_a_shortest_plan_nothing_waits_without_a_reason():
    for seed in range(5):
        (record,) = rcpsp.solve(INSTANCES / "small.rcp", schedules=500, seed=seed)
        assert all(wait.resource for wait in Analysis(record).waits.values() if wait.periods)


def test_text_stays_text_in_the_terminal(nasty):
    for records in (nasty, nasty * 2):
        assert NASTY[0] in rcpsp.report(records).decode()
    page = rcpsp.report(nasty).decode()
    assert "[/bold]" in page and "\x1b" not in page


def test_text_stays_text_in_spreadsheets(nasty):
    rows = list(csv.DictReader(io.StringIO(rcpsp.report(nasty, format="csv").decode())))
    assert rows[1]["name"] == "'=1+2"
    sheet = openpyxl.load_workbook(io.BytesIO(rcpsp.report(nasty, format="xlsx"))).active
    assert (sheet["C3"].value, sheet["C3"].data_type) == ("=1+2", "s")


def test_text_stays_text_in_the_page(nasty, browse):
    page = browse(rcpsp.report(nasty, format="html"))
    assert page.evaluate("window.hacked") is None
    assert page.inner_text("h1") == NASTY[0]
    assert "<b>x</b>" in "".join(page.locator("#gantt .ytick").all_text_contents())


def test_the_page_of_the_sample(browse):
    page = browse(
        rcpsp.report(
            rcpsp.solve(INSTANCES / "clinic.xlsx", schedules=3000, afresh=True), format="html"
        )
    )
    assert "working days earlier" in page.inner_text("#facts")
    assert "The bottleneck is" in page.inner_text("#verdict")
    assert "Waits for" in page.inner_text("#reasons")
    assert page.locator("#gantt .bars .point").count() == 26
    assert page.locator(".js-plotly-plot").count() == 1 + 5 + 1 + 1


def test_the_page_stays_usable_at_1500_activities(browse):
    records = rcpsp.solve(rcpsp.generate(activities=1498), schedules=5)
    page = browse(rcpsp.report(records, format="html"))
    page.click("#next")
    assert page.inner_text("#shown") == "61\u2013120 of 1500"
    page.check("#only-critical")
    assert page.inner_text("#shown").endswith(f"of {len(Analysis(records[0]).critical)}")
