import csv
import io
import json
import re

import openpyxl
import pytest
from msgspec.structs import replace

import rcpsp_cli as rcpsp
from rcpsp_cli import Activity, Constraint, Link, Mode
from rcpsp_cli.model.measures import measured
from rcpsp_reports.analysis import Analysis, Wait
from tests.support import INSTANCES, plan, succeeds, task, timetable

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
    assert analysis.slack == {"a": 0, "b": 0, "c": 0, "d": 3}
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
    assert "<b>x</b>" in "".join(page.locator("#gantt .activity text").all_text_contents())


def text_of(records, **options):
    return " ".join(rcpsp.report(records, **options).decode().split())


def test_slack_is_in_every_report():
    work = task("a", 3, crew=1), task("b", 3), task("c", 1, crew=1), task("d", 1)
    found = rcpsp.solve(plan(*work, links="b>c", capacity={"crew": 1}))
    rows = csv.DictReader(io.StringIO(rcpsp.report(found, format="csv").decode()))
    assert [(row["critical"], row["slack"]) for row in rows] == [("yes", "0")] * 3 + [("no", "3")]
    runs = json.loads(rcpsp.report(found, format="json"))[0]["schedule"]
    assert [(run["critical"], run["slack"]) for run in runs] == [(True, 0)] * 3 + [(False, 3)]
    assert "a 0 3 critical" in text_of(found) and "d 0 1 3 " in text_of(found)


def dated(activity, start):
    return replace(activity, baseline=(start, start + activity.modes[0].duration))


@pytest.mark.parametrize(
    ("starts", "words"),
    [
        ((0, 0, 2), ["not feasible: those dates overload x", "resolved x", "the same finish"]),
        ((9, 0, 2), ["dates feasible", "5 periods earlier, only because those dates were let go"]),
        ((0, 3, 5), ["3 periods earlier, all of it from a better order"]),
        ((0, 4, 7), ["3 periods from a better order on the resources, and 2 periods from dates"]),
    ],
)
def test_the_comparison_with_the_input(starts, words):
    work = map(dated, (task("a", 3, x=1), task("b", 2, x=1), task("c", 5)), starts)
    found = text_of(rcpsp.solve(plan(*work, links="b>c", capacity={"x": 1})))
    assert all(each in found for each in words), found


def test_a_result_that_is_solved_again_is_compared_with_itself():
    work = dated(task("a", 3, x=1), 20), dated(task("b", 2, x=1), 30), task("c", 0)
    first = rcpsp.solve(plan(*work, links="a>c", capacity={"x": 2}))
    again = rcpsp.solve(first, capacity={"x": 1})
    assert "against the last result 2 periods later" in text_of(again)
    assert "Waits for x, in use by" in text_of(again, format="changes")


def test_plain_words():
    problem = plan(
        task("a", 400), task("b", 8), links=(Link("a", "b", "SS", 16),), time_unit="hour"
    )
    found = rcpsp.solve(problem, start="2027-03-01")
    assert "makespan 50 working days" in text_of(found)
    assert b"Starts 2 working days after the start of a." in rcpsp.report(found, format="html")
    assert "optimal" not in text_of(rcpsp.solve(plan(task("a", 1), task("b", 2))))


def test_what_if_names_the_resource_that_helps(tmp_path):
    work = (
        task("a", 4, crane=2),
        task("b", 4, crane=2),
        task("c", 2, painter=1),
        task("d", 2, painter=1),
    )
    problem = plan(*work, links="a>c a>d b>c b>d", capacity={"crane": 2, "painter": 1}, deadline=11)
    rcpsp.write(rcpsp.parse(problem), tmp_path / "plan.json")
    assert succeeds("rcpsp what-if plan.json --format csv", tmp_path).split() == [
        "resource,change,makespan,gain",
        *("painter,+1,10,2", "crane,+1,12,0", "crane,-1,,", "painter,-1,,"),
    ]
    assert "painter helps most: it saves 2 periods; meets every date" in text_of(
        rcpsp.what_if(problem)
    )
    assert b"helps" not in rcpsp.report(rcpsp.solve(problem, deadline=12), format="html")


