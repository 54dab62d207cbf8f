"""Planning tools' files: their dates, writing them back, and what levelling gains."""

import re
import sys
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from harness import RCPSP, data, row, rows_of, run, table

import rcpsp_cli as rcpsp
from rcpsp_cli.plugin import Timing, moments
from rcpsp_formats.primavera.tables import read_tables, with_changes

sys.path.insert(0, str(Path(__file__).parent.parent))

from tests.judge import recalculated


def days_of(record):
    """Of the activities that take time and have not begun, in the largest project."""
    dated, by_project = moments(record.problem, record.schedule), defaultdict(dict)
    for activity in record.problem.activities:
        if activity.takes_time and not activity.actual:
            own = tuple(str(moment.date()) for moment in dated[activity.id])
            by_project[activity.project][activity.id.removeprefix(f"{activity.project}:")] = own
    return max(by_project.values(), key=len, default={})


def blanked(path):
    """Without the dates that the tool worked out. Those of manual tasks are typed, and stay."""
    text = path.read_bytes().decode("latin-1")
    if path.suffix == ".xer":
        stored = re.compile(r"(early|late|target|re|rem_late)_?(start|end)_date")
        rows = read_tables(text)["TASK"]
        blanks = {r.line: {key: "" for key in r.values if stored.match(key)} for r in rows}
        text = with_changes(text, blanks)
    else:
        text = re.sub(r"<((Early|Late)?(Start|Finish))>[^<]*</\1>", "", text)
    (target := path.with_stem(f"blank-{path.stem}")).write_bytes(text.encode("latin-1"))
    return target


def share(ours, theirs):
    return 100 * fmean(ours.get(name) == days for name, days in theirs.items())


def dates(folder):
    expected, shares = defaultdict(dict), []
    for line in rows_of(data() / "native/dates.csv"):
        expected[folder / line["file"]][line["id"]] = line["first_day"], line["last_day"]
    for path, theirs in expected.items():
        early = (rcpsp.solve(each, unlimited=True)[0] for each in (path, blanked(path)))
        rcpsp.write(levelled := rcpsp.solve(path), target := path.with_stem(f"new-{path.stem}"))
        survived = share(recalculated(target), days_of(levelled[0]))
        shares.append((*(share(days_of(each), theirs) for each in early), survived))
    table("Percent on the same days", "Files", "Unlimited", "Blanked", "Levelled, recalculated")
    row(len(shares), *map(fmean, zip(*shares, strict=True)))


def working_days(record, time):
    timing, problem = Timing(record.problem), record.problem
    worked, standard = timing.of_calendar().worked, timing.calendar()
    periods = worked(time) - worked(problem.status_date or 0)
    return periods * standard.minutes_in(problem.time_unit) / standard.minutes_in("day")


def overloaded(paths):
    table("Working days left", "Plan", "Activities", "One pass", "auto", "Bound", "Missed dates")
    for path in paths:
        ((_, faults),) = rcpsp.check(path)
        if any("over capacity" in fault for fault in faults):
            (rule,) = rcpsp.solve(path, algorithm="rule", afresh=True)
            (ours,) = rcpsp.solve(path)
            assert not any("over capacity" in fault for fault in rcpsp.check(ours)[0][1])
            (exact,) = rcpsp.improve(ours, operators="cpsat", time_limit=10)
            times = rule.makespan, ours.makespan, exact.lower_bound
            missed = "/".join(str(len(rcpsp.check(each)[0][1])) for each in (rule, ours))
            size = len(ours.problem.activities)
            row(path.name, size, *(working_days(ours, time) for time in times), missed)


def main():
    with tempfile.TemporaryDirectory() as name:
        zipfile.ZipFile(data() / "native/plans.zip").extractall(folder := Path(name))
        paths = sorted(folder.iterdir())
        largest = max(
            folder.glob("*.xer"), key=lambda path: len(rcpsp.parse(path)[0].problem.activities)
        )
        rcpsp.solve(largest)  # so that no compiling is timed
        table(f"{largest.name}, from .xer to .xer", "Seconds", "MB")
        row(*run(*RCPSP, "solve", largest, "-o", folder / "levelled.xer"))
        overloaded(paths)
        dates(folder)