def test_what_stays_wrong_is_said():
    pinned = replace(task("a", 4, crane=1), constraints=(Constraint("MSO", 2),), baseline=(2, 6))
    late = replace(task("b", 3, saw=1), deadline=4, baseline=(2, 5), release=2)
    other = replace(task("c", 3, saw=1), baseline=(2, 5), release=2)
    problem = plan(pinned, late, other, capacity={"crane": 1, "saw": 1})
    said = text_of(rcpsp.solve(problem))
    assert "missed activity b finishes at 5" in said and "counted from 0" in said
    assert "2 periods later" in said and "mended" not in said
    varied = text_of(rcpsp.what_if(problem))
    assert "crane -1 impossible: activity a is begun or pinned" in varied
    assert "saves 2 periods; still misses 1 date" in varied


def test_luck_is_no_effect():
    (record,) = rcpsp.parse(INSTANCES / "large.rcp")
    problem = record.problem
    activities = tuple(
        replace(a, modes=(replace(a.modes[0], demands=a.modes[0].demands | {"idle": 1}),))
        for a in problem.activities
    )
    resources = (*problem.resources, rcpsp.Resource("idle", 500))
    problem = replace(problem, activities=activities, resources=resources)
    for seed in range(3):
        present, *others = rcpsp.what_if(problem, schedules=100, seed=seed, workers=1)
        assert {own.makespan for own in others if "idle" in own.configuration} == {present.makespan}


def test_the_sheets_of_a_workbook_can_be_edited(tmp_path):
    rcpsp.write(rcpsp.solve(INSTANCES / "clinic.xlsx", schedules=200), path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    shown = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert shown == ["Tasks", "Resources", "Calendar", "Settings", "Weeks", "Changes"]
    assert not any(str(cell).startswith("{") for row in book["Tasks"].values for cell in row)
    book["Resources"]["B2"], book["Calendar"]["D3"] = 9, "2027-03-02"
    book.save(path)
    (again,) = rcpsp.solve(path, schedules=200)
    assert again.feasible and again.problem.resources[0].capacity == 9
    assert str(again.problem.calendar.holidays[0]) == "2027-03-02"


def test_a_workbook_holds_2000_resources(tmp_path):
    names = [f"a resource with a long name {number}" for number in range(2000)]
    problem = plan(
        *(task(name, 1, **{name: 1}) for name in names), capacity=dict.fromkeys(names, 1)
    )
    rcpsp.write(records := rcpsp.parse(problem), tmp_path / "a.xlsx")
    assert rcpsp.parse(tmp_path / "a.xlsx") == records


def test_how_often_each_activity_is_critical():
    either = (Activity(name, (Mode(50, duration_range=(0, 100)),)) for name in "ab")
    found = rcpsp.solve(plan(*either, task("c", 1), task("d", 1), links="a>c b>c"))
    text = text_of(found, simulate=2000)
    shares = [int(share) for share in re.findall(r"(?:critical|\d) (\d+)% ", text)]
    assert shares[0] == 0 and all(45 < share < 56 for share in shares[1:3]) and shares[3] == 100
    assert sum(map(float, re.findall(r"(\d+\.\d)%", text))) == pytest.approx(100, abs=1)


def test_the_gantt_chart_of_a_running_plan(browse):
    page = browse(
        rcpsp.report(rcpsp.solve(INSTANCES / "footbridge.xer", schedules=2000), format="html")
    )
    rows = page.locator("#gantt .activity")
    assert "overload Labourers" in page.inner_text("#facts")
    assert "Waits for" in page.inner_text("#moves")
    assert rows.count() == page.locator("#gantt .was").count() == 21
    assert (
        page.get_attribute("#gantt .arrow", "d").count("M") == 28
        and page.locator("#gantt .off").count()
    )
    page.locator("#gantt .phase").nth(1).click()
    assert rows.count() == 15
    page.select_option("#resource", "Excavator")
    assert rows.count() == 5
    page.fill("#until", "2027-03-05")
    assert rows.count() == 1
    rows.click()
    assert "Excavate the" in page.inner_text("#why")


def test_a_large_chart_scrolls_and_prints(browse):
    records = rcpsp.solve(rcpsp.generate(activities=1498), schedules=5)
    page = browse(rcpsp.report(records, format="html"))
    rows = page.locator("#gantt .activity")
    assert rows.count() < 100
    page.evaluate("document.getElementById('gantt').scrollTop = 1e6")
    page.wait_for_selector("#gantt .activity:last-child >> text=/^1500 /", state="attached")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert rows.count() == 1500
    page.check("#only-critical")
    assert page.inner_text("#shown").startswith(f"{len(Analysis(records[0]).critical)} of")
